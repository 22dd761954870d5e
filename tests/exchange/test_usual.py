"""The short ways decide nothing: with them shut, the same commands give the same events and market."""

import itertools
import random

import pytest
from msgspec.structs import replace

from crosspit.server.settings.profiles import PROFILES
from exchange import commands as c
from exchange import recovery
from exchange.engine import Engine
from exchange.events import AnyEvent, Booked, QuotesMoved, Unbooked
from exchange.instruments import Leg
from exchange.prices import CENT, DOLLAR, MAX_PRICE
from exchange.reports import QuotesUpdated, Replaced
from exchange.requests import quotes, usual
from exchange.rules import ClassRules, PortRules
from exchange.terms import BUY, SELL, Prevention
from tests.exchange.desk import Desk, only, stored
from tests.exchange.properties.markets import Run, random_market

# A new field belongs here, so that the short ways are tried against it.
ODD_TERMS = {
    "port": ["q"],
    "cl_ord_id": ["bid"],
    "efid": ["FRMZ"],
    "symbol": ["nothing"],
    "side": [0, 2],
    "qty": [0, 1, 49, 101, 25_001, 10**6],
    "price": [None, 0, -CENT, 10_450, 305 * CENT + CENT, MAX_PRICE + CENT],
    "capacity": ["C", "M"],
    "tif": ["gtc", "gtd", "ioc", "fok", "opening", "close"],
    "echo": [b"x"],
    "account": ["A"],
    "open_close": ["C"],
    "auction_id": [7],
    "away": ["adjust", "cancel"],
    "max_floor": [5, -1],
    "min_qty": [5],
    "expire_at": [1],
    "prevention": [Prevention("newest")],
    "group_id": [1],
    "legs": [(Leg("000001", 1), Leg("000002", -1))],
    "legging": [False],
    "cross_id": ["x"],
    "stop_price": [DOLLAR, 0],
    "drill_through": [0, -1],
    "display_range": [-1],
    "step_up": [True],
    "preferred": ["FRMB"],
    "routing_firm": ["R"],
    "sessions": ["all"],
    "client_id": ["ID"],
    "reroute": ["lock"],
    **{
        name: [True]
        for name in ("aon", "post_only", "iso", "attributed", "coa", "short_sale", "quote", "inverted")
    },
}
ODD_CROSSES = [
    {"cross_id": ""},
    {"price": 10_450},
    {"kind": "sam"},
    {"kind": "qcc"},
    {"contras": ()},
    {"auto_match": True},
    {"auto_match": True, "last_priority": True},
    {"auto_match": True, "auto_match_limit": 10_250},
    {"last_priority": True},
    {"sweep": "iso"},
    {"sweep": "route"},
]
ODD_RULES = [
    {"ticks": "standard"},
    {"max_order_size": 99},
    {"mechanisms": ("sam",)},
    {"auction_tick": 5 * CENT},
    {"aim_ticks": "standard"},
    {"aim_max_size": 99},
    {"mini": True},
    {"appointed_market_makers": ("FRMA",)},
    {"drill_through": True, "fat_finger": "standard", "step_up_ms": 10},
]
ODD_LOGINS = [{"max_order_size": 99}, {"max_open_orders": 2}, {"collar": CENT}, {"quoting": True}]
ODD_INSTRUCTIONS = [
    {"post_only": True},
    {"efid": "FRMB"},
    {"efid": "FRMZ"},
    {"account": "A"},
    {"capacity": "F"},
]


def aim(desk, side, cents, qty=100, name="x"):
    agency = desk.ticket(side, qty, None, name=f"{name}a", capacity="C", open_close="O")
    return c.NewCross(name, "aim", cents * CENT, agency, (desk.ticket(-side, qty, None, name=f"{name}b"),))


