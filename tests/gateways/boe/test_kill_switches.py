import pytest

from exchange.commands import Configure, ListSeries, MassCancel, NewOrder
from exchange.instruments import Series
from exchange.rules import ClassRules
from exchange.terms import BUY
from tests.gateways.boe.harness import AS_CBOE, EVERYTHING, ORDER, Market, login, pick
from tests.protocol.boe.wire import bits, text, u

FIRM = {"ClearingFirm": "FRMA", "MassCancelID": "m", "SendTime": 1}


@pytest.fixture
async def market():
    """XYZ7 is a second root of XYZ. `market.far` is a root on another unit."""
    async with Market(login(sub_id="0002")) as market:
        venue = market.venue
        venue.run(Configure((ClassRules("XYZ7", "XYZ"),), venue.port_rules()))
        venue.run(ListSeries(tuple(Series(root, 20301220, "C", 1_000_000) for root in ("XYZ7", *"ABCDE"))))
        market.far = next(root for root in "ABCDE" if venue.unit_of_root(root) != market.unit)
        market.far_unit = venue.unit_of_root(market.far)
        yield market


@pytest.fixture
async def firm(market):
    firm = await market.log_in(*EVERYTHING)
    await firm.tell("NewOrder", **ORDER, RoutingFirmID="FRMB")
    await firm.tell("NewOrder", **ORDER | {"ClOrdID": "b", "Symbol": "XYZ7"}, CustomGroupID=7)
    await firm.tell("NewOrder", **ORDER | {"ClOrdID": "c", "Symbol": market.far})
    return firm


@pytest.fixture
async def purger(market):
    return await market.log_in(sub_id="0002")


@pytest.mark.parametrize(
    ("fields", "gone", "subreason"),
    [
        ({"MassCancelInst": "F"}, "abc", "A"),
        ({"MassCancelInst": "F", "ClearingFirm": ""}, "abc", "A"),
        ({"MassCancelInst": "F", "RoutingFirmID": "FRMB"}, "a", "A"),
        ({"MassCancelInst": "A", "RiskRoot": "XYZ7"}, "ab", "B"),
        ({"MassCancelInst": "A", "CustomGroupIDs": [{"CustomGroupID": 7}]}, "b", "C"),
    ],
)
async def test_filters(firm, purger, fields, gone, subreason):
    assert await purger.tell("PurgeOrders", **FIRM | fields) == []
    assert pick(await firm.rest(), "ClOrdID", "Subreason") == [(name, subreason) for name in gone]


async def test_a_purge_of_one_unit_locks_out_only_there(market, firm, purger):
    await purger.tell("PurgeOrders", **FIRM, MassCancelInst="FML", TargetMatchingUnit=market.far_unit)
    assert pick(await firm.rest(), "ClOrdID") == [("c",)]
    heard = await firm.tell("NewOrder", **ORDER | {"ClOrdID": "d", "Symbol": market.far})
    heard += await firm.tell("NewOrder", **ORDER | {"ClOrdID": "e"})
    assert pick(heard, "name") == [("OrderRejected",), ("OrderAcknowledgment",)]
    await purger.tell("ResetRisk", RiskReset="E", TargetMatchingUnit=market.far_unit)
    heard = await firm.tell("NewOrder", **ORDER | {"ClOrdID": "f", "Symbol": market.far})
    assert pick(heard, "name") == [("OrderAcknowledgment",)]


async def test_style_a_notifies_each_unit_by_offset(market, firm, purger):
    purge = b"\0" + bits(0x15) + b"\0FRMA" + text("FAL", 16) + text("p", 20)
    assert (await purger.ask(0x47, purge, 0x36))[38:] == u(3, 4) + b"\0"
    notices = [await firm.expect(0x63) for _ in range(2)]
    assert {(seen.seq, seen[18:38], seen[43:]) for seen in notices} == {
        (0, text("p", 20), b"FRMA" + text("", 6) + b"Y\0\0")
    }
    assert {seen[42]: seen.number(38, 4) for seen in notices} == {market.unit: 2, market.far_unit: 1}
    assert await firm.rest() == []


async def test_style_i_acknowledges_each_unit_and_then_the_total(market, firm, purger):
    heard = await purger.tell("PurgeOrders", **FIRM, MassCancelInst="AI")
    by_unit = sorted([(market.unit, 2), (market.far_unit, 1)])
    assert pick(heard, "SourceMatchingUnit", "CancelledOrderCount") == [*by_unit, (0, 3)]


async def test_an_older_purge_with_an_id_is_acknowledged(firm, purger):
    assert pick(await purger.tell("PurgeOrders", **FIRM, MassCancel="1"), "CancelledOrderCount") == [(3,)]
    assert len(await firm.rest()) == 3


