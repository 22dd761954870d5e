"""New Order Single (D) and New Order Multileg (AB) as commands."""

from collections.abc import Callable
from functools import lru_cache
from operator import itemgetter

from msgspec.structs import replace

from exchange.commands import NewOrder, ResetRisk
from exchange.listing import Listing
from exchange.terms import BUY
from gateways.fix import echo, terms
from gateways.fix.instruments import Package, find_package, find_series
from gateways.fix.refusal import checked_id, checked_order_id, refused
from gateways.identifiers import id_number
from protocol.fix import tags
from protocol.fix.decoder import Message
from protocol.fix.framing import join_fields

# All that a New Order Single can say beyond its id, instrument, size, price and auction.
_TEMPLATE_TAGS = (
    *echo.TERM_TAGS,
    tags.SENDER_SUB_ID,
    tags.TARGET_SUB_ID,
    tags.ON_BEHALF_OF_COMP_ID,
    tags.ON_BEHALF_OF_SUB_ID,
    tags.SIDE,
    tags.OPEN_CLOSE,
    tags.MAX_FLOOR,
    tags.SECURITY_TYPE,
)


def single_order(port: str, efid: str, message: Message, listing: Listing) -> NewOrder:
    present, pick = _instructions_among(*message)
    template = _template(port, efid, present, pick(message))
    price = terms.limit_price(message)
    symbol, written = find_series(message, listing)
    return replace(
        template,
        cl_ord_id=checked_order_id(tags.CL_ORD_ID, message[tags.CL_ORD_ID]),
        symbol=symbol,
        qty=message[tags.ORDER_QTY],
        price=price,
        echo=template.echo + written,
        auction_id=_auction_id(message) if tags.AUCTION_ID in message else 0,
    )


@lru_cache(maxsize=256)
def _instructions_among(*layout: int) -> tuple[tuple[int, ...], Callable[[Message], tuple[object, ...]]]:
    """Which of a layout's tags the template depends on, and a quick way to pick out their values."""
    present = (tags.MSG_TYPE, *(tag for tag in _TEMPLATE_TAGS if tag in layout))
    return present, itemgetter(*present)


@lru_cache(maxsize=4096)
def _template(port: str, efid: str, present: tuple[int, ...], values: tuple[object, ...]) -> NewOrder:
    """A client repeats the same few sets of instructions, so each is translated once."""
    message: Message = dict(zip(present, values, strict=True))
    written = order_echo(message, message.get(tags.SIDE), "OPT")
    order = terms.ticket(port, efid, message, multileg=False)
    effect = message.get(tags.OPEN_CLOSE, "")
    terms.check_security_type(message, "OPT")
    terms.check_instructions(message, "fG")
    terms.check_position_effect(effect, tags.OPEN_CLOSE, order.capacity)
    return replace(order, side=terms.side_of(message), open_close=effect, echo=written)


def order_echo(message: Message, side: str | None, security_type: str, *rest: str) -> bytes:
    """`rest` continues the instrument's line, and then gives a line for each leg."""
    effect = message.get(tags.OPEN_CLOSE) if security_type == "OPT" else None
    instrument = join_fields(
        [(tags.SIDE, side), (tags.OPEN_CLOSE, effect), (tags.SECURITY_TYPE, security_type)]
    )
    repeated = echo.fields_of(message, echo.TERM_TAGS + echo.CROSS_TAGS)
    return echo.pack(echo.route_of(message), repeated, instrument + echo.LINE.join(rest))


def multileg_order(port: str, efid: str, message: Message, listing: Listing) -> NewOrder:
    order = terms.ticket(port, efid, message, multileg=True)
    price = terms.limit_price(message)
    package = find_package(message, listing)
    terms.check_security_type(message, "MLEG")
    terms.check_instructions(message, "G")
    effects = leg_effects(message, package)
    for leg, effect in zip(package.listed_legs, effects, strict=True):
        if not leg.stock:
            terms.check_position_effect(effect, tags.LEG_POSITION_EFFECT, order.capacity)
    auction_id = _auction_id(message) if tags.AUCTION_ID in message else 0
    return replace(
        on_package(order, message, package, effects, message.get(tags.SIDE, "1")),
        cl_ord_id=checked_id(tags.CL_ORD_ID, message[tags.CL_ORD_ID]),
        side=BUY if package.legs else terms.side_of(message),  # the long form buys the legs as written
        qty=message[tags.ORDER_QTY],
        price=price,
        auction_id=auction_id,
        coa=order.coa and not auction_id,
    )


def leg_effects(message: Message, package: Package) -> list[str]:
    """Each leg's position effect: from LegPositionEffects, else from the leg itself, else from OpenClose."""
    count = len(package.listed_legs)
    effects: str | None = message.get(tags.LEG_POSITION_EFFECTS)
    if effects is None:
        entries = message.get(tags.NO_LEGS) or [{}] * count
        return [entry.get(tags.LEG_POSITION_EFFECT, message.get(tags.OPEN_CLOSE, "")) for entry in entries]
    if len(effects) != count or effects.strip("OCN"):
        raise refused(tags.LEG_POSITION_EFFECTS, effects, f"expected O, C or N for each of {count} legs")
    return list(effects)


def on_package(
    order: NewOrder, message: Message, package: Package, effects: list[str], side: str
) -> NewOrder:
    """The order with its complex instrument, and with what each leg's reports will repeat."""
    entries = message.get(tags.NO_LEGS) or [{}] * len(effects)
    lines = []
    for leg, entry, effect in zip(package.listed_legs, entries, effects, strict=True):
        by_id = entry.get(tags.LEG_SYMBOL) == leg.symbol and not leg.stock
        fields = [(tags.SYMBOL, leg.symbol if by_id else None), (tags.OPEN_CLOSE, effect)]
        lines.append(join_fields(fields) + echo.fields_of(entry, [tags.LEG_REF_ID]))
    return replace(
        order,
        symbol=package.symbol,
        legs=package.legs,
        short_sale=package.short_sale,
        open_close="".join(effect or "N" for effect in effects),
        echo=order_echo(message, side, "MLEG", "", *lines),
    )


def risk_reset(order: NewOrder, letters: str, listing: Listing) -> ResetRisk:
    """RiskReset (7692) lifts lockouts before the order that carries it is looked at."""
    if letters.strip("SFGCTE"):
        raise refused(tags.RISK_RESET, letters, "expected any of S, F, G, C, T and E")
    if "C" in letters and not order.group_id:
        raise refused(tags.RISK_RESET, letters, "C needs a CustomGroupID (7699)")
    rules = listing.rules_of(order.symbol or next((leg.symbol for leg in order.legs if not leg.stock), ""))
    return ResetRisk(
        order.port,
        order.cl_ord_id,
        order.efid,
        efid_level=not set(letters).isdisjoint("FGE"),
        root=rules.root if rules and not set(letters).isdisjoint("ST") else "",
        group_id=order.group_id if "C" in letters else 0,
    )


def _auction_id(message: Message) -> int:
    text = message[tags.AUCTION_ID]
    try:
        if number := id_number(text):
            return number
    except ValueError:
        pass
    raise refused(tags.AUCTION_ID, text, "expected the auction feed's id in base 36, up to 12 characters")
