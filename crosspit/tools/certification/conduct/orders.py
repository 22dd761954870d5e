"""A client's orders as it sent them and was told of them, against which each new request is checked."""

from collections import OrderedDict
from collections.abc import Iterable, Mapping
from typing import NamedTuple

from msgspec import Struct

from crosspit.tools.certification.conduct import rules
from crosspit.tools.certification.conduct.conversation import (
    IN_FLIGHT,
    PATIENCE,
    SECOND,
    SURELY_READ,
    Conversation,
    Finding,
    Rate,
    Told,
)
from crosspit.tools.certification.conduct.ids import PAST_IDS, Ids, Name, Order, Use
from protocol.checks.kills import Repeats

ON_PURPOSE = "rejected on purpose"  # the text of a reject that is no fault of the client's

_NEXT_DOOR = SECOND // 50  # time in flight, for a client of a private exchange
_UNANSWERED = 8192  # orders kept of a recording that lacks the exchange's side

# Cboe's reason letters: what the market of the moment refuses, and what any market would.
_MARKETS_DOING = frozenset("HJLNPQRTVWXcwxz")
_CLIENTS_DOING = frozenset("KMYo")


class Change(Struct, gc=False):
    """A cancel or a replace."""

    use: Use
    id: str  # a BOE cancel has none
    named: str
    order_id: str = ""
    qty: float | None = None
    price: object = None
    latest: int = 0  # when the client's own clock says that it had been sent by, if it does


class _Doubt(NamedTuple):
    finding: Finding
    since: int
    by_order_id: bool = False


