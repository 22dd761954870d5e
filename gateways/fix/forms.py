"""How an order, a cross or a cancel is copied from a precedent in the same layout. See `repeats.py`."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from functools import lru_cache
from operator import itemgetter
from typing import Any, ClassVar

from msgspec.structs import replace

from exchange.commands import Cancel, NewCross, NewOrder
from exchange.engine import Engine
from gateways.fix.echo import SERIES_TAGS
from gateways.fix.instruments import Named, named_in
from gateways.fix.refusal import Refusal
from protocol.fix import checks, tags
from protocol.fix.decoder import Message
from protocol.fix.framing import SOH
from protocol.fix.messages import CBOE
from protocol.fix.patterns import FIXED, Pattern

Groups = Sequence[str]
Repeatable = NewOrder | NewCross | Cancel
SubIds = tuple[str | None, str | None]

_MOST_PRECEDENTS = 512  # of each form
_MOST_TEMPLATES = 2048

PLAIN_ID = "[-+#./0-9:A-Z_a-z]{1,20}+"
_OWN_VALUES = {
    tags.MSG_SEQ_NUM: "[0-9]{1,9}+",
    **dict.fromkeys((tags.CL_ORD_ID, tags.ORIG_CL_ORD_ID, tags.CROSS_ID), PLAIN_ID),
    tags.AUCTION_ID: "(?!0+\x01)[0-9A-Za-z]{1,12}+",
    # These are checked as they are read.
    **dict.fromkeys((tags.SENDING_TIME, tags.TRANSACT_TIME, tags.ORDER_QTY, tags.ALLOC_QTY, tags.PRICE), ""),
}
_IDS = (tags.SENDER_COMP_ID, tags.TARGET_COMP_ID, tags.SENDER_SUB_ID, tags.TARGET_SUB_ID)
_ROLES = dict.fromkeys(SERIES_TAGS, "series") | dict.fromkeys(
    (*_IDS, tags.SECURITY_TYPE, tags.ORD_TYPE), FIXED
)
_SINGLE = (*_OWN_VALUES.keys() - {tags.CL_ORD_ID, tags.ALLOC_QTY}, *SERIES_TAGS)


def _reader(tag: int) -> Callable[[str], Any]:
    return lru_cache(maxsize=4096)(lambda text: CBOE.read(f"{tag}={text}")[1])


_qty, _price = map(_reader, (tags.ORDER_QTY, tags.PRICE))


@lru_cache(maxsize=16384)
def _series(runs: str) -> Named:
    given = dict(map(CBOE.read, runs.split(SOH)[:-1]))
    if len(given.get(tags.SYMBOL, "")) > checks.LONGEST_SYMBOL or not runs.isascii():
        raise Refusal("it may have a finding")
    return named_in(given)


class Form(Pattern, ABC):
    """One layout. A precedent serves for one text of its instructions, and a template for one series too."""

    unsafe: ClassVar[frozenset[int]]  # a layout with one of these tags sets no precedent
    reads_market = False  # so every earlier command must have been carried out

    def __init__(self, frame: bytes, sub_ids: SubIds, engine: Engine) -> None:
        super().__init__(frame, _OWN_VALUES, _ROLES)
        self.sub_ids = sub_ids
        self._templates: dict[object, Any] = {}
        self._listing = engine.listing
        self._view = engine.view
        self._precedents: dict[object, Any] = {}
        self._terms, self._names = self.places(""), self.places("series")
        self._safe = all(self.tags.count(tag) <= 1 for tag in _SINGLE) and self.unsafe.isdisjoint(self.tags)
        runs = self._terms + self._names  # a bare cancel has none, and so only one template
        self._key: Callable[[Groups], object] = itemgetter(*runs) if runs else len
        # TransactTime need only be well formed. Where there is none, SendingTime stands in.
        transacted = tags.TRANSACT_TIME if tags.TRANSACT_TIME in self.tags else tags.SENDING_TIME
        wanted = (tags.BODY_LENGTH, tags.MSG_SEQ_NUM, tags.SENDING_TIME, transacted)
        self.envelope = itemgetter(*map(self._place, wanted), -1)

    @abstractmethod
    def command(self, groups: Groups) -> Repeatable:
        """Raises `Flaw` or `Refusal` if the message must go the long way."""

    def learn(self, groups: Groups, message: Message, command: Repeatable) -> None:
        terms = "".join([groups[place] for place in self._terms])
        if (
            self._safe
            and terms not in self._precedents
            and (made := self._precedent(command, groups, message))
        ):
            if len(self._precedents) >= _MOST_PRECEDENTS:
                self._precedents.clear()
            self._precedents[terms] = made

    @abstractmethod
    def _precedent(self, command: Any, groups: Groups, message: Message) -> object:
        """What it takes to make another such command in any series, or None if that is not safe."""

    @abstractmethod
    def _in_series(self, precedent: Any, named: Named) -> object: ...

    def _template(self, groups: Groups) -> Any:
        precedent = self._precedents.get("".join([groups[place] for place in self._terms]))
        if precedent is None:
            raise Refusal("its instructions are new")
        named = _series("".join([groups[place] for place in self._names]))
        template = self._in_series(precedent, named)
        if len(self._templates) >= _MOST_TEMPLATES:
            self._templates.clear()
        if named.described.multiplier is None:  # a class's may change during the day
            self._templates[self._key(groups)] = template
        return template

    def _place(self, tag: int) -> int:
        """0 for a tag that the layout lacks."""
        return next(iter(self.places(tag)), 0)


class _OrderForm(Form):
    unsafe = frozenset({tags.IOI_ID, tags.CROSS_ID, tags.ALLOC_QTY, tags.ORIG_CL_ORD_ID})

    def __init__(self, frame: bytes, sub_ids: SubIds, engine: Engine) -> None:
        super().__init__(frame, sub_ids, engine)
        self._own = itemgetter(*map(self._place, (tags.CL_ORD_ID, tags.ORDER_QTY, tags.PRICE)))
        self._auction = self._place(tags.AUCTION_ID)

    def command(self, groups: Groups) -> NewOrder:
        template: NewOrder = self._templates.get(self._key(groups)) or self._template(groups)
        cl_ord_id, qty, price = self._own(groups)
        order = replace(template, cl_ord_id=cl_ord_id, qty=_qty(qty), price=_price(price))
        return replace(order, auction_id=int(groups[self._auction], 36)) if self._auction else order

    def _precedent(self, order: NewOrder, groups: Groups, message: Message) -> object:
        if order.price is None or order.stop_price is not None:
            return None
        return replace(order, echo=order.echo.removesuffix(named_in(message).written))

    def _in_series(self, order: NewOrder, named: Named) -> object:
        return replace(order, symbol=named.series(self._listing).symbol, echo=order.echo + named.written)


class _CrossForm(Form):
    unsafe = frozenset({tags.AUCTION_ID, tags.ORIG_CL_ORD_ID})

    def __init__(self, frame: bytes, sub_ids: SubIds, engine: Engine) -> None:
        super().__init__(frame, sub_ids, engine)
        self._own = itemgetter(*map(self._place, (tags.CROSS_ID, tags.ORDER_QTY, tags.PRICE)))

    def command(self, groups: Groups) -> NewCross:
        template: tuple[NewCross, Any] = self._templates.get(self._key(groups)) or self._template(groups)
        cross, parties = template
        cross_id, qty, price = self._own(groups)
        written, price = cross_id.encode(), _price(price)
        orders = [
            replace(
                order, cl_ord_id=groups[name], qty=_qty(groups[size]), price=price, echo=written.join(around)
            )
            for order, name, size, around in parties
        ]
        agency = orders.pop(0)
        if agency.qty != _qty(qty):
            raise Refusal("the agency's size is not the cross's")
        return replace(cross, cross_id=cross_id, price=price, agency=agency, contras=tuple(orders))

    def _precedent(self, cross: NewCross, groups: Groups, message: Message) -> object:
        names, sizes = self.places(tags.CL_ORD_ID), self.places(tags.ALLOC_QTY)
        orders, ids = (cross.agency, *cross.contras), [groups[place] for place in names]
        allocations = [tag for tag in self.tags if tag in (tags.ALLOC_QTY, tags.CL_ORD_ID)]
        if allocations != [tags.ALLOC_QTY, tags.CL_ORD_ID] * len(orders) or len(set(ids)) < len(ids):
            return None
        named, parties = named_in(message).written, []
        for order in orders:
            number = ids.index(order.cl_ord_id)
            before, *after = order.echo.removesuffix(named).split(b"548=%b" % cross.cross_id.encode())
            if len(after) != 1:
                return None
            parties.append((order, names[number], sizes[number], before + b"548=", after[0]))
        return cross, parties

    def _in_series(self, precedent: Any, named: Named) -> object:
        (cross, parties), symbol = precedent, named.series(self._listing).symbol
        return cross, [
            (replace(order, symbol=symbol), name, size, (before, after + named.written))
            for order, name, size, before, after in parties
        ]


class _CancelForm(Form):
    unsafe = frozenset({tags.PRICE, tags.ALLOC_QTY, tags.AUCTION_ID, tags.CROSS_ID})

    def __init__(self, frame: bytes, sub_ids: SubIds, engine: Engine) -> None:
        super().__init__(frame, sub_ids, engine)
        self._own = itemgetter(*map(self._place, (tags.CL_ORD_ID, tags.ORIG_CL_ORD_ID)))
        self._size = self._place(tags.ORDER_QTY)
        self.reads_market = bool(self._size)

    def command(self, groups: Groups) -> Cancel:
        template: Cancel = self._templates.get(self._key(groups)) or self._template(groups)
        cl_ord_id, named = self._own(groups)
        if self._size:
            qty, found = _qty(groups[self._size]), self._view.order(template.port, named)
            if found and found.order.qty != qty:
                raise Refusal("the size is not the order's")
        return Cancel(template.port, cl_ord_id, named, 0, template.echo)

    def _precedent(self, cancel: Cancel, groups: Groups, message: Message) -> object:
        return cancel

    def _in_series(self, cancel: Cancel, named: Named) -> object:
        return cancel


FORMS: dict[type, type[Form]] = {NewOrder: _OrderForm, NewCross: _CrossForm, Cancel: _CancelForm}