def odd_markets(desk):
    spread = (Leg(desk.a, 1), Leg(desk.b, -1))
    return [
        c.Tick(),
        c.Halt("XYZ"),
        c.SetPhase("preopen"),
        c.SetPhase("open", "curb"),
        c.SetStale("XYZ"),
        c.SetAwayQuote(desk.a, 104 * CENT, 106 * CENT),
        c.SetAwayQuote(desk.a, 106 * CENT, 104 * CENT),
        c.ListSeries((replace(desk.engine.listing.series[desk.a], closing_only=True),)),
        c.MassCancel("p", "m", efid="FRMA", lockout=True),
        c.Configure((ClassRules("XYZ"),), advisory=(ClassRules("XYZ", aim_max_size=10),)),
        desk.ticket(SELL, 100, 1.04, aon=True, port="q"),
        desk.ticket(BUY, 1, 1.05, capacity="C", port="q"),
        desk.ticket(BUY, 1, 0.43, on="", legs=spread, coa=True, port="q"),
        aim(desk, BUY, 104, name="running"),
        aim(desk, SELL, 106, name="running"),
    ]


def market(rules=None, login=None):
    """1.00 x 1.10 in the first series, and 0.50 x 0.60 in the second."""
    desk = Desk(PortRules("p", "FRMA", ("FRMA",), **login or {}), rules=rules)
    desk.order(BUY, 10, 1.00, name="bid")
    desk.order(SELL, 10, 1.10, name="offer")
    desk.order(BUY, 10, 0.50, on=desk.b, port="q")
    desk.order(SELL, 10, 0.60, on=desk.b, port="q")
    return desk


def cases():
    """How the market is set up, and a request."""
    desk = market()
    places = list(itertools.product((BUY, SELL), (100, 101, 104, 105, 106, 109, 110)))
    plain = [desk.ticket(side, 100, cents / 100, open_close="O") for side, cents in places]
    plain += [aim(desk, side, cents, qty) for side, cents in places for qty in (10, 100)]
    setups = [({"rules": rules}, c.Tick()) for rules in ODD_RULES]
    setups += [({"login": login}, c.Tick()) for login in ODD_LOGINS]
    setups += [({}, command) for command in odd_markets(desk)]
    yield from itertools.product(setups, plain)

    order, cross, calm = desk.ticket(BUY, 100, 1.05), aim(desk, BUY, 105), ({}, c.Tick())
    yield from ((calm, replace(cross, **terms)) for terms in ODD_CROSSES)
    for name, values in (
        ODD_TERMS | {"cl_ord_id": ["bid", "xa"], "price": [*ODD_TERMS["price"], DOLLAR]}
    ).items():
        for value in values:
            agency, contra = (replace(party, **{name: value}) for party in (cross.agency, *cross.contras))
            yield calm, replace(order, **{name: value})
            yield calm, replace(cross, agency=agency)
            yield calm, replace(cross, contras=(contra,))
            yield calm, replace(cross, agency=agency, contras=(replace(contra, side=-agency.side),))


def outcome(setup, request):
    desk = market(**setup[0])
    return (
        desk.do(setup[1]),
        desk.do(request),
        recovery.snapshot(desk.engine),
        desk.after(200),
        desk.do(c.MassCancel("p")),
    )


def shut(patch):
    patch.setattr(usual, "post", lambda *_: False)
    patch.setattr(usual, "starts_an_aim", lambda *_: False)


def test_every_field_of_an_order_is_tried():
    assert ODD_TERMS.keys() == set(c.NewOrder.__struct_fields__)


def test_one_oddity_at_a_time(monkeypatch):
    for setup, request in cases():
        with monkeypatch.context() as patch:
            shut(patch)
            expected = outcome(setup, request)
        assert outcome(setup, request) == expected, (setup, request)


def test_the_short_ways_are_taken():
    desk = market()
    state, book = desk.engine.market, desk.engine.market.books[desk.a]
    assert usual.starts_an_aim(state, book, aim(desk, BUY, 105))
    desk.do(aim(desk, BUY, 105))
    assert usual.post(state, book, desk.ticket(BUY, 1, 1.04))


@pytest.mark.parametrize("profile", PROFILES)
def test_random_markets(profile, monkeypatch):
    rules, moves = random_market(11, 600, profile=profile)
    seen = list(map(Run(rules).play, moves))
    shut(monkeypatch)
    assert seen == list(map(Run(rules).play, moves))