class Orders:
    def __init__(self, talk: Conversation, *, cboe: bool) -> None:
        self.ids = Ids(talk)
        self._talk = talk
        self._cboe = cboe
        self._crosses: OrderedDict[str, list[Order]] = OrderedDict()
        self._epoch = 0
        self._lost_at = 0
        self._entered = 0
        self._unhurried = 0  # requests for finished orders that can hardly have crossed the report
        self._leaves_sized = 0  # replaces in a row whose size was what remained
        self._strangers: dict[str, _Doubt] = {}  # requests for orders never seen, by the id named
        self._crossings: dict[Order, _Doubt] = {}  # requests that a report has outdated
        self._rejects = Rate()
        self._repeats = Repeats()

    def mass_cancel(self, instruction: str, efid: str, root: str, groups: Iterable[int]) -> None:
        """Its orders may end without a report each. A live port counts the repeats for itself."""
        talk = self._talk
        self._epoch += 1
        talk.show("mass-cancel")
        counted = instruction and talk.now and not talk.live
        if counted and (breach := self._repeats.mass_cancel(talk.now, instruction, efid, root, groups)):
            talk.blame(*breach)

    def lose_track(self) -> None:
        """The connection is over, and orders may end unseen."""
        self._epoch, self._lost_at = self._epoch + 1, self._talk.now

    def enter(self, id: str, terms: Mapping[int, str], qty: float, price: object) -> None:
        if (used := self.ids.find(id)) and not self._may_take(used):
            used.order.twins += 1
            return
        self._entered += 1
        self.ids.open[id] = Name(id, "order", Order(id, terms, qty, price, self._epoch), qty, price)
        if not self._talk.heard and len(self.ids.open) > _UNANSWERED:
            for name in list(self.ids.open.values())[: _UNANSWERED // 2]:
                self.ids.retire(name, "")

    def name_cross(self, cross_id: str, ids: list[str]) -> None:
        """A cross is rejected whole, under its CrossID."""
        earlier = self._crosses.pop(cross_id, ())
        if any(not order.ended and order.epoch == self._epoch for order in earlier) and self._talk.heard:
            self._talk.blame(
                rules.ID_IN_USE, f"CrossID {cross_id} belongs to a cross that is still open", 548
            )
        self._crosses[cross_id] = [self.ids.open[id].order for id in ids if id in self.ids.open]
        if len(self._crosses) > PAST_IDS // 8:
            self._crosses.popitem(last=False)

    def cross_rejected(self, cross_id: str) -> None:
        for order in self._crosses.pop(cross_id, ()):
            if not order.ended and not order.acknowledged:
                self._end(order, "rejected")

    def change(self, request: Change) -> Order | None:
        """The order that it is for, if that is known."""
        name = self.ids.find(request.named) if request.named else self.ids.by_order_id(request.order_id)
        if name is None:
            self._unknown(request)
            return None
        order = name.order
        if order.ended:
            self._too_late(request, order)
        else:
            self._compare(request, name)
        same_id = request.id == request.named and self._cboe and _only_smaller(request, order)
        used = self.ids.find(request.id) if request.id and not same_id else None
        if used and not self._may_take(used):
            return order
        if not order.ended:
            if request.use == "cancel":
                self._count_cancel(order)
            new = Name(request.id, request.use, order, request.qty or 0, request.price)
            order.pending.append(new)
            if request.id and not same_id:
                self.ids.open[request.id] = new
            if len(order.pending) > 64:
                self.ids.answered(order.pending[0], "")
        elif request.id:
            self.ids.retire(Name(request.id, request.use, order), "")
        return order

    def accepted(self, id: str, order_id: str) -> None:
        self._talk.accepted = True
        name = self.ids.open.get(id) or self._learn(id)
        if name:
            name.order.acknowledged = True
        if name and order_id and order_id != name.order.order_id:
            self.ids.number(name.order, order_id)

    def filled(self, id: str, qty: float, *, done: bool, total: float | None = None) -> None:
        if name := self.ids.open.get(id) or self._learn(id):
            order, talk = name.order, self._talk
            order.filled = order.filled + qty if total is None else total
            order.filled_at = talk.told
            talk.withstood.setdefault("fill" if done else "partial-fill", order.filled_at)
            if done:
                self._end(order, "filled")

    def resized(self, id: str, qty: float) -> None:
        if (name := self.ids.open.get(id)) and qty != name.order.qty:
            order = name.order
            order.old_qty, order.qty, order.resized = order.qty, qty, self._talk.told

    def replaced(self, id: str, named: str, *, done: bool) -> None:
        name = self.ids.open.get(id)
        if name is None:
            self._strangers.pop(named, None)
            self._learn(id)
            return
        order = name.order
        if request := next((one for one in order.pending if one.id == id and one.use == "replace"), None):
            order.pending.remove(request)
            if id != order.id and (old := self.ids.open.get(order.id)):
                self.ids.retire(old, f"was replaced by {id}")
            order.id, order.price = id, request.price
            self.resized(id, request.qty)
            self._confirmed(order)
            self._talk.show("replace")
        if done:
            self._end(order, "replaced to nothing")

    def cancelled(self, id: str, named: str = "") -> None:
        name = self.ids.open.get(id) or self.ids.open.get(named) or self._learn(named or id)
        if name is None:
            return
        order, talk = name.order, self._talk
        if any(request.use == "cancel" for request in order.pending):
            talk.show("cancel")
            self._confirmed(order)
            self._convict(order)
        elif order.terms.get(59) not in ("3", "4"):
            talk.withstood.setdefault("unsolicited-cancel", talk.told)
        self._end(order, "cancelled")

    def ended(self, id: str, fate: str) -> None:
        if name := self.ids.open.get(id):
            self._end(name.order, fate)

    def rejected(self, id: str) -> None:
        name = self.ids.find(id)
        if name and name.order.twins:
            name.order.twins -= 1
        elif name and name.use != "order":
            self.change_rejected(name.use, id, "")
        elif name and not name.order.ended:
            self._end(name.order, "rejected")
            if self._rejects.exceeded(self._talk.now):
                self._talk.blame(rules.REJECT_LOOP, "20 orders were rejected within a second")

    def change_rejected(self, use: Use, id: str, named: str) -> bool:
        """Whether that needs no more saying, since the order was finished or the request has been judged."""
        if doubt := self._strangers.pop(named, None) or self._stranger_sent_as(id):
            self._talk.judge.find(doubt.finding)
            return True
        name = self.ids.find(id) or self.ids.find(named)
        if name is None:
            return True
        order = name.order
        if order.ended:
            order.too_late += 1
            if order.fate == "filled":
                self._talk.withstood.setdefault("cancel-crosses-fill", self._talk.told)
            return True
        if request := next((one for one in order.pending if (one.use, one.id) == (use, id)), None):
            self.ids.answered(request, "was rejected")
        return order in self._crossings or order.epoch != self._epoch

    def note_reject(self, what: str, letter: str, text: str) -> None:
        """`letter` is Cboe's reason, if there is one."""
        if letter not in _MARKETS_DOING and ON_PURPOSE not in text:
            check = rules.REFUSED if letter in _CLIENTS_DOING else rules.REJECTED
            talk = self._talk
            finding = talk.charge(check, f"the exchange rejected {what}: {text or 'it gave no reason'}")
            talk.judge.find(finding)
            talk.refusal = talk.refusal or finding

    def review(self) -> None:
        if self._crossings or self._strangers:
            self._conclude(PATIENCE)

    def settle(self, *, by_client: bool) -> None:
        """A client that is cut off has had no chance to put a crossed request right."""
        self._conclude(-1 if by_client else IN_FLIGHT)
        self._crossings.clear()
        self._strangers.clear()

    def _conclude(self, age: int) -> None:
        talk = self._talk
        for order in [order for order, doubt in self._crossings.items() if talk.now - doubt.since > age]:
            self._convict(order)
        for named in [named for named, doubt in self._strangers.items() if talk.now - doubt.since > age]:
            finding = self._strangers.pop(named).finding
            if talk.heard or talk.whole:
                talk.judge.find(finding)

    def _may_take(self, used: Name) -> bool:
        """Finds fault with an id that is used again. It may still stand for the new request."""
        talk, order = self._talk, used.order
        if not used.retired and order.epoch == self._epoch and (talk.heard or not order.pending):
            fleeting = not talk.heard and order.terms.get(59) in ("3", "4")
            if not fleeting:
                talk.blame(rules.ID_IN_USE, f"ClOrdID {used.id} belongs to an order that is still open", 11)
                return False
        if talk.protocol == "boe" and not (used.retired or order.acknowledged):
            self._end(order, "")  # it went down with the line, and BOE has no other way to send it again
            return True
        tolerated = self._cboe or not used.retired or order.fate == "rejected"
        check = rules.ID_REUSED if tolerated else rules.ID_IN_USE
        talk.blame(check, f"ClOrdID {used.id} was used before", 11)
        if not used.retired:
            self._end(order, "")
        return True

    def _count_cancel(self, order: Order) -> None:
        talk, waiting = self._talk, order.pending and sum(other.use == "cancel" for other in order.pending)
        if not waiting:
            order.cancel_at = talk.now
        elif waiting == 2 and talk.now - order.cancel_at <= IN_FLIGHT:
            talk.blame(rules.CANCEL_STORM, f"a third cancel of {order.id}, before any was answered")

    def _unknown(self, request: Change) -> None:
        """It may be from an earlier day, so the exchange's answer decides."""
        talk, named = self._talk, request.named or request.order_id
        certain = talk.whole and talk.heard and self._entered
        field = "OrigClOrdID" if request.named else "OrderID"
        cause = f"{field} {named} names no order that the client was seen to send"
        finding = talk.charge(rules.UNKNOWN_ORDER if certain else rules.UNSEEN_ORDER, cause, 41)
        if len(self._strangers) < PAST_IDS:
            self._strangers[named] = _Doubt(finding, talk.now)
        if request.id:  # a later request may name this one
            order = Order(named, {}, 0, None, -1)
            order.pending.append(Name(request.id, request.use, order, request.qty or 0, request.price))
            if talk.heard:
                self.ids.open.setdefault(request.id, order.pending[0])
            else:
                self.ids.retire(order.pending[0], "")

    def _stranger_sent_as(self, id: str) -> _Doubt | None:
        name = self.ids.open.get(id)
        return self._strangers.pop(name.order.id, None) if name else None

    def _too_late(self, request: Change, order: Order) -> None:
        assert order.ended
        talk = self._talk
        unhurried = talk.live and bool(order.fate) and talk.has_had(order.ended, _NEXT_DOOR)
        self._unhurried += unhurried
        habitual = order.too_late > 1 or (unhurried and self._unhurried > 2)
        if order.fate and (habitual or talk.knows(order.ended)):
            cause = f"a {request.use} of {order.id}, which the client had been told was {order.fate}"
            self._talk.blame(rules.FINISHED_ORDER, cause, 41)

    def _compare(self, request: Change, name: Name) -> None:
        talk, order, qty = self._talk, name.order, request.qty
        if request.order_id and order.order_id not in ("", request.order_id):
            other = self.ids.by_order_id(request.order_id)
            if other is None or other.order is not order:
                cause = f"OrderID is {request.order_id}, but that of {order.id} is {order.order_id}"
                talk.blame(rules.CONTRADICTS, cause, 37)
        if name.use == "cancel" or name.fate:
            why = "is the id of a cancel" if name.use == "cancel" else name.fate
            cause = f"OrigClOrdID {name.id} {why}; the order is {order.id}"
            self._outdated(request, order, name.retired or talk.told, talk.charge(rules.STALE_ID, cause, 41))
            return
        sizes = [order.qty] + [other.qty for other in order.pending if other.use == "replace"]
        if qty is not None and request.use == "cancel" and order.qty and qty not in sizes:
            cause = f"OrderQty is {qty:.15g}, but that of {order.id} is {order.qty:.15g}"
            if order.resized and qty == order.old_qty:
                self._outdated(request, order, order.resized, talk.charge(rules.CONTRADICTS, cause, 38))
                return
            tolerated = not self._cboe and qty in (0, order.qty - order.filled)
            talk.blame(rules.CHANGED_TERMS if tolerated else rules.CONTRADICTS, cause, 38)
        elif qty and request.use == "replace" and order.filled_at:
            self._check_total(request, order, order.filled_at)
        self._crossings.pop(order, None)

    def _check_total(self, replace: Change, order: Order, filled_at: Told) -> None:
        """Fills come at random in a live run, so there one match with the remainder proves nothing."""
        talk, qty = self._talk, replace.qty or 0
        remainder = qty == order.qty - order.filled and replace.price != order.price
        self._leaves_sized = self._leaves_sized + 1 if remainder else 0
        if self._leaves_sized > talk.live:
            cause = f"OrderQty {qty:.15g} is what was left of {order.qty:.15g}, so the order has shrunk"
            talk.blame(rules.REPLACE_SIZE, cause, 38)
        elif qty <= order.filled and talk.knows(filled_at):
            talk.blame(rules.REPLACE_SIZE, f"OrderQty is {qty:.15g}, but {order.filled:.15g} are filled", 38)

    def _outdated(self, request: Change, order: Order, told: Told, finding: Finding) -> None:
        """The request may have crossed the report. If it did, the client will soon send a right one."""
        talk = self._talk
        if 0 <= self._lost_at - told.at < IN_FLIGHT:  # the report may have gone down with the line
            return
        if talk.has_had(told, SURELY_READ):
            talk.judge.find(finding)
        elif not talk.behind and not 0 < request.latest <= max(told.at, talk.caught_up_at):
            by_order_id = bool(request.order_id) and request.order_id == order.order_id
            self._crossings.setdefault(order, _Doubt(finding, talk.now, by_order_id))

    def _confirmed(self, order: Order) -> None:
        """An exchange that goes by OrderID does not mind an old OrigClOrdID."""
        self._strangers.pop(order.id, None)
        if (doubt := self._crossings.get(order)) and doubt.by_order_id:
            del self._crossings[order]

    def _convict(self, order: Order) -> None:
        if doubt := self._crossings.pop(order, None):
            self._talk.judge.find(doubt.finding)

    def _learn(self, id: str) -> Name | None:
        """An order from before the recording, or from another login."""
        if not id or id in self.ids.past:
            return None
        self._strangers.pop(id, None)
        name = self.ids.open[id] = Name(id, "order", Order(id, {}, 0, None, self._epoch))
        return name

    def _end(self, order: Order, fate: str) -> None:
        self._crossings.pop(order, None)
        self._strangers.pop(order.id, None)
        self.ids.end(order, fate)


def _only_smaller(request: Change, order: Order) -> bool:
    """The one modify for which Cboe lets an order keep its id."""
    smaller = request.price == order.price and (request.qty or 0) < order.qty
    return request.use == "replace" and (smaller or not order.qty)
