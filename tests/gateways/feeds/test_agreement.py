"""Over random markets, what depth, TOP and OPRA tell their readers agrees with the exchange."""

import contextlib
import datetime
import itertools
import random
from collections import Counter, defaultdict

import pytest
from msgspec.structs import replace

from crosspit.clients.book import Book
from exchange import commands as c
from exchange.instruments import Leg
from exchange.prices import CENT, to_price
from exchange.terms import BUY, MILLISECOND, ROUTED, SECOND, SELL, Prevention
from gateways.clock import ManualClock
from gateways.dates import calendar_date, date_number
from gateways.opra.stub import OpraStub
from protocol.pitch import messages as m
from tests.crosspit.markets import exchange, settle, symbol_of
from tests.gateways.feeds.rig import Listener, until

FAIR = {"XYZ 301220C00095000": 300, "XYZ 301220C00100000": 200, "XYZ 301220P00100000": 100}  # in cents
LOGINS = {"FIRM1": "FRMA", "FIRM2": "FRMB", "FIRM7": "FRMG", "FIRM8": "FRMH"}
FEEDS = ("depth", "complex-depth", "top", "complex-top")
STATUS_LETTERS = {"preopen": "Q", "open": "T", "halted": "H", "closed": "H"}


class Dealer:
    """Plays one random move at a time, in three series and their strategies."""

    def __init__(self, seed):
        self.dice = random.Random(seed)
        self.ids = itertools.count()

    def sit(self, server):
        self.venue, self.view = server.venue, server.venue.engine.view
        self.fair = {symbol_of(server, osi): cents for osi, cents in FAIR.items()}
        a, b, put = self.fair
        self.strategies = [(Leg(a, 1), Leg(b, -1)), (Leg(b, -2), Leg(a, 1), Leg(put, -1))]
        self.strategies += [(Leg(a, -1), Leg("XYZ", 100, stock=True))]
        self.venue.run(c.SetStock("XYZ", 9_990 * CENT, 10_010 * CENT))

    def move(self):
        kinds = {
            self.order: 45,
            self.cross: 7,
            self.response: 9,
            self.change: 12,
            self.quotes: 6,
            self.away: 7,
        }
        kinds |= {self.bust: 4, self.interruption: 2}
        [kind] = self.dice.choices(list(kinds), list(kinds.values()))
        if command := self.recovery() or kind():
            self.venue.submit(command)
        if self.chance(0.7):  # or else the next command shares the batch
            self.venue.flush()
            self.venue.clock.advance(self.dice.choice([0, 1, 5, 30, 120]) * MILLISECOND)

    def chance(self, probability):
        return self.dice.random() < probability

    def price(self, cents, side):
        return (cents - side * self.dice.randint(-3, 5)) * CENT

    def ticket(self, **terms):
        dice, side, firm = self.dice, self.dice.choice([BUY, SELL]), self.dice.choice(list(LOGINS))
        legs, symbol = (
            (dice.choice(self.strategies), "") if self.chance(0.35) else ((), dice.choice(list(self.fair)))
        )
        worth = {**self.fair, "XYZ": 100}  # of a share, for each contract's hundred
        cents = sum(leg.ratio * worth[leg.symbol] for leg in legs) if legs else worth[symbol]
        terms = {"legs": legs, "tif": "day", "open_close": "O"} | terms
        size, price = dice.choice([1, 2, 5, 12, 30, 70]), self.price(cents, side)
        return c.NewOrder(
            firm,
            f"o{next(self.ids)}",
            LOGINS[firm],
            symbol,
            side,
            size,
            price,
            dice.choice("CCMFB"),
            **terms,
        )

    def order(self):
        dice, order = self.dice, self.ticket()
        kinds = [
            *({}, {}, {"tif": "gtc"}) * 3,
            *({"tif": tif} for tif in ("ioc", "fok", "close" if self.view.phase == "open" else "opening")),
            {"tif": "gtd", "expire_at": self.venue.clock.now() + SECOND},
            {"price": None},
            {"aon": True, "tif": "gtc"},
            {"aon": True},
            {"post_only": True, "away": "adjust"},
            {"qty": 40, "max_floor": 5, "tif": "gtc"},
            {"qty": 40, "max_floor": 6, "display_range": 3},
            {"prevention": Prevention(dice.choice(["newest", "oldest", "both", "decrement"]))},
            {"attributed": True, "client_id": "DESK"},
        ]
        if order.legs:
            kinds += [
                {"coa": True},
                {"coa": True, "aon": True},
                {"legging": False},
                {"drill_through": CENT},
            ] * 2
        else:
            stop = self.price(self.fair[order.symbol], -order.side)
            kinds += [
                {"stop_price": stop},
                {"stop_price": stop, "price": None},
                {"iso": True},
                {"step_up": True},
            ]
            kinds += [{"away": away} for away in ("adjust", "readjust", "cancel")]
        return replace(order, **dice.choice(kinds))

    def cross(self):
        kind = self.dice.choice(["aim", "aim", "aim", "sam", "qcc"])
        agency = replace(self.ticket(), qty={"aim": 60, "sam": 500, "qcc": 1000}[kind], capacity="C")
        contra = replace(
            agency, cl_ord_id=f"o{next(self.ids)}", side=-agency.side, capacity=self.dice.choice("BBBC")
        )
        return c.NewCross(f"x{next(self.ids)}", kind, agency.price, agency, (contra,))

    def response(self):
        if running := self.view.auctions():
            auction = self.dice.choice(running)
            price = auction.price - auction.side * self.dice.randint(0, 2) * CENT
            terms = {"symbol": auction.symbol, "side": -auction.side, "price": price}
            return replace(self.ticket(legs=(), auction_id=auction.auction_id), **terms)
        return None

    def change(self):
        orders = [found.order for found in self.view.orders() if found.order.price and not found.order.quote]
        if not orders:
            return None
        order, name = self.dice.choice(orders), f"o{next(self.ids)}"
        if self.chance(0.4):
            return c.Cancel(order.port, name, order.cl_ord_id)
        qty, step = self.dice.choice([order.qty, order.qty // 2 + 1, 50]), self.dice.randint(-2, 2)
        return c.Replace(order.port, name, order.cl_ord_id, qty, order.price + step * CENT)

    def quotes(self):
        name, quotes = f"q{next(self.ids)}", []
        for symbol, side in self.dice.sample(list(itertools.product(self.fair, (BUY, SELL))), 3):
            terms = (symbol, side, self.dice.choice([0, 10, 25]), self.price(self.fair[symbol], side), "M")
            quotes.append(c.NewOrder("FIRM8", name, "FRMH", *terms, away="adjust", quote=True))
        return c.BulkQuote("FIRM8", name, tuple(quotes))

    def away(self):
        symbol = self.dice.choice(list(self.fair))
        bid = self.price(self.fair[symbol], BUY)
        return c.SetAwayQuote(symbol, bid, bid + self.dice.randint(1, 8) * CENT, 20, 20)

    def bust(self):
        if trades := self.view.trades():
            fill = self.dice.choice(trades).fills[0]
            correction = {"qty": self.dice.randint(1, fill.qty), "price": fill.price + CENT}
            return c.BustTrade(fill.exec_id, **correction if self.chance(0.5) else {})
        return None

    def interruption(self):
        halts = [c.Halt(target) for target in (*self.fair, "XYZ")]
        phases = [c.SetPhase(phase) for phase in ("preopen", "preopen", "closed")]
        return self.dice.choice([*halts, *phases, c.ResetMarket()])

    def recovery(self):
        if self.view.phase != "open" and self.chance(0.1 if self.view.phase == "preopen" else 0.6):
            return c.SetPhase("open")
        return c.Resume(min(self.view.halts)) if self.view.halts and self.chance(0.2) else None


class Reader:
    """A strict handler: it clears nothing at End of Session but the day's trades."""

    def __init__(self, name, seen):
        self.listener = Listener(name.startswith("complex"))
        self.book = Book()
        self.orders = {}  # by id: the unit, the symbol, what is left and the price
        self.traded_out = set()
        self.prints = defaultdict(list)  # by symbol: the size, price and condition of each trade here
        self.trades = {}  # by execution id: the unit, the symbol and the size
        self.broken = Counter()
        self.next = {}
        self.seen = seen

    def read(self):
        for block in self.listener.blocks():
            if block.sequence and block.messages:
                assert block.sequence == self.next.get(block.unit, block.sequence)
                self.next[block.unit] = block.sequence + len(block.messages)
                for message in block.messages:
                    self.seen.update([type(message), getattr(message, "trade_condition", None)])
                    self.seen[getattr(message, "auction_type", None), type(message)] += 1
                    self.note(block.unit, message)
                    self.book.apply(block.unit, message)

    def note(self, unit, x):
        if isinstance(x, m.AddOrder):
            assert x.order_id not in self.orders and x.order_id not in self.traded_out
            self.orders[x.order_id] = [unit, x.symbol, x.quantity, x.price]
        elif isinstance(x, m.Trade):
            self.trade(unit, x, x.symbol, x.quantity, x.price)
        elif isinstance(x, m.OrderExecuted | m.OrderExecutedAtPriceSize):
            _, symbol, size, price = self.orders[x.order_id]
            self.trade(unit, x, symbol, x.executed_quantity, getattr(x, "price", price))
            left = max(size - x.executed_quantity, 0)
            # A reserve prints apart from what was shown, unless the order trades whole: opening, or legging.
            assert x.executed_quantity <= size or x.trade_condition == "O" or self.listener.signed
            assert getattr(x, "remaining_quantity", left) == left
            self.resize(x.order_id, left)
            self.traded_out.update(() if left else [x.order_id])
        elif isinstance(x, m.AuctionTrade):
            assert self.trades[x.execution_id][2] == x.quantity
        elif isinstance(x, m.ReduceSize):
            self.resize(x.order_id, self.orders[x.order_id][2] - x.cancelled_quantity)
        elif isinstance(x, m.ModifyOrder | m.DeleteOrder):
            self.orders[x.order_id][3] = getattr(x, "price", None)
            self.resize(x.order_id, getattr(x, "quantity", 0))
        elif isinstance(x, m.TradeBreak):
            del self.trades[x.execution_id]
        elif isinstance(x, m.TopTrade) and x.trade_condition == "X":
            assert self.trades.pop(x.execution_id) == (unit, x.symbol, x.quantity)
            self.broken[x.symbol] += x.quantity
        elif isinstance(x, m.TopTrade):
            self.trade(unit, x, x.symbol, x.quantity, x.price)
        elif isinstance(x, m.UnitClear):
            self.orders = {key: order for key, order in self.orders.items() if order[0] != unit}
        elif isinstance(x, m.EndOfSession):
            assert all(order[0] != unit for order in self.orders.values())
            self.trades = {key: trade for key, trade in self.trades.items() if trade[0] != unit}
            self.broken.clear()
            self.next[unit] = 1

    def trade(self, unit, x, symbol, size, price):
        assert x.execution_id not in self.trades
        self.trades[x.execution_id] = (unit, symbol, size)
        if x.execution_id < ROUTED:
            self.prints[symbol].append((size, price, x.trade_condition.replace("O", "I")))

    def resize(self, order_id, size):
        assert size >= 0
        self.orders[order_id][2] = size
        if not size:
            del self.orders[order_id]

    def volume(self, symbol):
        return sum(qty for key, (_, name, qty) in self.trades.items() if name == symbol and key < ROUTED)


class Tape:
    """What OPRA's stub has accepted today."""

    def __init__(self):
        self.stub = OpraStub(ManualClock(0), 100_000)
        self.count = 0
        self.quotes, self.volumes, self.prints = {}, Counter(), defaultdict(list)

    async def read(self, line):
        line.flush()
        await until(lambda: line.connected and self.stub.last_sequence == line.sequence)
        new, self.count = self.stub.message_count - self.count, self.stub.message_count
        for x in (message["fields"] for message in await self.stub.messages(new)) if new else ():
            if "volume" in x:
                self.volumes[x["series"]] += -x["volume"] if x["type"] in "ACEG" else x["volume"]
                if x["type"] not in "ACEG":
                    self.prints[x["series"]].append((x["volume"], to_price(x["price"]), x["type"]))
            else:
                sides = [(to_price(x[f"{s}_price"]), x[f"{s}_size"]) for s in ("bid", "offer")]
                self.quotes[x["series"]] = [[side] if side[1] else [] for side in sides]
        assert list(self.stub.rejects) == []


async def check(server, readers, tape, series):
    await settle(server)
    await tape.read(server.opra._line)
    for reader in readers.values():
        reader.read()
    listing, view = server.venue.engine.listing, server.venue.engine.view
    for symbol in (*series, *listing.strategies):
        simple = symbol in series
        depth, top = (readers[name if simple else f"complex-{name}"] for name in ("depth", "top"))
        shown = [(o.display_id, o.price, o.size, o.aon) for o in view.booked(symbol) if simple or not o.aon]
        assert [(o.order_id, o.price, o.quantity, o.all_or_none) for o in depth.book.orders(symbol)] == shown
        for side, kind in itertools.product(
            "BS", ("firm", "all-or-none", "customer") if simple else ["firm"]
        ):
            if kind != "customer" or server.settings.feeds.c1_messages:
                assert top.book.best(symbol, side, kind) == depth.book.best(symbol, side, kind)
        assert depth.book.status(symbol) == top.book.status(symbol) == STATUS_LETTERS[view.status(symbol)]
        volume = view.volumes().get(symbol, 0)
        # Complex depth has no Trade Break. After a restart, TOP tells the volume with the next trade.
        assert depth.volume(symbol) - (0 if simple else top.broken[symbol]) == volume
        assert top.book.volume(symbol) == volume or symbol not in top.book._volumes
        assert top.prints[symbol] == depth.prints[symbol]
        if simple:
            osi = listing.series[symbol].osi
            assert (tape.volumes[osi], tape.prints[osi]) == (volume, top.prints[symbol])
            inside = [top.book.levels(symbol, side) for side in "BS"]
            assert tape.quotes.get(osi, [[], []]) == (inside if view.status(symbol) == "open" else [[], []])
    assert server.venue.watcher_failures == 0


async def play(seed, profile, folder, rounds=48):
    """Returns how often each type of message, condition and auction was seen."""
    dealer, seen, tape = Dealer(seed), Counter(), Tape()
    readers = {name: Reader(name, seen) for name in FEEDS}
    listed = folder / "series.txt"
    listed.write_text("\n".join(FAIR))
    settings = {
        "profile": profile,
        "market": {"units": 2, "default_series": False, "instruments": str(listed)},
        "opra": {"stub": f"127.0.0.1:{await tape.stub.start('127.0.0.1', 0)}"},
        "feeds": {"subscribers": [{"udp": x.listener.port, "feeds": name} for name, x in readers.items()]},
    }
    with contextlib.ExitStack() as exits:
        exits.callback(tape.stub.close)
        for reader in readers.values():
            exits.enter_context(reader.listener.socket)
        for _ in range(3):
            for reader in readers.values():  # a restart skips numbers
                reader.read()
                reader.next.clear()
            async with exchange(data=folder / "data", **settings) as server:
                dealer.sit(server)
                for number in range(rounds // 3):
                    await check(server, readers, tape, dealer.fair)
                    if number == 10:
                        tomorrow = date_number(calendar_date(dealer.view.date) + datetime.timedelta(1))
                        server.venue.run(c.EndDay(tomorrow))  # its trades belong to the old day
                        await check(server, readers, tape, dealer.fair)
                        server.venue.roll_day(tomorrow)
                        tape.volumes.clear()
                    for _ in range(25):
                        dealer.move()
                await check(server, readers, tape, dealer.fair)
    return seen


@pytest.mark.parametrize(("seed", "profile"), list(enumerate(["lenient", "c1", "edgx"])))
async def test_books_and_volumes_agree(seed, profile, tmp_path):
    seen = await play(seed, profile, tmp_path)
    expected = [m.TradeBreak, m.ModifyOrderShort, m.TwoSideUpdateShort, m.AuctionTrade, *"IXfjn"]
    expected += [(letter, m.AuctionNotification) for letter in ("BC" if profile == "lenient" else "BCT")]
    assert [each for each in expected if not seen[each]] == []
