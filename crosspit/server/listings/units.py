"""Which matching unit has each class. A unit's numbering runs all day, so a class moves only overnight."""

import zlib
from collections.abc import Mapping

from exchange.engine import Engine
from exchange.rules import ClassRules
from gateways.store import Journal

_DATE, _SPREAD = "units:date", "units:spread"


class Units:
    """`named` has the units that instrument files give, by root. Other classes go with a class of the same
    underlying, or are spread over the first `spread` units."""

    def __init__(self, engine: Engine, journal: Journal, spread: int, named: Mapping[str, int]) -> None:
        self._engine = engine
        self._journal = journal
        self._wanted_spread = self._spread = spread
        self._named = named
        self._date = engine.view.date
        stored = {root: journal.marked(f"unit:{root}") for root in engine.listing.classes}
        self._fixed = {**named, **stored}  # 0 for a class that goes by its underlying
        if journal.marked(_DATE) in (0, self._date):
            self._spread = journal.marked(_SPREAD) or spread
        else:
            self._fixed |= named
        self.count = max(spread, self._spread, *named.values(), *stored.values())
        self._record()

    def of(self, rules: ClassRules) -> int:
        if self._date != self._engine.view.date:
            self._date, self._spread = self._engine.view.date, self._wanted_spread
            self._fixed |= self._named
            self._record()
        unit = self._fixed.get(rules.root)
        if unit is None:  # listed since the start
            unit = self._fixed[rules.root] = self._fixed.get(rules.stock, 0)
            self._journal.mark(f"unit:{rules.root}", unit)
        return unit or zlib.crc32(rules.stock.encode()) % self._spread + 1

    def _record(self) -> None:
        self._journal.mark(_DATE, self._date)
        self._journal.mark(_SPREAD, self._spread)
        for root, unit in self._fixed.items():
            self._journal.mark(f"unit:{root}", unit)
