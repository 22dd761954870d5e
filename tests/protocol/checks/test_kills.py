import pytest

from protocol.checks.kills import Repeats, invalid_mass_cancel, invalid_risk_reset, mass_cancel_breaches

MS = 1_000_000


@pytest.mark.parametrize(
    ("purge", "fields", "names"),
    [
        (True, {"MassCancelInst": "AS", "MassCancelID": "a "}, ["mass-cancel-id"]),
        (False, {"MassCancelInst": "A", "MassCancelID": "a"}, ["mass-cancel-id"]),
        (True, {"MassCancelInst": "A", "RoutingFirmID": "FRMB"}, ["routing-firm-filter"]),
        (True, {"MassCancelInst": "A", "RiskRoot": "XYZ", "TargetMatchingUnit": 1}, ["root-or-unit"]),
        (True, {"MassCancelInst": "FM", "MassCancelID": "a", "RoutingFirmID": "FRMB"}, []),
    ],
)
def test_a_mass_cancel_that_cboe_faults(purge, fields, names):
    assert [breach.check.name for breach in mass_cancel_breaches(fields, purge=purge)] == names


@pytest.mark.parametrize(
    ("fields", "groups", "field"),
    [
        ({"MassCancelInst": "FBLSP", "ClearingFirm": "FRMA", "MassCancelID": "m"}, [1], None),
        ({"MassCancelInst": "AMNBCX"}, [], "MassCancelInst"),
        ({"MassCancelInst": "F"}, [], "ClearingFirm"),
        ({"MassCancelInst": "AI"}, [], "MassCancelID"),
        ({"MassCancelInst": "A"}, range(1, 12), "CustomGroupID"),
        ({"MassCancelInst": "A", "RiskRoot": "XYZ"}, [1], "CustomGroupID"),
    ],
)
def test_a_purge_that_cannot_be_carried_out(fields, groups, field):
    breach = invalid_mass_cancel(fields, groups, purge=True)
    assert (breach and breach.field) == field


@pytest.mark.parametrize(
    ("letters", "on_order", "field"),
    [
        ("GE", False, None),
        ("T", True, None),
        ("T", False, "RiskRoot"),
        ("C", True, "RiskReset"),
        ("FXE", True, "RiskReset"),
    ],
)
def test_a_risk_reset_that_cannot_be_carried_out(letters, on_order, field):
    breach = invalid_risk_reset({"RiskReset": letters}, on_order=on_order)
    assert (breach and breach.field) == field


def test_ten_identical_mass_cancels_a_second():
    repeats = Repeats()
    assert not any(repeats.mass_cancel(n * MS, "AS", "", "XYZ", ()) for n in range(10))
    assert repeats.mass_cancel(999 * MS, "ABNBC", "FRMA", "XYZ", ()).check.name == "repeated-mass-cancel"
    assert not repeats.mass_cancel(999 * MS, "ASNS", "", "XYZ", ())
    assert not repeats.mass_cancel(1000 * MS, "AS", "", "XYZ", ())
    assert repeats.mass_cancel(1000 * MS, "AS", "", "XYZ", ())


def test_one_risk_reset_of_a_kind_in_100_ms():
    repeats = Repeats()
    assert not repeats.risk_reset(0, "SC", "FRMA", "XYZ", 1)
    assert repeats.risk_reset(99 * MS, "T", "FRMA", "XYZ", 0).check.name == "repeated-risk-reset"
    assert not repeats.risk_reset(99 * MS, "SCF", "FRMA", "ABC", 2)
    assert not repeats.risk_reset(100 * MS, "S", "FRMA", "XYZ", 0)
