from decimal import Decimal

import pytest

from exchange.commands import SetStock
from tests.gateways.fix.harness import VERTICAL, leg

LONG = f"11=m|167=MLEG|38=5|40=2|44=0.50|47=F|9303=BL|{VERTICAL}"
MIRROR = f"555=2|{leg('P', 105, 1)}|{leg('Q', 100, 2)}"
SIDES = "552=2|54=1|78=1|80=100|11=x|47=C|22019=OC|54=2|78=1|80=100|11=y|47=F|22019=CO"


@pytest.fixture(autouse=True)
async def leg_markets(market):
    """The 100 call is 2.00 to 2.20 and the 105 call 1.50 to 1.70, so the vertical is 0.30 to 0.70."""
    maker = await market.log_on("FIRM3")
    for strike, side, price in [(100, 1, "2"), (100, 2, "2.2"), (105, 1, "1.5"), (105, 2, "1.7")]:
        await maker.order(f"11={strike}-{side}|202={strike}|54={side}|44={price}|47=M|38=500")


async def define(client, legs=VERTICAL):
    return await client.ask("c", f"11=d|167=MLEG|320=Q|{legs}", "35=d|11=d|320=Q|167=MLEG")


def net(legs):
    return sum(Decimal(seen[31]) * int(seen[32]) * (1 if seen[54] == "1" else -1) for seen in legs)


async def test_a_strategy_is_defined_once(firm):
    first = (await define(firm)).check("323=1|555=2|8641=1")
    again = await define(firm, f"555=2|{leg('A', 105, 2, 2)}|{leg('B', 100, 1, 2)}")
    again.check(f"323=2|55={first[55]}")
    listed = [value for tag, value in again.pairs if tag in (608, 612, 623, 624)]
    assert listed == ["OC", "100", "1", "1", "OC", "105", "1", "2"]
    (await define(firm, f"555=1|{leg('A', 100, 1)}")).check("323=5|55=")
    assert "strike 1 " in (await define(firm, VERTICAL.replace("612=100", "612=1")))[58]


async def test_long_and_short_form_meet_and_get_package_and_leg_reports(firm, other):
    symbol = (await firm.ask("AB", LONG, "150=0|167=MLEG|54=1|44=0.50"))[55]
    short = f"11=n|55={symbol}|54=2|38=3|40=2|44=0.5|47=F|9303=BL|555=2|654=1|564=C|654=2|564=O"
    await other.ask("AB", short, f"150=0|55={symbol}|54=2")
    package, *legs = await firm.rest()
    package.check(f"150=1|442=3|167=MLEG|527={package[17]}|32=3|31=0.50|151=2|654=")
    common = f"150=1|442=2|167=OPT|527={package[17]}|55=XYZ|32=3|38=5|14=3|151=2|6=0|11=m"
    legs[0].check(f"{common}|654=A|202=100|54=1|77=O")
    legs[1].check(f"{common}|654=B|202=105|54=2")
    assert net(legs) == Decimal("1.50")
    assert len({seen[17] for seen in (package, *legs)}) == 3
    _, first, second = await other.rest()
    first.check("654=1|202=100|54=2|77=C|150=2")
    second.check("654=2|202=105|54=1|77=O")


async def test_the_mirror_image_is_reported_as_it_was_written(market, firm, other):
    symbol = (await firm.ask("AB", LONG, "150=0"))[55]
    by_id = MIRROR.replace("600=XYZ|608=OC|611=20301220|612=105", f"600={market.symbol(105)}")
    await other.ask("AB", LONG.replace(VERTICAL, by_id).replace("44=", "44=-"), f"150=0|55={symbol}|54=1")
    package, *legs = await other.rest()
    package.check("150=2|31=-0.50|6=-0.50|54=1")
    by_ref = {seen[654]: seen for seen in legs}
    by_ref["P"].check(f"55={market.symbol(105)}|202=|54=1")
    by_ref["Q"].check("55=XYZ|202=100|54=2")


async def test_leg_quantities_follow_the_ratio(firm):
    ratio = f"555=2|{leg('A', 100, 1)}|{leg('B', 105, 2, 2)}"
    await firm.ask("AB", LONG.replace(VERTICAL, ratio).replace("0.50", "-0.80"), "150=0")
    package, first, second = await firm.rest()
    package.check("150=2|32=5|31=-0.80")
    first.check("654=A|32=5|31=2.20")
    second.check("654=B|38=10|32=10|14=10|151=0|31=1.50")


