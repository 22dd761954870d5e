"""From what people call instruments to the exchange's symbols."""

from exchange.instruments import Series, parse_osi
from exchange.listing import Listing
from gateways.control.errors import ApiError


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
