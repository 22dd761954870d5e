"""The trouble that a test causes a session or a feed. All of it is undone when the test ends."""

from collections.abc import Callable
from contextlib import ExitStack

from msgspec.structs import replace

from crosspit.tools.certification.reports.results import FailedError
from crosspit.tools.certification.testfiles import steps as s
from exchange.terms import MILLISECOND, SECOND
from gateways.feeds.service import Feeds
from gateways.feeds.settings import FeedFaults
from gateways.feeds.subscriber import Subscriber
from gateways.fix.port import FixPort
from gateways.ports.delay import Latency
from gateways.ports.port import Port
from gateways.ports.settings import Delay

_LOGOUT_WAIT_NS = 300 * SECOND  # the test's own timeout comes first
_FEED_FAULTS = {
    "lose": FeedFaults(loss=1),
    "duplicate": FeedFaults(duplication=1),
    "reorder": FeedFaults(reordering=1),
}


class SessionFaults:
    """`facts` gathers the values of the placeholders in a test's `fields`."""

    def __init__(self, port: Port, exits: ExitStack, facts: dict[str, object]) -> None:
        self.spoiled = False  # the session is unfit for the next test
        self._port = port
        self._exits = exits
        self._facts = facts

    def cause(self, step: s.Trouble) -> None:
        port = self._port
        if port.link is None:
            raise FailedError("The client is not connected, and this step needs it to be.")
        match step:
            case s.DoDisconnect():
                self.disconnect(step.cancel_orders)
            case s.DoLogout() if isinstance(port, FixPort):
                port.begin_logout("certification", _LOGOUT_WAIT_NS)
            case s.DoLogout():
                port.log_out("certification")
            case s.DoLose():
                self._lose(step.count)
            case s.DoDuplicate():
                port.duplicate_last()
            case s.DoFragment(size=size):
                self._set(
                    port, "fragment", lambda data: [data[at : at + size] for at in range(0, len(data), size)]
                )
            case s.FixTrouble() if isinstance(port, FixPort):
                self._cause_in_fix(step, port)

    def disconnect(self, cancel_orders: bool) -> None:
        port, login = self._port, self._port.login
        port.login = replace(login, cancel_on_disconnect="all" if cancel_orders else "none")
        if port.link:
            port.link.abort("dropped by certification")
        port.login = login

    def allow_heartbeat(self, seconds: int) -> None:
        """Let a HeartBtInt below the login's minimum stand, so that a test of it is quick."""
        if isinstance(port := self._port, FixPort) and seconds < port.session.profile.min_heartbeat_seconds:
            self._set(port.session, "profile", port.session.profile._replace(min_heartbeat_seconds=seconds))
            self.spoiled = True

    def delay_input(self, duration_ns: int) -> None:
        self._set(self._port, "inbound_latency", Latency(Delay(ms=duration_ns / MILLISECOND)))

    def _cause_in_fix(self, step: s.FixTrouble, port: FixPort) -> None:
        session = port.session
        match step:
            case s.DoLowSequence():
                port.send_low_sequence()
            case s.DoHeartbeat():
                port.send_heartbeat()
            case s.DoTestRequest():
                self._facts["test_req_id"] = request_id = f"CERT{port.sent_count}"
                port.send_test_request(request_id)
            case s.DoForget():
                session.next_in -= 1
                self._facts["lost"] = session.next_in
            case s.DoGarble():
                frame = session.outbox.frame("0", session.outbox.next_seq, "", port.now())
                self._lose(1)
                port.send_heartbeat()
                port.send(frame[:-4] + b"%03d\x01" % ((int(frame[-4:-1]) + 1) % 256), port.now())
            case s.DoSilence():
                self._exits.callback(lambda: port.link.release() if port.link else None)
                self._set(port, "silent", True)

    def _lose(self, count: int) -> None:
        self._facts["lost"] = self._port.sequences().get("next_out")
        self._port.lose_messages(count)
        self._exits.callback(self._port.lose_messages, 0)

    def _set(self, target: object, name: str, value: object) -> None:
        self._exits.callback(setattr, target, name, getattr(target, name))
        setattr(target, name, value)


def disturb_feed(
    step: s.DoFeedFault, feeds: Feeds, subscriber: Subscriber, act: Callable[[s.MarketAction], object]
) -> dict[str, object]:
    """Returns the unit and the first sequence number that it befell."""
    before, faults = feeds.next_sequences(step.feed), subscriber.faults
    subscriber.faults = _FEED_FAULTS[step.fault]
    try:
        for action in step.during:
            act(action)
    finally:
        subscriber.faults = faults
    after = feeds.next_sequences(step.feed)
    return next(
        ({"lost_unit": unit, "lost": before[unit]} for unit in before if before[unit] != after[unit]), {}
    )
