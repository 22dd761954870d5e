"""From what people call instruments to the exchange's symbols, and from the engine's values to the API's."""

import datetime
from decimal import Decimal

from exchange.commands import NewOrder
from exchange.instruments import Leg, Series, parse_osi
from exchange.listing import Listing
from exchange.prices import format_price
from exchange.reports import Filled
from exchange.terms import BUY
from gateways.control.errors import ApiError
from gateways.control.requests import Side
from gateways.control.views import Fill
from gateways.identifiers import id_text

_MONTHS = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")


def find_symbol(listing: Listing, text: str, field: str = "instrument") -> str:
    if text in listing.series or text in listing.strategies:
        return text
    try:
        series = listing.find_like(parse_osi(text))
    except ValueError as error:
        raise ApiError(404, f"{error}, nor is it a listed id", field=field) from None
    if series is None:
        raise ApiError(404, f"{text} is not listed", field=field)
    return series.symbol


def find_series(listing: Listing, text: str, field: str = "instrument") -> Series:
    series = listing.series.get(find_symbol(listing, text, field))
    if series is None:
        raise ApiError(400, f"{text} is a strategy, and a series is needed", field=field)
    return series


def is_underlying(listing: Listing, ticker: str) -> bool:
    return any(rules.stock == ticker for rules in listing.classes.values())


def name_of(listing: Listing, symbol: str, legs: tuple[Leg, ...] = ()) -> str:
    """As a desk writes it: XYZ 20Dec30 100 C, or XYZ 20Dec30 +1 100 C / -1 105 C."""
    if strategy := listing.strategies.get(symbol):
        return _strategy_name(listing, strategy.root, legs or strategy.legs)
    series = listing.series.get(symbol)
    return f"{series.root} {_expiry(series.expiry)} {_contract(series)}" if series else symbol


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
    return f"{format_price(series.strike).rstrip('0').rstrip('.')} {series.right}"


def _expiry(number: int) -> str:
    return f"{number % 100:02}{_MONTHS[number // 100 % 100 - 1]}{number // 10_000 % 100:02}"


def date_of(number: int) -> datetime.date:
    return datetime.date(number // 10_000, number // 100 % 100, number % 100)


def number_of(date: datetime.date) -> int:
    return date.year * 10_000 + date.month * 100 + date.day


def dollars(price: int) -> Decimal:
    return Decimal(format_price(price))


def optional_dollars(price: int | None, sign: int = 1) -> Decimal | None:
    return None if price is None else dollars(sign * price)


def side_word(side: int) -> Side:
    return "buy" if side == BUY else "sell"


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
        side_word(sign * order.side),
        fill.qty,
        dollars(sign * fill.price),
        fill.clause,
        fill.text,
    )
