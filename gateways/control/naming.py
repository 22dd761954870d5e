"""The engine's instruments and fills as the API shows them."""

from fractions import Fraction

from msgspec.structs import replace

from exchange.commands import NewOrder
from exchange.instruments import Leg, Series
from exchange.listing import Listing
from exchange.reports import Filled
from exchange.terms import side_name
from exchange.view import OpenOrder
from gateways.control.views import Fill, Order
from gateways.dates import calendar_date
from gateways.identifiers import id_text
from gateways.tickets.reading import in_words, terms_of
from gateways.words import dollars, optional_dollars, strike_text

MONTHS = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")


def name_of(listing: Listing, symbol: str, legs: tuple[Leg, ...] = ()) -> str:
    """As a desk writes it: XYZ 20Dec30 100 C, or XYZ 20Dec30 +1 100 C / -1 105 C."""
    if strategy := listing.strategies.get(symbol):
        return _strategy_name(listing, strategy.root, legs or strategy.legs)
    series = listing.series.get(symbol)
    return series_name(series) if series else symbol


def series_name(series: Series) -> str:
    return f"{series.root} {_expiry(series.expiry)} {_contract(series)}"


def _strategy_name(listing: Listing, root: str, legs: tuple[Leg, ...]) -> str:
    parts, expiry = [], 0
    for leg in legs:
        series = listing.series.get(leg.symbol)
        if series is None:
            parts.append(f"{leg.ratio:+} {leg.symbol}")
            continue
        dated = "" if series.expiry == expiry else f"{_expiry(series.expiry)} "
        parts.append(f"{dated}{leg.ratio:+} {_contract(series)}")
        expiry = series.expiry
    return f"{root} {' / '.join(parts)}"


def _contract(series: Series) -> str:
    return f"{strike_text(series.strike)} {series.right}"


def _expiry(number: int) -> str:
    date = calendar_date(number)
    return f"{date.day:02}{MONTHS[date.month - 1]}{date.year % 100:02}"  # %b would follow the locale


def listed_sign(order: NewOrder) -> int:
    """Turns a ticket's side and price into those of the strategy as listed."""
    return -1 if order.inverted else 1


def fill_view(fill: Filled, sign: int = 1) -> Fill:
    order = fill.order
    return Fill(
        id_text(fill.exec_id, 9),
        id_text(fill.order_id),
        order.cl_ord_id,
        order.port,
        order.efid,
        order.capacity,
        "response" if order.auction_id else "paired" if order.cross_id else "order",
        side_name(sign * order.side),
        fill.qty,
        dollars(sign * fill.price),
        fill.clause,
        fill.text,
    )


def order_view(listing: Listing, entry: OpenOrder) -> Order:
    order = entry.order
    rules = listing.rules_of(order.symbol)
    stepping = order.step_up and rules and rules.step_up_ms  # most routable orders allow a SUM unasked
    terms = replace(terms_of(order), account="", open_close="", step_up=True if stepping else None)
    return Order(
        id_text(entry.order_id) if entry.order_id else "",
        order.cl_ord_id,
        order.port,
        order.efid,
        order.capacity,
        order.symbol,
        name_of(listing, order.symbol, order.legs),
        side_name(order.side),
        order.qty,
        optional_dollars(order.price),
        entry.leaves,
        filled=entry.cum,
        average_price=dollars(round(Fraction(entry.notional, entry.cum))) if entry.cum else None,
        working_price=optional_dollars(entry.working_price),
        account=order.account,
        instructions=list(in_words(terms)),
    )
