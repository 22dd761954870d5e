from typing import get_args

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from exchange.commands import BustTrade, ListSeries, SetAwayQuote
from exchange.instruments import Series
from exchange.terms import Cause
from gateways.boe.echo import order_fields
from gateways.boe.settings import BoeLogin
from gateways.ports.reasons import LETTERS
from protocol.boe.codec import as_text, encode
from protocol.boe.framing import MalformedError
from protocol.boe.shapes import shape_of
from tests.gateways.boe.harness import BY_TERMS, EVERYTHING, ORDER, Market, pick
from tests.protocol.boe import wire
from tests.protocol.boe.wire import bits, order, px, returned, text, u


async def test_acknowledgment_and_fills_by_offset(market, firm):
    seller = await market.log_in(returned(0x25, 0x05, 0x01), returned(0x2C, 0, 0x80, 0x40), user="FRMB")
    bare = await firm.ask(0x38, order("buy", market.a), 0x25)
    assert (bare.unit, bare.seq, bare.number(10, 8)) == (market.unit, 1, market.clock.now())
    assert (bare.text(18, 20), bare[46:]) == ("buy", b"\0\0")
    assert bare.number(38, 8) == market.venue.engine.view.last_order_id

    full = await seller.ask(0x38, order("sell", market.a, "2", 14, 9_900), 0x25)
    assert full[47:] == bits(0x05, 0x01) + b"2" + px(9_900) + text(market.a, 8)
    taken, given_ = await seller.expect(0x2C), await firm.expect(0x2C)
    assert (taken.seq, taken.number(46, 4), taken.price(50), taken.number(58, 4)) == (2, 10, 10_000, 4)
    assert (taken.text(62), taken[69:]) == ("R", bits(0, 0x80, 0x40) + b"FRMA" + u(14, 4))
    assert (given_.text(18, 20), given_.number(58, 4), given_.text(62)) == ("buy", 0, "A")
    assert given_.number(38, 8) != taken.number(38, 8)


async def test_modify_and_cancel_by_offset(market):
    firm = await market.log_in(returned(0x27, 0x04, 0, 0, 0, 0x03))
    order_id = (await firm.ask(0x38, order("a", market.a), 0x25)).number(38, 8)
    modify = text("b", 20) + text("a", 20) + bits(0x0C) + u(7, 4) + px(10_100)
    modified = await firm.ask(0x3A, modify, 0x27)
    assert (modified.text(18, 20), modified.number(38, 8)) == ("b", order_id)
    assert modified[53:] == px(10_100) + text("a", 20) + u(7, 4)

    stale = await firm.ask(0x3A, text("c", 20) + modify[20:], 0x29)
    assert (stale.unit, stale.seq, stale.text(18, 20), stale.text(38)) == (0, 0, "c", "O")
    assert (await firm.ask(0x39, text("a", 20) + bits(), 0x2B)).text(18, 21) == "a".ljust(20, "\0") + "O"
    cancelled = await firm.ask(0x39, text("b", 20) + bits(), 0x2A)
    assert (cancelled.seq, cancelled.text(18, 20), cancelled.text(38)) == (3, "b", "U")


async def test_fields_come_back_on_every_report(market, other):
    firm = await market.log_in(*EVERYTHING)
    echoed = BY_TERMS | {"Account": "ACC:1", "EchoText": "hello", "CMTANumber": 551, "TargetPartyID": "FRMC"}
    echoed |= {"RoutStrategy": "SWPA", "ClearingAccount": "MM01", "FrequentTraderID": "FT1"}
    heard = await firm.tell("NewOrder", **ORDER | echoed)
    await other.tell("NewOrder", **ORDER | {"Side": "2", "OrderQty": 4})
    heard += await firm.tell("CancelOrder", OrigClOrdID="a")
    assert pick(heard, "name", "LeavesQty") == [
        ("OrderAcknowledgment", 10),
        ("OrderExecution", 6),
        ("OrderCancelled", 0),
    ]
    for message in heard:
        assert {name: message[name] for name in echoed} == echoed
        assert (message["ClearingFirm"], message["OrdType"], message["TimeInForce"]) == ("FRMA", "2", "0")
    assert pick(heard[1:2], "CumQty", "AvgPx", "ContraCapacity") == [(4, 10_000, "M")]


