"""New Order and New Complex Order as commands. An order's `echo` is the message that entered it."""

from collections.abc import Sequence
from functools import lru_cache
from operator import itemgetter

from msgspec.structs import replace

from exchange.commands import NewOrder
from exchange.listing import Listing
from gateways.boe import terms
from gateways.boe.terms import RefusalError, find_series, is_id, refused
from protocol.boe.codec import ENCODING
from protocol.boe.shapes import Shape, Values

_VARYING = ("ClOrdID", "OrderQty", "Price", "AuctionId", "Symbol", "MaturityDate", "StrikePrice", "PutOrCall")
_ABSENT = (b"", 0, 0, 0, b"", 0, 0, b"")
_MOST_TEMPLATES = 512


def simple_order(port: str, efid: str, message: Values, echo: bytes, listing: Listing) -> NewOrder:
    terms.coded(message, "ExecInst", ("", "f", "G"))
    return on_series(terms.ticket(port, efid, message, echo, multileg=False), message, listing)


def complex_order(port: str, efid: str, message: Values, echo: bytes, listing: Listing) -> NewOrder:
    terms.coded(message, "ExecInst", ("", "G"))
    effects = [leg["LegPositionEffect"] for leg in message["Legs"]]
    return on_strategy(terms.ticket(port, efid, message, echo, multileg=True), message, effects, listing)


def on_series(order: NewOrder, message: Values, listing: Listing) -> NewOrder:
    symbol, effect = terms.series_of(message, listing).symbol, message.get("OpenClose", "")
    terms.check_effect(effect, "OpenClose", order.capacity)
    if message.get("Price", 0) < 0:
        raise RefusalError("Price must not be negative")
    return replace(order, symbol=symbol, open_close=effect)


def on_strategy(order: NewOrder, message: Values, effects: Sequence[str], listing: Listing) -> NewOrder:
    strategy = listing.strategies.get(message.get("Symbol", ""))
    if strategy is None:
        raise refused("Symbol", message.get("Symbol"), "no such strategy", "Y")
    if len(effects) != len(strategy.legs):
        raise RefusalError(f"{len(effects)} LegPositionEffects for {len(strategy.legs)} legs")
    for leg, effect in zip(strategy.legs, effects, strict=True):
        if not leg.stock:
            terms.check_effect(effect, "LegPositionEffect", order.capacity)
    return replace(order, symbol=strategy.symbol, open_close="".join(effect or "N" for effect in effects))


class _Reader:
    """Parts a New Order's values into those that change with every order, and its instructions."""

    def __init__(self, shape: Shape) -> None:
        names = (*shape.names, *_VARYING)  # the second lot stands for those that are absent
        self.varying = itemgetter(*map(names.index, _VARYING))
        self.instructions = itemgetter(
            *(at for at, name in enumerate(shape.names) if name not in (*_VARYING, "EchoText"))
        )


_reader = lru_cache(maxsize=1024)(_Reader)


class Templates:
    """A client repeats a few sets of instructions, so each is checked and translated only once."""

    def __init__(self) -> None:
        self._known: dict[tuple[Shape, object], NewOrder] = {}

    def learn(self, shape: Shape, order: NewOrder) -> None:
        if len(self._known) >= _MOST_TEMPLATES:
            self._known.clear()
        self._known[shape, _reader(shape).instructions(shape.body.unpack(order.echo))] = order

    def recall(self, shape: Shape, frame: bytes, listing: Listing) -> NewOrder | None:
        """None if its instructions are new, or if anything is amiss: `simple_order` then says what."""
        if len(frame) != shape.size:
            return None
        reader, values = _reader(shape), shape.body.unpack(frame) + _ABSENT
        template = self._known.get((shape, reader.instructions(values)))
        if template is None:
            return None
        cl_ord_id, qty, price, auction_id, symbol, expiry, strike, right = reader.varying(values)
        cl_ord_id = cl_ord_id.rstrip(b"\0").decode(ENCODING)
        series = find_series(
            listing, symbol.rstrip(b"\0").decode(ENCODING), expiry, strike, right.decode(ENCODING)
        )
        market = template.price is None
        if series is None or price < 0 or (market and price) or not is_id(cl_ord_id):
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
