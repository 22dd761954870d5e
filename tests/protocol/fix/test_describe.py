import json

import pytest

from protocol.fix.describe import describe, masked
from tests.protocol.fix.wire import ORDER, message


def test_fields_and_values_get_their_names():
    described = describe(message("D", 7, ORDER + "|5001=x"))
    assert (described["type"], described["name"], described["seq"]) == ("D", "NewOrderSingle", 7)
    assert {"tag": 54, "name": "Side", "value": "1", "meaning": "buy"} in described["fields"]
    assert {"tag": 5001, "name": "Unknown", "value": "x"} in described["fields"]


def test_names_follow_the_version():
    assert describe(message("8", 1, "32=5", begin="FIX.4.4"))["fields"][-2]["name"] == "LastQty"


@pytest.mark.parametrize("secret", ["554=hunter2", "0554=hunter2", "925=hunter2", "95=9|96=a|hunter2"])
def test_secrets_are_masked(secret):
    frame = message("A", 1, f"108=30|{secret}")
    assert b"hunter2" not in masked(frame)
    assert "hunter2" not in json.dumps(describe(frame))
    assert describe(masked(frame))["name"] == "Logon"


@pytest.mark.parametrize(("length", "data"), [(95, 96), (90, 91), (1401, 1402)])
@pytest.mark.parametrize("secret", ["x", "abc", "12345678", "a|98=9|" + "b" * 14])
def test_masking_changes_no_other_field(length, data, secret):
    frame = message("A", 1, f"{length}={len(secret)}|{data}={secret}|98=0|108=30|554=p|141=Y")
    assert masked(masked(frame)) == masked(frame)
    shown = [(field["tag"], field["value"]) for field in describe(masked(frame))["fields"]]
    hidden = [(length, str(len(secret))), (data, "*" * len(secret))]
    assert shown[7:-1] == [*hidden, (98, "0"), (108, "30"), (554, "***"), (141, "Y")]


@pytest.mark.parametrize("data", [b"", b"\x01\x01", b"34=" + b"9" * 5000, bytes(range(256))])
def test_any_bytes_can_be_described(data):
    assert describe(data)["name"] == "Unknown"
