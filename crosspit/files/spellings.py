"""Numbers, dates and truth values as people spell them. Each raises ValueError rather than guess."""

import datetime
import re
from collections.abc import Iterable
from decimal import Decimal
from typing import Literal

DecimalMark = Literal[".", ",", ""]
DateOrder = Literal["day-first", "month-first", ""]

_TRUTH = {
    **dict.fromkeys(("true", "yes", "on", "y", "t", "1"), True),
    **dict.fromkeys(("false", "no", "off", "n", "f", "0"), False),
}

_NUMBER = {
    mark: re.compile(
        rf"[+-]?(?=[{mark}]?\d)(?:\d*|[1-9]\d{{0,2}}(?:[{group} '_]\d{{3}})+)"
        rf"(?:[{mark}]\d*)?(?:[eE][+-]?\d{{1,2}})?",
        re.ASCII,
    )
    for mark, group in ((".", ","), (",", "."))
}
_TYPOGRAPHY = str.maketrans({"\u2212": "-", "\u00a0": " ", "\u202f": " ", "\u2019": "'"})
_CURRENCY = re.compile(r"\s*(?:\$|USD)\s*", re.IGNORECASE)

_MONTHS = "january february march april may june july august september october november december"
_MONTH_NUMBERS = {"sept": 9} | {
    spelling: number for number, name in enumerate(_MONTHS.split(), 1) for spelling in (name, name[:3])
}
_TIME_OF_DAY = re.compile(r"(?:t|,? +)\d\d?:\d\d(?::\d\d(?:\.\d+)?)? ?(?:[ap]m|z|[+-]\d\d:?\d\d)?$")
_WEEKDAY = re.compile(r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? +")
_YEAR_FIRST = re.compile(r"(\d{4})([-/. ]?)(\d\d)\2(\d\d)|(\d{4})([-/. ])(\d\d?)\6(\d\d?)", re.ASCII)
_YEAR_LAST = re.compile(r"(\d\d?)([-/.]) ?(\d\d?)\2 ?(\d{4}|\d\d)", re.ASCII)
_DAY, _NAME, _YEAR = r"(?P<d>\d\d?)(?:st|nd|rd|th)?", r"(?P<m>[a-z]{3,9})", r"'?(?P<y>\d{4}|\d\d)"
_NAMED_MONTH = (
    re.compile(rf"{_DAY}[-/. ]*{_NAME}[-/., ]*{_YEAR}", re.ASCII),
    re.compile(rf"{_NAME}[-/. ]*{_DAY}[-/., ']+{_YEAR}", re.ASCII),
    re.compile(rf"(?P<y>\d{{4}})[-/. ]*{_NAME}[-/. ]*{_DAY}", re.ASCII),
)


def to_bool(text: str) -> bool:
    try:
        return _TRUTH[text.strip().lower()]
    except KeyError:
        raise ValueError(f"{text!r} is not true or false") from None


def to_decimal(text: str, mark: DecimalMark | None = None) -> Decimal:
    """Either decimal mark is taken where only one reading exists. `mark` settles 1.250 and 1,250.

    An empty `mark` refuses both. Left out, it refuses only 1,250: a point is then a decimal point.
    """
    readings = _readings(text)
    if not readings:
        raise ValueError(f"{text!r} is not a number")
    if len(set(readings.values())) == 1:
        return next(iter(readings.values()))
    if mark or (mark is None and "." in text):
        return readings[mark or "."]
    low, high = sorted(readings.values())
    raise ValueError(f"{text!r} could be {low.normalize():f} or {high:f}: write {low:f}0 or {high:f}")


def decimal_mark(numbers: Iterable[str]) -> DecimalMark:
    """The mark that a column's unmistakable numbers agree on, if any."""
    marks = {next(iter(readings)) for text in numbers if len(readings := _readings(text)) == 1}
    return marks.pop() if len(marks) == 1 else ""


def _readings(text: str) -> dict[DecimalMark, Decimal]:
    text = _CURRENCY.sub("", text.translate(_TYPOGRAPHY), count=1).strip()
    readings: dict[DecimalMark, Decimal] = {}
    if _NUMBER["."].fullmatch(text):
        readings["."] = Decimal(re.sub("[, '_]", "", text))
    if _NUMBER[","].fullmatch(text):
        readings[","] = Decimal(re.sub("[. '_]", "", text).replace(",", "."))
    return readings


def to_date(text: str, order: DateOrder = "") -> datetime.date:
    """`order` settles dates such as 01/02/2030. Six bare digits are YYMMDD, as in an OSI symbol."""
    readings = _dates(text)
    if not readings:
        serial = re.fullmatch(r"\d{5}(?:[.,]0*)?", text.strip())
        hint = "; a spreadsheet's day number needs a date format" if serial else ""
        raise ValueError(f"{text!r} is not a date such as 2030-12-20{hint}")
    if len(set(readings.values())) == 1:
        return next(iter(readings.values()))
    if order:
        return readings[order]
    choices = " or ".join(map(str, sorted(readings.values())))
    raise ValueError(f"{text!r} could be {choices}: write it year first")


def date_order(dates: Iterable[str]) -> DateOrder:
    """The order that a column's unmistakable dates agree on, if any."""
    orders = {next(iter(readings)) for text in dates if len(readings := _dates(text)) == 1} - {""}
    return orders.pop() if len(orders) == 1 else ""


def _dates(text: str) -> dict[DateOrder, datetime.date]:
    text = _WEEKDAY.sub("", _TIME_OF_DAY.sub("", text.translate(_TYPOGRAPHY).strip().lower()))
    readings: dict[DateOrder, datetime.date] = {}
    for order, (year, month, day) in _date_parts(text).items():
        try:
            readings[order] = datetime.date(int(year) + (2000 if len(year) == 2 else 0), int(month), int(day))
        except ValueError:
            continue
    return readings


def _date_parts(text: str) -> dict[DateOrder, tuple[str, str | int, str]]:
    if found := _YEAR_FIRST.fullmatch(text):
        year, _, month, day = found.groups()[:4] if found[1] else found.groups()[4:]
        return {"": (year, month, day)}
    if re.fullmatch("[0-9]{6}", text):
        return {"": (text[:2], text[2:4], text[4:])}
    if found := _YEAR_LAST.fullmatch(text):
        first, separator, second, year = found.groups()
        if separator == "-" and len(year) == 2:  # 30-12-20 may as well begin with its year
            return {}
        if separator == ".":  # no country writes the month first with points
            return {"day-first": (year, second, first)}
        return {"day-first": (year, second, first), "month-first": (year, first, second)}
    for pattern in _NAMED_MONTH:
        if (found := pattern.fullmatch(text)) and found["m"] in _MONTH_NUMBERS:
            return {"": (found["y"], _MONTH_NUMBERS[found["m"]], found["d"])}
    return {}