@pytest.mark.parametrize(
    ("changes", "letter", "cause"),
    [
        ({"ClOrdID": "a|b"}, "A", "ClOrdID"),
        ({"ClOrdID": ""}, "A", "ClOrdID"),
        ({"ClOrdID": "first"}, "D", ""),
        ({"Side": "5"}, "A", "Side is 5"),
        ({"Capacity": None}, "A", "Capacity is missing"),
        ({"Capacity": "C"}, "A", "OpenClose is missing"),
        ({"Price": None}, "A", "needs a Price"),
        ({"Price": -100}, "A", "negative"),
        ({"OrdType": "1"}, "A", "takes no Price"),
        ({"OrdType": "4"}, "A", "needs a StopPx"),
        ({"StopPx": 9_000}, "A", "StopPx"),
        ({"TimeInForce": "5"}, "A", "TimeInForce is 5"),
        ({"TimeInForce": "6"}, "A", "ExpireTime"),
        ({"ExecInst": "r"}, "A", "ExecInst is r"),
        ({"RoutingInst": "Z"}, "A", "RoutingInst is Z"),
        ({"PreventMatch": "NX"}, "A", "PreventMatch"),
        ({"FloorRoutingInst": "D"}, "A", "FloorRoutingInst"),
        ({"RiskReset": "Z"}, "A", "RiskReset"),
        ({"StrikePrice": 1}, "Y", "no series"),
        ({"MaturityDate": 0}, "Y", "a root needs"),
        ({"OrderQty": 1_000_000}, "M", ""),
        ({"ClearingFirm": "FRMB"}, "A", "FRMB"),
    ],
)
async def test_rejects_name_the_field(market, firm, changes, letter, cause):
    await firm.tell("NewOrder", **ORDER | {"ClOrdID": "first"})
    fields = {name: value for name, value in (ORDER | changes).items() if value is not None}
    for _ in range(2):  # the second time, its instructions may be known already
        (reject,) = await firm.tell("NewOrder", **fields)
        assert pick([reject], "name", "ClOrdID", "OrderRejectReason") == [
            ("OrderRejected", fields["ClOrdID"], letter)
        ]
        assert cause in reject["Text"]
    assert market.venue.engine.view.open_order_count == 1


@pytest.mark.parametrize(("byte_5", "cause"), [(0x08, "ExtExecInst"), (0x10, "byte 5 bit 0x10 (ClientID)")])
async def test_an_equities_bit_is_rejected_and_the_session_goes_on(market, firm, byte_5, cause):
    body = (
        text("a", 20) + b"1" + u(1, 4) + bits(0x04, 0x41, 0, 0, byte_5) + px(100) + text(market.a, 8) + b"MN"
    )
    assert cause in (await firm.ask(0x38, body, 0x26)).text(39, 60)
    await firm.ask(0x38, order("a", market.a), 0x25)


async def test_repeated_instructions_keep_each_order_apart(market, firm):
    for cl_ord_id, symbol, qty, price in [("a", market.a, 1, 100), ("b", market.b, 2, 200)]:
        await firm.ask(0x38, order(cl_ord_id, symbol, "1", qty, price), 0x25)
        ticket = market.venue.engine.view.order("FRMA:0001", cl_ord_id).order
        assert (ticket.symbol, ticket.qty, ticket.price) == (symbol, qty, price)
        assert cl_ord_id.encode() + b"\0" in ticket.echo[10:12]


@pytest.mark.parametrize("changes", [{}, {"Price": 0, "OrdType": "1"}, {"TimeInForce": "1", "EchoText": "e"}])
async def test_the_fast_acknowledgment_agrees_with_the_general_writer(market, changes):
    firm = await market.log_in(*EVERYTHING)
    reports = []
    market.venue.copy_reports(lambda report, now: reports.append(report))
    fast, *_ = await firm.tell("NewOrder", **ORDER | changes)
    general = as_text(order_fields(reports[0].order))
    assert {name: fast[name] for name in general} == general
    assert (fast["LeavesQty"], fast["WorkingPrice"], fast["BaseLiquidityIndicator"]) == (
        10,
        fast["Price"],
        "A",
    )


