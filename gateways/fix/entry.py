"""An order-entry or purge login: requests in, its own reports out."""

from collections import deque
from collections.abc import Callable
from typing import Any, cast

from exchange import reports
from exchange.commands import Cancel, NewOrder, PortCommand
from exchange.reports import Report
from exchange.terms import MILLISECOND, SECOND
from exchange.view import OpenOrder
from gateways.fix import requests
from gateways.fix.crosses import new_cross
from gateways.fix.exec_ids import ExecIds
from gateways.fix.executions import Executions
from gateways.fix.forms import Repeatable, SubIds
from gateways.fix.kills import KillSwitches
from gateways.fix.orders import Orders
from gateways.fix.port import FixPort
from gateways.fix.refusal import Refusal, refused
from gateways.fix.repeats import Repeats
from gateways.fix.replies import Replies
from gateways.fix.settings import FixLogin
from gateways.fix.stubs import stub_of
from gateways.ports.link import Link
from gateways.ports.port import Restatement
from gateways.ports.settings import Limits
from gateways.venue import Venue
from protocol.fix import checks, tags
from protocol.fix.decoder import Message
from protocol.fix.fields import OBJECTION
from protocol.fix.flaws import Flaw, quoted
from protocol.fix.framing import EXACT_FOR_ASCII
from protocol.fix.messages import CBOE
from protocol.fix.values import timestamp_text

_REMEMBERED_REQUESTS = 1024
_UNUSUAL = frozenset({tags.POSS_DUP_FLAG, tags.POSS_RESEND, OBJECTION})
_NO_PRECEDENT = _UNUSUAL | {tags.RISK_RESET, tags.MASS_CANCEL_INST, tags.ORDER_ID}
_REPEATABLE = {"D": tags.PRICE, "s": tags.PRICE, "F": tags.ORIG_CL_ORD_ID}  # each if it has that tag
_SAME_VERDICT_NS = 20 * MILLISECOND
_SURELY_FRESH_NS = SECOND - 5 * _SAME_VERDICT_NS
_LONGEST_RUN = 64


