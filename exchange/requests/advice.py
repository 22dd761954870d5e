"""Advice on the limits that Cboe sets in some classes alone, such as SPX."""

from collections.abc import Callable
from copy import copy

from msgspec import structs

from exchange.books.book import Book
from exchange.commands import NewOrder
from exchange.market import Market
from exchange.terms import Reason

ORDER_LIMITS = ("reserve_orders", "net_tick")
CROSS_LIMITS = ("mechanisms", "aim_max_size", "auction_tick", "aim_ticks")


def advise(
    market: Market,
    book: Book,
    ticket: NewOrder,
    settings: tuple[str, ...],
    check: Callable[[Book], Reason | None],
) -> None:
    """It has passed `check`. Tries that again with Cboe's value of each setting."""
    cboe = market.advisory.get(book.rules.root)
    for setting in settings if cboe else ():
        if (value := getattr(cboe, setting)) != getattr(book.rules, setting):
            trial = copy(book)
            trial.seen = {}
            trial.set_rules(structs.replace(book.rules, **{setting: value}))
            if reason := check(trial):
                market.objection(ticket, setting, False, reason)
                return
