"""A BOE conversation: login, replay, sequence numbers, heartbeats and logout."""

from typing import Literal

from crosspit.tools.certification.conduct import rules, terms
from crosspit.tools.certification.conduct.boe.requests import Requests
from crosspit.tools.certification.conduct.conversation import (
    SECOND,
    SURELY_READ,
    Conversation,
    Finding,
    Judge,
    Rate,
    Told,
)
from protocol.boe import checks, layouts
from protocol.boe.codec import decode
from protocol.boe.fields import MEANINGS
from protocol.boe.framing import MalformedError
from protocol.boe.layouts import LAYOUTS, Layout
from protocol.boe.session import PATIENCE_NS
from protocol.boe.shapes import Values, shape_of
from protocol.boe.validity import invalid

State = Literal["unknown", "off", "logging in", "replaying", "on", "logging out", "logged out"]

_LATE = 5 * SECOND // 2
_SESSION = (layouts.LOGIN_REQUEST, layouts.LOGOUT_REQUEST, layouts.CLIENT_HEARTBEAT)
_REQUESTS = (
    *(layouts.NEW_ORDER, layouts.NEW_COMPLEX_ORDER, layouts.NEW_COMPLEX_INSTRUMENT, *layouts.CROSSES),
    *(layouts.CANCEL_ORDER, layouts.MODIFY_ORDER, layouts.PURGE_ORDERS, layouts.RESET_RISK),
    *layouts.QUOTE_UPDATES,
)
CLIENT_TYPES = frozenset(layout.kind for layout in (*_SESSION, *_REQUESTS))