async def test_a_stock_leg(market, firm, other):
    market.venue.run(SetStock("XYZ", 1_000_000, 1_001_000))
    covered = "38=1|40=2|47=F|9303=BL|555=2|654=S|600=XYZ|608=E|623=100"
    await firm.ask("AB", f"11=m|44=97.95|{covered}|624=1|{leg('C', 100, 2)}", "150=0")
    await other.ask("AB", f"11=m|44=-97.95|{covered}|624=5|{leg('C', 100, 1)}", "150=0")
    stock = next(seen for seen in await other.rest() if seen.get(654) == "S")
    stock.check("167=EQ|55=XYZ|54=5|32=100|200=")


@pytest.mark.parametrize(
    ("fields", "starts"), [("", True), ("|59=3", False), ("|9303=P", False), ("|9303=BS|59=3", True)]
)
async def test_when_an_order_asks_for_a_coa(market, firm, fields, starts):
    await firm.ask("AB", LONG.replace("|9303=BL", fields), "150=0")
    assert bool(market.venue.engine.view.auctions()) == starts


@pytest.mark.parametrize(
    ("old", "new", "fields", "text"),
    [
        ("9303=BL", "9303=PS", "150=8", "COA"),
        ("623=1", "623=2", "150=8", "K1"),
        ("623=1", "623=0", "150=8", "LegRatioQty (623)"),
        ("608=OC", "608=XX", "150=8", "LegCFICode (608)"),
        ("|564=O", "", "150=8", "LegPositionEffect (564)"),
        (VERTICAL, "55=nope|54=1", "150=8|103=1|55=nope", "strategy"),
        (VERTICAL, "54=1", "35=3|371=55", ""),
        ("|624=2", "", "35=3|371=624", "leg 2"),
        ("555=2", "555=17", "35=3|371=555", "at most 16"),
    ],
)
async def test_refusals(firm, old, new, fields, text):
    await firm.ask("AB", LONG.replace(old, new), fields, text)


async def test_only_the_agency_of_a_cross_sells_short(market, firm):
    market.venue.run(SetStock("XYZ", 1_000_000, 1_001_000))
    legs = f"555=2|654=S|600=XYZ|608=E|623=100|624=5|{leg('C', 100, 1)}"
    await firm.ask("As", f"548=X|549=1|38=100|44=-97.95|{legs}|{SIDES}", "150=0")
    market.pass_ms(100)
    assert {seen[11]: seen[54] for seen in await firm.rest() if seen.get(654) == "S"} == {"x": "5", "y": "1"}


async def test_a_short_form_cross_must_name_its_agency(firm):
    symbol = (await define(firm))[55]
    await firm.ask("As", f"548=X|549=1|55={symbol}|38=100|44=0.50|{SIDES}", "35=3|371=54|373=1")


async def test_a_short_form_c_aim(market, firm, other):
    symbol = (await define(firm))[55]
    ack = await firm.ask("As", f"548=X|549=1|54=2|55={symbol}|38=100|44=0.50|{SIDES}", "150=0|11=y|54=2")
    await firm.expect("150=0|11=x|54=1|167=MLEG|548=X")
    response = f"11=r|55={symbol}|54=1|38=100|40=2|44=0.55|47=M|9370={ack[9370]}"
    await other.ask("AB", response, "150=0")
    market.pass_ms(100)
    package, first, second, cancel = await firm.rest()
    package.check("11=y|150=2|31=0.55|442=3")
    first.check("202=100|54=2|77=C|548=X")
    second.check("202=105|54=1|77=O")
    cancel.check("11=x|150=4")


async def test_the_long_form_gives_the_auto_match_price_from_the_contras_view(market, firm):
    seen = []
    market.venue.ports["FIRM1"].screen = seen.append
    cross = f"548=X|549=1|38=100|44=0.50|9040=2|9044=-0.45|{VERTICAL}|{SIDES}|7928=NF"
    await firm.ask("As", cross, "150=0|11=x|54=1")
    assert (seen[0].auto_match_limit, seen[0].agency.prevention.mode) == (4_500, "newest")
    market.pass_ms(100)
    legs = [report for report in await firm.rest() if report.get(442) == "2" and report[11] == "y"]
    assert net(legs) == -50


async def test_a_replace_cannot_turn_a_mirror_image_round(firm):
    await firm.ask("AB", LONG, "150=0")
    mirror = LONG.replace(VERTICAL, MIRROR).replace("11=m", "11=r").replace("44=0.50", "44=-0.60")
    await firm.ask("AB", mirror, "150=0|54=1")
    await firm.ask("G", "11=n|41=r|54=2|38=1|40=2|44=0.60", "35=9", "side")


async def test_a_leg_that_traded_in_the_simple_book_names_its_contra(firm):
    await firm.ask("AB", LONG.replace("44=0.50", "44=0.70"), "150=0")
    assert [(seen[442], seen.get(337)) for seen in await firm.rest()] == [("3", None), *[("2", "FRMC")] * 2]