@pytest.mark.parametrize(
    ("name", "fields", "cause"),
    [
        ("CancelOrder", {"MassCancelInst": "AA"}, "for purges"),
        ("CancelOrder", {"MassCancelInst": "AI"}, "for purges"),
        ("PurgeOrders", {"MassCancelInst": "AA", "MassCancelID": ""}, "needs a MassCancelID"),
        ("PurgeOrders", {"MassCancelInst": "FML", "ClearingFirm": ""}, "lockout"),
        ("PurgeOrders", {"MassCancelInst": "A", "TargetMatchingUnit": 5}, "expected 0 to 4"),
        ("PurgeOrders", {}, "needs a MassCancelInst"),
    ],
)
async def test_refused(market, firm, name, fields, cause):
    (reject,) = await firm.tell(name, **FIRM | fields)
    assert cause in reject["Text"]
    assert market.venue.engine.view.open_order_count == 3


@pytest.mark.parametrize(("letter", "root", "subreason"), [("T", "XYZ7", "B"), ("E", "", "A")])
async def test_a_lockout_is_released_without_a_counter_reset(firm, letter, root, subreason):
    await firm.tell("CancelOrder", **FIRM, MassCancelInst="FSL", RiskRoot=root)
    assert pick(await firm.tell("NewOrder", **ORDER), "name", "Subreason") == [("OrderRejected", subreason)]
    assert pick(await firm.tell("ResetRisk", RiskReset=letter, RiskRoot=root), "RiskResetResult") == [("Y",)]
    assert pick(await firm.tell("NewOrder", **ORDER), "name") == [("OrderAcknowledgment",)]


@pytest.mark.parametrize(("settings", "results"), [({}, "YYYYM"), (AS_CBOE, "Y YDM")])
async def test_limits_on_risk_resets(settings, results):
    async with Market(login(**settings), one_clock=True) as market:
        firm = await market.log_in()
        heard = []
        for letters, unit, pause_ms in (("S", 0, 99), ("T", 0, 1), ("S", 0, 0), ("F", 0, 0), ("E", 9, 0)):
            heard += await firm.tell("ResetRisk", RiskReset=letters, RiskRoot="XYZ", TargetMatchingUnit=unit)
            market.pass_ms(pause_ms)
        assert "".join(message["RiskResetResult"] for message in heard) == results
        assert set(market.port().findings) == {"repeated-risk-reset", "efid-risk-reset", "root-or-unit"}


@pytest.mark.parametrize(("settings", "letter"), [({}, None), (AS_CBOE, "K")])
async def test_the_eleventh_identical_mass_cancel(settings, letter):
    async with Market(login(**settings)) as market:
        firm = await market.log_in()
        heard = [(await firm.tell("CancelOrder", **FIRM, MassCancelInst="AS"))[0] for _ in range(11)]
        assert pick(heard, "CancelRejectReason") == [(None,)] * 10 + [(letter,)]
        assert market.port().findings["repeated-mass-cancel"].count == 1


@pytest.mark.parametrize(
    ("name", "fields"),
    [
        ("PurgeOrders", FIRM | {"MassCancelInst": "F", "MassCancelLockout": "1"}),
        ("PurgeOrders", FIRM | {"MassCancel": "2", "ClearingFirm": ""}),
        ("CancelOrder", {"OrigClOrdID": "a", "MassCancelLockout": "1"}),
    ],
)
async def test_an_older_field_that_cannot_take_effect_is_refused(firm, name, fields):
    (reply,) = await firm.tell(name, **fields)
    assert reply["name"].endswith("Rejected")


async def test_a_login_that_is_away_is_told_of_each_purged_order():
    async with Market(login(cancel_on_disconnect="none"), login(sub_id="0002")) as market:
        firm = await market.log_in()
        await firm.tell("NewOrder", **ORDER)
        firm.writer.close()
        await market.gone()
        await (await market.log_in(sub_id="0002")).tell("PurgeOrders", **FIRM, MassCancelInst="AA")
        assert [seen.kind for seen in (await market.log_in()).replayed] == [0x25, 0x2A]


@pytest.mark.parametrize(("settings", "result"), [({}, "Y"), (AS_CBOE, "M")])
async def test_cboe_resets_a_root_or_a_unit_but_not_both(settings, result):
    async with Market(login(**settings)) as market:
        firm = await market.log_in()
        heard = await firm.tell("ResetRisk", RiskReset="S", RiskRoot="XYZ", TargetMatchingUnit=market.unit)
        assert pick(heard, "RiskResetResult") == [(result,)]
        assert list(market.port().findings) == ["root-or-unit"]


async def test_a_mass_cancel_may_not_take_the_id_of_one_that_is_running(market, firm):
    port = market.port()
    for number in range(300):
        port.submit(NewOrder(port.name, f"n{number}", "FRMA", market.a, BUY, 1, 100, "M"))
    for _ in range(2):
        port.submit(MassCancel(port.name, "m", acknowledge="summary"))
    port.cancels.finish()
    assert pick((await firm.rest())[300:], "CancelRejectReason", "CancelledOrderCount") == [
        ("D", None),
        (None, 303),
    ]
