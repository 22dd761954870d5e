import pytest

from exchange.commands import BustTrade, Halt, SetAwayQuote
from gateways.fix.settings import FixLogin
from tests.gateways.fix.harness import CALL, Market
from tests.protocol.fix.wire import ORDER, changed

SELL = "11=s1|54=2|47=M|77="


async def test_an_order_is_acknowledged_as_it_was_written(firm):
    ack = await firm.ask(
        "D",
        f"115=FRMA|116=DESK|{ORDER}|1=ACCT|59=1|439=0123|9324=note|21=1|207=W",
        f"35=8|128=FRMA|129=DESK|{ORDER}|1=ACCT|59=1|439=0123|9324=note|20=0|150=0|39=0|151=10|14=0|32=0",
    )
    assert (len(ack[37]), len(ack[17])) == (12, 9)


async def test_a_series_can_be_named_in_every_certain_way(market, firm):
    none = "200=|205=|201=|202="
    for number, (way, echoed) in enumerate(
        [
            (f"55={market.symbol()}|{none}", f"55={market.symbol()}|{none}"),
            (f"55=XYZ   301220C00100000|{none}", none),
            ("200=20301220|205=|202=100.000", "200=20301220|202=100"),
            ("200=|205=|201=|541=20301220|461=OCXXXX|167=", "541=20301220|167=OPT"),
        ]
    ):
        await firm.order(f"11=o{number}|{way}", f"150=0|{echoed}")
    assert market.venue.engine.view.top(market.symbol()).bid_size == 40


async def test_both_sides_hear_of_a_trade(firm, other):
    await other.order(f"{SELL}|38=4|44=1.00")
    await other.order("11=s2|54=2|38=20|44=1.05")
    await firm.order()
    first = await firm.expect("150=1|39=1|32=4|31=1.00|151=6|14=4|6=1.00|9730=R|442=1|337=FRMB|75=20300102")
    await firm.expect(f"150=2|39=2|32=6|31=1.05|151=0|14=10|6=1.03|{CALL}|7694=")
    resting = await other.expect("11=s1|150=2|9730=A|337=FRMA")
    assert first[17] != resting[17]


async def test_replace_and_cancel(firm, other):
    order_id = (await firm.order("1=ACCT"))[37]
    await firm.ask(
        "G", "11=a2|41=a1|38=8|44=1.04", f"150=5|39=5|11=a2|41=a1|37={order_id}|38=8|44=1.04|1=ACCT"
    )
    await other.order(f"{SELL}|38=3|44=1.04")
    await firm.expect("11=a2|150=1|151=5")
    await firm.ask("G", f"11=a3|37={order_id}|38=6|44=1.04", "150=5|39=1|41=a2|151=3|14=3")
    await firm.ask("F", f"11=a4|41=a3|{CALL}|54=1|38=6", "150=4|39=4|11=a4|41=a3|151=0|14=3", "U: ")


@pytest.mark.parametrize(
    ("kind", "body", "fields", "text"),
    [
        ("F", "11=c|41=nope", "37=NONE|39=8|41=nope|434=1|102=1", "O: "),
        ("F", "11=c|37=not-an-id", "37=NONE|434=1|102=1", "'not-an-id'"),
        ("F", "11=c|41=a1|38=9", "39=0|434=1|102=2", "OrderQty (38) is '9'"),
        ("G", "11=c|41=nope|38=5|44=1", "37=NONE|434=2|102=1", "O: "),
        ("G", "11=c|41=a1|38=5|44=1|54=2", "39=0|434=2|102=2", "Side (54)"),
        ("G", "11=c|41=a1|38=5|44=1.001", "39=0|434=2|102=2", "1.001"),
    ],
)
async def test_cancel_rejects(firm, kind, body, fields, text):
    await firm.order()
    await firm.ask(kind, body, f"35=9|11=c|{fields}", text)


async def test_a_failed_replace_can_cancel_the_order(firm):
    await firm.order()
    await firm.ask("G", "11=c|41=a1|38=5|44=1.001|9619=Y", "35=9")
    await firm.expect("150=4|11=a1|41=")


async def test_nobody_reaches_another_logins_order(firm, other):
    order_id = (await firm.order())[37]
    await other.ask("F", f"11=c|37={order_id}|38=1", "35=9|37=NONE|102=1")
    await other.order("115=FRMA", "150=8", "FRMA")


@pytest.mark.parametrize(
    ("changes", "fields", "text"),
    [
        ("202=101", "103=1|202=101", "Y: Symbol (55) is 'XYZ'; no call of 20301220 at strike 101"),
        ("55=NOPE|200=|205=|201=|202=", "103=1|55=NOPE", "'NOPE'"),
        ("541=20301221", "103=1", "different expiry"),
        ("44=1.005", "44=1.005", "1.005"),
        ("38=0", "38=0", "0"),
        ("38=1000000", "103=3", "M: "),
        ("11=" + "x" * 21, "11=" + "x" * 21, "ClOrdID (11)"),
        ("11=a@b", "", "'a@b'"),
        ("11=~a", "", "'~a'"),
        ("77=", "", "OpenClose (77) is missing"),
        ("54=5", "54=5", "Side (54) is '5'"),
        ("18=s", "", "ExecInst (18) is 's'"),
        ("167=MLEG", "", "SecurityType (167)"),
        ("9303=Q", "", "RoutingInst (9303) is 'Q'"),
        ("7928=X", "", "PreventMatch (7928) is 'X'"),
        ("7699=70000", "", "CustomGroupID (7699)"),
        ("111=-1", "", "MaxFloor (111)"),
        ("9370=0", "", "AuctionID (9370) is '0'"),
        ("9370=ZZ", "9370=0000000000ZZ", "R1"),
        ("43=Y", "", "PossDupFlag (43)"),
    ],
)
async def test_a_refused_order_gets_a_report_with_the_cause(firm, changes, fields, text):
    await firm.order(changes, f"35=8|150=8|39=8|37=NONE|151=0|{fields}", text)
    await firm.order("11=next")


