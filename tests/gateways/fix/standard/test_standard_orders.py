import random

import pytest

from exchange.commands import BustTrade
from exchange.terms import SECOND
from gateways.fix.settings import FixLogin
from tests.gateways.fix.harness import Market
from tests.gateways.fix.stock import needs_quickfix, validate
from tests.gateways.fix.test_any_request import mutated
from tests.protocol.fix.wire import changed, message

OSI = "XYZ301220C00100000"
UUID = "3f2b8c1e-9a4d-4e6f-8b7a-0c1d2e3f4a5b"
PLAIN = f"11=p|21=1|55={OSI}|54=1|38=10|40=2|44=1.05"
LEGS = f"555=2|600={OSI}|623=1|624=1|654=A|600=XYZ|608=OCXXXX|611=20301220|612=105|623=1|624=2|654=B"
SPREAD = f"11=m|55=[N/A]|54=B|38=5|40=2|44=0.50|{LEGS}"
CROSS = f"548=X|549=1|550=2|552=2|54=1|11=house|38=100|54=2|11=client|38=100|528=A|55={OSI}|40=2|44=1.04"


async def order(client, changes="", fields="150=0", text=""):
    return await client.ask("D", changed(PLAIN, changes), fields, text)


def ticket(market, cl_ord_id="p"):
    return market.venue.engine.view.order("PLAIN1", cl_ord_id).order


@needs_quickfix
@pytest.mark.parametrize("field", ["9730=A", "167=MLEG", "548=X", "38=x"])
def test_the_stock_dictionary_has_teeth(field):
    report = "37=1|17=1|20=0|150=0|39=0|55=XYZ|54=1|151=1|14=0|6=0"
    validate(message("8", 1, report))
    with pytest.raises(AssertionError):
        validate(message("8", 1, f"{report}|{field}"))


async def test_an_order_lives_and_dies_in_stock_words(market, plain, other, version):
    fix44 = version == "4.4"
    await order(plain, f"11={UUID}|55=|48=XYZ   301220C00100000|22=8|376=audit", f"11={UUID}|39=0|376=audit")
    await plain.ask("G", changed(PLAIN, f"11=p2|41={UUID}|38=12"), f"150=5|39={0 if fix44 else 5}|41={UUID}")
    await other.order("54=2|38=4")
    fill = await plain.expect("39=1|32=4|151=8|9730=|9882=|" + ("150=F|851=1" if fix44 else "150=1"))
    market.venue.run(BustTrade(int(fill[17], 36), qty=3))
    first = await plain.expect(f"35=8|19={fill[17]}|32=3|" + ("150=G" if fix44 else "20=2"))
    market.venue.run(BustTrade(int(fill[17], 36)))
    await plain.expect(f"35=8|19={first[17]}|" + ("150=H" if fix44 else "20=1"))
    await plain.ask("F", f"11=c|41=p2|55={OSI}|54=1", "150=4|39=4|14=4|58=B3 cancelled by request")
    await plain.ask("F", f"11=c2|41=p2|55={OSI}|54=1", "35=9|39=4|102=0")


@pytest.mark.parametrize(
    ("fields", "capacity"),
    [
        ("", "C"),
        ("528=A", "C"),
        ("528=P", "F"),
        ("528=P|529=1 5", "M"),
        ("528=A|204=1", "F"),
        ("582=4", "C"),
        ("47=P", "F"),
        ("47=M", "M"),
    ],
)
async def test_capacity_comes_from_the_standards_fields(market, plain, fields, capacity):
    await order(plain, fields)
    assert (ticket(market).capacity, ticket(market).open_close) == (capacity, "O")


async def test_a_login_has_its_own_defaults():
    login = FixLogin(comp_id="PLAIN1", efids=("FRMI",), dialect="standard", capacity="B", open_close="C")
    async with Market([login]) as market:
        await order(await market.log_on("PLAIN1"), "18=1 6", "150=0|77=C|18=1 6")
        assert (ticket(market).capacity, ticket(market).post_only) == ("B", True)


