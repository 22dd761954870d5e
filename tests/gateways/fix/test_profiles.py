"""Cboe's later orders and reports, and what its ports refuse."""

import pytest

from exchange.commands import SetPhase
from exchange.terms import MILLISECOND, SECOND
from gateways.fix.settings import FixLogin
from protocol.fix import checks
from protocol.fix.decoder import Decoder
from protocol.fix.values import timestamp_ns, timestamp_text
from tests.gateways.fix.harness import VERTICAL, Market, Raw
from tests.gateways.fix.test_auctions import CROSS
from tests.protocol.fix.wire import ORDER, TIME, changed, message

SUB_IDS = "50=0001|57=TEST"
SINGLE = f"{ORDER}|60={TIME}"
MULTILEG = f"11=m|167=MLEG|60={TIME}|38=5|40=2|44=0.50|47=M"


def login(name="FIRM1", **settings):
    return FixLogin(comp_id=name, efids=("FRMA",), sub_id="0001", **settings)


class Punctual(Raw):
    """It has Cboe's header, and a clock that is `off` nanoseconds from the exchange's."""

    off, sub_ids = 0, SUB_IDS

    def frame(self, kind, body=""):
        self.seq += 1
        time = timestamp_text(self.wall.now() + self.off)
        return message(kind, self.seq - 1, f"{self.sub_ids}|{body}".lstrip("|"), self.name, time=time)


async def log_on(market, name="FIRM1"):
    client = await market.connect(name)
    client.__class__, client.wall = Punctual, market.wall
    await client.ask("A", "108=30", "35=A")
    return client


BREACHES = [
    ("D", changed(SINGLE, "9400=DIRC"), "directed-order"),
    ("D", changed(SINGLE, "18=f"), "routable-iso"),
    ("D", changed(SINGLE, "18=f G|9303=B"), "one-exec-inst"),
    ("D", changed(SINGLE, "111=2|8020=3"), "display-range"),
    ("D", changed(SINGLE, "22017=Q"), "coded-value"),
    ("D", changed(SINGLE, "1=" + "x" * 17), "field-length"),
    ("D", changed(SINGLE, "40=1"), "priced-market-order"),
    ("D", changed(SINGLE, "47=|528=C"), "cboe-fields"),
    ("D", changed(SINGLE, "55=XYZ301220C00100000"), "cboe-fields"),
    ("AB", f"{MULTILEG}|9303=D|59=1|{VERTICAL}", "complex-book-only"),
    ("AB", f"{MULTILEG}|7928=DF|{VERTICAL}", "complex-prevention"),
    ("AB", f"{MULTILEG}|18=G|9303=BL|{VERTICAL}", "complex-all-or-none"),
    ("AB", f"{MULTILEG}|{VERTICAL.replace('654=A', '654=SIXSIX')}", "field-length"),
    ("s", f"7928=BF|{CROSS}", "cross-prevention"),
    ("s", f"22012=100|{CROSS}", "qcc-stock-trade"),
]


@pytest.mark.parametrize(("kind", "body", "check"), BREACHES)
async def test_c1_refuses_lenient_notes_and_a_log_shows_the_same_breach(kind, body, check):
    async with Market([login(refuse_as="c1"), login("FIRM2")]) as market:
        for name, answer in (("FIRM1", "150=8"), ("FIRM2", "150=0")):
            client = await log_on(market, name)
            await client.ask(kind, body, answer)
            finding = market.venue.ports[name].findings[check]
            assert finding.rule and finding.source
    decoded, _ = Decoder().decode(message(kind, 2, f"{SUB_IDS}|{body}"))
    assert [breach.check.name for breach in checks.breaches(decoded, timestamp_ns(TIME))] == [check]


@pytest.mark.parametrize(
    ("header", "begin"),
    [("", "4.2"), ("50=0001|", "4.2"), ("50=0002|57=TEST|", "4.2"), (f"{SUB_IDS}|", "4.4")],
)
async def test_c1_closes_a_logon_with_a_header_that_is_not_cboes(header, begin):
    async with Market([login(refuse_as="c1")]) as market:
        client = await market.connect(begin=f"FIX.{begin}")
        client.send("A", f"{header}108=30")
        assert await client.next() is None


async def test_an_order_needs_sub_ids_and_the_time_but_a_cancel_is_never_stale():
    async with Market([login(refuse_as="edgx")]) as market:
        firm = await log_on(market)
        for number, off in enumerate((-999, 999, -1000, 1000)):
            firm.off = off * MILLISECOND
            await firm.order(f"11={number}", "150=0" if abs(off) < 1000 else "150=8|103=8")
        await firm.ask("G", "11=g|41=0|38=5|44=1", "35=9", "SendingTime (52)")
        await firm.ask("F", "11=c|41=0", "150=4")
        firm.off, firm.sub_ids = 0, ""
        await firm.order("", "150=8", "SenderSubID (50) is missing")


async def test_an_order_that_waited_behind_a_gap_is_not_stale():
    async with Market([login(refuse_as="c1", ready_heartbeat=False)]) as market:
        firm = await log_on(market)
        firm.seq = 3
        await firm.order("", "35=2")
        market.wall.advance(3 * SECOND)
        firm.seq = 2
        await firm.ask("4", "43=Y|123=Y|36=3", "150=0")


