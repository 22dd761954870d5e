"""The ids that a client has used, each with its order: those of open orders, and the latest of the rest."""

from collections import OrderedDict
from collections.abc import Mapping
from typing import Literal

from msgspec import Struct, field

from crosspit.tools.certification.conduct.conversation import Conversation, Told

Use = Literal["order", "replace", "cancel"]

PAST_IDS = 8192
_BY_ORDER_ID = "\x01"  # before an OrderID, which keeps it apart from every ClOrdID


class Order(Struct, eq=False):
    id: str  # the latest that the exchange accepted
    terms: Mapping[int, str]  # a FIX order's fields
    qty: float
    price: object
    epoch: int
    order_id: str = ""
    acknowledged: bool = False
    filled: float = 0
    filled_at: Told | None = None
    old_qty: float = 0
    resized: Told | None = None
    ended: Told | None = None
    fate: str = ""
    twins: int = 0  # copies that were sent, whose rejects do not end it
    too_late: int = 0  # requests that were rejected after it had ended
    cancel_at: int = 0
    pending: list[Name] = field(default_factory=list)


class Name(Struct, eq=False):
    """One ClOrdID."""

    id: str
    use: Use
    order: Order
    qty: float = 0
    price: object = None
    retired: Told | None = None
    fate: str = ""


class Ids:
    def __init__(self, talk: Conversation) -> None:
        self.open: dict[str, Name] = {}
        self.past: OrderedDict[str, Name] = OrderedDict()
        self._talk = talk

    def find(self, id: str) -> Name | None:
        return self.open.get(id) or self.past.get(id)

    def by_order_id(self, order_id: str) -> Name | None:
        return self.find(_BY_ORDER_ID + order_id)

    def number(self, order: Order, order_id: str) -> None:
        """Some venues give a replaced order a new OrderID."""
        if earlier := self.open.get(_BY_ORDER_ID + order.order_id):
            self.retire(earlier, "")
        order.order_id = order_id
        self.open[_BY_ORDER_ID + order_id] = Name(_BY_ORDER_ID + order_id, "order", order)

    def answered(self, request: Name, fate: str) -> None:
        request.order.pending.remove(request)
        if request.id and request.id != request.order.id:
            self.retire(request, fate)

    def end(self, order: Order, fate: str) -> None:
        order.ended, order.fate, order.terms = self._talk.told, fate, {}
        for id in [order.id, _BY_ORDER_ID + order.order_id] + [request.id for request in order.pending]:
            if (name := self.open.get(id)) and name.order is order:
                self.retire(name, "")
        order.pending.clear()

    def retire(self, name: Name, fate: str) -> None:
        name.retired, name.fate = name.order.ended or self._talk.told, fate
        self.open.pop(name.id, None)
        self.past[name.id] = name
        if len(self.past) > PAST_IDS:
            self.past.popitem(last=False)

    def new_day(self) -> None:
        """Only GTC and GTD orders last."""
        self.open = {id: name for id, name in self.open.items() if name.order.terms.get(59) in ("1", "6")}
        self.past.clear()