class BoeConversation(Conversation):
    protocol = "boe"

    def __init__(self, judge: Judge, client: str, *, live: bool) -> None:
        super().__init__(judge, client, live=live)
        self.state: State = "unknown"
        self._requests = Requests(self)
        self._sees_line = False
        self._last_sent = 0
        self._units: dict[int, int] = {}  # the highest number that each unit has delivered
        self._settled: dict[int, tuple[int, Told]] = {}  # one that it delivered a while ago
        self._login: tuple[Finding, Values] | None = None
        self._spoke_at = 0
        self._beats = Rate()

    def opened(self) -> None:
        self._end_connection(by_client=True)
        self._sees_line = True

    def closed(self, by_client: bool, why: str = "") -> None:
        if by_client and self.state == "on":
            self.blame(rules.NO_LOGOUT, "the client closed the connection without a Logout Request")
        self._end_connection(by_client=by_client)
        self._sees_line = False

    def tick(self, now: int) -> None:
        self.now = now
        self._requests.orders.review()
        if self._spoke_at and now - self._spoke_at > PATIENCE_NS + SECOND:
            self._broke_silence()

    def finish(self) -> None:
        self._end_connection(by_client=not self.live)

    def garbled(self, frame: bytes, place: str, problem: str) -> None:
        self.frame, self.place = frame, place
        self.blame(rules.FRAMING, problem)

    def from_client(self, frame: bytes, place: str, at: int) -> None:
        self.frame, self.place, self.now = frame, place, at
        self.said += 1
        try:
            message = decode(frame)
        except MalformedError as error:
            self.blame(rules.FRAMING, str(error))
            return
        layout, seq = LAYOUTS[message["MessageType"]], message["SequenceNumber"]
        if self._spoke_at:
            if at - self._spoke_at > _LATE:
                self._broke_silence()
            self._spoke_at = at
        if self.said == 2:
            self.show("messages")
        if message["MatchingUnit"] or (seq and layout in _SESSION):
            name = "MatchingUnit" if message["MatchingUnit"] else "SequenceNumber"
            self.blame(rules.HEADER, f"{name} is {message[name]} in a {layout.name}, not 0", name)
        if layout is layouts.LOGIN_REQUEST:
            self._on_login(message)
            return
        if self.state == "off" and self._sees_line:
            self.blame(rules.LOGON_FIRST, f"the first message is a {layout.name}", "MessageType")
            self.state = "unknown"
        if layout is layouts.CLIENT_HEARTBEAT:
            self.show("heartbeat")
            if self._beats.exceeded(at):
                self.blame(rules.HEARTBEAT_FLOOD, "20 heartbeats within a second")
        elif layout is layouts.LOGOUT_REQUEST:
            self.show("own-logout")
            self.state, self._spoke_at = "logging out", 0
        else:
            self._on_request(layout, message, seq)
        if self.withstood:
            self.carried_on()

    def from_exchange(self, frame: bytes, place: str, at: int) -> None:
        self.frame, self.place, self.now = frame, place, at
        self.heard += 1
        try:
            message = decode(frame)
        except MalformedError:  # a later edition's, which has no bearing on the orders
            return
        layout, unit, seq = (
            LAYOUTS[message["MessageType"]],
            message["MatchingUnit"],
            message["SequenceNumber"],
        )
        if not self.live and (time := message.get("TransactionTime")) and self.state != "replaying":
            self._requests.lag = time - at  # a capture's own clock may be wrong
        if unit and seq:
            if seq <= self._units.get(unit, 0):
                return
            self._units[unit] = seq
            if unit not in self._settled:
                self._settled[unit] = seq, self.told
        if layout is layouts.LOGIN_RESPONSE:
            self._on_response(message)
        elif layout is layouts.REPLAY_COMPLETE:
            self.state = "on" if self.state in ("replaying", "unknown") else self.state
            self.behind, self.caught_up_at = False, at
        elif layout is layouts.LOGOUT:
            self._on_logout(message)
        else:
            self._requests.reply(layout, message)

    def _on_request(self, layout: Layout, message: Values, seq: int) -> None:
        if layout.kind not in CLIENT_TYPES:
            self.blame(rules.UNSUPPORTED, f"an order port takes no {layout.name}", "MessageType")
            return
        if 0 < seq <= self._last_sent:
            self.blame(
                rules.SEQUENCE_LOW, f"SequenceNumber is {seq}, after {self._last_sent}", "SequenceNumber"
            )
        self._last_sent = seq or self._last_sent
        self.show("sequence")
        if message.get("SendTime") and self._requests.lag is not None:
            self.show("clock")
        if self.state in ("logging in", "replaying") and (self.live or self.heard):
            self.blame(rules.DURING_REPLAY, f"a {layout.name} came before Replay Complete")
        elif self.state == "logging out":
            self.blame(rules.AFTER_LOGOUT, f"a {layout.name} follows the client's Logout Request")
        if refused := shape_of(self.frame).refused:
            self.blame(rules.FIELD_FORMAT, f"{refused} is not for options", "Bitfields")
        elif breach := invalid(layout, message):
            self.blame(*breach)
        elif not self.live:  # a port says so itself, and knows its login's defaults
            for breach in (*checks.refusable(layout, message), *terms.size(message.get("OrderQty", 0))):
                self.blame(*breach)
        self._requests.request(layout, message)
        if not self.said % 256:
            self._requests.orders.review()

    def _on_login(self, message: Values) -> None:
        if not self._sees_line:
            self._end_connection(by_client=True)
        elif self.state != "off":
            self.blame(rules.LOGON_FIRST, "a second Login Request on the same connection", "MessageType")
        self.logging_on()
        self._login = self.charge(rules.LOGON_REFUSED, ""), message
        self.state, self._spoke_at, self.behind = "logging in", self.now, True

    def _on_response(self, message: Values) -> None:
        status = message["LoginResponseStatus"]
        if self._login is None:
            return
        (finding, login), self._login = self._login, None
        if status != "A":
            check = {"Q": rules.UNIT_SEQUENCE, "B": rules.LOGON_TURNED_AWAY, "D": rules.LOGON_TURNED_AWAY}
            meaning = MEANINGS["LoginResponseStatus"].get(status, status)
            cause = f"the exchange refused the login ({meaning}): {message['LoginResponseText']}"
            self.judge.find(finding._replace(breach=check.get(status, rules.LOGON_REFUSED).breach(cause)))
            self.state, self._spoke_at = "logged out", 0
            return
        self.state, self._last_sent = "replaying", message["LastReceivedSequenceNumber"]
        latest = {entry["UnitNumber"]: entry["UnitSequence"] for entry in message["Units"]}
        if any(latest.get(unit, 0) < seq for unit, seq in self._units.items()):  # a new day
            self._units.clear()
            self._settled.clear()
            self._requests.orders.ids.new_day()
        self.show("logon")
        if not self.whole and self.connections == 1:  # what it was sent before the recording is not known
            self._units = dict(latest)
        self._compare_units(finding, login, latest)
        if self.connections > 1:
            self.show("reconnect")
        self.whole = self.whole or not any(latest.values())

    def _compare_units(self, finding: Finding, login: Values, latest: dict[int, int]) -> None:
        """A number that is too low only costs a longer replay. One that is too high loses reports."""
        group: Values = next((group for group in login["ParamGroups"] if "Units" in group), {})
        claimed = {entry["UnitNumber"]: entry["UnitSequence"] for entry in group.get("Units", ())}
        recovers = False
        for unit, last in latest.items():
            had, said = self._units.get(unit, 0), claimed.get(unit)
            long_had, told = self._settled.get(unit, (0, self.told))
            if said is None and group.get("NoUnspecifiedUnitReplay"):
                self._units[unit] = last
                check = rules.RESET_LOSES_REPORTS if last > had else None
                cause = f"it asks for no replay of unit {unit}, and so never hears of {last - had} messages"
            elif said is not None and said > had:
                check, cause = (
                    rules.UNIT_SEQUENCE,
                    f"it claims {said} of unit {unit}, but was sent only {had}",
                )
            else:
                stale = said is not None and said < long_had and self.now - told.at > SURELY_READ
                check = rules.REPLAY_NEEDLESS if stale else None
                cause = f"it claims {said} of unit {unit}, but was sent {long_had} long before"
                recovers = recovers or last > had
            if check:
                self.judge.find(finding._replace(breach=check.breach(cause, "UnitSequence")))
        self._settled.clear()
        if recovers:
            self.withstood["replay"] = self.told

    def _on_logout(self, message: Values) -> None:
        if self._spoke_at and self.now - self._spoke_at >= PATIENCE_NS:
            self._broke_silence()
        if message["LogoutReason"] == "!" and self.state != "logging out":
            self.blame(rules.MALFORMED, f"the exchange ended the session: {message['LogoutReasonText']}")
        if self.state == "logging out":
            self._requests.orders.settle(by_client=True)
        self.state, self._spoke_at = "logged out", 0

    def _broke_silence(self) -> None:
        silence, self._spoke_at = self.now - self._spoke_at, self.now
        check = rules.HEARTBEAT_MISSED if silence >= PATIENCE_NS else rules.HEARTBEAT_LATE
        self.blame(check, f"the client was silent for {silence / SECOND:.1f} s; a heartbeat is due after 1 s")

    def _end_connection(self, *, by_client: bool) -> None:
        self.settle(orderly=by_client)
        self._requests.orders.settle(by_client=by_client and self.state != "logged out")
        self._requests.orders.lose_track()
        self.state, self._spoke_at, self._login = "off", 0, None
