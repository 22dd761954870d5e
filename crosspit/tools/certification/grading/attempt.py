"""One attempt at one test: what its steps share."""

from collections.abc import Callable
from contextlib import ExitStack
from typing import Annotated, Any, TypeVar

from msgspec import Meta, Struct

from crosspit.server.wiring import Server
from crosspit.tools.certification.exchange_side.faults import SessionFaults
from crosspit.tools.certification.exchange_side.instruments import Instruments
from crosspit.tools.certification.exchange_side.market import Market
from crosspit.tools.certification.grading.messages import Message, field_label
from crosspit.tools.certification.grading.recorder import Recorder
from crosspit.tools.certification.instructions.mailbox import Instruction, Mailbox
from crosspit.tools.certification.reports.results import FailedError, Failure, Result, Row, plain
from crosspit.tools.certification.testfiles import steps as s
from crosspit.tools.certification.testfiles.catalogue import Test
from gateways.feeds.subscriber import Subscriber
from gateways.ports.port import Port

T = TypeVar("T")

ABSENT = "absent"


class Options(Struct, frozen=True, kw_only=True):
    """A guided run is for a person: it has no timeout, and asks for confirmation only where it must."""

    guided: bool = False
    timeout_seconds: Annotated[float, Meta(gt=0, le=3600)] = 15.0
    window_ms: Annotated[int, Meta(ge=1, le=3_600_000)] = 1000
    logins: tuple[str, ...] = ()


class Client(Struct):
    """What lasts from one test to the next."""

    protocol: str = ""  # of the last test, if it passed and left the client fit to go on
    subscriptions: dict[str, Subscriber] = {}
    absent: bool = False  # it did not even begin the last test


class Attempt:
    def __init__(
        self,
        server: Server,
        mailbox: Mailbox,
        options: Options,
        test: Test,
        result: Result,
        port: Port | None,
    ) -> None:
        self.server = server
        self.venue = server.venue
        self.mailbox = mailbox
        self.options = options
        self.test = test
        self.exits = ExitStack()
        self.recorder = Recorder(result, mailbox.stir)
        self.instruments = Instruments(self.venue, test, server.settings.market.limits())
        self.market = Market(self.venue, self.instruments)
        self.facts: dict[str, object] = {}
        self.instruction = ""
        self._port = port
        self._faults = SessionFaults(port, self.exits, self.facts) if port else None

    @property
    def port(self) -> Port:
        assert self._port, "the catalogue keeps session steps out of feed tests"
        return self._port

    @property
    def faults(self) -> SessionFaults:
        assert self._faults
        return self._faults

    def tell(self, instruction: Instruction) -> None:
        self.instruction = instruction.text
        self.recorder.record("told", instruction.text)
        self.mailbox.tell(instruction, self.test.suite, self.test.name)

    def act(self, step: s.MarketAction) -> None:
        self.note_action(step)
        self.market.act(step)

    def act_and_flush(self, step: s.MarketAction) -> None:
        self.act(step)
        self.venue.flush()

    def note_action(self, step: s.Do) -> None:
        values = ((name, getattr(step, name)) for name in step.__struct_fields__)
        shown = (f"{name}={value}" for name, value in values if value and not isinstance(value, tuple))
        self.recorder.record("market", " ".join([str(step.__struct_config__.tag), *shown]))

    async def wait(self, look: Callable[[], T | None], within: float | None = None) -> T | None:
        """None once the run's timeout, or `within` seconds, have passed."""

        def checked() -> T | None:
            self.recorder.check()
            return look()

        return await self.mailbox.until(
            checked, within or (None if self.options.guided else self.options.timeout_seconds)
        )

    async def statement(self, within: float | None = None) -> dict[str, Any]:
        statement = await self.wait(lambda: self.mailbox.statement, within)
        if statement is None:
            raise FailedError(f"The client did not reply {self.in_time(within)}.")
        if statement:
            self.recorder.record(
                "stated", plain(", ".join(f"{key}={value}" for key, value in statement.items()))
            )
        return statement

    def in_time(self, within: float | None = None) -> str:
        return (
            f"within {within:g} s" if within else f"within the timeout of {self.options.timeout_seconds:g} s"
        )

    def resolve(self, fields: dict[str, str]) -> dict[str, str]:
        """With each placeholder replaced by its value as of now."""
        facts = self.facts | ({"next_in": self._port.sequences().get("next_in")} if self._port else {})
        for value in fields.values():
            if value.startswith("$") and facts.get(value[1:]) is None:
                raise FailedError(f"The test uses {value}, but no earlier step gives it a value.")
        return {name: str(facts[value[1:]]) if value[:1] == "$" else value for name, value in fields.items()}

    def field_rows(self, fields: dict[str, str], message: Message | None) -> dict[str, Row]:
        rows = {}
        for name, wanted in fields.items():
            sent = message.get(name) if message else None
            same = sent == wanted or (sent is not None and sent.isdecimal() and sent.lstrip("0") == wanted)
            rows[name] = Row(field_label(name, self.test.protocol), wanted, plain(sent or ABSENT), not same)
        return rows

    def check_connected(self) -> None:
        if self._port and self._port.link is None:
            words = self.recorder.parting_words
            raise FailedError(f"The connection ended{f': {words}' if words else ''}.")


def mismatch(expected: str, actual: str, rows: list[Row]) -> Failure:
    """For rows of which at least one differs."""
    wrong = "; ".join(f"{row.field} is {row.actual}, expected {row.expected}" for row in rows if row.differs)
    return Failure(summary=f"In {actual}, {wrong}.", expected=expected, actual=actual, rows=rows)
