"""The trouble that a test causes a session or a feed. All of it is undone when the test ends."""

import asyncio
import secrets
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager

from msgspec.structs import replace

from crosspit.tools.certification.conduct import rules
from crosspit.tools.certification.exchange_side.market import Market
from crosspit.tools.certification.reports.results import FailedError
from crosspit.tools.certification.testfiles import actions as a
from exchange.commands import MassCancel
from exchange.reports import MassCancelled
from exchange.terms import MILLISECOND, SECOND
from gateways.boe.port import BoePort
from gateways.feeds.service import Feeds
from gateways.feeds.settings import FeedFaults
from gateways.feeds.subscriber import Subscriber
from gateways.fix.port import FixPort
from gateways.ports.delay import Latency
from gateways.ports.port import Direction, Port
from gateways.ports.settings import Delay
from protocol.boe.session import HEARTBEAT, REPLAY_COMPLETE
from protocol.checks import Check
from protocol.fix import tags
from protocol.fix.framing import join_fields

_LOGOUT_WAIT_NS = 300 * SECOND  # the test's own timeout comes first
_NO_HEARTBEAT_SECONDS = 3600
_CHATTER_SECONDS = 0.4  # well within any heartbeat interval
_LINE_DELAY = Delay(ms=50)
_FEED_FAULTS = {
    "lose": FeedFaults(loss=1),
    "duplicate": FeedFaults(duplication=1),
    "reorder": FeedFaults(reordering=1),
}


