"""No instruction is dropped in silence, and no report says what the order did not."""

import re
from xml.etree import ElementTree

import pytest

from exchange.commands import BustTrade, SetAwayQuote, SetStock
from gateways.fix.settings import FixLogin
from protocol.fix import tags, uses
from protocol.fix.messages import HEADER
from protocol.fix.uses import Use
from tests.gateways.fix.harness import CALL, VERTICAL, Market, leg
from tests.gateways.fix.stock import needs_quickfix, stock_file
from tests.gateways.fix.test_auctions import CROSS
from tests.gateways.fix.test_complex import LONG, SIDES
from tests.protocol.fix.wire import ORDER

OSI = "55=XYZ301220C00100000|200=|205=|201=|202="
BUY_WRITE = f"555=2|{leg('C', 100, 1)}|654=S|600=XYZ|608=E|623=100|624=2"

# Of Cboe's D, s, As, AB, c, F, G and Purge Request.
CBOE_TAGS = """
1 11 18 37 38 40 41 44 47 54 55 59 60 77 78 80 99 100 109-111 126 167 200-202 205 423 439 440 548-550 552 555
564 566 600 608 611 612 623 624 654 1462 6253 7692 7695 7698-7700 7928 7933 8020 9040 9044 9303 9324 9350 9370
9400 9465 9479 9619 9732 9849 9946 20012 21005 21008 21010 21097 22002 22003 22005 22006 22008 22011-22019
22021-22028 22060 22100 22303 22624 25017
"""


def test_each_of_cboes_tags_has_one_use_and_a_name():
    assert set(uses.numbers(CBOE_TAGS)) <= uses.ROWS.keys() <= tags.FIELDS.keys()
    assert len(uses.ROWS) == sum(len(uses.numbers(row.tags)) for row in uses.TABLE)


@needs_quickfix
@pytest.mark.parametrize("version", ["4.2", "4.4"])
def test_each_of_the_standards_tags_has_a_use(version):
    root = ElementTree.parse(stock_file(version)).getroot()
    numbers = {field.get("name"): int(field.get("number")) for field in root.find("fields")}

    def within(element):
        for child in element.iterfind(".//"):
            if child.tag == "component":
                yield from within(root.find(f"components/component[@name='{child.get('name')}']"))
            else:
                yield numbers[child.get("name")]

    kinds = [
        kind for kind in root.find("messages") if kind.get("msgtype") in ("D", "AB", "AC", "s", "F", "G")
    ]
    wanted = {tag for element in (root.find("header"), *kinds) for tag in within(element)}
    assert wanted - HEADER.tags.keys() <= uses.ROWS.keys()


@pytest.mark.parametrize(("kind", "body"), [("D", ORDER), ("AB", LONG), ("s", CROSS)])
async def test_every_tag_is_echoed_passed_over_or_refused_as_the_table_says(market, firm, kind, body):
    groups = (tags.NO_TRADING_SESSIONS, tags.NO_PARTY_IDS, tags.TRADING_SESSION_ID, 447, 448, 452)
    typed = {21: "1", 60: "20301220-14:30:00", 75: "20301220", 313: "203012"}
    for number, (tag, row) in enumerate(uses.ROWS.items()):
        if row.use in (Use.ACTED, Use.REPEATED) or tag in groups:
            continue
        for value in row.only[:1] + (("7",) if row.why else (typed.get(tag, "1"),)):
            firm.send(kind, f"{tag}={value}|" + re.sub(r"\b11=", f"11={number}", body))
            answer, *_ = await firm.rest()
            if value == "7":
                assert answer[150] == "8" and tags.label(tag) in answer[58], answer.text
            else:
                assert answer[150] == "0", answer.text
                assert (answer.get(tag) == value) == (row.use is Use.ECHOED), (tag, answer.text)
            market.pass_ms(100)
            await firm.rest()


async def test_a_mark_amid_a_cross_belongs_to_its_party(firm):
    cross = CROSS.replace("|11=x|", "|11=x|376=audit|22008=MPID|").replace("|54=2", "|22021=desk|54=2")
    await firm.ask(
        "s", f"{cross}|22003=Y|62=20301220-14:30:00", "11=x|150=0|376=audit|22008=MPID|22021=desk|22003=Y"
    )
    await firm.expect("11=y|376=|22008=|22021=|22003=Y")


async def test_a_refused_group_is_named_and_a_harmless_one_is_not_in_the_way(firm):
    await firm.ask("D", f"{ORDER}|78=2|79=A|80=5|79=B|80=5", "150=8", "AllocAccount (79)")
    await firm.ask("D", f"{ORDER}|453=1|448=me|452=11|802=2|523=a|803=1|523=b|803=2|711=1|311=XYZ", "150=0")
    await firm.ask("AB", f"{LONG}|566=1.00", "150=8", "LegPrice (566)")
    await firm.ask("G", "11=b|41=a1|38=5|44=1|211=0.05", "35=9|39=0", "(211)")


