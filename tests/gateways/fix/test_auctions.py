import pytest

from gateways.fix.settings import FixLogin
from tests.gateways.fix.harness import CALL, Market

AGENCY = "54=1|78=1|80=100|11=x|47=C|77=O|9946=FRMA"
CONTRA = "54=2|78=1|80=100|11=y|47=F|77=O"
CROSS = f"548=X1|549=1|550=1|{CALL}|38=100|40=2|44=1.04|552=2|{AGENCY}|{CONTRA}"


async def start(firm, cross=CROSS):
    ack = await firm.ask("s", cross, f"150=0|11=x|54=1|38=100|44=1.04|548=X1|550=1|47=C|{CALL}")
    await firm.expect(f"150=0|11=y|54=2|548=X1|47=F|9370={ack[9370]}")
    return ack[9370]


def traded(reports):
    return sorted((seen[11], int(seen[32]), seen[31]) for seen in reports if seen[150] in "12")


async def test_an_aim_with_one_responder(market, firm, other):
    auction = await start(firm)
    await other.order(f"11=r|54=2|38=100|44=1.04|47=M|9370={auction.lstrip('0')}", f"150=0|9370={auction}")
    market.pass_ms(100)
    reports = await firm.rest()
    assert traded(reports) == [("x", 50, "1.04"), ("x", 50, "1.04"), ("y", 50, "1.04")]
    assert sorted(seen[6438] for seen in reports if seen[11] == "x") == ["N", "Y"]
    reports[-1].check("11=y|150=4|14=50|548=X1")
    await other.expect(f"11=r|150=1|32=50|9370={auction}|548=")
    await other.expect("11=r|150=4|14=50", "R3")


async def test_either_side_may_come_first_and_the_contra_may_be_several(market, firm):
    contras = "54=2|78=2|80=60|11=y|47=F|77=O|80=40|77=C|47=B|9946=FRMC|11=z"
    await start(firm, CROSS.replace(f"{AGENCY}|{CONTRA}", f"{contras}|{AGENCY}"))
    await firm.expect("150=0|11=z|38=40|47=B|77=C|9946=FRMC")
    market.pass_ms(100)
    assert [fill for fill in traded(await firm.rest()) if fill[0] != "x"] == [
        ("y", 60, "1.04"),
        ("z", 40, "1.04"),
    ]


@pytest.mark.parametrize(
    ("fields", "options"),
    [
        ("9040=1", {"auto_match": True, "auto_match_limit": None}),
        ("9040=2|9044=1.02", {"auto_match": True, "auto_match_limit": 10_200}),
        ("9040=0|9044=1.02|9849=1", {"auto_match": False, "auto_match_limit": None, "last_priority": True}),
        ("18=f", {"sweep": "iso"}),
        ("18=s", {"sweep": "route"}),
    ],
)
async def test_options_reach_the_market(market, firm, fields, options):
    seen = []
    market.venue.ports["FIRM1"].screen = seen.append
    await start(firm, f"{fields}|{CROSS}")
    assert {name: getattr(seen[0], name) for name in options} == options


@pytest.mark.parametrize(
    ("old", "new", "text"),
    [
        ("549=1", "549=3", "S1"),
        ("549=1", "549=2", "Q1"),
        ("80=100|11=y", "80=90|11=y", "G1"),
        ("38=100", "38=90", "AllocQty (80) is '100'"),
        ("202=100", "202=1", "Y: "),
        ("54=2", "54=1", "NoSides (552)"),
        ("9946=FRMA", "9946=FRMB", "FRMB"),
        ("548=X1", "115=FRMB|548=X1", "FRMB"),
        ("40=2", "40=2|9040=1|9849=1", "A5"),
    ],
)
async def test_a_refused_cross_gets_one_reject_under_the_agencys_id(firm, old, new, text):
    await firm.ask("s", CROSS.replace(old, new), "35=8|150=8|11=x|548=X1|534=", text)
    assert await firm.rest() == []


async def test_a_reject_can_list_every_party():
    async with Market([FixLogin(comp_id="FIRM1", efids=("FRMA",), extended_reports=True)]) as market:
        reject = await (await market.log_on()).ask("s", CROSS.replace("549=1", "549=3"), "150=8|534=2")
        assert [value for tag, value in reject.pairs if tag == 1824] == ["x", "y"]


async def test_a_cross_cannot_be_cancelled_but_a_response_can(market, firm, other):
    auction = await start(firm)
    await firm.ask("F", "11=c|41=x", "35=9|39=0", "G3")
    await other.order(f"11=r|54=2|44=1.04|9370={auction}")
    await other.ask("G", "11=r2|41=r|38=20|44=1.03", f"150=5|9370={auction}")
    await other.ask("F", "11=r3|41=r2", "150=4")
    market.pass_ms(100)
    await other.order(f"11=late|54=2|44=1.04|9370={auction}", "150=8", "R1")
    assert "late_response" in market.venue.ports["FIRM2"].findings


async def test_a_response_to_no_auction_is_told_its_id(firm):
    reject = await firm.order("9370=ZZ", "150=8", "AuctionID (9370) is '0000000000ZZ'")
    assert reject[58].startswith("A: R1")
