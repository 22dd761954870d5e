"""Seeded random markets: a few narrow books, so that every mechanism keeps meeting the others."""

import random
from typing import NamedTuple

from msgspec.structs import replace

from crosspit.server.settings import Profile
from exchange import commands as c
from exchange.engine import Engine
from exchange.events import AuctionStarted
from exchange.instruments import Leg, Series
from exchange.prices import CENT, DOLLAR
from exchange.reports import Accepted, CrossAccepted, Replaced
from exchange.rules import ClassRules
from exchange.terms import BUY, MAX_QTY, MILLISECOND, SECOND, SELL, Prevention

START = 1_767_364_200 * SECOND
STOCK = "XYZ"
FAIR = {"00000A": 3 * DOLLAR, "00000B": 2 * DOLLAR, "00000C": DOLLAR, STOCK: 100 * DOLLAR}
SERIES = A, B, C = "00000A", "00000B", "00000C"
STRATEGIES = (
    (Leg(A, 1), Leg(B, -1)),
    (Leg(A, 2), Leg(B, -3)),
    (Leg(A, 1), Leg(B, -2), Leg(C, 1)),
    (Leg(C, 1), Leg(B, 1)),
    (Leg(A, -1), Leg(STOCK, 100, stock=True)),
)
FIRMS = ("MMA", "MMB", "MMC", "BRK", "RET")
NO_AUCTION = 36**11


class Move(NamedTuple):
    """A response names its auction by ClOrdID, so that a run still makes sense with moves taken out."""

    wait_ms: int
    command: c.AnyCommand
    to: str = ""