def quote_traffic(desk, draw):
    """Updates in short, amid all that can unseat a quote."""
    plain = desk.ticket(BUY, 0, 0, quote=True, away="adjust", name="-")
    tickets = [plain] * 30 + [replace(plain, **terms) for terms in ODD_INSTRUCTIONS]
    names = [(symbol, side) for symbol in (desk.a, desk.b) for side in (BUY, SELL)]
    others = [*odd_markets(desk)[5:7], c.SetAwayQuote(desk.a, None, None), c.MassCancel("p"), c.Halt("XYZ")]
    for number in range(500):
        chosen = draw.sample(names, draw.randint(1, 4))
        chosen += draw.choices([[], chosen[:1], [("nothing", BUY)], [(desk.other, BUY)]], [60, 2, 1, 1])[0]
        middle = draw.randint(103, 107)
        prices = tuple(
            (middle - side * draw.randint(1, 4)) * CENT + (draw.random() < 0.01) for _, side in chosen
        )
        sizes = tuple(draw.choices([0, 5, 6, 30_000], [1, 20, 20, 1], k=len(chosen)))
        effects = tuple(draw.choices("OC", [30, 1], k=len(chosen)))
        yield c.QuoteUpdate("p", f"u{number}", draw.choice(tickets), tuple(chosen), effects, prices, sizes)
        if draw.random() < 0.1:
            side = draw.choice((BUY, SELL))
            yield desk.ticket(
                side, draw.randint(1, 8), (105 + side * 10) / 100, port="q", efid="FRMB", tif="ioc"
            )
        if draw.random() < 0.04:
            yield draw.choice([*others, aim(desk, BUY, middle, name=f"x{number}")])
            yield c.Resume("XYZ")


@pytest.mark.parametrize(("seed", "prevention"), [(1, None), (2, None), (3, Prevention("decrement"))])
def test_an_update_in_short_does_what_its_quotes_would(seed, prevention):
    short, full = (Desk(PortRules("p", "FRMA", ("FRMA", "FRMB"), prevention=prevention)) for _ in range(2))
    moves = 0
    for command in quote_traffic(short, random.Random(seed)):
        short.wait(20), full.wait(20)
        seen = [spelled_out(event) for event in short.do(command)]
        assert seen == full.do(in_full(command)), command
        moves += sum(len(event.moves) for event in only(QuotesMoved, seen))
    assert moves > 300
    recovered = Engine()
    for events, now in short.steps:
        recovery.apply(recovered, stored(events, list[AnyEvent]), now)
    assert recovery.snapshot(short.engine) == recovery.snapshot(full.engine) == recovery.snapshot(recovered)


def test_a_quote_moves_the_short_way_only_where_the_long_way_would_do_the_same(monkeypatch):
    def moved(setup, terms, side, cents):
        desk = market(**setup[0])
        ticket = replace(desk.ticket(BUY, 0, 0, quote=True, away="adjust"), **terms)
        first, second, third = (
            c.QuoteUpdate("p", f"u{price}", ticket, ((desk.a, side),), ("O",), (price * CENT,), (100,))
            for price in (105 - 5 * side, 105 - 10 * side, cents)
        )
        desk.do(first), desk.do(second), desk.do(setup[1])
        events = desk.do(third)
        told = [
            event for event in events if not isinstance(event, QuotesMoved | Unbooked | Replaced | Booked)
        ]
        return told, list(desk.view.walk_booked(desk.a)), list(desk.view.orders())

    desk = market()
    setups = [({"rules": rules}, c.Tick()) for rules in ODD_RULES]
    others = [c.MassCancel("p"), c.SetAwayQuote(desk.a, 90 * CENT, 94 * CENT)]
    setups += [({}, command) for command in (*odd_markets(desk), *others)]
    odd = [{name: value} for name in ODD_TERMS.keys() - {"legs"} for value in ODD_TERMS[name]]
    trials = [*((setup, {}) for setup in setups), *((({}, c.Tick()), terms) for terms in odd)]
    for (setup, terms), side, cents in itertools.product(trials, (BUY, SELL), (101, 105, 109)):
        with monkeypatch.context() as patch:
            patch.setattr(quotes, "move", lambda *_: [None])
            expected = moved(setup, terms, side, cents)
        assert moved(setup, terms, side, cents) == expected, (setup, terms, side, cents)


def in_full(command):
    return (
        c.BulkQuote(command.port, command.update_id, command.quotes)
        if type(command) is c.QuoteUpdate
        else command
    )


def spelled_out(event):
    return replace(event, request=in_full(event.request)) if type(event) is QuotesUpdated else event
