"""New Order and New Complex Order as commands. An order's `echo` is the message that entered it."""

from collections.abc import Sequence

from msgspec.structs import replace

from exchange.commands import NewOrder
from exchange.listing import Listing
from gateways.boe import terms
from gateways.boe.terms import RefusalError, refused
from gateways.ports.settings import Login
from protocol.boe.shapes import Values
from protocol.boe.validity import wrong_effect


def simple_order(port: str, login: Login, message: Values, echo: bytes, listing: Listing) -> NewOrder:
    return on_series(terms.ticket(port, login, message, echo, multileg=False), message, listing)


def complex_order(port: str, login: Login, message: Values, echo: bytes, listing: Listing) -> NewOrder:
    effects = [leg["LegPositionEffect"] for leg in message["Legs"]]
    return on_strategy(terms.ticket(port, login, message, echo, multileg=True), message, effects, listing)


def on_series(order: NewOrder, message: Values, listing: Listing) -> NewOrder:
    return replace(
        order, symbol=terms.series_of(message, listing).symbol, open_close=message.get("OpenClose", "")
    )


def on_strategy(order: NewOrder, message: Values, effects: Sequence[str], listing: Listing) -> NewOrder:
    strategy = listing.strategies.get(message.get("Symbol", ""))
    if strategy is None:
        raise refused("Symbol", message.get("Symbol"), "no such strategy", "Y")
    if len(effects) == len(strategy.legs) - 1 and strategy.legs[-1].stock:  # a stock has no position effect
        effects = [*effects, "N"]
    if len(effects) != len(strategy.legs):
        raise RefusalError(f"{len(effects)} LegPositionEffects for {len(strategy.legs)} legs")
    for leg, effect in zip(strategy.legs, effects, strict=True):
        if not leg.stock and (cause := wrong_effect(effect, "LegPositionEffect", order.capacity)):
            raise RefusalError(cause)
    return replace(order, symbol=strategy.symbol, open_close="".join(effect or "N" for effect in effects))
