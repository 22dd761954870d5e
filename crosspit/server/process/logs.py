"""The server's log: one line an event on standard error, as text or JSON."""

import io
import logging
import select
import sys
from typing import Annotated, Literal, TextIO, cast

import structlog
from msgspec import Meta
from structlog.typing import EventDict, Processor

from gateways.escaping import escaped
from gateways.ports.settings import Section

_LONGEST_VALUE = 1000


class LogSettings(Section, frozen=True, kw_only=True):
    level: Annotated[
        Literal["debug", "info", "warning", "error"], Meta(description="The least that is logged")
    ] = "info"
    format: Annotated[Literal["text", "json"], Meta(description="One line an event, either way")] = "text"


class _Outlet:
    """Drops a line rather than let an unread pipe, a paused terminal or a full disk stop the market."""

    def __init__(self, file: TextIO) -> None:
        self._file = file
        self._dropped = 0

    def write(self, line: str) -> None:
        try:
            if self._has_room():
                self._file.write(line)
                self._file.flush()
                return
        except OSError, ValueError:
            pass
        self._dropped += 1

    def flush(self) -> None:
        pass

    def note_dropped(self, _: object, __: str, event: EventDict) -> EventDict:
        if self._dropped and self._has_room():
            event["lines_dropped_before"], self._dropped = self._dropped, 0
        return event

    def _has_room(self) -> bool:
        try:
            return bool(select.select([], [self._file], [], 0)[1])
        except io.UnsupportedOperation:  # a file in memory
            return True
        except OSError, ValueError:
            return False


def configure_logging(settings: LogSettings) -> None:
    """Libraries' own warnings take the same way, so that they too are escaped."""
    outlet = _Outlet(sys.stderr)
    processors: list[Processor] = [
        outlet.note_dropped,
        structlog.processors.add_log_level,
        structlog.processors.TimeStamper("iso", utc=True),
        structlog.processors.format_exc_info,
        structlog.processors.JSONRenderer() if settings.format == "json" else render_text,
    ]
    structlog.configure(
        processors,
        wrapper_class=structlog.make_filtering_bound_logger(
            logging.getLevelNamesMapping()[settings.level.upper()]
        ),
        logger_factory=structlog.WriteLoggerFactory(cast(TextIO, outlet)),
    )
    handler = logging.StreamHandler(outlet)
    handler.setFormatter(structlog.stdlib.ProcessorFormatter(processors=[_drop_record, *processors]))
    logging.basicConfig(level=logging.WARNING, handlers=[handler], force=True)


def _drop_record(_: object, __: str, event: EventDict) -> EventDict:
    return {key: value for key, value in event.items() if key not in ("_record", "_from_structlog")}


def render_text(_: object, __: str, event: EventDict) -> str:
    """A client's text cannot forge a line or steer the terminal: what is not printable is escaped."""
    trace = str(event.pop("exception", "")).split("\n")
    head = f"{event.pop('timestamp')} {event.pop('level'):<7} {escaped(str(event.pop('event')))}"
    line = " ".join([head, *(f"{key}={_value(value)}" for key, value in event.items())])
    return "\n    ".join([line, *map(escaped, filter(None, trace))])


def _value(value: object) -> str:
    text = str(value)
    if len(text) > _LONGEST_VALUE:
        text = f"{text[:_LONGEST_VALUE]}..."
    is_word = text and text.isprintable() and not any(mark in text for mark in " =\"'")
    return text if is_word else repr(text)
