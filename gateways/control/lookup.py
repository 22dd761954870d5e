"""From what people call instruments and logins to the exchange's own."""

import re

from exchange.instruments import Leg, Series, parse_osi
from exchange.listing import Listing
from exchange.prices import to_price
from gateways.control.errors import ApiError
from gateways.control.naming import MONTHS
from gateways.ports.port import Port

_DATE = rf"(?P<day>\d\d?)(?P<month>{'|'.join(MONTHS)})(?P<year>\d\d)"
_CONTRACT = r"(?P<strike>\d{1,5}(?:\.\d{1,3})?) ?(?P<right>[CP])(?:all|ut)?"
_SERIES = re.compile(rf"(?P<root>\w+) {_DATE} {_CONTRACT}", re.ASCII | re.IGNORECASE)
_LEG = re.compile(r"(?:(?P<date>\w+) )?(?P<ratio>[+-]\d{1,6}) (?P<contract>.+)", re.ASCII)


def find_symbol(listing: Listing, text: str, field: str = "instrument") -> str:
    if text in listing.series or text in listing.strategies:
        return text
    if legs := find_legs(listing, text):
        if strategy := listing.find_strategy(legs):
            return strategy.symbol
        raise ApiError(404, f"{text} is not listed", field=field)
    try:
        series = listing.find_like(parse_osi(_as_osi(text)))
    except ValueError as error:
        raise ApiError(404, f"{error}, nor is it a listed id", field=field) from None
    if series is None:
        raise ApiError(404, f"{text} is not listed", field=field)
    return series.symbol


def _as_osi(text: str) -> str:
    """A name such as XYZ 20Dec30 100 C. Anything else is left as it is."""
    found = _SERIES.fullmatch(" ".join(text.split()))
    if not found:
        return text
    month, strike = MONTHS.index(found["month"].title()) + 1, to_price(found["strike"]) // 10
    return f"{found['root']} {found['year']}{month:02}{int(found['day']):02}{found['right']}{strike:08}"


def find_leg(listing: Listing, text: str, ratio: int, place: str = "") -> Leg:
    if not ratio:
        raise ApiError(400, "must not be 0", field=f"{place}ratio")
    if is_underlying(listing, text.upper()):
        return Leg(text.upper(), ratio, stock=True)
    return Leg(find_series(listing, text, f"{place}instrument").symbol, ratio)


def find_legs(listing: Listing, text: str) -> tuple[Leg, ...]:
    """Those of a name such as XYZ 20Dec30 +1 100 C / -1 105 C, as written. Empty for any other text."""
    root, _, rest = " ".join(text.split()).partition(" ")
    parts = [_LEG.fullmatch(part.strip()) for part in rest.split("/")]
    if len(parts) < 2 or not all(parts):
        return ()
    legs, date = [], ""
    for part in filter(None, parts):
        date, text = part["date"] or date, part["contract"]
        name = text if is_underlying(listing, text.upper()) else f"{root} {date} {text}"
        legs.append(find_leg(listing, name, int(part["ratio"])))
    return tuple(legs)


def find_series(listing: Listing, text: str, field: str = "instrument") -> Series:
    series = listing.series.get(find_symbol(listing, text, field))
    if series is None:
        raise ApiError(400, f"{text} is a strategy, and a series is needed", field=field)
    return series


def find_root(listing: Listing, root: str, field: str = "root") -> str:
    if root.upper() not in listing.classes:
        raise ApiError(404, f"no class {root!r} is listed", field=field)
    return root.upper()


def is_underlying(listing: Listing, ticker: str) -> bool:
    return any(rules.stock == ticker for rules in listing.classes.values())


def find_login(ports: dict[str, Port], login: str) -> Port:
    if login in ports:
        return ports[login]
    sessions = [name for name in ports if name.partition(":")[0] == login]
    if len(sessions) == 1:  # a BOE username is enough if it has one session
        return ports[sessions[0]]
    names = ", ".join(list(ports)[:20]) + (", ..." if len(ports) > 20 else "")
    raise ApiError(404, f"there is no login {login!r}; there are {names}", field="login")
