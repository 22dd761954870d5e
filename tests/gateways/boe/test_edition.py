"""What 2.11.115 added, and the values that replies carry."""

import pytest

from exchange.commands import AdminCancel, SetAwayQuote
from protocol.boe.bitfields import REQUESTABLE
from protocol.boe.codec import encode
from tests.gateways.boe.harness import AS_CBOE, BY_TERMS, EVERYTHING, ORDER, SELL, Market, login, pick
from tests.protocol.boe import wire
from tests.protocol.boe.wire import bits, order, px, returned, text, u

PARTIES = [
    {"Side": "1", "AllocQty": 1000, "ClOrdID": "agency", "Capacity": "C", "OpenClose": "O"},
    {"Side": "2", "AllocQty": 1000, "ClOrdID": "contra", "Capacity": "F", "OpenClose": "O"},
]
CROSS = {
    "CrossID": "x",
    "CrossPrioritization": "1",
    "Price": 10_500,
    "OrderQty": 1000,
    "Allocations": PARTIES,
}
CROSS |= BY_TERMS


def quote(market, **changes):
    side = {"Symbol": market.a, "Side": "1", "OpenClose": "O", "Price": 10_000, "OrderQty": 5}
    head = {"QuoteUpdateID": "q", "ClearingAccount": "MM01", "Capacity": "M", "SendTime": 1}
    return head | {"PostingInstruction": "P", "Quotes": [side]} | changes


async def test_the_newer_return_fields_by_offset(market, other):
    newer = [0] * 11 + [0x08, 0, 0, 0, 0, 0x40, 0x22, 0x07]
    firm = await market.log_in(returned(0x2C, *newer))
    await other.tell("NewOrder", **SELL)
    await firm.tell("NewOrder", **ORDER | {"ClOrdID": "held", "OrderQty": 1}, Held="Y")
    firm.send(0x38, order("a", market.a, qty=1))
    await firm.expect(0x25)
    assert (await firm.expect(0x2C))[69:] == bits(*newer) + u(20300102, 4) + bytes(6 + 4 + 1 + 8 + 1 + 4)


@pytest.mark.parametrize(
    ("byte", "bit", "replies"),
    [
        (18, 0x02, {0x25, 0x26, 0x2A, 0x2C, 0x43, 0x44, 0x46}),  # CrossInitiator
        (18, 0x04, {0x26, 0x2A, 0x44}),  # Subreason
        (18, 0x20, {0x25, 0x26, 0x27, 0x28, 0x2A, 0x2C}),  # Held
        (19, 0x04, {0x25, 0x26, 0x2A, 0x2C, 0x43, 0x44, 0x46}),  # CrossOnBehalfOfID
        (12, 0x80, {0x25, 0x26, 0x2B, 0x2C, 0x43}),  # ClearingOptionalData
    ],
)
def test_which_replies_return_a_field(byte, bit, replies):
    assert {kind for kind, mask in REQUESTABLE.items() if mask.ljust(19, b"\0")[byte - 1] & bit} == replies


async def test_marks_are_accepted_and_echoed(market):
    firm = await market.log_in(*EVERYTHING)
    marks = {"Held": "Y", "Compression": "Y", "FloorDestination": "PARO", "FloorRoutingInst": "X"}
    (accepted,) = await firm.tell("NewOrder", **ORDER, **marks, ORS="Y")
    assert {name: accepted[name] for name in marks} == marks
    assert not market.port().findings


@pytest.mark.parametrize(
    ("kind", "body", "answer", "why"),
    [
        (0x84, text("q", 46) + b"M" + text("", 23) + b"PR\1" + b"0000011N" + px(100) + u(1, 16), 0x58, b"F"),
        (0x86, text("q", 26) + b"M" + text("", 11) + b"PR\1" + b"0000011N" + u(100, 4) + u(1, 4), 0x58, b"F"),
        (0x5C, text("t", 136), 0x5F, b"AddFloorTrade is not offered"),
        (0x5B, text("t", 73), 0x5E, b"FloorTradeConfirmation is not offered"),
        (0x5D, text("t", 66), 0x60, b"DeleteFloorTrade is not offered"),
    ],
)
async def test_a_message_that_is_not_offered_is_rejected(market, firm, kind, body, answer, why):
    reject = await firm.ask(kind, body, answer)
    assert reject[34 if answer == 0x58 else 10 + len(body) :].rstrip(b"\0") == why
    await firm.ask(0x38, order("a", market.a), 0x25)
    assert not market.port().findings


async def test_version_3_is_told_so(market):
    client = await market.connect()
    client.writer.write(b"\xb0\xe3" + wire.login()[2:])
    assert "version 3 is not offered" in (await client.expect(0x08)).text(11, 60)


