"""A BOE login: its session, its reports, and the faults that can be played on it."""

from collections.abc import Callable, Iterator
from typing import Any

from exchange import reports
from exchange.commands import PortCommand
from exchange.view import OpenOrder
from gateways.boe import executions, quotes, replies
from gateways.boe.entry import Entry
from gateways.boe.outbox import Outbox
from gateways.boe.settings import BoeLogin
from gateways.clock import Timer
from gateways.ports.link import Link
from gateways.ports.port import Port, Restatement
from gateways.ports.settings import Limits
from gateways.venue import Venue
from protocol.boe import layouts
from protocol.boe.describe import describe, masked
from protocol.boe.session import HEARTBEAT, PATIENCE_NS, REPLAY_COMPLETE, Session
from protocol.boe.shapes import HEADER, Values

_HIGHEST_START = 1 << 31  # leaves room in a 32-bit sequence number

_SPEAKERS: dict[type, Callable[[Outbox, Any, int], None]] = {
    reports.Accepted: executions.accepted,
    reports.Replaced: executions.replaced,
    reports.Restated: executions.restated,
    reports.Cancelled: executions.cancelled,
    reports.CrossAccepted: executions.cross_accepted,
    reports.CrossCancelled: executions.cross_cancelled,
    reports.Rejected: replies.rejected,
    reports.CrossRejected: replies.cross_rejected,
    reports.CancelRejected: replies.cancel_rejected,
    reports.QuotesUpdated: quotes.acknowledge,
    reports.StrategyRejected: replies.strategy_rejected,
    reports.MassCancelled: replies.mass_cancelled,
    reports.Purged: replies.purged,
    reports.Filled: executions.filled,
    reports.TradeAmended: executions.amended,
    reports.StrategyDefined: replies.strategy_defined,
    reports.RiskReset: replies.risk_reset,
}


