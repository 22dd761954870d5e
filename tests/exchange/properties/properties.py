"""The properties. Each takes a class's rules and a list of moves, and raises AssertionError if broken."""

import hashlib
from collections import Counter

import msgspec
from msgspec.structs import replace

from exchange import commands as c
from exchange import events as e
from exchange import recovery
from exchange import reports as r
from exchange.engine import Engine
from exchange.terms import MAX_QTY
from tests.exchange.properties.audit import Auditor
from tests.exchange.properties.markets import FAIR, START, STOCK, Run, fair_value


def rules_hold(rules, moves):
    run = Run(rules)
    auditor = Auditor(run)
    for move in moves:
        auditor.check(run.play(move), run.now)
    return auditor.seen


def digest(rules, moves):
    run = Run(rules)
    return hashlib.sha256(msgspec.json.encode([run.play(move) for move in moves])).hexdigest()


def outcomes_rebuild_the_state(rules, moves):
    """A follower that sees only the events, as a journal stores them, keeps the same state."""
    run, follower = Run(rules), Engine()
    decoder = msgspec.msgpack.Decoder(list[e.AnyEvent])
    recovery.apply(follower, run.opening, START)
    for move in moves:
        recovery.apply(follower, decoder.decode(msgspec.msgpack.encode(run.play(move))), run.now)
        assert recovery.snapshot(follower) == recovery.snapshot(run.engine), "apply gives another state"


def a_snapshot_carries_on(rules, moves):
    """An engine loaded from a snapshot answers the rest of the day as the original does."""
    run, copy = Run(rules), Engine()
    half = len(moves) // 2
    for move in moves[:half]:
        run.play(move)
    saved = recovery.snapshot(run.engine)
    recovery.load(copy, msgspec.msgpack.decode(msgspec.msgpack.encode(saved), type=type(saved)))
    assert recovery.snapshot(copy) == saved, "load gives another state"
    assert copy.handle(c.Restart(), run.now) == run.engine.handle(c.Restart(), run.now), "restarts differ"
    for move in moves[half:]:
        command = run.command_of(move)
        assert run.play(move) == copy.handle(command, run.now), "the loaded engine answers differently"


def shortcuts_miss_nothing(rules, moves):
    """An engine that looks at every resting order after every change does the same."""
    run, thorough = Run(rules), Run(rules)
    market = thorough.engine.market
    market.triggers.tripped = lambda leg: leg.dependents
    market.triggers.tripped_by_stock = lambda ticker: market.stock_dependents.get(ticker, {})
    for move in moves:
        for book in market.books.values():
            book.seen.clear()
            book.largest_ratio, book.needs = MAX_QTY, ""
        assert run.play(move) == thorough.play(move), "a shortcut missed something"


def mirroring_mirrors(rules, moves):
    """Swap every buy and sell, and reflect every price in its instrument's fair value."""
    run, other = Run(rules), Run(rules)
    mirror = _Mirror(run.engine.listing.strategies)
    for move in moves:
        mirrored = move._replace(command=mirror.command(move.command, run.engine.view))
        expected = _outcome(run.play(move), mirror.price)
        assert _outcome(other.play(mirrored), lambda _, price: price) == expected, "the mirror image differs"


def _outcome(events, price_of):
    outcome = Counter()
    for event in events:
        match event:
            case r.Filled():
                outcome["filled", event.order_id, price_of(event.order, event.price)] += event.qty
            case r.Cancelled():
                outcome["cancelled", event.order_id, event.reason.clause] += event.qty
            case r.Rejected() | r.CrossRejected() | r.CancelRejected():
                outcome["rejected"] += 1
            case e.AuctionEnded():
                outcome["ended", event.auction_id, event.ending] += 1
    return outcome


class _Mirror:
    def __init__(self, strategies):
        self._strategies = strategies

    def price(self, ticket, price):
        if price is None:
            return None
        if ticket.symbol in FAIR:
            return 2 * FAIR[ticket.symbol] - price
        return 2 * fair_value(ticket.legs or self._strategies[ticket.symbol].legs) - price

    def ticket(self, ticket):
        return replace(ticket, side=-ticket.side, price=self.price(ticket, ticket.price))

    def command(self, command, view):
        match command:
            case c.NewOrder():
                return self.ticket(command)
            case c.NewCross():
                return replace(
                    command,
                    price=self.price(command.agency, command.price),
                    auto_match_limit=self.price(command.agency, command.auto_match_limit),
                    agency=self.ticket(command.agency),
                    contras=tuple(map(self.ticket, command.contras)),
                )
            case c.BulkQuote():
                return replace(command, quotes=tuple(map(self.ticket, command.quotes)))
            case c.Replace() if found := view.order(command.port, command.orig_cl_ord_id):
                return replace(command, price=self.price(found.order, command.price))
            case c.SetAwayQuote():
                bid, ask = self.price(command, command.ask), self.price(command, command.bid)
                return c.SetAwayQuote(command.symbol, bid, ask, command.ask_size, command.bid_size)
            case c.SetStock():
                prices = (command.ask, command.bid, command.upper_band, command.lower_band)
                return c.SetStock(STOCK, *(price and 2 * FAIR[STOCK] - price for price in prices))
        return command
