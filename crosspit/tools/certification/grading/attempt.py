"""One attempt at one test: what its steps share."""

import re
from collections.abc import Callable
from contextlib import ExitStack
from typing import Any

from msgspec import Struct, structs

from crosspit.server.wiring import Server
from crosspit.tools.certification.exchange_side.faults import SessionFaults
from crosspit.tools.certification.exchange_side.instruments import Instruments
from crosspit.tools.certification.exchange_side.market import Market
from crosspit.tools.certification.grading.messages import Message, field_label
from crosspit.tools.certification.grading.options import Options
from crosspit.tools.certification.grading.recorder import Recorder
from crosspit.tools.certification.instructions.mailbox import Instruction, Mailbox
from crosspit.tools.certification.reports.results import FailedError, Failure, Result, Row, plain
from crosspit.tools.certification.testfiles import actions as a
from crosspit.tools.certification.testfiles.catalogue import Test
from crosspit.tools.certification.testfiles.tailoring import is_standard
from gateways.feeds.subscriber import Subscriber
from gateways.ports.port import Port

ABSENT = "absent"

_PLACEHOLDER = re.compile(r"([<>]=)?\$(\w+)")
_NUMBER = re.compile(r"([<>]=)?([0-9]{1,20})")


class Client(Struct):
    """What lasts from one test to the next."""

    protocol: str = ""  # of the last test, if it passed and left the client fit to go on
    subscriptions: dict[str, list[Subscriber]] = {}
    passed: str = ""  # the protocol of the last test, if it passed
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
        self.standard = is_standard(port)
        self.exits = ExitStack()
        self.recorder = Recorder(result, mailbox.stir)
        self.instruments = Instruments(server, test, port.name if port else "", self.exits)
        self.market = Market(self.venue, self.instruments, next(iter(port.login.efids), "") if port else "")
        self.warnings: list[str] = []
        self.facts: dict[str, object] = {}
        self.instruction = ""
        self.fresh = False  # sequence numbers are back at their start, and no logon has been asked for since
        self.private = False  # the exchange serves this run alone
        self._port = port
        self._faults = SessionFaults(port, self.market, self.exits, self.facts) if port else None

    @property
    def port(self) -> Port:
        assert self._port, "the catalogue keeps session steps out of feed tests"
        return self._port

    @property
    def faults(self) -> SessionFaults:
        assert self._faults
        return self._faults

    def tell(self, instruction: Instruction) -> None:
        if instruction.text != self.instruction or instruction.action != "state":
            self.recorder.record("told", instruction.text)
        self.instruction = instruction.text
        self.mailbox.tell(instruction, self.test.suite, self.test.name)

    def lapse(self, failure: Failure, rule: str) -> None:
        """A fault that the first suites have always let pass: there it is a warning, unless a profile of
        Cboe's is chosen."""
        if self.test.extension or self.server.settings.profile != "lenient":
            raise FailedError(failure)
        self.warnings.append(f"{failure.summary} {rule or self.test.rule}")

    def act(self, step: a.MarketAction, *, flush: bool = True) -> None:
        self.note_action(step)
        self.market.act(step)
        if flush:
            self.venue.flush()

    def note_action(self, step: a.Do) -> None:
        given = ((field, getattr(step, field.name)) for field in structs.fields(step))
        values = ((field.name, value) for field, value in given if value != field.default)
        shown = (f"{name}={value}" for name, value in values if value and not isinstance(value, tuple))
        self.recorder.record("market", " ".join([str(step.__struct_config__.tag), *shown]))

    async def wait[T](self, look: Callable[[], T | None], within: float | None = None) -> T | None:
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
            self.recorder.record("stated", plain(", ".join(f"{k}={value}" for k, value in statement.items())))
        return statement

    def in_time(self, within: float | None = None) -> str:
        return (
            f"within {within:g} s" if within else f"within the timeout of {self.options.timeout_seconds:g} s"
        )

    def resolve(self, fields: dict[str, str]) -> dict[str, str]:
        """With each placeholder replaced by its value as of now."""
        facts = self.facts | ({"next_in": self._port.sequences().get("next_in")} if self._port else {})
        resolved = dict(fields)
        for name, value in fields.items():
            if found := _PLACEHOLDER.fullmatch(value):
                if facts.get(found[2]) is None:
                    raise FailedError(f"The test uses ${found[2]}, but no earlier step gives it a value.")
                resolved[name] = f"{found[1] or ''}{facts[found[2]]}"
        return resolved

    def field_rows(self, fields: dict[str, str], message: Message | None) -> dict[str, Row]:
        rows = {}
        for name, wanted in fields.items():
            sent = message.get(name) if message else None
            label = field_label(name, self.test.protocol)
            rows[name] = Row(label, wanted, plain(sent or ABSENT), sent is None or not _meets(sent, wanted))
        return rows

    def check_connected(self) -> None:
        if self._port and self._port.link is None:
            words = self.recorder.parting_words
            raise FailedError(f"The connection ended{f': {words}' if words else ''}.")


def _meets(sent: str, wanted: str) -> bool:
    """A number may have leading zeros, and may be wanted only as a bound, such as `>=7`."""
    bound, number = _NUMBER.fullmatch(wanted), _NUMBER.fullmatch(sent)
    if not (bound and number) or number[1]:
        return sent == wanted
    excess = int(sent) - int(bound[2])
    return excess == 0 or bound[1] == (">=" if excess > 0 else "<=")


def mismatch(expected: str, actual: str, rows: list[Row]) -> Failure:
    """For rows of which at least one differs."""
    wrong = "; ".join(f"{row.field} is {row.actual}, expected {row.expected}" for row in rows if row.differs)
    return Failure(summary=f"In {actual}, {wrong}.", expected=expected, actual=actual, rows=rows)