class EntryPort(FixPort):
    translator = Orders

    def __init__(
        self, venue: Venue, login: FixLogin, limits: Limits, exchange_id: str, exec_ids: ExecIds
    ) -> None:
        super().__init__(venue, login, limits, exchange_id)
        self.orders = self.translator(login, venue.engine.listing, self.judge)
        self.executions = Executions(venue.engine, exec_ids, self, self.emit, own_echo=True)
        replies = Replies(venue, exec_ids, self, self.emit, own_echo=True)
        self.writers: dict[type, Callable[[Any, int], None]] = {
            **self.executions.writers,
            reports.Cancelled: self._cancelled,
            reports.CancelRejected: replies.cancel_rejected,
            reports.MassCancelled: replies.mass_cancelled,
            reports.Purged: replies.purged,
            reports.StrategyDefined: replies.strategy_defined,
            reports.StrategyRejected: replies.strategy_rejected,
        }
        self._kills = KillSwitches(venue, self)
        self._picky = login.role == "purge" or login.reject_during_resend
        self._requests: deque[str] = deque(maxlen=_REMEMBERED_REQUESTS)
        # The latest header that was let through.
        self._passed_ids: SubIds | None = None
        self._passed_time: str | None = None
        self._passed_until = 0
        # SendingTimes between these two are not stale, until then. Timestamps sort as text.
        self._fresh, self._fresh_until = ("", ""), 0
        self._repeats = Repeats(venue.engine, self._passes)
        self._learns = (
            self.dialect is CBOE
            and not (self._picky or login.max_clock_skew_seconds)
            and limits.message_bytes >= EXACT_FOR_ASCII
        )
        self._lesson: tuple[Message, Repeatable] | None = None

    def attach(self, link: Link) -> None:
        self._repeats = Repeats(self.venue.engine, self._passes)
        super().attach(link)

    def receive(self, frame: bytes, now: int) -> None:
        session, self._lesson = self.session, None
        in_order = not session.has_gap  # or what is delivered may be a message that was held
        session.receive(frame, now)
        if self._lesson and in_order and session.decoder.was_plain:
            self._repeats.learn(frame, *self._lesson)

    def take_repeats(self, data: bytes, text: str, at: int, now: int) -> int:
        session = self.session
        if not (seq := session.next_in_turn()):
            return at
        singly = not self.takes_runs()
        commands, frames = self._repeats.run_at(data, text, at, seq, 1 if singly else _LONGEST_RUN)
        if not commands:
            return at
        session.count(len(commands), now)
        for frame in frames:
            self.received(frame, now)
            at += len(frame)
        for command in commands:
            if type(command) is Cancel:
                self._requests.append(command.cl_ord_id)
        if singly:
            self.submit(commands[0])
        else:
            self.pass_on(commands)
        return at

    def deliver(self, message: Message) -> None:
        get = message.get
        try:
            if (self._picky or not _UNUSUAL.isdisjoint(message)) and not self._admits(message):
                return
            sub_ids = get(tags.SENDER_SUB_ID), get(tags.TARGET_SUB_ID)
            if (
                sub_ids != self._passed_ids
                or get(tags.SENDING_TIME) != self._passed_time
                or self.venue.received_at > self._passed_until
            ):
                self._check_header(message, sub_ids)
            breaches = self.breaches
            command = self.orders.single(message) if get(tags.MSG_TYPE) == "D" else self.translate(message)
            if tags.RISK_RESET in message and type(command) is NewOrder:
                self._kills.reset_before(command, message[tags.RISK_RESET])
        except Refusal as refusal:
            self.turn_down(message, refusal)
        except Flaw as flaw:
            if not self.answers_as_refusal(message):
                raise
            self.turn_down(message, Refusal(str(flaw)))
        else:
            if self._learns and breaches == self.breaches and _sets_a_precedent(message):
                self._lesson = message, cast(Repeatable, command)
            self.submit(command)

    def translate(self, message: Message) -> PortCommand:
        """Of any request but a New Order Single."""
        kind, orders = message[tags.MSG_TYPE], self.orders
        if kind in ("s", "As"):
            return new_cross(orders, message)
        if kind == "AB":
            return orders.multileg(message)
        if kind == "c":
            return requests.define_strategy(orders, message)
        if tags.MASS_CANCEL_INST in message:
            return self._kills.mass_cancel(message)
        translate = requests.cancel if kind == "F" else requests.cancel_replace
        request = translate(orders, message, self.venue.engine.view)
        self._requests.append(request.cl_ord_id)
        return request

    def answers_as_refusal(self, message: Message) -> bool:
        """Whether a request that lacks a field gets its own kind of reject, and not the session's."""
        cancels = requests.cancels_on_reject(message)
        return message[tags.MSG_TYPE] == "G" and (self.login.cancel_on_reject if cancels is None else cancels)

    def turn_down(self, message: Message, refusal: Refusal) -> None:
        stub = stub_of(self.name, self.login.efids[0], message)
        if not refusal.recorded:
            self.find("invalid_message", str(refusal))
        self.refuse(stub, refusal.reason)

    def report(self, report: Report, now: int) -> None:
        if write := self.writers.get(type(report)):
            write(report, now)

    def restate(self, order: OpenOrder, why: Restatement, now: int) -> None:
        self.executions.carried(order, now, done_for_day=why == "done_for_day")

    def _cancelled(self, report: reports.Cancelled, now: int) -> None:
        if report.covered_by != "summary":
            self.executions.cancelled(report, now)

    def _passes(self, sent: str, sub_ids: SubIds) -> bool:
        """Whether `_check_header` would have nothing to say of an order."""
        if sub_ids != self._passed_ids:
            return False
        arrived = self.venue.received_at
        if sent == self._passed_time and arrived <= self._passed_until:
            return True
        if arrived > self._fresh_until:
            wall = self.venue.wall
            latest, self._fresh_until = wall.system_time(), wall.now() + _SAME_VERDICT_NS
            self._fresh = timestamp_text(latest - _SURELY_FRESH_NS), timestamp_text(latest + _SURELY_FRESH_NS)
        if not self._fresh[0] < sent < self._fresh[1]:
            return False
        self._passed_time, self._passed_until = sent, arrived + _SAME_VERDICT_NS
        return True

    def _check_header(self, message: Message, sub_ids: SubIds) -> None:
        """Messages with the same header get the same verdict for a moment, and add no finding."""
        login, wall = self.settings, self.venue.wall
        self.judge(checks.header_breaches(message, login.sub_id, login.target_sub_id))
        now, sent = wall.now(), None
        if message[tags.MSG_TYPE] in checks.TIMED:
            sent, latest = message.get(tags.SENDING_TIME), wall.system_time()
            if checks.stale_order(message, latest, latest):  # perhaps only because we kept it waiting
                since = min(self.link.unread_since if self.link else now, self.session.held_since or now)
                if stale := checks.stale_order(message, latest - (now - since), latest):
                    self.judge([stale])
        self._passed_ids, self._passed_time, self._passed_until = sub_ids, sent, now + _SAME_VERDICT_NS

    def _admits(self, message: Message) -> bool:
        """With PossResend a new order is dropped, and so is a cancel or replace that was seen before."""
        is_order = message[tags.MSG_TYPE] in checks.NEW_ORDERS
        if message.get(tags.POSS_RESEND) == "Y":
            cl_ord_id = message.get(tags.CL_ORD_ID) or message.get(tags.CROSS_ID, "")
            if is_order:
                text = f"order {quoted(cl_ord_id)} was dropped, as it has PossResend (97) Y"
                self.find("invalid_message", text)
            if is_order or cl_ord_id in self._requests:
                return False
        if self.settings.role == "purge" and tags.MASS_CANCEL_INST not in message:
            raise Refusal("a purge login takes only Order Cancel Requests with a MassCancelInst (7700)")
        if OBJECTION in message:
            raise Refusal(message[OBJECTION])
        if is_order and message.get(tags.POSS_DUP_FLAG) == "Y":
            raise refused(tags.POSS_DUP_FLAG, "Y", "an order that is resent may be stale; send a new one")
        if is_order and self.settings.reject_during_resend and self.link and self.link.streaming:
            raise Refusal("the order arrived during a resend", "replay")
        return True


def _sets_a_precedent(message: Message) -> bool:
    return _REPEATABLE.get(message[tags.MSG_TYPE]) in message and _NO_PRECEDENT.isdisjoint(message)