@pytest.mark.parametrize(
    ("changes", "text"),
    [
        ("44=", "Price (44)"),
        ("40=P", "OrdType (40)"),
        ("59=5", "TimeInForce (59)"),
        ("54=5", "Side (54)"),
        ("18=P", "ExecInst (18)"),
        ("77=R", "OpenClose (77)"),
        ("167=FUT", "SecurityType (167)"),
        ("47=Z", "Rule80A (47)"),
        ("55=XYZ", "an OSI root needs"),
        ("11=" + "x" * 65, "64"),
    ],
)
async def test_what_cannot_be_done_gets_an_order_reject(plain, changes, text):
    await order(plain, changes, "35=8|150=8|39=8", text)


async def test_a_repeated_id_is_rejected_with_the_state_of_the_live_order(plain, other):
    await order(plain)
    await other.order("54=2|38=1")
    await plain.expect("39=1")
    await order(plain, "38=99", "150=8|39=1|103=6|38=10|14=1|151=9")


async def test_an_expire_date_lasts_through_that_day_in_new_york(market, plain):
    await order(plain, "59=6|432=20301218", "150=0|432=20301218")
    ends = ticket(market).expire_at
    assert ends // SECOND % 86_400 == 5 * 3600 - 1
    market.clock.advance(ends - market.clock.now())
    await plain.expect("150=C|39=C")


@pytest.mark.parametrize(("side", "legs"), [("B", ["1", "2"]), ("2", ["2", "1"])])
async def test_side_buys_or_sells_the_legs_as_defined(market, plain, version, side, legs):
    second = await market.log_on("PLAIN2", begin=f"FIX.{version}")
    ack = await plain.ask("AB", SPREAD.replace("|54=B", f"|54={side}"), f"150=0|54={legs[0]}")
    market.pass_ms(100)
    await plain.rest()
    await plain.ask("AC", f"11=m2|41=m|38=6|40=2|44=0.50|{LEGS}", "150=5|38=6")
    await second.rest()
    await order(second, f"55={ack[55]}|54={legs[1]}|38=6|44=0.50|59=3")
    package, *parts = await plain.rest()
    package.check(f"442=3|32=6|31=0.50|54={legs[0]}")
    assert [(seen[202], seen[54]) for seen in parts] == list(zip(["100", "105"], legs, strict=True))
    assert [seen.get(654) for seen in parts] == (["A", "B"] if version == "4.4" else [None, None])


@pytest.mark.parametrize("change", ["55=XYZ301220P00100000", "77=C", "1=OTHER", "18=G", "528=P"])
async def test_a_replace_changes_only_sizes_and_prices(plain, change):
    await order(plain)
    await plain.ask("G", changed(PLAIN, f"11=q|41=p|{change}"), "35=9|39=0", f"({change.partition('=')[0]})")


@pytest.mark.parametrize(("marks", "size", "kind"), [("", 100, "aim"), ("|18=G", 500, "sam")])
async def test_a_cross_is_auctioned(market, plain, marks, size, kind):
    await plain.ask("s", CROSS.replace("=100", f"={size}") + marks, "150=0|11=client|54=2")
    [auction] = market.venue.engine.view.auctions()
    assert (auction.kind, auction.side, auction.customer) == (kind, -1, True)
    market.pass_ms(100)
    assert {seen[11] for seen in await plain.rest() if seen.get(39) == "2"} == {"client", "house"}


@pytest.mark.parametrize(("old", "new"), [("38=100", "38=0"), ("549=1", "549=3")])
async def test_each_side_of_a_refused_cross_is_answered(plain, old, new):
    plain.send("s", CROSS.replace(old, new))
    assert [(seen[11], seen[39]) for seen in await plain.rest()] == [("client", "8"), ("house", "8")]


async def test_status_of_one_order(plain, other, version):
    order_id = (await order(plain))[37]
    asked = "150=I|790=Q" if version == "4.4" else "20=3"
    await plain.ask("H", f"11=p|790=Q|55={OSI}|54=1", f"39=0|17=0|151=10|{asked}")
    foreign = (await other.order("54=2"))[37]
    await plain.expect("39=2")
    await plain.ask("H", f"37={order_id}|790=Q", f"11=p|39=2|14=10|6=1.05|{asked}")
    await plain.ask("H", f"11=a1|37={foreign}|790=Q", f"37=NONE|39=8|103=5|{asked}")


