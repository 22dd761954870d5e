"""An engine and its journal, with no gateway between."""

import itertools

from crosspit.server.journal import open_journal
from crosspit.server.journal.settings import JournalSettings
from exchange import recovery
from exchange.commands import (
    Configure,
    DefineStrategy,
    EndDay,
    ListSeries,
    NewCross,
    NewOrder,
    SetAwayQuote,
    StartDay,
    Tick,
)
from exchange.engine import Engine
from exchange.instruments import Leg, Series
from exchange.rules import ClassRules
from exchange.terms import BUY, MILLISECOND, SECOND

START = 1_893_594_600 * SECOND  # 2030-01-02 14:30:00 UTC
CALL, HIGH_CALL, EXPIRING = "C100", "C105", "JAN"
SERIES = (
    Series("XYZ", 20301220, "C", 1_000_000, CALL),
    Series("XYZ", 20301220, "C", 1_050_000, HIGH_CALL),
    Series("XYZ", 20300102, "P", 1_000_000, EXPIRING),
)
OPENING = (Configure((ClassRules("XYZ"),)), ListSeries(SERIES), StartDay(20300102))


class Desk:
    def __init__(self, folder, **settings):
        self.engine = Engine()
        self.journal = open_journal(folder, JournalSettings(**settings), self.engine)
        self.now = self.journal.last_time or START
        self._ids = itertools.count(1)
        if not self.journal.recovered:
            for command in OPENING:
                self.run(command)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.journal.close()

    @property
    def state(self):
        return recovery.snapshot(self.engine)

    def run(self, command):
        events = self.engine.handle(command, self.now)
        self.journal.commit([(self.now, command, events)])
        return events

    def wait(self, milliseconds):
        self.now += milliseconds * MILLISECOND
        return self.run(Tick())

    def ticket(self, efid, side, qty, cents, *, symbol=CALL, capacity="M", name="", **terms):
        name = name or f"o{next(self._ids)}"
        return NewOrder(efid, name, efid, symbol, side, qty, cents * 100, capacity, **terms)

    def order(self, *arguments, **terms):
        return self.run(self.ticket(*arguments, **terms))

    def cross(self, efid, qty, cents, *, contra="", contra_capacity="F", side=BUY, symbol=CALL, **terms):
        """An AIM or C-AIM for a Priority Customer."""
        agency = self.ticket(efid, side, qty, cents, symbol=symbol, capacity="C", **terms)
        other = self.ticket(contra or efid, -side, qty, cents, symbol=symbol, capacity=contra_capacity)
        return self.run(NewCross(f"x{next(self._ids)}", "aim", cents * 100, agency, (other,)))

    def away(self):
        self.run(SetAwayQuote(CALL, 10_000, 12_000))

    def vertical(self):
        self.run(DefineStrategy("FRMA", "v", (Leg(CALL, 1), Leg(HIGH_CALL, -1))))
        (symbol,) = self.engine.listing.strategies
        return symbol

    def roll(self, date):
        self.run(EndDay(date))
        self.journal.start_day(date)
        self.run(StartDay(date))


def open_ids(engine):
    return sorted(order.order.cl_ord_id for order in engine.view.orders())