@pytest.mark.parametrize(("settings", "cancelled", "done"), [({}, b"U", b"\0"), (AS_CBOE, b"UB", b"\0\0")])
async def test_two_replies_have_grown(settings, cancelled, done):
    async with Market(login(**settings)) as market:
        firm = await market.log_in()
        await firm.tell("QuoteUpdate", **quote(market))
        fields = text("XYZ", 6) + text("m", 20) + text("AB", 16) + u(1, 8)
        assert (await firm.ask(0x39, text("", 20) + bits(0x18, 0x09) + fields, 0x53))[49:] == cancelled
        assert (await firm.expect(0x36))[38:] == u(1, 4) + done


@pytest.mark.parametrize(("settings", "mark", "away"), [({}, "q", "AWAY"), (AS_CBOE, "Q", "PHLX")])
async def test_qcc_mark_and_contra_broker(settings, mark, away):
    async with Market(login(**settings)) as market:
        firm = await market.log_in(*EVERYTHING)
        market.venue.run(SetAwayQuote(market.a, 10_000, 11_000))
        stock = {"EquityTradePrice": 1_000_000, "EquityTradeSize": 50_000, "EquityTradeVenue": "N"}
        _, *fills = await firm.tell("NewOrderCross", **CROSS, CrossType="2", **stock)
        assert sorted(pick(fills, "SubLiquidityIndicator", "FeeCode", "MarketingFeeCode")) == [
            (mark, "QC", "X"),
            (mark, "QF", "X"),
        ]
        assert fills[0]["ContraBroker"].isdigit() if settings else fills[0]["ContraBroker"] == "FRMA"
        routed = await firm.tell(
            "NewOrder", **ORDER | {"Price": 11_000}, RoutStrategy="DIRC", ExDestination="X"
        )
        assert pick(routed[1:], "ContraBroker", "FeeCode") == [(away, "RM")]


async def test_a_customer_against_a_market_maker_bears_a_marketing_fee(market, other):
    firm = await market.log_in(*EVERYTHING)
    await other.tell("QuoteUpdate", **quote(market))
    _, fill = await firm.tell("NewOrder", **SELL | {"Capacity": "C", "OpenClose": "O", "OrderQty": 5})
    assert pick([fill, *await other.rest()], "FeeCode", "MarketingFeeCode") == [("PC", "P"), ("PM", "P")]


@pytest.mark.parametrize(("code", "limit"), [("3", None), ("4", 10_300)])
async def test_auto_match_without_a_price_adjustment(market, firm, code, limit):
    reports = []
    market.venue.copy_reports(lambda report, now: reports.append(report))
    await firm.tell("NewOrderCross", **CROSS, CrossType="1", AutoMatch=code, AutoMatchPrice=10_300)
    assert (reports[0].cross.auto_match, reports[0].cross.auto_match_limit) == (True, limit)


@pytest.mark.parametrize(
    ("fields", "terms"),
    [
        ({"OrdType": "4", "StopPx": 11_000}, {"stop_price": 11_000, "price": 10_000}),
        ({"OrdType": "3", "StopPx": 11_000, "Price": 0}, {"stop_price": 11_000, "price": None}),
        ({"TimeInForce": "7"}, {"tif": "close"}),
        ({"MaxFloor": 5, "DisplayRange": 2}, {"max_floor": 5, "display_range": 2}),
        ({"RoutingInst": "BS", "DisplayIndicator": "m"}, {"step_up": True, "away": "readjust"}),
        ({"RoutingInst": "RL", "RoutStrategy": "ROUT"}, {"step_up": False, "away": "route"}),
        ({"RoutStrategy": "ROUT"}, {"step_up": None}),
        ({}, {"step_up": False}),
        ({"TargetPartyID": "FRMC", "SessionEligibility": "B"}, {"preferred": "FRMC", "sessions": "curb"}),
        ({"AttributedQuote": "C", "ClientIDAttr": "RTL"}, {"client_id": "RTL", "attributed": False}),
    ],
)
async def test_instructions_reach_the_ticket(market, fields, terms):
    firm = await market.log_in(*EVERYTHING)
    for cl_ord_id in "ab":  # the second time, by the fast path
        (accepted,) = await firm.tell("NewOrder", **ORDER | fields | {"ClOrdID": cl_ord_id})
        assert all(accepted.get(name, value) == value for name, value in fields.items())
        ticket = market.venue.engine.view.order("FRMA:0001", cl_ord_id).order
        assert {name: getattr(ticket, name) for name in terms} == terms