async def test_instructions_reach_the_market(market, other):
    firm = await market.log_in(*EVERYTHING)
    market.venue.run(SetAwayQuote(market.a, 5_000, 9_000))
    adjusted = await firm.tell("NewOrder", **ORDER, RoutingInst="B", MaxFloor=4)
    assert pick(adjusted[:1], "Price", "WorkingPrice", "MaxFloor") == [(10_000, 8_900, 4)]
    routed = await firm.tell("NewOrder", **ORDER | {"ClOrdID": "b"})
    assert pick(routed[1:], "LastPx", "BaseLiquidityIndicator", "ContraTrader") == [(9_000, "X", "")]
    await other.tell("NewOrder", **ORDER | {"Side": "2", "OrderQty": 4, "Price": 8_900, "TimeInForce": "3"})
    assert pick(await firm.rest(), "name", "RestatementReason", "LeavesQty") == [
        ("OrderExecution", None, 6),
        ("OrderRestated", "L", 6),
    ]


async def test_a_refused_modify_can_cancel_the_order(firm):
    await firm.tell("NewOrder", **ORDER)
    heard = await firm.tell("ModifyOrder", ClOrdID="b", OrigClOrdID="a", OrderQty=5, CancelOrigOnReject="Y")
    assert pick(heard, "name", "ClOrdID") == [("UserModifyRejected", "b"), ("OrderCancelled", "a")]


@pytest.mark.parametrize(("amendment", "price", "size"), [({}, 0, 0), ({"price": 9_900, "qty": 6}, 9_900, 6)])
async def test_bust_and_correction(market, other, amendment, price, size):
    firm = await market.log_in(returned(0x2D, 0, 0, 0, 0x20))
    await firm.ask(0x38, order("a", market.a), 0x25)
    other.send(0x38, order("b", market.a, "2"))
    fill = await firm.expect(0x2C)
    market.venue.run(BustTrade(fill.number(38, 8), **amendment))
    seen = await firm.expect(0x2D)
    assert (seen[46:54], seen.text(54, 6), seen.number(64, 4)) == (fill[38:46], "1AFRMA", 10)
    assert (seen.price(68), seen.price(76), seen[84:92], seen.number(98, 4)) == (
        10_000,
        price,
        fill[10:18],
        size,
    )


@pytest.mark.parametrize(
    ("fields", "answers"),
    [
        ({"MassCancelInst": "A"}, ["OrderCancelled"] * 2),
        ({"MassCancelInst": "AS"}, ["MassCancelAcknowledgment"]),
        (
            {"MassCancelInst": "FB", "ClearingFirm": "FRMA"},
            ["OrderCancelled"] * 2 + ["MassCancelAcknowledgment"],
        ),
        ({"MassCancelInst": "AMNBP"}, ["OrderCancelled"]),
        ({"MassCancelInst": "AMNC"}, []),
        ({"MassCancel": "3"}, ["MassCancelAcknowledgment"]),
        ({"MassCancel": "1", "MassCancelInst": "A"}, ["CancelRejected"]),
        ({"MassCancelInst": "AML"}, ["CancelRejected"]),
        ({"MassCancelInst": "AX"}, ["CancelRejected"]),
        ({"MassCancelInst": "F", "ClearingFirm": "FRMB"}, ["CancelRejected"]),
    ],
)
async def test_mass_cancel(firm, other, fields, answers):
    await other.tell("NewOrder", **ORDER)
    await firm.tell("NewOrder", **ORDER)
    await firm.tell("NewOrder", **ORDER | {"ClOrdID": "b", "TimeInForce": "1"})
    heard = await firm.tell("CancelOrder", MassCancelID="m", **fields)
    assert [message["name"] for message in heard] == answers
    assert all(message.get("CancelledOrderCount", 2) == 2 for message in heard)
    assert await other.rest() == []