async def test_repeated_mass_cancels_and_efid_resets():
    async with Market([login(refuse_as="c1", efid_risk_reset=False)]) as market:
        firm = await log_on(market)
        for number in range(11):
            await firm.ask("F", f"11=k|7700=AS|7695={number}", "150=M" if number < 10 else "35=9|41=NONE")
        await firm.order("7692=F", "150=8", "RiskReset")
        await firm.ask("F", "115=FRMA|11=k|7700=FSL|7695=lock", "150=M")
        await firm.order("", "150=8")
        await firm.order("7692=E")


async def test_a_stop_waits_is_replaced_and_is_elected(firm, other):
    await firm.order("40=4|99=1.00", "150=0|40=4|44=1.05|99=1.00")
    await firm.ask("G", "11=b|41=a1|38=10|40=2|44=1.05", "35=9", "OrdType (40)")
    await firm.ask("G", "11=b|41=a1|38=10|44=1.06|99=1.02", "150=5|40=4|44=1.06|99=1.02")
    await other.order("54=2|44=1.06")
    assert await firm.rest() == []
    await other.order("11=bid|44=1.02")
    await firm.expect("150=2|11=b|31=1.06")
    await firm.order("40=3|44=", "35=3|371=99")


async def test_an_order_at_the_close_waits_for_it(market, firm, other):
    await other.order("54=2")
    await firm.order("59=7", "150=0|59=7")
    assert await firm.rest() == []
    market.venue.run(SetPhase("open", "closing"))
    await firm.expect("150=2")


async def test_instructions_and_port_defaults_reach_the_ticket():
    defaults = login(account="HOUSE", routing_inst="B", display_indicator="m", capacity="M", open_close="C")
    async with Market([defaults]) as market:
        firm = await log_on(market)
        fields = "47=|77=|111=4|8020=2|6253=0.05|1462=DPMX|7933=ROUT|22017=B|9732=C|109=DESK"
        await firm.order(fields, "150=0|1=HOUSE|77=C|8020=2|6253=0.05")
        order = market.venue.engine.view.order("FIRM1", "a1").order
        assert (order.account, order.away, order.capacity) == ("HOUSE", "readjust", "M")
        assert (order.display_range, order.drill_through, order.preferred) == (2, 500, "DPMX")
        assert (order.routing_firm, order.sessions, order.client_id) == ("ROUT", "curb", "DESK")


@pytest.mark.parametrize(("fields", "price"), [("9040=3", "1.02"), ("9040=4|9044=1.03", "1.04")])
async def test_auto_match_from_a_fixed_start(market, firm, other, fields, price):
    ack = await firm.ask("s", f"{fields}|{CROSS}", "150=0")
    await other.order(f"54=2|44=1.02|47=M|9370={ack[9370]}")
    market.pass_ms(100)
    assert next(seen[31] for seen in await firm.rest() if seen[11] == "y" and seen[32] != "0") == price


async def test_current_reports_and_restatements_of_a_carried_order():
    restating = login(current_reports=True, carried_restatements=True, done_for_day_restatements=True)
    async with Market([restating]) as market:
        firm, other = await log_on(market), await market.log_on("FIRM2")
        await firm.order("59=1", "150=0|9730=A")
        await other.order("54=2|38=4|47=M")
        fill = await firm.expect("150=1|9882=PC|5937=P|337=FRMB|424=10|425=4|426=1.05")
        assert fill[375].isdigit()
        market.venue.roll_day(20300103)
        await firm.expect("150=3|39=3|20=3|14=4|151=6")
        firm, other = await log_on(market), await market.log_on("FIRM2")
        await firm.ask("2", "7=1|16=1", "150=D|378=1|20=3|39=1|424=6|425=0|426=0|14=4")
        await other.order("54=2|38=1|47=M")
        await firm.expect("150=1|14=5|424=6|425=1")
        assert (await firm.ask("F", "11=k|7700=A|55=XYZ", "150=4"))[22058].startswith("B: ")


@pytest.mark.parametrize(("style", "told"), [("A", "150=P|7695=P|7696=1"), ("I", "150=4|11=a1")])
async def test_a_purge_by_unit_and_routing_firm(style, told):
    async with Market([login(), login("PURGE", role="purge")]) as market:
        firm, purge = await log_on(market), await log_on(market, "PURGE")
        await firm.order("7933=ROUT")
        await firm.order("11=kept")
        unit = market.venue.unit_of(market.symbol())
        request = f"115=FRMA|7700=F{style}|7695=P|7933=ROUT|25017="
        for asked, count in ((unit % 4 + 1, 0), (unit, 1)):
            purge.send("F", f"{request}{asked}")
            acks = [(seen.check("150=M").get(25017), seen[7696]) for seen in await purge.rest()]
            by_unit = [(str(unit), "1")] * count + [("0", str(count))]
            assert acks == (by_unit if style == "I" else [(None, str(count))])
        [heard] = await firm.rest()
        heard.check(told)
        assert [found.order.cl_ord_id for found in market.venue.engine.view.orders()] == ["kept"]
        await purge.ask("F", f"{request}{unit}|55=XYZ", "150=M|7696=0")
        assert "root-or-unit" in market.venue.ports["PURGE"].findings
        await firm.ask("F", f"11=k|7700=A{style}|7695=M", "35=9", "for purges")


async def test_an_order_that_is_only_held_is_not_said_to_remove_liquidity():
    async with Market([FixLogin(efids=("FRMA",), current_reports=True)]) as market:
        await (await market.log_on()).order("40=4|99=1.10", "150=0|9730=A")
