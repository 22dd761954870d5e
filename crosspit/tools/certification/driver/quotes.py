"""The driver's own quotes, as the exchange's reports tell them."""

from typing import Any

from crosspit.clients import BUY, SELL, Report, format_price


class Quotes:
    def __init__(self) -> None:
        self._live: dict[tuple[str, int], tuple[int, int]] = {}  # price and size, by symbol and side

    def forget(self) -> None:
        self._live.clear()

    def apply(self, report: Report) -> None:
        """A quote that is refused leaves the one before it standing."""
        key = report.symbol, report.side
        if report.kind in ("accepted", "restated"):
            self._live[key] = report.price, report.leaves
        elif report.kind == "filled" and key in self._live:
            self._live[key] = self._live[key][0], report.leaves
        elif report.kind == "cancelled":
            self._live.pop(key, None)
        elif report.kind == "mass_cancelled":
            self._live.clear()

    def state(self, symbol: str) -> dict[str, Any]:
        stated: dict[str, Any] = {}
        for name, side in (("bid", BUY), ("ask", SELL)):
            price, size = self._live.get((symbol, side), (0, 0))
            stated |= {name: format_price(price) if size else None, f"{name}_size": size}
        return stated