async def test_purge_lockout_and_reset():
    async with Market(BoeLogin(sub_id="0002", efids=("FRMA",), role="purge")) as market:
        firm, purger = await market.log_in(), await market.log_in(sub_id="0002")
        await firm.tell("NewOrder", **ORDER, CustomGroupID=7)
        await firm.tell("NewOrder", **ORDER | {"ClOrdID": "b"})
        purge = b"\0" + bits(0x15) + b"\x01" + u(7, 2) + b"FRMA" + text("FBL", 16) + text("p", 20)
        done = await purger.ask(0x47, purge, 0x36)
        assert (done.text(18, 20), done.number(38, 4)) == ("p", 1)
        assert pick(await firm.rest(), "name", "ClOrdID") == [("OrderCancelled", "a")]
        assert pick(await firm.tell("NewOrder", **ORDER, CustomGroupID=7), "OrderRejectReason") == [("f",)]

        def reset(letters, efid="FRMA", root=""):
            return text("r", 16) + text(letters, 12) + text(efid, 4) + text(root, 6) + u(7, 2)

        requests = [reset(""), reset("C", "FRMB"), reset("S"), reset("C")]
        assert [(await firm.ask(0x56, body, 0x57)).text(26) for body in requests] == ["E", "c", "U", "Y"]
        assert pick(await firm.tell("NewOrder", **ORDER, CustomGroupID=7), "name") == [
            ("OrderAcknowledgment",)
        ]


async def test_an_order_can_lift_its_own_lockout(firm):
    await firm.tell("CancelOrder", MassCancelInst="FML", ClearingFirm="FRMA", RiskRoot="XYZ")
    assert pick(await firm.tell("NewOrder", **ORDER), "OrderRejectReason") == [("s",)]
    assert pick(await firm.tell("NewOrder", **ORDER, RiskReset="S"), "name") == [("OrderAcknowledgment",)]


def short_quotes(update_id, *quotes, posting="B"):
    head = text(update_id, 16) + b"FRMA" + text("", 6) + b"M" + text("", 11) + text(posting, 1) + b"R"
    entries = (text(symbol, 6) + side + b"N" + u(price, 4) + u(qty, 4) for symbol, side, price, qty in quotes)
    return head + u(len(quotes), 1) + b"".join(entries)


async def test_quotes_by_offset(market, firm, other):
    a = market.a
    first = await firm.ask(0x59, short_quotes("q1", (a, b"1", 9_000, 10), (a, b"2", 11_000, 10)), 0x51)
    assert (first.seq, first.text(18, 16), first.text(34), first[52]) == (0, "q1", " ", 2)
    assert (first.text(61, 2), first.text(77, 2)) == ("AN", "AN")
    second = await firm.ask(0x59, short_quotes("q2", (a, b"1", 9_000, 8), (a, b"2", 0, 0)), 0x51)
    assert (second.text(61), second.text(77, 2)) == ("R", "U ")

    other.send(0x38, order("hit", a, "2", 3, 9_000, "F"))
    fill = await firm.expect(0x54)
    assert (fill.unit, fill.seq, fill[34:42], fill.text(50, 10)) == (market.unit, 1, first[53:61], f"{a}FRMA")
    assert (fill.number(60, 4), fill.price(64), fill.number(72, 4), fill.text(76, 7)) == (
        3,
        9_000,
        5,
        "FRMBF1A",
    )
    cancelled = await firm.ask(0x39, text("", 20) + bits(0, 0x01) + text("A", 16), 0x53)
    assert (cancelled.seq, cancelled.text(42, 8)) == (0, f"{a}1U")


async def test_quotes_that_the_market_refuses_or_adjusts(market, firm):
    a, b = market.a, market.b
    market.venue.run(SetAwayQuote(a, 5_000, 9_000))
    answer = await firm.ask(0x59, short_quotes("q", (a, b"1", 9_500, 10), (b, b"1", 9_050, 10)), 0x51)
    assert (answer.text(61), answer.text(77)) == ("A", "p")
    adjusted = await firm.expect(0x52)
    assert (adjusted.number(42, 4), adjusted.price(46), adjusted.text(54, 8)) == (10, 8_900, f"{a}1K")
    unknown = await firm.ask(0x59, short_quotes("q", ("nope", b"1", 100, 1)), 0x51)
    assert (unknown.text(34), unknown[52:]) == ("S", b"\0")
    quotes = [{"Symbol": a, "Side": "1", "OpenClose": "O", "Price": 100, "OrderQty": 1}]
    heard = await firm.tell(
        "QuoteUpdate", QuoteUpdateID="q", Capacity="F", PostingInstruction="B", Quotes=quotes
    )
    assert pick(heard, "QuoteRejectReason") == [("r",)]