async def test_a_stop_is_modified_and_elected(market, other):
    firm = await market.log_in(*EVERYTHING)
    accepted = await firm.tell("NewOrder", **ORDER | {"Price": 12_000}, OrdType="4", StopPx=11_500)
    assert pick(accepted, "WorkingPrice") == [(0,)]
    change = {"ClOrdID": "b", "OrigClOrdID": "a", "OrderQty": 10, "Price": 12_000}
    assert "cannot add or remove" in (await firm.tell("ModifyOrder", **change, OrdType="2"))[0]["Text"]
    assert pick(await firm.tell("ModifyOrder", **change, StopPx=11_000), "OrdType", "StopPx") == [
        ("4", 11_000)
    ]
    await other.tell("NewOrder", **SELL | {"Price": 11_000})
    assert await firm.rest() == []
    await other.tell("NewOrder", **ORDER | {"Price": 11_000, "OrderQty": 4})
    assert pick(await firm.rest(), "ClOrdID", "LastShares", "LastPx") == [("b", 6, 11_000)]
    as_limit = await firm.tell(
        "ModifyOrder", ClOrdID="c", OrigClOrdID="b", OrderQty=9, Price=12_000, OrdType="2"
    )
    assert pick(as_limit, "name", "LeavesQty") == [("OrderModified", 3)]


async def test_only_a_booked_order_has_a_working_price(market):
    firm = await market.log_in(*EVERYTHING)
    heard = await firm.tell("NewOrder", **ORDER, TimeInForce="3")
    assert pick(heard[:1], "Price", "WorkingPrice", "DisplayPrice") == [(10_000, 0, 0)]


async def test_a_quote_keeps_its_order_id_until_its_posting_instruction_changes(market, firm):
    results = []
    for price, posting in ((10_000, "P"), (10_100, "P"), (10_100, "B")):
        update = quote(market, PostingInstruction=posting, SessionEligibility="B")
        update["Quotes"][0]["Price"] = price
        results += (await firm.tell("QuoteUpdate", **update))[0]["Quotes"]
    first, second, third = pick(results, "OrderID", "QuoteResult")
    assert second == (first[0], "L")
    assert third[0] != first[0]


async def test_an_ioc_quote_has_its_own_result(market, firm):
    heard = await firm.tell("QuoteUpdate", **quote(market, PostingInstruction="I"))
    assert pick(heard[0]["Quotes"], "QuoteResult", "SubLiquidityIndicator") == [("I", " ")]


async def test_subreasons_of_the_desk_and_of_a_disconnect(market):
    firm = await market.log_in(*EVERYTHING)
    (accepted,) = await firm.tell("NewOrder", **ORDER)
    market.venue.run(AdminCancel(accepted["OrderID"]))
    assert pick(await firm.rest(), "CancelReason", "Subreason") == [("A", "T")]
    await firm.tell("NewOrder", **ORDER | {"ClOrdID": "b"})
    firm.writer.close()
    await market.gone()
    assert (await market.log_in(*EVERYTHING)).replayed[-1].endswith(b"J" + bytes(5))


async def test_a_prevented_match_names_the_other_order():
    async with Market(login(prevent_match="NM", account="DESK1")) as market:
        firm = await market.log_in(*EVERYTHING)
        (resting,) = await firm.tell("NewOrder", **ORDER)
        assert pick([resting], "PreventMatch", "Account") == [("NM", "DESK1")]
        heard = await firm.tell("NewOrder", **SELL)
        assert pick(heard[-1:], "ClOrdID", "CancelReason", "SecondaryOrderID") == [
            ("s", "V", resting["OrderID"])
        ]


async def test_routing_and_display_defaults():
    async with Market(login(routing_inst="B", display_indicator="R")) as market:
        firm = await market.log_in()
        for cl_ord_id, fields, away in (("a", {}, "cancel"), ("b", {"RoutingInst": "R"}, "route")):
            await firm.tell("NewOrder", **ORDER | {"ClOrdID": cl_ord_id}, **fields)
            assert market.venue.engine.view.order("FRMA:0001", cl_ord_id).order.away == away


async def test_a_quote_that_has_moved_trades_under_its_latest_update(market, firm, other):
    for update_id, price in (("q1", 9_800), ("q2", 9_900), ("q3", 10_000)):
        update = quote(market, QuoteUpdateID=update_id)
        update["Quotes"][0]["Price"] = price
        (answer,) = await firm.tell("QuoteUpdate", **update)
    await other.tell("NewOrder", **SELL | {"OrderQty": 2})
    assert pick(await firm.rest(), "QuoteUpdateID", "OrderID", "LastPx", "LeavesQty") == [
        ("q3", answer["Quotes"][0]["OrderID"], 10_000, 3)
    ]


@pytest.mark.parametrize("name", ["QuoteUpdate", "QuoteUpdateShort"])
async def test_known_instructions_give_the_same_command_and_still_check_each_quote(market, firm, name):
    reports = []
    market.venue.copy_reports(lambda report, now: reports.append(report))
    update = quote(market, CustomGroupID=7)
    await firm.tell(name, **update)
    recall = market.port().entry.quotes.recall
    assert recall(encode(name, update)) == reports[0].request
    update["Quotes"][0]["Side"] = "3"
    assert recall(encode(name, update)) is None
    assert pick(await firm.tell(name, **update), "QuoteRejectReason") == [("s",)]