@pytest.mark.parametrize(
    ("changes", "text"),
    [
        ("461=OPXXXX", "CFICode (461)"),
        (f"{OSI}|461=OPXXXX", "no put"),
        (f"{OSI}|201=0", "no put"),
        (f"{OSI}|200=203011", "203011"),
        ("461=FXXXXX", "CFICode (461)"),
        ("48=XYZ301220C00105000", "SecurityID (48)"),
        (f"{OSI}|48=XYZ301220C00105000", "SecurityID (48)"),
        ("231=10", "ContractMultiplier (231)"),
        ("99=1.00", "StopPx (99)"),
        ("432=20301220", "ExpireDate (432)"),
        ("22624=5", "22624"),
        ("6253=-0.01", "6253"),
    ],
)
async def test_fields_that_contradict_the_order_are_refused(firm, changes, text):
    await firm.order(changes, "150=8", text)


@pytest.mark.parametrize(
    "changes", [f"{OSI}|201=1", "48=XYZ301220C00100000|231=100|99=0", "48=123456789|22=1"]
)
async def test_fields_that_agree_with_it_are_not(firm, changes):
    await firm.order(changes)


@pytest.mark.parametrize(
    ("kind", "body", "text"),
    [
        ("AB", f"54=2|{LONG}", "Side (54)"),
        ("As", f"548=X|549=1|54=2|38=100|44=0.50|{VERTICAL}|{SIDES}", "Side (54)"),
        ("AB", f"{LONG}|687=6", "LegQty (687)"),
        ("AB", f"{LONG}|609=FUT", "LegSecurityType (609)"),
        ("s", f"59=7|{CROSS}", "TimeInForce (59)"),
    ],
)
async def test_a_complex_order_or_cross_that_contradicts_itself_is_refused(firm, kind, body, text):
    await firm.ask(kind, body, "150=8", text)


@pytest.mark.parametrize("changes", ["40=3|44=|99=1.50", "40=4|99=1.50", "40=2|99=1.50", "40=1|44=|111=2"])
async def test_a_reject_repeats_the_order_as_it_was_sent(firm, changes):
    await firm.order(f"{changes}|202=101", f"150=8|{changes}")


@pytest.mark.parametrize(("mark", "side"), [("5", None), ("6", "6")])
async def test_a_short_sale_in_the_short_form_meets_the_price_test(market, firm, other, mark, side):
    market.venue.run(SetStock("XYZ", 1_000_000, 1_000_200, upper_band=1_000_000, short_sale_test=True))
    symbol = (await firm.ask("c", f"11=d|{BUY_WRITE}", "35=d"))[55]
    terms = f"11=m|55={symbol}|38=1|40=2|44=-99|47=M|9303=BL"
    await firm.ask("AB", f"{terms}|54=1|22624={mark}", "150=0")
    await other.ask("AB", f"{terms}|54=2", "150=0")
    assert next((seen[54] for seen in await firm.rest() if seen[167] == "EQ"), None) == side


@pytest.mark.parametrize(
    ("fields", "refused"),
    [
        ("59=0|9303=R|110=0|47=C|77=C|1=OTHER", ""),
        ("59=1", "TimeInForce (59)"),
        ("47=M", "Rule80A (47)"),
        ("9303=P", "RoutingInst (9303)"),
        ("7928=NF", "PreventMatch (7928)"),
        ("40=4|99=1", "OrdType (40)"),
        ("9370=1", "auction"),
    ],
)
async def test_a_replace_may_repeat_the_order_but_not_alter_it(firm, fields, refused):
    await firm.order()
    await firm.ask(
        "G", f"11=b|41=a1|38=5|44=1|{CALL}|9619=Y|{fields}", "35=9" if refused else "150=5", refused
    )
    assert [seen[150] for seen in await firm.rest()] == ["4"] * bool(refused)


async def test_a_cancel_names_one_order_and_takes_no_live_orders_id(firm):
    await firm.order()
    second = await firm.order("11=b")
    await firm.ask("F", f"11=c|41=a1|37={second[37]}", "35=9|39=0", "another order")
    await firm.ask("F", "11=b|41=a1", "35=9|39=0", "D: ")


