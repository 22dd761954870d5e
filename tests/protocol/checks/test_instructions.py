import pytest

from protocol.checks.instructions import (
    CHECKS,
    TAGS,
    Repeats,
    breaches,
    invalid_mass_cancel,
    invalid_risk_reset,
)

MS = 1_000_000

REFUSED = [
    ("order", {"RoutStrategy": "BOGUS"}, "coded-value"),
    ("order", {"SessionEligibility": "?"}, "coded-value"),
    ("order", {"DisplayIndicator": "S"}, "coded-value"),
    ("complex", {"ORS": "y"}, "coded-value"),
    ("order", {"RoutingFirmID": "????"}, "field-characters"),
    ("order", {"Account": "a\x1b[2J"}, "field-characters"),
    ("cross", {"CrossID": "~x"}, "reserved-id"),
    ("order", {"Capacity": "L"}, "affiliate-capacity"),
    ("order", {"RoutStrategy": "DIRC"}, "directed-order"),
    ("order", {"ExecInst": "f"}, "routable-iso"),
    ("order", {"ExecInst": "f", "RoutingInst": "XL", "RoutStrategy": "ROUT"}, "routable-iso"),
    ("order", {"FloorRoutingInst": "X", "RoutingInst": "P"}, "floor-routing"),
    ("order", {"OrdType": "4", "TimeInForce": "3"}, "stop-time-in-force"),
    ("order", {"DisplayRange": 10, "MaxFloor": 10}, "display-range"),
    ("complex", {"DisplayRange": 1}, "display-range"),
    ("complex", {"RoutingInst": "DL", "Capacity": "M", "TimeInForce": "1"}, "complex-book-only"),
    ("complex", {"RoutingInst": "D", "Capacity": "C"}, "complex-book-capacity"),
    ("complex", {"TimeInForce": "4"}, "complex-time-in-force"),
    ("complex", {"PreventMatch": "DM"}, "complex-prevention"),
    ("order", {"AuctionId": 7, "PreventMatch": "OM"}, "response-prevention"),
    ("complex_cross", {"PreventMatch": "BF"}, "cross-prevention"),
    ("cross", {"ExecInst": "s", "CrossType": "3"}, "cross-sweep"),
    ("cross", {"AutoMatch": "3", "LastPriority": "1"}, "auto-match-priority"),
    ("cross", {"CrossType": "1", "EquityTradeSize": 100}, "qcc-stock-trade"),
    ("purge", {"MassCancelInst": "AS", "MassCancelID": "a "}, "mass-cancel-id"),
    ("mass_cancel", {"MassCancelInst": "A", "MassCancelID": "a"}, "mass-cancel-id"),
    ("purge", {"MassCancelInst": "A", "RoutingFirmID": "FRMB"}, "routing-firm-filter"),
]


@pytest.mark.parametrize(("request_kind", "fields", "name"), REFUSED)
def test_refused(request_kind, fields, name):
    (breach,) = breaches(request_kind, fields)
    assert breach.check.name == name
    assert breach.field in TAGS
    assert breach.cause.isprintable()


def test_every_check_has_a_case():
    apart = (
        "repeated-mass-cancel",
        "repeated-risk-reset",
        "mass-cancel-terms",
        "risk-reset-terms",
        "efid-risk-reset",
    )
    assert {check.name for check in CHECKS if check.name not in apart} == {name for _, _, name in REFUSED}


@pytest.mark.parametrize(
    ("request_kind", "fields"),
    [
        ("order", {"ClOrdID": "a~", "Account": "desk-1:7", "RoutStrategy": "", "Capacity": "C"}),
        ("order", {"ExecInst": "f", "RoutingInst": "B"}),
        ("order", {"ExecInst": "f", "RoutStrategy": "DIRC", "ExDestination": "w"}),
        ("order", {"FloorRoutingInst": "X", "ORS": "Y", "Held": "Y", "SessionEligibility": "B"}),
        ("order", {"OrdType": "3", "TimeInForce": "6", "DisplayRange": 9, "MaxFloor": 10}),
        ("order", {"PreventMatch": "dF1", "FloorRoutingInst": " "}),
        ("complex", {"RoutingInst": "DS", "Capacity": "M", "TimeInForce": "3", "PreventMatch": "BM"}),
        ("cross", {"CrossType": "2", "EquityTradeVenue": "N", "AutoMatch": "0", "LastPriority": "1"}),
        ("purge", {"MassCancelInst": "FM", "MassCancelID": "a", "RoutingFirmID": "FRMB"}),
    ],
)
def test_allowed(request_kind, fields):
    assert breaches(request_kind, fields) == []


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
