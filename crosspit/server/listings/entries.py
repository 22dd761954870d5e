"""What an instrument file says of one series, and what its reader has to say of the file."""

from msgspec import Struct

from exchange.instruments import Series


class Quote(Struct, frozen=True, gc=False):
    """A side with no quote has price and size 0."""

    bid: int
    bid_size: int
    ask: int
    ask_size: int


class Entry(Struct, frozen=True, gc=False):
    path: str
    line: int
    series: Series
    underlying: str = ""
    quote: Quote | None = None
    unit: int = 0
    tells_closing_only: bool = False  # whether the file gave `series.closing_only`, either way
    time: str = ""  # as written


class Warnings(dict[str, list[int]]):
    """The lines that each warning is about, so that a thousand stale quotes make one line of the log."""

    def add(self, text: str, line: int) -> None:
        self.setdefault(text, []).append(line)


def terms_of(series: Series) -> tuple[str, int, str, int]:
    return series.root, series.expiry, series.right, series.strike
