"""The experiment file."""

import itertools
from decimal import Decimal
from pathlib import Path
from typing import Annotated, Literal, NamedTuple

from msgspec import Meta

from crosspit.files import ConversionError, convert_document, read_document
from exchange.instruments import parse_osi
from exchange.prices import CENT, MAX_PRICE, to_price
from exchange.terms import MAX_QTY
from gateways.ports.settings import Delay, Section

MOST_AUCTIONS = 1_000_000  # in all, as each one's outcome is kept

Size = Annotated[int, Meta(ge=1, le=MAX_QTY)]
Milliseconds = Annotated[float, Meta(ge=0, le=1000)]
Count = Annotated[int, Meta(ge=2, le=MOST_AUCTIONS)]

_STRIKES = (90, 95, 100, 105, 110)
_MOST_VALUES = {"period_ms": 10, "latency_ms": 30, "rivals": 6}


class Cell(NamedTuple):
    """One combination of the sweep."""

    period_ms: int
    latency_ms: float
    rivals: int


class Sweep(Section, frozen=True, kw_only=True):
    period_ms: tuple[Annotated[int, Meta(ge=100, le=1000)], ...]
    latency_ms: tuple[Milliseconds, ...]
    rivals: tuple[Annotated[int, Meta(ge=0, le=20)], ...] = (1,)

    def __post_init__(self) -> None:
        for name, most in _MOST_VALUES.items():
            values = getattr(self, name)
            if not 1 <= len(values) <= most:
                raise ConversionError((name,), f"needs 1 to {most} values, not {len(values)}.")
            if len(set(values)) < len(values):
                raise ConversionError((name,), "has the same value twice.")

    @property
    def cells(self) -> list[Cell]:
        return sorted(map(Cell._make, itertools.product(self.period_ms, self.latency_ms, self.rivals)))


class AgencyOrder(Section, frozen=True, kw_only=True):
    size: Size = 100
    bid: Decimal = Decimal("1.00")
    ask: Decimal = Decimal("1.10")
    auto_match: bool = False

    def __post_init__(self) -> None:
        for name, dollars in (("bid", self.bid), ("ask", self.ask)):
            if to_price(dollars) % CENT or not 0 < to_price(dollars) <= MAX_PRICE:
                raise ConversionError((name,), f"{dollars} is not a price in whole cents, from 0.01.")
        if self.ask <= self.bid:
            raise ConversionError(("ask",), f"must be above the bid of {self.bid}.")

    @property
    def stop(self) -> int:
        """A2 allows it for an order of any size."""
        return to_price(self.ask) - CENT


class Decision(Section, frozen=True, kw_only=True):
    """From getting the notification to sending the response."""

    ms: Milliseconds = 1.0
    jitter_ms: Milliseconds = 4.0  # the mean of an exponential draw


class Responders(Section, frozen=True, kw_only=True):
    size: Size = 60
    improvement_cents: Annotated[int, Meta(ge=0)] = 4
    rival_latency_ms: Milliseconds = 1.0
    decision: Decision = Decision()


class Network(Section, frozen=True, kw_only=True):
    jitter_ms: Annotated[float, Meta(ge=0, le=100)] = 1.0
    distribution: Literal["uniform", "exponential", "lognormal"] = "exponential"


class RealTime(Section, frozen=True, kw_only=True):
    auctions: Count = 150
    per_second: Annotated[int, Meta(ge=1, le=1000)] = 60


class Firm(Section, frozen=True, kw_only=True):
    """For the firm's own responder."""

    series: tuple[str, ...] = tuple(
        f"XYZ301220{right}{strike:05d}000" for right in "CP" for strike in _STRIKES
    )
    start_seconds: Annotated[float, Meta(gt=0, le=3600)] = 30.0  # until its first response

    def __post_init__(self) -> None:
        if not self.series:
            raise ConversionError(("series",), "needs at least one OSI symbol.")
        for index, symbol in enumerate(self.series):
            try:
                parse_osi(symbol)
            except ValueError as error:
                raise ConversionError(("series", index), f"{error}.") from None


class Study(Section, frozen=True, kw_only=True):
    sweep: Sweep
    title: Annotated[str, Meta(max_length=300)] = "Latency experiment"
    seed: Annotated[int, Meta(ge=0, le=1 << 62)] = 1
    auctions: Count = 2000
    order: AgencyOrder = AgencyOrder()
    responders: Responders = Responders()
    network: Network = Network()
    real: RealTime = RealTime()
    firm: Firm = Firm()

    def __post_init__(self) -> None:
        room = (self.order.stop - to_price(self.order.bid)) // CENT
        if self.responders.improvement_cents > room:
            cause = f"can be at most {room}, the cents from the stop down to the bid (R4)."
            raise ConversionError(("responders", "improvement_cents"), cause)
        cells = len(self.sweep.cells)
        for key, auctions in ((("auctions",), self.auctions), (("real", "auctions"), self.real.auctions)):
            if auctions * cells > MOST_AUCTIONS:
                cause = f"{auctions} for each of {cells} combinations is more than {MOST_AUCTIONS} in all."
                raise ConversionError(key, cause)

    def path(self, latency_ms: float, seed: int) -> Delay:
        """One direction between the exchange and a responder."""
        network = self.network
        return Delay(ms=latency_ms, jitter_ms=network.jitter_ms, distribution=network.distribution, seed=seed)


def bundled() -> dict[str, Path]:
    return {path.stem: path for path in sorted(Path(__file__).with_name("studies").glob("*.toml"))}


def load_study(path: Path) -> Study:
    """Raises FileError."""
    return convert_document(read_document(path), Study, path)