class BoePort(Port):
    protocol = "boe"

    def __init__(self, venue: Venue, login: BoeLogin, limits: Limits) -> None:
        super().__init__(venue, login.name, login, limits)
        journal = venue.journal
        self.settings = login
        self._mark = f"boe:{self.name}"
        self._marked = journal.marked(self._mark)
        # A unit that the settings have dropped stays for as long as it holds reports.
        count = max([venue.units, *map(_unit_of, self.unsent.stored_streams())])
        units = {unit: self.unsent.stream(self._stream(unit)) for unit in range(1, count + 1)}
        self.session = Session(
            units,
            journal.stream(f"{self._mark}:bitfields"),
            self._marked,
            grown=login.latest,
            restating=login.carried_restatements or login.done_for_day_restatements,
        )
        self.session.unheard = bool(journal.marked(f"{self._mark}:unheard"))
        self.outbox = Outbox(venue, login, self.session, self.transmit)
        self.entry = entry = Entry(venue, self, login, self.outbox)
        # By message type: a command straight from the bytes, if their instructions are known.
        self.shortcuts: dict[int, Callable[[bytes], PortCommand | None]] = {
            layouts.NEW_ORDER.kind: entry.templates.recall,
            layouts.QUOTE_UPDATE.kind: entry.quotes.recall,
            layouts.QUOTE_UPDATE_SHORT.kind: entry.quotes.recall,
        }
        self._timer: Timer | None = None

    def accept(self, link: Link, frame: bytes, request: Values, now: int) -> None:
        """Begin a connection. Raises LoginRefusedError, and then changes nothing."""
        response, replay = self.session.log_in(request, now)
        self.attach(link)
        self.outbox.connected = True
        self._note_progress()
        self.received(masked(frame), now)
        self.transmit(response)
        if replay is None:
            self.transmit(REPLAY_COMPLETE)
        else:
            link.stream(self._replay(replay))
        self._keep_alive()

    def detach(self) -> None:
        self.outbox.connected = False
        if self._timer:
            self._timer.cancel()
        super().detach()

    def transmit(self, frame: bytes) -> None:
        self.session.sent_at = now = self.venue.wall.now()
        self.send(frame, now)

    def settle(self) -> None:
        """Have the inbound sequence number journaled with the commands that it covers."""
        if self._marked != self.session.last_received:
            self._marked = self.session.last_received
            self.venue.journal.mark(self._mark, self._marked)

    def report(self, report: reports.Report, now: int) -> None:
        _SPEAKERS[type(report)](self.outbox, report, now)

    def restate(self, order: OpenOrder, why: Restatement, now: int) -> None:
        executions.carried(self.outbox, order, why, now)

    def leave(self, reason: str, why: str) -> None:
        """Send a Logout with this LogoutReason, and close."""
        if link := self.link:
            self.transmit(self.session.logout(reason, why))
            link.close(why)

    def log_out(self, why: str) -> None:
        self.leave("A", why)

    def end_day(self) -> None:
        self.leave("E", "end of day")
        self.reset_sequences()
        self._set_unheard(True)

    def reissue(self, stream: str, frame: bytes) -> None:
        if frame and not executions.is_restatement(frame):
            store = self.session.units[_unit_of(stream)]
            self.outbox.post(store, store.last + 1, _numbered(frame, store.last + 1))

    def reset_sequences(self) -> None:
        self.session.reset()
        self.unsent.forget()
        self.outbox.last = b""
        self.settle()

    def set_sequences(self, next_in: int | None, next_out: int | None, unit: int | None = None) -> None:
        session, unsent = self.session, self.unsent
        if unit is not None and unit not in session.units:
            raise ValueError(f"unit {unit} is not one of 1 to {len(session.units)}")
        if not all(number is None or 0 < number <= _HIGHEST_START for number in (next_in, next_out)):
            raise ValueError(f"a sequence number must be 1 to {_HIGHEST_START}")
        if next_in is not None:
            session.last_received = next_in - 1
            self.settle()
        if next_out is None:
            return
        units = {self._stream(each): each for each in session.units if unit in (None, each)}
        owed = [(stream, frame) for stream, frame in unsent.messages() if stream in units]
        unsent.connected()  # so that what is owed can be struck off, and owed again under new numbers
        for stream, each in units.items():
            unsent.delivered(stream, session.units[each].last)
            session.renumber(each, next_out, {frame for _, frame in owed})
        unsent.disconnected()
        self.outbox.last = b""
        self._set_unheard(False)
        for stream, frame in owed:
            self.reissue(stream, frame)

    def lose_messages(self, count: int) -> None:
        self.outbox.to_lose = count

    def send_low_sequence(self) -> None:
        if frame := self.outbox.last:
            self.transmit(_numbered(frame, max(HEADER.unpack_from(frame)[-1] - 1, 1)))

    def duplicate_last(self) -> None:
        if self.outbox.last:
            self.transmit(self.outbox.last)

    def describe(self, frame: bytes) -> dict[str, object]:
        return describe(frame)

    def sequences(self) -> dict[str, object]:
        sent = {str(unit): store.last for unit, store in self.session.units.items()}
        return {"last_received": self.session.last_received, "last_sent": sent}

    def _replay(self, frames: Iterator[bytes]) -> Iterator[bytes]:
        yield from frames
        self._note_progress()
        yield REPLAY_COMPLETE

    def _stream(self, unit: int) -> str:
        return f"{self._mark}:{unit}"

    def _note_progress(self) -> None:
        self._set_unheard(False)
        for unit, seq in self.session.received.items():
            self.unsent.delivered(self._stream(unit), seq)

    def _set_unheard(self, unheard: bool) -> None:
        journal, mark = self.venue.journal, f"{self._mark}:unheard"
        self.session.unheard = unheard
        if journal.marked(mark) != unheard:
            journal.mark(mark, int(unheard))

    def _keep_alive(self) -> None:
        venue, session = self.venue, self.session
        now = venue.wall.now()
        session.heard_at = max(session.heard_at, venue.wall.resumed_at)  # our own pause is not its silence
        if session.is_abandoned(now):
            why = f"nothing was received for {PATIENCE_NS // 10**9} seconds"
            self.find("missed_heartbeat", why)
            if venue.clock is venue.wall:  # under a manual clock, someone may be in a debugger
                self.leave("!", why)
                return
            session.heard_at = now
        if session.owes_heartbeat(now):
            self.transmit(HEARTBEAT)
        self._timer = venue.wall.call_at(session.deadline, self._keep_alive)


def _unit_of(stream: str) -> int:
    return int(stream.rpartition(":")[2])


def _numbered(frame: bytes, seq: int) -> bytes:
    return HEADER.pack(*HEADER.unpack_from(frame)[:-1], seq) + frame[HEADER.size :]
