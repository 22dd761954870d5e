"""A series' symbol, a root and a ticker, as exchanges, vendors and brokers spell them."""

import datetime
import re
from collections.abc import Iterable

from crosspit.files import to_date
from crosspit.files.spellings import DateOrder, date_order
from exchange.instruments import Series, parse_osi
from exchange.prices import to_price
from gateways.dates import date_number

_ROOT = r"(?P<root>[A-Z0-9]{1,6}?|[A-Z]{1,5}[./][A-Z])"
_STRIKE = r"\$?(?P<strike>(?:0|[1-9]\d{0,4})(?:\.\d{1,3}0*)?)"
_RIGHT = r"(?P<right>CALL|PUT|C|P)"
_DATE = (
    r"(?P<date>\d{6}|\d{8}|\d+[-/.]\d+[-/.]\d+|\d\d?[- ]?[A-Z]{3}[- ]?'?\d{2,4}|[A-Z]{3} ?\d\d?[, ']+\d{2,4})"
)
_PREFIX = re.compile(r"^(?:O:|OPRA:|[-.@$^+])\s*")
_NOTATIONS = [
    re.compile(pattern, re.ASCII)
    for pattern in (
        rf"{_ROOT}[ _-]*(?P<date>\d{{6}}){_RIGHT}(?P<thousandths>\d{{8}})",  # OSI, otherwise padded
        rf"{_ROOT} *(?P<date>\d{{6}}){_RIGHT}{_STRIKE}",  # ABC301220C97.5
        rf"{_ROOT}_(?P<month>\d\d)(?P<day>\d\d)(?P<year>\d\d){_RIGHT}{_STRIKE}",  # ABC_122030C97.5
        rf"{_ROOT}[ |]+{_DATE}[ |]+{_STRIKE} *{_RIGHT}",  # ABC 12/20/2030 97.50 C
        rf"{_ROOT} +(?:US +)?{_DATE} +{_RIGHT} *{_STRIKE}(?: +EQUITY| +INDEX)?",  # ABC 12/20/30 C97.5
        # Cboe's older quote table: 30 Dec 97.50 (ABC3020L97.5-E). The letter is OPRA's month and right.
        rf"\d\d [A-Z]{{3}} [\d. ]+\({_ROOT}(?P<year>\d\d)(?P<day>\d\d)(?P<code>[A-X]){_STRIKE}(?:-\w+)?\)",
    )
]
_OF_ONE_EXCHANGE = re.compile(r"\d-\w+\)$")
_LIKE_OSI = re.compile(r"\d{4}\s*[CP]\s*\d|\d{8}\b.*\d{8}|[A-Z]\s*\d{6}[A-Z]\d", re.IGNORECASE)
_TICKER = re.compile(r"(?!\d+\.\d+$)[A-Z0-9][A-Z0-9./ -]{0,7}")


def to_series(text: str, order: DateOrder = "") -> Series:
    """Raises ValueError."""
    found = _match(text)
    series = _from_notation(found, order) if found else parse_osi(text)
    if not series.strike:
        raise ValueError(f"{text!r} has a strike of zero")
    return series


def is_symbol(text: str) -> bool:
    return _match(text) is not None


def looks_like_symbol(text: str) -> bool:
    """Also one that is mistyped, or stands among other cells."""
    return bool(_LIKE_OSI.search(text)) or is_symbol(text.strip(" \"',;\t"))


def right_of(text: str) -> str:
    """C or P, or empty for what is not a symbol."""
    found = _match(text)
    return (found.groupdict().get("right") or "")[:1] if found else ""


def is_of_one_exchange(text: str) -> bool:
    return bool(_OF_ONE_EXCHANGE.search(text))


def symbol_date_order(symbols: Iterable[str]) -> DateOrder:
    found = (_match(text) for text in symbols if "/" in text or "-" in text)
    return date_order({date for each in found if each and (date := each.groupdict().get("date"))})


def to_root(text: str) -> str:
    """An index loses its mark, and a share class its punctuation: ^VIX is VIX, and BRK.B is BRKB."""
    root = re.sub(r"(?<=[A-Z])[./ -](?=[A-Z]$)", "", _unmarked(text))
    if not re.fullmatch("[A-Z0-9]{1,6}", root):
        raise ValueError(f"root {text.upper()!r} must be 1 to 6 letters or digits")
    return root


def to_ticker(text: str) -> str:
    ticker = _unmarked(text)
    if text and not _TICKER.fullmatch(ticker):
        raise ValueError(f"underlying {text!r} must be a ticker of at most 8 characters")
    return ticker


def _unmarked(text: str) -> str:
    return re.sub(r"^(?:[\^$_.]|I:)(.+?)(?:\.X)?$", r"\1", text.strip().upper())


def _match(text: str) -> re.Match[str] | None:
    """Web pages pad with no-break spaces."""
    text = _PREFIX.sub("", text.replace("\u00a0", " ").strip().upper())
    for notation in _NOTATIONS:
        if found := notation.fullmatch(text):
            return found
    return None


def _from_notation(found: re.Match[str], order: DateOrder) -> Series:
    parts = found.groupdict()
    root = parts["root"].replace(".", "").replace("/", "")
    if "thousandths" in parts:
        return parse_osi(f"{root} {parts['date']}{parts['right'][0]}{parts['thousandths']}")
    if "code" in parts:
        put, month = divmod(ord(parts["code"]) - ord("A"), 12)
        parts |= {"right": "CP"[put], "month": str(month + 1)}
    try:
        if "date" in parts:
            date = to_date(parts["date"], order)
        else:
            date = datetime.date(2000 + int(parts["year"]), int(parts["month"]), int(parts["day"]))
        if not 2000 <= date.year <= 2099:
            raise ValueError("it must lie in the years 2000 to 2099")
    except ValueError as error:
        hint = ", or set market.date_order" if "could be" in str(error) else ""
        raise ValueError(f"{found[0]!r} has no valid expiry: {error}{hint}") from None
    return Series(
        root, date_number(date), "C" if parts["right"][0] == "C" else "P", to_price(parts["strike"])
    )
