"""Lists the series that an application names, so that it can trade its own."""

import re
from collections.abc import Iterator
from contextlib import suppress
from datetime import date

from crosspit.tools.certification.conduct.fix.reading import Message, read
from exchange.commands import ListSeries
from exchange.instruments import Right, Series, parse_osi
from gateways.venue import Venue
from protocol.boe.codec import decode
from protocol.fix.values import read_price

_MOST = 100_000
_ROOT = re.compile(r"[A-Z0-9]{1,6}")
_HIGHEST_STRIKE = 999_999_990
_RIGHTS: dict[str, Right] = {"0": "P", "1": "C", "OP": "P", "OC": "C"}
_NAMING = frozenset({"D", "AB", "s", "As", "c", "V"})

_Terms = tuple[str, str, str, int]  # symbol, YYYYMMDD, the code of put or call, and strike


class OwnSeries:
    def __init__(self, venue: Venue) -> None:
        self.count = 0
        self._venue = venue

    def list_named(self, frame: bytes) -> None:
        """What cannot be a series, or has expired, is left for the port to reject."""
        engine, new = self._venue.engine, {}
        with suppress(ValueError):
            for terms in _in_fix(read(frame)) if frame.startswith(b"8=") else _in_boe(frame):
                series = _series(*terms)
                if series and series.expiry >= engine.view.date and not engine.listing.find_like(series):
                    new[series.osi] = series
        if new and self.count < _MOST:
            self.count += len(new)
            self._venue.submit(ListSeries(tuple(new.values())))


def _series(symbol: str, expiry: str, right: str, strike: int) -> Series | None:
    with suppress(ValueError):
        return parse_osi(symbol)
    if not (_ROOT.fullmatch(symbol) and right in _RIGHTS and 0 < strike <= _HIGHEST_STRIKE) or strike % 10:
        return None
    day = date.fromisoformat(expiry)
    return Series(symbol, int(f"{day:%Y%m%d}"), _RIGHTS[right], strike) if day.year < 2100 else None


def _in_fix(message: Message) -> Iterator[_Terms]:
    get = message.fields.get
    if get(35) not in _NAMING:
        return
    expiry = get(541) or _expiry(get(200, ""), get(205, ""))
    yield get(55, ""), expiry, get(201) or get(461, "")[:2], read_price(get(202, "0"))
    yield get(48, ""), "", "", 0
    for leg in message.entries(555):
        right = leg.get(1358) or leg.get(608, "")[:2]
        yield leg.get(600, ""), leg.get(611) or leg.get(610, ""), right, read_price(leg.get(612, "0"))
        yield leg.get(602, ""), "", "", 0


def _expiry(month: str, day: str) -> str:
    return month if len(month) == 8 else month + day.zfill(2)


def _in_boe(frame: bytes) -> Iterator[_Terms]:
    get = decode(frame).get
    yield get("Symbol", ""), str(get("MaturityDate")), get("PutOrCall", ""), get("StrikePrice", 0)
    for leg in (entry.get for entry in get("Legs", ())):
        right = leg("LegCFICode", "")[:2]
        yield leg("LegSymbol", ""), str(leg("LegMaturityDate")), right, leg("LegStrikePrice", 0)
