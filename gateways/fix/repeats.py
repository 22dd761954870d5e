"""A short cut for an order or a cross that is like an earlier one but for its ids, series, size and price.

It has no rules of its own. It copies a command that the long way made of the same text with no finding, and
leaves to the long way, untouched, any message about which there might be something to say.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from functools import lru_cache
from operator import itemgetter
from typing import Any

from msgspec.structs import replace

from exchange.commands import NewCross, NewOrder
from exchange.listing import Listing
from gateways.fix.echo import SERIES_TAGS
from gateways.fix.instruments import Named, named_in
from gateways.fix.refusal import Refusal
from protocol.fix import checks, tags
from protocol.fix.decoder import Message
from protocol.fix.flaws import Flaw
from protocol.fix.framing import ENCODING, SOH
from protocol.fix.messages import CBOE
from protocol.fix.patterns import FIXED, Pattern

LESSONS_A_PATTERN = 16  # one takes a millisecond to make, which only a layout in common use repays
_MOST_PATTERNS = 8
_MOST_PRECEDENTS = 512  # of each

PLAIN_ID = "[-+#./0-9:A-Z_a-z]{1,20}+"
_OWN_VALUES = {
    tags.MSG_SEQ_NUM: "[0-9]{1,9}+",
    tags.CL_ORD_ID: PLAIN_ID,
    tags.CROSS_ID: PLAIN_ID,
    tags.AUCTION_ID: "(?!0+\x01)[0-9A-Za-z]{1,12}+",
    # The decoder's reader checks these.
    **dict.fromkeys((tags.SENDING_TIME, tags.TRANSACT_TIME, tags.ORDER_QTY, tags.ALLOC_QTY, tags.PRICE), ""),
}
_IDS = (tags.SENDER_COMP_ID, tags.TARGET_COMP_ID, tags.SENDER_SUB_ID, tags.TARGET_SUB_ID)
_ROLES = dict.fromkeys(SERIES_TAGS, "series") | dict.fromkeys(
    (*_IDS, tags.SECURITY_TYPE, tags.ORD_TYPE), FIXED
)

Groups = Sequence[str]
Header = tuple[str | None, str | None, str | None]  # SendingTime, SenderSubID and TargetSubID
Repeat = tuple[NewOrder | NewCross, bytes, int, Header]  # with the message's frame and MsgSeqNum


def _reader(tag: int) -> Callable[[str], Any]:
    return lru_cache(maxsize=4096)(lambda text: CBOE.read(f"{tag}={text}")[1])


_time, _qty, _price = map(_reader, (tags.SENDING_TIME, tags.ORDER_QTY, tags.PRICE))


@lru_cache(maxsize=16384)
def _series(runs: str | tuple[str, ...]) -> Named:
    given = dict(map(CBOE.read, "".join(runs).split(SOH)[:-1]))
    if len(given[tags.SYMBOL]) > checks.LONGEST_SYMBOL:
        raise Refusal("it has a finding")
    return named_in(given)


class _Form(Pattern, ABC):
    """One layout, and its precedents by the text of their instructions."""

    def __init__(self, frame: bytes) -> None:
        super().__init__(frame, _OWN_VALUES, _ROLES)
        self.precedents: dict[object, Any] = {}
        self.terms = itemgetter(*self.places(""))
        self.series = itemgetter(*self.places("series"))
        # TransactTime need only be well formed. Where there is none, SendingTime stands in.
        transacted = tags.TRANSACT_TIME if tags.TRANSACT_TIME in self.tags else tags.SENDING_TIME
        wanted = (tags.MSG_SEQ_NUM, tags.SENDING_TIME, transacted, tags.ORDER_QTY, tags.PRICE)
        self.values = itemgetter(*(self.places(tag)[0] for tag in wanted))
        self.ids = self.places(tags.CL_ORD_ID)
        self.is_regular = all(self.tags.count(tag) <= 1 for tag in (*wanted, *SERIES_TAGS, tags.CROSS_ID))

    @abstractmethod
    def precedent(self, command: Any, groups: Groups, named: bytes) -> object:
        """What it takes to make another such command, or None if that is not safe. `named` ends its echo."""

    @abstractmethod
    def command(self, precedent: Any, groups: Groups, symbol: str, named: bytes, qty: int, price: int) -> Any:
        """Raises `Flaw` or `Refusal` if the message must go the long way."""


class _OrderForm(_Form):
    def __init__(self, frame: bytes) -> None:
        super().__init__(frame)
        self._auction = next(iter(self.places(tags.AUCTION_ID)), 0)

    def precedent(self, order: NewOrder, groups: Groups, named: bytes) -> object:
        plain = order.price is not None and order.stop_price is None
        if plain and {tags.IOI_ID, tags.CROSS_ID, tags.ALLOC_QTY}.isdisjoint(self.tags):
            return order, order.echo.removesuffix(named)
        return None

    def command(self, precedent: Any, groups: Groups, symbol: str, named: bytes, qty: int, price: int) -> Any:
        order, echo = precedent
        order = replace(
            order, cl_ord_id=groups[self.ids[0]], symbol=symbol, qty=qty, price=price, echo=echo + named
        )
        return replace(order, auction_id=int(groups[self._auction], 36)) if self._auction else order


class _CrossForm(_Form):
    def __init__(self, frame: bytes) -> None:
        super().__init__(frame)
        self._cross_id = self.places(tags.CROSS_ID)[0]
        self._sizes = self.places(tags.ALLOC_QTY)

    def precedent(self, cross: NewCross, groups: Groups, named: bytes) -> object:
        orders, ids = (cross.agency, *cross.contras), [groups[place] for place in self.ids]
        allocations = [tag for tag in self.tags if tag in (tags.ALLOC_QTY, tags.CL_ORD_ID)]
        if allocations != [tags.ALLOC_QTY, tags.CL_ORD_ID] * len(orders) or len(set(ids)) < len(ids):
            return None
        parties = []
        for order in orders:
            number = ids.index(order.cl_ord_id)
            before, *after = order.echo.removesuffix(named).split(b"548=%b" % cross.cross_id.encode())
            if len(after) != 1:
                return None
            parties.append((order, self.ids[number], self._sizes[number], before + b"548=", after[0]))
        return cross, parties

    def command(self, precedent: Any, groups: Groups, symbol: str, named: bytes, qty: int, price: int) -> Any:
        (cross, parties), cross_id = precedent, groups[self._cross_id]
        written, orders = cross_id.encode(), []
        for order, name, size, before, after in parties:
            echo, size = b"".join((before, written, after, named)), _qty(groups[size])
            orders.append(
                replace(order, cl_ord_id=groups[name], symbol=symbol, qty=size, price=price, echo=echo)
            )
        if orders[0].qty != qty:
            raise Refusal("the agency's size is not the cross's")
        return replace(cross, cross_id=cross_id, price=price, agency=orders[0], contras=tuple(orders[1:]))


class Repeats:
    """One connection's."""

    def __init__(self, listing: Listing) -> None:
        self._listing = listing
        self._forms: list[_Form] = []
        self._lessons = 0

    def find(self, data: bytes, text: str, at: int) -> Repeat | None:
        """The message at this offset, if it is a repeat. `text` is `data`, decoded."""
        for form in self._forms:
            if match := form.match(text, at):
                break
        else:
            return None
        frame, groups = data[at : match.end()], match.groups()
        known = form.precedents.get(form.terms(groups))
        if known is None or not form.is_sound(frame, groups):
            return None
        precedent, sender_sub_id, target_sub_id = known
        seq, sent, transacted, qty, price = form.values(groups)
        try:
            if transacted != sent:
                _time(transacted)
            terms, _, written = named = _series(form.series(groups))
            series = (terms and self._listing.find(*terms)) or named.series(self._listing)
            command = form.command(precedent, groups, series.symbol, written, _qty(qty), _price(price))
            return command, frame, int(seq), (_time(sent), sender_sub_id, target_sub_id)
        except Flaw, Refusal:
            return None

    def learn(self, frame: bytes, message: Message, command: NewOrder | NewCross) -> None:
        """The long way has made this of a simple order or cross with a price, and found nothing to say."""
        text = frame.decode(ENCODING)
        for form in self._forms:
            if match := form.match(text):
                break
        else:
            self._lessons += 1
            if self._lessons % LESSONS_A_PATTERN == 0 and len(self._forms) < _MOST_PATTERNS:
                self._forms.append(_OrderForm(frame) if type(command) is NewOrder else _CrossForm(frame))
            return
        groups = match.groups()
        terms, named = form.terms(groups), named_in(message).written
        if (
            terms not in form.precedents
            and form.is_regular
            and (made := form.precedent(command, groups, named))
        ):
            if len(form.precedents) >= _MOST_PRECEDENTS:
                form.precedents.clear()
            form.precedents[terms] = made, message.get(tags.SENDER_SUB_ID), message.get(tags.TARGET_SUB_ID)
