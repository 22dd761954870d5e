import pytest

from protocol.checks import fields as values
from protocol.checks.fields import TAGS
from protocol.checks.instructions import CHECKS, breaches

REFUSED = [
    ("order", {"RoutStrategy": "BOGUS"}, "coded-value"),
    ("order", {"SessionEligibility": "?"}, "coded-value"),
    ("order", {"DisplayIndicator": "S"}, "coded-value"),
    ("complex", {"ORS": "y"}, "coded-value"),
    ("order", {"RoutingFirmID": "????"}, "field-characters"),
    ("order", {"Account": "a\x1b[2J"}, "field-characters"),
    ("order", {"ClearingAccount": "\x1b[2J"}, "field-characters"),
    ("cross", {"GiveUpFirmID": "A B"}, "field-characters"),
    ("order", {"ExpireTime": 1, "TimeInForce": "1"}, "idle-expiry"),
    ("complex", {"ExecInst": "G", "RoutingInst": "BL"}, "complex-all-or-none"),
    ("complex", {"ExecInst": "G", "TimeInForce": "1"}, "complex-all-or-none"),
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
]


@pytest.mark.parametrize(("request_kind", "fields", "name"), REFUSED)
def test_refused(request_kind, fields, name):
    (breach,) = breaches(request_kind, fields)
    assert breach.check.name == name
    assert breach.field in TAGS
    assert breach.cause.isprintable()


def test_every_check_has_a_case():
    assert {check.name for check in (*values.CHECKS, *CHECKS)} == {name for _, _, name in REFUSED}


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
        ("complex", {"ExecInst": "G"}),
        ("order", {"ExecInst": "G", "TimeInForce": "1", "RoutingInst": "BL"}),
    ],
)
def test_allowed(request_kind, fields):
    assert breaches(request_kind, fields) == []
