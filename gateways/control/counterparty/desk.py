"""The counterparty's hands: its orders, its prices and its timers."""

import itertools
from collections.abc import Callable

from exchange.commands import AnyCommand, NewOrder
from exchange.events import AnyEvent, Refused
from exchange.prices import CENT
from exchange.reports import Rejected
from exchange.terms import MILLISECOND
from gateways.control.counterparty.rules import Rule, Standing
from gateways.venue import Venue

PORT = "(counterparty)"  # no login can have this name


class Desk:
    def __init__(self, venue: Venue) -> None:
        self.venue = venue
        self.view = venue.engine.view
        self._names = map("cpty-{}".format, itertools.count(1))

    def new_id(self) -> str:
        return next(self._names)

    def contra(self, rule: Rule, symbol: str, side: int, qty: int, price: int) -> NewOrder:
        return NewOrder(PORT, self.new_id(), rule.contra_efid, symbol, side, qty, price, rule.contra_capacity)

    def send(self, standing: Standing, command: AnyCommand) -> list[AnyEvent] | None:
        """None if the market refuses it, which the rule then shows as its problem."""
        events = self.venue.submit(command)
        for event in events:
            if isinstance(event, Refused) or (isinstance(event, Rejected) and event.port == PORT):
                standing.problem = event.text if isinstance(event, Refused) else str(event.reason)
                return None
        return events

    def after(self, since: int, ms: float, act: Callable[[], object]) -> None:
        """With no delay it acts at once, also while a manual clock stands still."""

        def due() -> None:
            if not (self.venue.stopped or self.venue.closing):
                act()
                self.venue.flush()

        if ms:
            self.venue.clock.call_at(since + round(ms * MILLISECOND), due)
        else:
            due()

    def improved(self, symbol: str, side: int, price: int, ticks: int, mechanism: str = "book") -> int:
        """So many ticks better for an order on `side`. A series' price stays above zero."""
        listing = self.venue.engine.listing
        rules, is_series = listing.rules_of(symbol), symbol in listing.series
        for _ in range(ticks):
            below = price - (side > 0)  # the increment changes at $3, so it is that of the step's lower end
            if rules is None:  # a strategy that is not listed yet
                tick = CENT
            elif mechanism == "aim" and is_series:
                tick = rules.aim_tick_at(below)
            elif mechanism in ("aim", "sam", "coa"):
                tick = rules.auction_tick
            else:
                tick = rules.tick_at(below) if is_series else rules.net_tick
            if price - side * tick > 0 or not is_series:
                price -= side * tick
        return price