class SessionFaults:
    """`facts` gathers the values of the placeholders in a test's `fields`.

    `excused` names the checks that this test's own faults make a right client seem to break.
    """

    def __init__(self, port: Port, market: Market, exits: ExitStack, facts: dict[str, object]) -> None:
        self.spoiled = False  # the session is unfit for the next test
        self.excused: set[Check] = set()
        self.asked_for = range(0)  # by the latest Resend Request
        self._port = port
        self._market = market
        self._exits = exits
        self._facts = facts
        self._first_out = 1
        self._interval = 0
        self._last_sent = b""
        self._beat: asyncio.TimerHandle | None = None
        exits.callback(self._stop_beating)

    @property
    def heartbeat_seconds(self) -> int:
        """The interval that the client keeps."""
        return (
            (self._interval or self._port.session.heartbeat_seconds) if isinstance(self._port, FixPort) else 1
        )

    def begin(self) -> None:
        """The session is as the test will find it."""
        if isinstance(self._port, FixPort):
            self._first_out = self._port.session.outbox.next_seq
            self._port.taps.append(self._tap)
            self._exits.callback(self._port.taps.remove, self._tap)

    def cause(self, step: a.Trouble) -> None:
        port = self._port
        if port.link is None:
            raise FailedError("The client is not connected, and this step needs it to be.")
        match step:
            case a.DoDisconnect():
                self.disconnect(step.cancel_orders)
            case a.DoLogout() if isinstance(port, FixPort):
                port.begin_logout("certification", _LOGOUT_WAIT_NS)
            case a.DoLogout():
                port.log_out("certification")
            case a.DoLose():
                self._lose(step.count)
            case a.DoDuplicate():
                port.duplicate_last()
            case a.DoFragment(size=size):
                self._set(
                    port, "fragment", lambda data: [data[at : at + size] for at in range(0, len(data), size)]
                )
            case a.DoDelay():
                self._set(port, "outbound_latency", Latency.of(Delay(ms=step.ms)))
            case a.DoEndDay():
                port.end_day()
            case a.DoSessionReject() if isinstance(port, BoePort):
                self._set(port, "shortcuts", {})  # they pass by the code that refuses
            case a.DoPurge():
                self._purge()
            case a.DoHeartbeat():
                self._heartbeat(step.repeat)
            case a.DoSilence():
                self.excused.add(rules.NO_LOGOUT)
                self.hold_output()
                if isinstance(port, FixPort):  # so that it is never the exchange that gives up
                    self._interval = port.session.heartbeat_seconds
                    self._set(port.session, "heartbeat_seconds", _NO_HEARTBEAT_SECONDS)
            case a.DoOtherUnit() if isinstance(port, BoePort):
                moved, unit_of, units = (
                    self._market.symbol(step.on),
                    port.outbox.unit_of,
                    len(port.session.units),
                )
                other = unit_of(moved) % units + 1
                self._set(
                    port.outbox, "unit_of", lambda symbol: other if symbol == moved else unit_of(symbol)
                )
            case a.DoRestate():
                if not (order := port.venue.engine.view.order_by_id(self._market.orders[step.id].order_id)):
                    raise FailedError(f"Order {step.id} is not open, so the test cannot restate it.")
                port.restate(order, step.why, port.venue.clock.now())
            case a.FixTrouble() if isinstance(port, FixPort):
                self._cause_in_fix(step, port)

    def disconnect(self, cancel_orders: bool) -> None:
        port, login = self._port, self._port.login
        port.login = replace(login, cancel_on_disconnect="all" if cancel_orders else "none")
        if port.link:
            port.link.abort("dropped by certification")
        port.login = login

    @contextmanager
    def refusing_logons(self) -> Iterator[None]:
        port, login = self._port, self._port.login
        self.excused |= {rules.LOGON_REFUSED, rules.SEQUENCE_SKIP}
        port.login = replace(login, password=secrets.token_hex(4))
        try:
            yield
        finally:
            port.login = login

    def hold_output(self) -> None:
        self._exits.callback(self.release_output)
        self._port.silent = True

    @contextmanager
    def prolonging_replay(self) -> Iterator[None]:
        """BOE's Login Response and replay leave, but not yet the Replay Complete."""
        port, fragment = self._port, self._port.fragment
        port.fragment = lambda data: [data.replace(REPLAY_COMPLETE, b"")]
        self.release_output()
        port.fragment = fragment
        yield
        port.send(REPLAY_COMPLETE, port.venue.wall.now())
        port.venue.flush()

    def release_output(self) -> None:
        self._port.silent = False
        if self._port.link:
            self._port.link.release()
            self._port.venue.flush()

    def allow_heartbeat(self, seconds: int) -> None:
        """Let a HeartBtInt below the login's minimum stand, so that a test of it is quick."""
        if isinstance(port := self._port, FixPort) and seconds < port.session.profile.min_heartbeat_seconds:
            self._set(port.session, "profile", port.session.profile._replace(min_heartbeat_seconds=1))
            # An engine's timers may be too coarse for so short a one. The test's own limits allow for that.
            self.excused |= {rules.HEARTBEAT_MISSED, rules.HEARTBEAT_LATE, rules.DEAD_LINE}
            self.spoiled = True

    def delay_input(self, duration_ns: int) -> None:
        self._set(self._port, "inbound_latency", Latency.of(Delay(ms=duration_ns / MILLISECOND)))

    def _cause_in_fix(self, step: a.FixTrouble, port: FixPort) -> None:
        session, outbox = port.session, port.session.outbox
        match step:
            case a.DoLowSequence():
                port.send_low_sequence()
            case a.DoTestRequest():
                self._facts["test_req_id"] = request_id = f"Cert-{port.sent_count}"
                port.send_test_request(request_id)
            case a.DoForget():
                session.next_in -= 1
                self._facts["lost"] = session.next_in
            case a.DoGarble():
                frame = outbox.frame("0", outbox.next_seq, "", port.now())
                self._lose(1)
                port.send_heartbeat()
                port.send(frame[:-4] + b"%03d\x01" % ((int(frame[-4:-1]) + 1) % 256), port.now())
            case a.DoResendRequest():
                self.asked_for = asked = range(self._market.orders[step.id].seq, session.next_in)
                port.send_resend_request(asked[0], 0 if step.open_ended else asked[-1])
            case a.DoRepeat():
                for frame in filter(None, outbox.resend(self._first_out, outbox.next_seq - 1)):
                    port.send(frame, port.now())
            case a.DoReissue() if self._last_sent:
                outbox.reissue(self._last_sent, port.now())
            case a.DoSequenceReset():
                seq = 1 if step.used_number else outbox.next_seq
                outbox.next_seq += step.skip
                body = join_fields([(tags.NEW_SEQ_NO, outbox.next_seq)])
                port.send(outbox.frame("4", seq, body, port.now()), port.now())

    def _purge(self) -> None:
        """It goes by the client's own login, which is spared the answer that a purge's sender gets."""
        port, report = self._port, self._port.report
        self._set(port, "report", lambda one, now: isinstance(one, MassCancelled) or report(one, now))
        port.venue.run(MassCancel(port.name, "CERT", root=self._market.root, acknowledge="notify"))
        self._set(port, "report", report)

    def _tap(self, direction: Direction, frame: bytes) -> None:
        if direction == "out":
            self._last_sent = frame

    def _heartbeat(self, repeat: bool) -> None:
        port = self._port
        self._stop_beating()
        if isinstance(port, FixPort) and port.link:
            port.send_heartbeat()
        elif isinstance(port, BoePort):
            port.transmit(HEARTBEAT)
        port.venue.flush()
        if repeat and port.link:
            self._beat = asyncio.get_running_loop().call_later(_CHATTER_SECONDS, self._heartbeat, True)

    def _stop_beating(self) -> None:
        if self._beat:
            self._beat.cancel()

    def _lose(self, count: int) -> None:
        self._facts["lost"] = self._port.sequences().get("next_out")
        self._port.lose_messages(count)
        self._exits.callback(self._port.lose_messages, 0)

    def _set(self, target: object, name: str, value: object) -> None:
        self._exits.callback(setattr, target, name, getattr(target, name))
        setattr(target, name, value)


def disturb_feed(
    step: a.DoFeedFault, feeds: Feeds, subscribers: list[Subscriber], act: Callable[[a.MarketAction], object]
) -> dict[str, object]:
    """Returns the unit and the first sequence number that it befell."""
    before = feeds.next_sequences(step.feed)
    name, value = ("delay", _LINE_DELAY) if step.fault == "delay" else ("faults", _FEED_FAULTS[step.fault])
    with ExitStack() as exits:
        for subscriber in subscribers:
            exits.callback(setattr, subscriber, name, getattr(subscriber, name))
            setattr(subscriber, name, value)
        for action in step.during:
            act(action)
    after = feeds.next_sequences(step.feed)
    return next(
        ({"lost_unit": unit, "lost": before[unit]} for unit in before if before[unit] != after[unit]), {}
    )
