"""The fast path of a New Order. A client repeats a few sets of instructions, so each is translated once."""

from operator import itemgetter

from msgspec.structs import replace

from exchange.commands import NewOrder
from exchange.listing import Listing
from gateways.boe.terms import find_series
from protocol.boe.codec import ENCODING
from protocol.boe.shapes import Shape
from protocol.boe.validity import is_id

BITS_AT = 35

_VARYING = ("ClOrdID", "OrderQty", "Price", "AuctionId", "Symbol", "MaturityDate", "StrikePrice", "PutOrCall")
_ABSENT = (b"", 0, 0, 0, b"", 0, 0, b"")
_MOST_TEMPLATES = 512


class _Pattern:
    """Parts an order's values into those that change with every order, and its instructions."""

    def __init__(self, shape: Shape) -> None:
        names = (*shape.names, *_VARYING)  # the second lot stands for those that are absent
        self.size = shape.size
        self.unpack = shape.body.unpack
        self.varying = itemgetter(*map(names.index, _VARYING))
        self.instructions = itemgetter(
            *(at for at, name in enumerate(shape.names) if name not in (*_VARYING, "EchoText"))
        )
        self.orders: dict[object, NewOrder] = {}
        self.responses: dict[object, NewOrder] = {}  # which other checks apply to


class Templates:
    def __init__(self, listing: Listing) -> None:
        self._listing = listing
        self._patterns: dict[bytes, _Pattern] = {}  # by the count and the bitfields
        self._count = 0

    def learn(self, shape: Shape, order: NewOrder) -> None:
        self._count += 1
        if self._count > _MOST_TEMPLATES:
            self._patterns.clear()
            self._count = 1
        if shape.bits not in self._patterns:
            self._patterns[shape.bits] = _Pattern(shape)
        pattern = self._patterns[shape.bits]
        templates = pattern.responses if order.auction_id else pattern.orders
        templates[pattern.instructions(pattern.unpack(order.echo))] = order

    def recall(self, frame: bytes) -> NewOrder | None:
        """None if its instructions are new, or if anything is amiss: the full translation then says what."""
        size = len(frame)
        pattern = (
            self._patterns.get(frame[BITS_AT : BITS_AT + 1 + frame[BITS_AT]]) if size > BITS_AT else None
        )
        if pattern is None or size != pattern.size:
            return None
        values = pattern.unpack(frame) + _ABSENT
        cl_ord_id, qty, price, auction_id, symbol, expiry, strike, right = pattern.varying(values)
        template = (pattern.responses if auction_id else pattern.orders).get(pattern.instructions(values))
        if template is None:
            return None
        cl_ord_id = cl_ord_id.rstrip(b"\0").decode(ENCODING)
        symbol = symbol.rstrip(b"\0").decode(ENCODING)
        series = find_series(self._listing, symbol, expiry, strike, right.decode(ENCODING))
        market = template.price is None
        if series is None or price < 0 or (market and price) or not is_id(cl_ord_id) or cl_ord_id[0] == "~":
            return None
        return replace(
            template,
            cl_ord_id=cl_ord_id,
            symbol=series.symbol,
            qty=qty,
            price=None if market else price,
            echo=frame,
            auction_id=auction_id,
        )