async def test_an_order_is_known_by_each_id_that_it_had(plain):
    await order(plain)
    await plain.ask("G", changed(PLAIN, "11=q|41=p|38=5"), "150=5")
    await plain.ask("H", "11=p", "11=q|39=0|151=5")
    await plain.ask("F", "11=c|41=q|38=10", "39=4")
    await plain.ask("H", "11=c", "11=q|39=4")


@pytest.mark.parametrize("mark", ["97=Y", "43=Y|122=20200101-00:00:00"])
async def test_a_resent_order_is_entered_once(market, plain, mark):
    await plain.ask("D", f"{mark}|{PLAIN}", "150=0")
    await plain.ask("D", f"97=Y|{PLAIN}", "11=p|17=0|39=0")
    assert len(list(market.venue.engine.view.orders("PLAIN1"))) == 1


async def test_mass_status_of_one_account(plain):
    await order(plain, "1=mine")
    await order(plain, "11=q|1=yours")
    plain.send("AF", "584=S|585=7|1=yours")
    assert [seen[11] for seen in await plain.rest()] == ["q"]


SCOPES = [
    ("7", {"p", "put", "sell", "m"}),
    ("7|54=2", {"sell"}),
    (f"1|55={OSI}", {"p", "sell"}),
    ("2|311=XYZ", {"p", "put", "sell", "m"}),
    ("5|167=MLEG", {"m"}),
    ("1|55=XYZ301220P00110000", set()),
]


@pytest.mark.parametrize(("scope", "reached"), SCOPES)
async def test_mass_status_and_mass_cancel(market, plain, version, scope, reached):
    for changes in ("", "11=put|55=XYZ301220P00100000", "11=sell|54=2|44=2"):
        await order(plain, changes)
    await plain.ask("AB", SPREAD, "150=0")
    market.pass_ms(100)
    await plain.rest()
    plain.send("AF", f"584=S|585={scope}")
    reports = await plain.rest()
    assert {seen[11] for seen in reports if seen[39] == "0"} == reached
    plain.send("q", f"11=K|530={scope}")
    cancels = await plain.rest()
    assert {seen[11] for seen in cancels if seen.get(39) == "4"} == reached
    if version == "4.4":
        reports[-1].check(f"584=S|911={len(reached)}|912=Y")
        cancels[-1].check(f"35=r|11=K|531={scope[0]}|533={len(reached)}")


@pytest.mark.parametrize(("scope", "cause"), [("3", 0), ("1|55=NOPE", 1), ("2|311=NOPE", 2)])
async def test_a_refused_mass_cancel(plain, version, scope, cause):
    await plain.ask("q", f"11=K|530={scope}", f"35=r|531=0|532={cause}" if version == "4.4" else "35=j|379=K")


async def test_a_drop_copy_in_stock_words(version):
    drop = FixLogin(comp_id="PLAIN3", efids=("FRMA",), dialect="standard", role="drop-orders")
    async with Market([drop]) as market:
        copies, firm = await market.log_on("PLAIN3", begin=f"FIX.{version}"), await market.log_on()
        await firm.order("18=f|9303=B|7928=NF|47=M|77=N")
        await copies.expect("150=0|11=a1|128=FRMA|18=|9303=")


async def test_no_request_draws_an_answer_that_a_stock_dictionary_refuses(market, plain, count=600):
    requests = [
        ("D", f"{PLAIN}|528=A|581=1|13=1|12=0.5|59=6|126=20301219-20:00:00"),
        ("D", changed(PLAIN, "11=s|54=2|111=2|47=M")),
        ("AB", SPREAD),
        ("s", CROSS),
        ("G", changed(PLAIN, "11=q|41=p|38=5")),
        ("F", "11=c|41=q"),
        ("H", "11=p|790=Q"),
        ("AF", "584=S|585=2|311=XYZ"),
        ("q", f"11=K|530=1|55={OSI}"),
        ("x", "320=L|559=0|55=XYZ|201=1"),
        ("c", "320=D|321=1|146=2|311=XYZ|313=203012|314=20|315=1|316=100|319=1|54=1|311=000002|319=1|54=2"),
        ("e", f"324=E|263=1|55={OSI}"),
        ("V", f"262=M|263=1|264=0|267=2|269=0|269=2|146=1|55={OSI}"),
    ]
    rng = random.Random(1)
    for _ in range(count):
        plain.send(*mutated(rng, requests))
        await plain.rest()
        market.pass_ms(20)