@pytest.mark.parametrize(
    ("changes", "fields"),
    [
        ("44=", "371=44|373=1"),
        ("47=", "371=47|373=1"),
        ("47=|528=A", "371=47|373=1"),
        ("205=", "371=205|373=1"),
        ("59=6", "371=126|373=1"),
        ("1=" + "x" * 41, "371=1|373=5"),
        ("1=a\nb", "371=1|373=5"),
    ],
)
async def test_a_malformed_order_gets_a_session_reject(firm, changes, fields):
    await firm.order(changes, f"35=3|45=2|372=D|{fields}")
    await firm.order()


async def test_the_markets_own_rejects(market, firm):
    await firm.order()
    await firm.order("", "150=8|103=6", "D: ")
    market.venue.run(Halt("XYZ"))
    await firm.order("11=a2", "150=8", "H: ")


@pytest.mark.parametrize(
    ("changes", "ticket"),
    [
        ("18=G", {"aon": True}),
        ("18=f|9303=B", {"iso": True, "away": "adjust"}),
        ("9303=PL|9479=R", {"post_only": True, "away": "cancel"}),
        ("111=3|9732=Y|7699=7", {"max_floor": 3, "attributed": True, "group_id": 7}),
        ("59=6|126=20301219-20:00:00", {"tif": "gtd", "expire_at": 1_923_940_800 * 10**9}),
        ("47=|528=U", {"capacity": "U"}),
    ],
)
async def test_instructions_reach_the_market(market, firm, changes, ticket):
    await firm.order(changes)
    order = market.venue.engine.view.order("FIRM1", "a1").order
    assert {name: getattr(order, name) for name in ticket} == ticket


@pytest.mark.parametrize("changes", ["59=3", "59=4", "40=1|44="])
async def test_what_cannot_rest_is_cancelled(firm, changes):
    await firm.order(changes)
    await firm.expect("150=4|11=a1|41=|151=0", "N: ")


async def test_trade_prevention_cancels_the_newest(firm):
    await firm.order("7928=NF")
    await firm.order(f"{SELL}|7928=NF")
    await firm.expect("150=4|11=s1", "V: ")


async def test_a_price_adjusted_order_shows_its_working_price(market, firm):
    market.venue.run(SetAwayQuote(market.symbol(), 10_000, 10_500))
    await firm.order("9303=B", "150=0|44=1.05|9690=1.04")


async def test_a_reserve_reload_is_restated(firm, other):
    await firm.order("111=3", "150=0|111=3")
    await other.order(f"{SELL}|38=3")
    await firm.expect("150=1")
    assert len((await firm.expect("150=D|39=1|378=4|151=7"))[198]) == 12


async def test_poss_resend(firm):
    firm.send("D", f"97=Y|{ORDER}")
    assert await firm.rest() == []
    await firm.order()
    await firm.ask("F", "97=Y|11=c|41=a1", "150=4")
    firm.send("F", "97=Y|11=c|41=a1")
    assert await firm.rest() == []


async def trade(buyer, seller):
    await seller.order(SELL)
    await buyer.order()
    return await buyer.next()


async def test_busts_and_corrections(market, firm, other):
    fill = await trade(firm, other)
    market.venue.run(BustTrade(int(fill[17], 36), price=10_400, qty=6))
    fix = await firm.expect(f"35=UCC|20=2|19={fill[17]}|37={fill[37]}|32=10|31=1.05|9620=1.04|6655=6|{CALL}")
    assert (fix[17] != fill[17], fix[42]) == (True, fill[60])
    market.venue.run(BustTrade(int(fill[17], 36)))
    await firm.expect("35=UCC|20=1|9620=")


async def test_fix_44_has_its_own_report_values():
    login = FixLogin(comp_id="FIRM1", efids=("FRMA",), version="4.4", extended_reports=True)
    async with Market([login]) as market:
        firm, other = await market.log_on("FIRM1", begin="FIX.4.4"), await market.log_on("FIRM2")
        fill = (await trade(firm, other)).check("8=FIX.4.4|150=F|39=2|20=|7694=M")
        market.venue.run(BustTrade(int(fill[17], 36), qty=6))
        await firm.expect(f"35=8|150=G|19={fill[17]}|32=6|20=")
        market.venue.run(BustTrade(int(fill[17], 36)))
        await firm.expect("35=8|150=H")
        await firm.order("11=b1")
        await firm.ask("G", changed(ORDER, "11=b2|41=b1|38=5"), "150=5|39=0")