def fair_value(legs):
    return sum(leg.ratio * FAIR[leg.symbol] // (100 if leg.stock else 1) for leg in legs)


class Run:
    """An engine with the three series and the strategies listed."""

    def __init__(self, rules):
        self.engine = Engine()
        self.now = START
        self.auction_ids = {}
        self._names = {}
        series = tuple(
            Series(STOCK, 20301220, "C", (100 + 5 * index) * DOLLAR, symbol)
            for index, symbol in enumerate(SERIES)
        )
        setup = [c.Configure((rules,)), c.ListSeries(series), c.StartDay(20260102)]
        setup += [c.DefineStrategy("MMA", f"d{index}", legs) for index, legs in enumerate(STRATEGIES)]
        self.opening = [event for command in setup for event in self.engine.handle(command, START)]

    def command_of(self, move):
        if move.to:
            return replace(move.command, auction_id=self.auction_ids.get(move.to, NO_AUCTION))
        return move.command

    def play(self, move):
        self.now += move.wait_ms * MILLISECOND
        events = self.engine.handle(self.command_of(move), self.now)
        for event in events:
            if isinstance(event, Accepted | Replaced):
                self._names[event.order_id] = event.order.cl_ord_id
            elif isinstance(event, CrossAccepted):
                self._names[event.order_ids[0]] = event.cross.agency.cl_ord_id
            elif isinstance(event, AuctionStarted):
                self.auction_ids[self._names[event.order_id]] = event.auction_id
        return events


def random_market(seed, length, *, symmetric=False, profile="lenient"):
    """The class's rules and the moves. A symmetric market keeps clear of what has no mirror image:
    empty sides (K2 treats a missing bid and a missing offer differently), short sales, openings, and
    stop orders, which leg prices elect."""
    dealer = _Dealer(random.Random(seed), symmetric, Profile(profile))
    return dealer.rules, dealer.deal(length)


class _Dealer:
    def __init__(self, rng, symmetric, profile):
        self.rng = rng
        self.symmetric = symmetric
        rules = ClassRules(
            STOCK,
            algorithm=rng.choice(["pro-rata", "pro-rata", "price-time"]),
            priority_orders=rng.random() < 0.8,
            appointed_market_makers=("MMB", "MMC"),
            designated_market_maker=rng.choice(["", "MMB"]),
            preferred_market_makers=("MMA",),
            drill_through_ms=40,
            wide_market_widths=(3 * CENT,) if not symmetric and rng.random() < 0.25 else (),
            wide_market_ms=20,
        )
        self.rules = replace(
            profile.class_rules(rules),
            max_order_size=MAX_QTY,
            queue_when_halted=not symmetric and rng.random() < 0.5,
        )
        self.run = Run(self.rules)
        self.view = self.run.engine.view
        self.strategies = self.run.engine.listing.strategies
        # Each market has its own focus and width, or most orders would never meet.
        self.symbols = [*rng.sample(SERIES, 2), *SERIES, *rng.sample(list(self.strategies), 2) * 2]
        self.width = rng.choice([2, 4, 8])
        self.count = 0

    def deal(self, length):
        kinds = {
            self.order: 40,
            self.cross: 12,
            self.response: 20,
            self.cancel: 7,
            self.replace: 7,
            self.quotes: 5,
            self.away: 3,
            self.stock: 1.5,
            self.interruption: 1.3,
        }
        moves = list(self.anchors())
        for move in moves:
            self.run.play(move)
        while len(moves) < length:
            kind = self.rng.choices(list(kinds), list(kinds.values()))[0]
            move = self.recovery() or kind()
            if move is not None:
                move = move if isinstance(move, Move) else Move(0, move)
                moves.append(move._replace(wait_ms=self.rng.choice([0, 0, 0, 1, 5, 10, 30])))
                self.run.play(moves[-1])
        return [*moves, Move(2000, c.Tick())]

    def anchors(self):
        yield Move(0, c.SetStock(STOCK, FAIR[STOCK] - 5 * CENT, FAIR[STOCK] + 5 * CENT))
        if self.symmetric or self.chance(0.7):
            for symbol in SERIES:
                for side in (BUY, SELL):
                    price = FAIR[symbol] - side * 12 * CENT
                    terms = (symbol, side, 900_000, price, "M", "gtc")
                    yield Move(0, c.NewOrder("DEEP", self.new_id(), "DEEP", *terms))

    def chance(self, probability):
        return self.rng.random() < probability

    def new_id(self):
        self.count += 1
        return f"o{self.count}"

    def side(self):
        return self.rng.choice([BUY, SELL])

    def size(self):
        return self.rng.choice([1, 2, 3, 5, 7, 10, 20, 33, 50, 100, 300, 500])

    def price(self, symbol, side):
        """Mostly passive, and now and then through the fair value."""
        strategy = self.strategies.get(symbol)
        fair = fair_value(strategy.legs) if strategy else FAIR[symbol]
        return fair - side * self.rng.randint(-self.width // 2, self.width) * CENT

    def ticket(self, symbol, side, qty, price, **terms):
        firm = self.rng.choice(FIRMS)
        capacity = "C" if self.chance(0.7 if firm == "RET" else 0.1) else self.rng.choice("MMFB")
        short_sale = not self.symmetric and symbol in self.strategies and self.chance(0.2)
        return c.NewOrder(
            firm, self.new_id(), firm, symbol, side, qty, price, capacity, short_sale=short_sale, **terms
        )

    def order(self):
        rng, symbol, side, qty = self.rng, self.rng.choice(self.symbols), self.side(), self.size()
        order = self.ticket(symbol, side, qty, None if self.chance(0.03) else self.price(symbol, side))
        if order.price is not None and self.chance(0.06):  # far enough through to meet the protections
            order = replace(order, price=order.price + side * rng.choice([15, 30, 60]) * CENT)
        modes = ["newest", "oldest", "both", "smallest", "decrement"]
        order = replace(
            order,
            tif=rng.choices(["day", "gtc", "ioc", "fok"], [12, 3, 2, 1])[0],
            aon=self.chance(0.06),
            post_only=self.chance(0.05),
            max_floor=max(1, qty // 4) if self.chance(0.1) else 0,
            prevention=Prevention(rng.choice(modes)) if self.chance(0.15) else None,
            sessions=rng.choice(["regular", "curb", "all"]),
        )
        if order.max_floor and self.chance(0.5):
            order = replace(order, display_range=order.max_floor // 2)
        if not self.symmetric and self.chance(0.04):
            order = replace(order, tif=rng.choice(["close", "close", "opening"]))
        if symbol in SERIES:
            return replace(
                order,
                iso=self.chance(0.05),
                away=rng.choice(["route", "route", "adjust", "readjust", "cancel"]),
                stop_price=self.price(symbol, -side) if not self.symmetric and self.chance(0.08) else None,
                reroute=rng.choice(["", "", "lock", "cross"]),
                step_up=rng.choice([None, None, True, False]),
                preferred=rng.choice(["", "MMA"]),
                min_qty=qty // 2 if self.chance(0.1) else 0,
            )
        drill_through = rng.choice([0, 2]) * CENT if self.chance(0.1) else None
        order = replace(order, coa=self.chance(0.3), drill_through=drill_through)
        if self.chance(0.25):  # the same order, spelled out as the mirror image
            legs = tuple(replace(leg, ratio=-leg.ratio) for leg in reversed(self.strategies[symbol].legs))
            price = None if order.price is None else -order.price
            return replace(order, symbol="", legs=legs, side=-side, price=price)
        return order

    def cross(self):
        rng, symbol, side = self.rng, self.rng.choice(self.symbols), self.side()
        kind = rng.choices(["aim", "sam", "qcc"], [12, 7, 1])[0]
        qty = {"aim": self.size(), "sam": rng.choice([500, 600]), "qcc": 1000}[kind]
        agency = replace(self.ticket(symbol, side, qty, None), capacity=rng.choice("CCCB"))
        first = rng.randint(1, qty) if self.chance(0.2) else qty
        contras = tuple(
            replace(self.ticket(symbol, -side, part, None), port=agency.port)
            for part in (first, qty - first)
            if part
        )
        stop = self.stop(symbol, side)
        style = rng.choice(["single", "single", "last", "match", "limit"]) if kind == "aim" else "single"
        sweeps = ["iso", "route"] if kind == "aim" else ["iso"]
        return c.NewCross(
            self.new_id(),
            kind,
            stop,
            agency,
            contras,
            auto_match=style in ("match", "limit"),
            auto_match_limit=stop - side * CENT if style == "limit" else None,
            last_priority=style == "last",
            sweep=rng.choice(sweeps) if symbol in SERIES and self.chance(0.15) else "",
        )

    def stop(self, symbol, side):
        bid, ask = self.view.nbbo(symbol) if symbol in SERIES else self.view.sbbo(symbol)
        top = self.view.top(symbol)
        bids = [price for price in (bid, top.bid if top.bid_size else None) if price is not None]
        asks = [price for price in (ask, top.ask if top.ask_size else None) if price is not None]
        if bids and asks and max(bids) <= min(asks) and self.chance(0.9):
            return self.rng.randint(max(bids) // CENT, min(asks) // CENT) * CENT
        return self.price(symbol, side)

    def response(self):
        if not (running := self.view.auctions()):
            return None
        auction = self.rng.choice(running)
        price = auction.price - auction.side * self.rng.choice([-1, 0, 0, 0, 1, 1, 2, 3, 20]) * CENT
        qty = self.rng.choice([self.size(), auction.qty, auction.qty // 2 + 1])
        order = self.ticket(auction.symbol, -auction.side, qty, None if self.chance(0.03) else price)
        to = next(name for name, found in self.run.auction_ids.items() if found == auction.auction_id)
        return Move(0, order, to)

    def open_order(self):
        orders = [found.order for found in self.view.orders()]
        orders = [order for order in orders if order.port != "DEEP" and not order.quote]
        return self.rng.choice(orders) if orders else None

    def cancel(self):
        order = self.open_order()
        if order and self.chance(0.05):
            return c.MassCancel(order.port, self.new_id())
        return order and c.Cancel(order.port, self.new_id(), order.cl_ord_id)

    def replace(self):
        if (order := self.open_order()) is None or order.price is None:
            return None
        qty = self.rng.choice([order.qty, max(1, order.qty // 2), self.size()])
        price = order.price + self.rng.choice([0, 0, -2, -1, 1, 2]) * CENT
        stop_price = order.stop_price and self.price(order.symbol, -order.side)
        return c.Replace(order.port, self.new_id(), order.cl_ord_id, qty, price, stop_price=stop_price)

    def quotes(self):
        firm, update_id = self.rng.choice(FIRMS[:3]), self.new_id()
        places = self.rng.sample([(symbol, side) for symbol in SERIES for side in (BUY, SELL)], 3)
        quotes = []
        for symbol, side in places:
            terms = (symbol, side, 0 if self.chance(0.15) else self.size(), self.price(symbol, side), "M")
            quotes.append(
                c.NewOrder(firm, update_id, firm, *terms, away="adjust", post_only=firm == "MMA", quote=True)
            )
        return c.BulkQuote(firm, update_id, tuple(quotes))

    def away(self):
        symbol = self.rng.choice(SERIES)
        if self.chance(0.4):
            return c.SetAwayQuote(symbol, None, None)
        bid = self.price(symbol, BUY)
        return c.SetAwayQuote(symbol, bid, bid + self.rng.randint(1, 8) * CENT, self.size(), self.size())

    def stock(self):
        bid = FAIR[STOCK] + self.rng.randint(-8, 2) * CENT
        bands = (FAIR[STOCK] - 3 * CENT, FAIR[STOCK] + 3 * CENT) if self.chance(0.3) else (None, None)
        price_test = not self.symmetric and self.chance(0.4)
        return c.SetStock(STOCK, bid, bid + self.rng.randint(1, 10) * CENT, *bands, price_test)

    def interruption(self):
        if self.symmetric or self.chance(0.4):
            return c.Halt(self.rng.choice([*self.symbols, STOCK]))
        return self.rng.choice(
            [
                *(c.SetPhase(phase) for phase in ("preopen", "preopen", "closed")),
                c.SetPhase("open", "closing"),
                c.SetPhase("open", self.rng.choice(["global", "curb"]), (STOCK,)),
                c.SetStale(STOCK),
            ]
        )

    def recovery(self):
        """Halts and closes are short, since little happens in them."""
        if self.view.phase != "open" and self.chance(0.1 if self.view.phase == "preopen" else 0.5):
            return c.SetPhase("open")
        if self.view.hours(STOCK) in [
            ("open", each) for each in ("closing", "global", "curb")
        ] and self.chance(0.06):
            return c.SetPhase("open")
        if self.view.stale and self.chance(0.3):
            return c.SetStale(STOCK, False)
        if self.view.phase == "open" and not self.view.halts and self.view.queuing() and self.chance(0.05):
            return c.Resume(STOCK)
        if self.view.halts and self.chance(0.2):
            return c.Resume(min(self.view.halts))
        return None