async def test_quotes_in_two_classes_or_without_a_price(market, firm):
    market.venue.run(ListSeries((Series("ABC", 20301220, "C", 1_000_000),)))
    other = market.venue.engine.listing.find("ABC", 20301220, "C", 1_000_000).symbol
    mixed = await firm.ask(0x59, short_quotes("q", (market.a, b"1", 100, 1), (other, b"1", 100, 1)), 0x51)
    assert mixed.text(34) == "R"
    assert (await firm.ask(0x59, short_quotes("q", (market.a, b"1", 0, 1)), 0x51)).text(61) == "U"


def test_every_cause_has_a_letter():
    assert LETTERS.keys() == set(get_args(Cause))


@pytest.mark.parametrize(
    ("changes", "letter"),
    [
        ({"QuoteUpdateID": ""}, "Q"),
        ({"ClearingFirm": "FRMB"}, "C"),
        ({"Capacity": "Z"}, "c"),
        ({"PostingInstruction": ""}, "P"),
        ({"SessionEligibility": "Z"}, "E"),
        ({"Quotes": []}, "L"),
        ({"Quotes": [{"Side": "1"}] * 21}, "L"),
        ({"Quotes": [{"Side": "3"}]}, "s"),
    ],
)
async def test_refused_quote_update(firm, changes, letter):
    fields = {"QuoteUpdateID": "q", "Capacity": "M", "PostingInstruction": "P", "Quotes": [{"Side": "1"}]}
    heard = await firm.tell("QuoteUpdate", **fields | changes)
    assert pick(heard, "name", "QuoteRejectReason") == [("QuoteUpdateRejected", letter)]


@settings(
    derandomize=True,
    max_examples=300,
    deadline=None,
    suppress_health_check=[HealthCheck.function_scoped_fixture],
)
@given(data=st.data())
async def test_any_request_is_answered_or_called_malformed(market, data):
    port, a = market.port(), market.a
    seeds = [
        wire.frame(0x38, order("a", a)),
        wire.frame(0x41, wire.cross("x", a)),
        wire.frame(0x59, short_quotes("q", (a, b"1", 9_000, 10))),
        encode(
            "ModifyOrder", {"ClOrdID": "b", "OrigClOrdID": "a", "OrderQty": 1, "Price": 100, "MaxFloor": 0}
        ),
        encode("PurgeOrders", {"MassCancelInst": "AB", "MassCancelID": "m", "RiskRoot": "XYZ"}),
        encode(
            "NewComplexInstrument",
            {"ClOrdID": "d", "Legs": [{"LegSymbol": a, "LegRatioQty": 1, "LegSide": "1"}] * 2},
        ),
    ]
    frame = bytearray(data.draw(st.sampled_from(seeds)))
    for at, byte in data.draw(
        st.lists(st.tuples(st.integers(10, len(frame) - 1), st.integers(0, 255)), max_size=3)
    ):
        frame[at] = byte
    answers = []
    port.send = lambda frame, now: answers.append(frame)
    try:
        port.entry.handle(shape_of(bytes(frame)), bytes(frame), 0)
    except MalformedError:
        assert answers == []
    else:
        assert answers or frame[4] == 0x47  # a purge may ask for no acknowledgment


async def test_a_run_of_known_orders_keeps_its_place_among_other_messages(market, firm):
    await firm.tell("NewOrder", **ORDER)
    first, cancel, second, repeated = (
        encode("NewOrder", ORDER | {"ClOrdID": "b"}, seq=12),
        encode("CancelOrder", {"OrigClOrdID": "b"}, seq=13),
        encode("NewOrder", ORDER | {"ClOrdID": "c"}, seq=14),
        encode("NewOrder", ORDER | {"ClOrdID": "d"}, seq=14),
    )
    firm.writer.write(first + cancel + second + repeated)
    # Acknowledgment, Cancelled, Acknowledgment, and a Logout for the number that was used twice.
    assert [(await firm.next()).kind for _ in range(4)] == [0x25, 0x2A, 0x25, 0x08]