async def test_the_state_matrices(firm, other):
    """FIX 4.2, Appendix D: a replace that crosses a fill, one below the filled size, and a late cancel."""
    await firm.order()
    await other.order("54=2|38=4")
    await firm.expect("150=1|39=1|14=4|151=6")
    await firm.ask("G", "11=b|41=a1|38=8|44=1.05", "150=5|39=1|38=8|14=4|151=4")
    done = await firm.ask("G", "11=c|41=b|38=3|44=1.05", "150=5|39=2|38=4|14=4|151=0")
    await firm.ask("F", "11=d|41=c", f"35=9|37={done[37]}|39=2|102=0|434=1")
    await firm.ask("G", "11=e|41=c|38=9|44=1.05", "35=9|39=2|102=0|434=2")


async def test_an_amendment_names_the_one_before_it_and_the_orders_true_state(market, other):
    firm = await market.log_on(begin="FIX.4.4")
    await firm.order()
    await other.order("54=2|38=4")
    fill = await firm.expect("150=F")
    await firm.ask("F", "11=c|41=a1", "150=4")
    market.venue.run(BustTrade(int(fill[17], 36), qty=3))
    first = await firm.expect(f"150=G|19={fill[17]}|39=4")
    market.venue.run(BustTrade(int(fill[17], 36)))
    await firm.expect(f"150=H|19={first[17]}|32=3|39=4")


async def test_contra_parties_of_routed_fills_and_prevented_matches(market, firm):
    market.venue.run(SetAwayQuote(market.symbol(105), 9_000, 10_000))
    await firm.order("11=r|202=105|9400=DIRC|100=X")
    await firm.expect("150=2|9730=X|382=1|375=PHLX|337=|9882=RC")
    resting = await firm.order("7928=NF")
    await firm.order("11=s|54=2|7928=NF")
    await firm.expect(f"150=4|11=s|198={resting[37]}")


async def test_a_drop_copy_names_the_efid_and_the_trader():
    async with Market([FixLogin(comp_id="DROP", efids=("FRMA",), role="drop-orders")]) as market:
        drop, firm = await market.log_on("DROP", "50=BACK|108=30"), await market.log_on()
        await firm.ask("D", f"50=ANN|{ORDER}", "150=0|128=")
        await drop.expect("150=0|128=FRMA|57=BACK|9688=FIRM1|9689=ANN")
        await firm.order("11=b|38=0", "150=8")
        await drop.expect("150=8|128=FRMA")


@pytest.mark.parametrize(
    ("kind", "answer"), [("V", "35=j|380=3"), ("U01", "35=j|380=3"), ("ZZ", "35=3|373=11")]
)
async def test_a_type_that_is_not_offered(firm, kind, answer):
    await firm.ask(kind, "262=x", f"{answer}|45=2|372={kind}")


async def test_a_logon_may_have_the_standards_other_fields(market):
    await market.log_on(body="108=30|383=4096|384=2|372=D|385=S|372=8|385=R|789=1|925=new|1408=1")
    assert "unknown-tag" not in market.venue.ports["FIRM1"].findings


@pytest.mark.parametrize(("begin", "answer"), [("FIX.4.4", "150=0|528=A"), ("FIX.4.2", "35=3|371=600")])
async def test_fix_44_takes_the_standards_legs_and_capacity(market, begin, answer):
    legs = "555=2|600=000001|623=1|624=1|564=O|600=000002|623=1|624=2|564=O"
    firm = await market.log_on(begin=begin)
    await firm.ask("AB", f"11=m|54=1|38=1|40=2|44=0.5|528=A|{legs}", answer)


async def test_a_standard_cross_is_told_what_is_in_the_way(firm):
    cross = f"548=X|549=1|550=1|{CALL}|38=5|44=1|552=2|54=1|11=a|38=5|54=2|11=b|38=5"
    await firm.ask("s", cross, "35=3|371=11", "ClOrdID (11) has no place in an entry of NoSides")


async def test_what_cboe_passes_over_stops_no_order_or_cancel_and_is_noted(market, firm):
    await firm.order("11=a|126=20301220-20:00:00", "150=0|126=20301220-20:00:00")
    await firm.ask("F", "11=b|41=a|7692=S", "150=4")
    assert {"idle-expiry", "ignored-change"} <= market.venue.ports["FIRM1"].findings.keys()


async def test_a_resting_order_is_routed_again_if_it_asks(market, firm):
    await firm.order("44=1.00|54=1|9303=S")
    market.venue.run(SetAwayQuote(market.symbol(), 9_000, 10_000))
    await firm.expect("31=1.00|9730=X")


async def test_a_replace_to_gtd_without_a_date_gets_a_cancel_reject(firm):
    await firm.order("11=a")
    await firm.ask("G", "11=b|41=a|38=5|40=2|44=1.00|59=6", "35=9", "TimeInForce (59)")
