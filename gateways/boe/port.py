"""A BOE login: its session, its reports, and the faults that can be played on it."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

from exchange import reports
from gateways.boe import executions, replies
from gateways.boe.entry import Entry
from gateways.boe.outbox import Outbox
from gateways.boe.settings import BoeLogin
from gateways.clock import Timer
from gateways.ports.link import Link
from gateways.ports.port import Port
from gateways.ports.settings import Limits
from gateways.venue import Venue
from protocol.boe.describe import describe, masked
from protocol.boe.session import HEARTBEAT, HEARTBEAT_NS, PATIENCE_NS, REPLAY_COMPLETE, Session
from protocol.boe.shapes import HEADER, Values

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
    reports.QuotesUpdated: replies.quotes_updated,
    reports.StrategyRejected: replies.strategy_rejected,
    reports.MassCancelled: replies.mass_cancelled,
    reports.RiskReset: replies.risk_reset,
}


class BoePort(Port):
    protocol = "boe"

    def __init__(self, venue: Venue, login: BoeLogin, limits: Limits) -> None:
        super().__init__(venue, login.name, login, limits)
        journal, engine = venue.journal, venue.engine
        self.settings = login
        self._mark = f"boe:{self.name}"
        self._marked = journal.marked(self._mark)
        units = {unit: journal.stream(f"{self._mark}:{unit}") for unit in range(1, venue.units + 1)}
        self.session = Session(units, journal.stream(f"{self._mark}:bitfields"), self._marked)
        self.outbox = Outbox(venue, self.session, self.transmit)
        self.entry = Entry(self, login, self.outbox)
        self._timer: Timer | None = None
        self._speakers = _SPEAKERS | {
            reports.Filled: partial(executions.filled, listing=engine.listing),
            reports.TradeAmended: partial(executions.amended, listing=engine.listing),
            reports.StrategyDefined: partial(replies.strategy_defined, listing=engine.listing),
        }

    def accept(self, link: Link, frame: bytes, request: Values, now: int) -> None:
        """Begin a connection. Raises LoginRefusedError, and then changes nothing."""
        response, replay = self.session.log_in(request, now)
        self.attach(link)
        self.received(masked(frame), now)
        self.transmit(response)
        if replay is None:
            self.transmit(REPLAY_COMPLETE)
        else:
            link.stream(self._replay(replay))
        self._keep_alive()

    def detach(self) -> None:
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
        self._speakers[type(report)](self.outbox, report, now)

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

    def reset_sequences(self) -> None:
        self.session.reset()
        self.outbox.last = b""
        self.settle()

    def lose_messages(self, count: int) -> None:
        self.outbox.to_lose = count

    def send_low_sequence(self) -> None:
        if frame := self.outbox.last:
            *start, seq = HEADER.unpack_from(frame)
            self.transmit(HEADER.pack(*start, max(seq - 1, 1)) + frame[HEADER.size :])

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
        self.session.replaying = False
        yield REPLAY_COMPLETE

    def _keep_alive(self) -> None:
        venue, session = self.venue, self.session
        now = venue.wall.now()
        if now > session.deadline + HEARTBEAT_NS:  # we were held up, and its heartbeats may lie unread
            session.heard_at = now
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
