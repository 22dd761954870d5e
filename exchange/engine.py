"""The deterministic engine: commands and the time in, events out."""

import heapq
from collections.abc import Callable, Iterator
from typing import Any

from exchange import commands, reports
from exchange.aftermath import end_overdue, expire, settle
from exchange.commands import AnyCommand, PortCommand, Restart, Tick
from exchange.events import AnyEvent
from exchange.market import Market
from exchange.reports import Report
from exchange.requests import crosses, directed, mass_cancel, operations, orders, quotes, trading_day
from exchange.terms import Reason
from exchange.view import MarketView

_HANDLERS: dict[type, Callable[[Market, Any], None]] = {
    commands.NewOrder: orders.enter_order,
    commands.Cancel: orders.cancel_order,
    commands.Replace: orders.replace_order,
    commands.DefineStrategy: orders.define_strategy,
    commands.NewCross: crosses.enter_cross,
    commands.BulkQuote: quotes.update_quotes,
    commands.QuoteUpdate: quotes.update_quotes,
    commands.MassCancel: mass_cancel.mass_cancel,
    commands.MassCancelSlice: mass_cancel.cancel_slice,
    commands.CancelOnDisconnect: mass_cancel.cancel_on_disconnect,
    commands.ResetRisk: mass_cancel.reset_risk,
    commands.Configure: operations.configure,
    commands.ListSeries: operations.list_series,
    commands.SetAwayQuote: operations.set_away_quote,
    commands.SetStale: operations.set_stale,
    commands.SetStock: operations.set_stock,
    commands.AdminCancel: operations.admin_cancel,
    commands.FillOrder: directed.fill_order,
    commands.BustTrade: operations.bust_trade,
    commands.SetPhase: trading_day.set_phase,
    commands.Halt: trading_day.halt_or_resume,
    commands.Resume: trading_day.halt_or_resume,
    commands.Restart: trading_day.restart,
    commands.ResetMarket: trading_day.reset_market,
    commands.EndDay: trading_day.end_day,
    commands.StartDay: trading_day.start_day,
    commands.Tick: end_overdue,
}


class Engine:
    def __init__(self) -> None:
        self.market = Market()
        self.listing = self.market.listing
        self.view = MarketView(self.market)

    @property
    def deadline(self) -> int | None:
        """When the next auction or order runs out, and the engine wants a Tick."""
        deadlines = self.market.deadlines
        while deadlines and not self.market.is_live(*deadlines[0]):
            heapq.heappop(deadlines)
        return deadlines[0][0] if deadlines else None

    @property
    def awaits_input(self) -> bool:
        """Whether a COA is waiting for queued input, and wants a Tick once that has been handled."""
        return bool(self.market.overdue)

    def handle(self, command: AnyCommand, now: int) -> list[AnyEvent]:
        """Auctions that are due conclude first. Bad input is answered with an event, never an exception."""
        market = self.market
        market.now = now
        market.events = []
        if market.deadlines and market.deadlines[0][0] <= now and type(command) is not Restart:
            expire(market, command.queued_since if type(command) is Tick else 0)
            market.give_advice()
        _HANDLERS[type(command)](market, command)
        if market.touched or market.risk.tripped:
            settle(market)
        while market.may_open:
            trading_day.open_waiting(market)
            settle(market)
        if market.advice:
            market.give_advice()
        return market.events

    def within_reach(self, request: commands.MassCancel) -> tuple[int, Iterator[int]]:
        """How many orders a mass cancel must look at, and their ids, for cutting it into slices."""
        reached = mass_cancel.within_reach(self.market, request)
        return len(reached), (order.id for order in reached)

    def refusal(self, command: PortCommand, reason: Reason) -> Report:
        """The reject for a command that never reaches the market."""
        port = command.port
        match command:
            case commands.NewOrder():
                return reports.Rejected(command, reason)
            case commands.NewCross():
                return reports.CrossRejected(command, reason)
            case commands.Cancel() | commands.Replace():
                return orders.cancel_rejected(command, orders.find(self.market, command), reason)
            case commands.BulkQuote() | commands.QuoteUpdate():
                return reports.QuotesUpdated(port, command, (), reason)
            case commands.DefineStrategy():
                return reports.StrategyRejected(port, command, reason, self.market.members[port].strategies)
            case commands.MassCancel():
                return reports.MassCancelled(port, command, 0, reason)
            case commands.ResetRisk():
                return reports.RiskReset(port, command, reason)
