import json
import re
import socket
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from crosspit import PrivateExchange
from tests.gateways.control.rig import A, B, fetch

ORDER = {"instrument": A, "side": "buy", "qty": 1, "price": "1.00"}


@pytest.fixture(scope="module")
def exchange():
    with PrivateExchange(clock="manual") as running:
        yield running


@pytest.fixture(scope="module")
def description(exchange):
    return exchange.control.request("GET", "/api/openapi.json")


@pytest.mark.parametrize(
    ("change", "status", "field", "cause"),
    [
        ({"side": "long"}, 400, "side", "buy, sell"),
        ({"qty": 0}, 400, "qty", ">= 1"),
        ({"qty": "ten"}, 400, "qty", "int"),
        ({"quantity": 1}, 400, "quantity", "qty"),
        ({"price": "1.00001"}, 400, "price", "four decimals"),
        ({"price": "1,05"}, 400, "price", "a plain number"),
        ({"efid": "toolong"}, 400, "efid", "must match [A-Z0-9]{1,4}"),
        ({"open_close": "X"}, 400, "open_close", "one of C, O"),
        ({"price": "NaN"}, 400, "price", "not a price"),
        ({"price": 1e12}, 400, "price", "beyond"),
        ({"instrument": "XYZ 301220C00101000"}, 404, "instrument", "not listed"),
        ({"instrument": "XYZ"}, 404, "instrument", "OSI"),
        ({"legs": [{"instrument": B, "ratio": 1}]}, 400, "instrument", "legs"),
        ({"instrument": "", "legs": [{"instrument": B}]}, 400, "legs[0].ratio", "required"),
    ],
)
def test_a_refusal_names_the_field_and_the_cause(exchange, change, status, field, cause):
    got, body = fetch(exchange, "POST", "/api/orders", json.dumps(ORDER | change))
    assert (got, body["field"]) == (status, field)
    assert cause in body["error"]


@pytest.mark.parametrize(
    ("method", "path", "body", "status"),
    [
        ("POST", "/api/orders", "{", 400),
        ("POST", "/api/orders", "[]", 400),
        ("POST", "/api/orders", b'{"efid": "\xff"}', 400),
        ("POST", "/api/certification/statement", '{"a":' + "[" * 50_000, 400),
        ("GET", "/api/series?limit=5000", None, 400),
        ("GET", "/api/series?%ff=1", None, 400),
        ("GET", "/api/series?expiry=soon", None, 400),
        ("GET", "/api/auctions/%ED%A0%80", None, 400),
        ("GET", "/console/..%2Fservice.py", None, 404),
        ("GET", "/api/nothing", None, 404),
        ("PUT", "/api/orders", None, 405),
    ],
    ids=lambda value: str(value)[:30],
)
def test_every_refusal_is_json(exchange, method, path, body, status):
    got, answer = fetch(exchange, method, path, body)
    assert (got, bool(answer["error"])) == (status, True)


@pytest.mark.parametrize("target", [b"/api/\x8c", b"/api/books/\x8c", b"/api/series?\x8c=1"])
def test_bytes_that_are_not_utf8(exchange, target):
    with socket.create_connection((exchange.host, exchange.http_port), timeout=20) as raw:
        raw.sendall(b"GET " + target + b" HTTP/1.1\r\nHost: localhost\r\n\r\n")
        assert raw.recv(4096).split()[1] in (b"400", b"404")


def test_a_number_is_an_exact_price(exchange):
    entered = fetch(exchange, "POST", "/api/orders", json.dumps(ORDER | {"price": 0.57}))[1]
    assert fetch(exchange, "GET", f"/api/books/{entered['symbol']}")[1]["bids"][0]["price"] == "0.57"


def test_the_description_is_whole(description):
    schemas = description["components"]["schemas"]
    assert set(re.findall(r'"#/components/schemas/([^"]+)"', json.dumps(description))) <= set(schemas)
    assert schemas["OrderEntry"]["required"] == ["side", "qty"]
    for path, methods in description["paths"].items():
        for operation in methods.values():
            in_path = [one["name"] for one in operation["parameters"] if one["in"] == "path"]
            assert operation["summary"]
            assert in_path == re.findall(r"\{(\w+)\}", path)


def test_the_manual_has_every_route(description):
    manual = (Path(__file__).parents[3] / "docs/control-api.md").read_text()
    own = [path for path in description["paths"] if not path.startswith("/api/certification")]
    assert [path for path in own if f"{path}`" not in manual] == []


VALUES = st.sampled_from(
    [
        None,
        True,
        0,
        1,
        -1,
        500,
        1.5,
        10**30,
        1e300,
        "",
        "0",
        "-1",
        "1.00",
        "1e-9999",
        "9" * 40,
        "é",
        [],
        {},
        A,
        "XYZ",
    ]
)
VALID = {
    "OrderEntry": ORDER,
    "CrossEntry": ORDER,
    "ResponseEntry": {"qty": 1},
    "Fault": {"kind": "cancel"},
    "Target": {"target": "ACME"},
}
PARTS = st.sampled_from(
    ["FIRM1", "XYZ", "XYZ301220C00100000", "auction", "1", "2", "0", "Z" * 13, "%00", "%C3%A9"]
)


@settings(derandomize=True, deadline=None, max_examples=500)
@given(data=st.data())
def test_no_input_is_an_internal_error(exchange, description, data):
    # Subscriptions would send datagrams to ports that this test does not own, and a stream never ends.
    paths = [
        path for path in description["paths"] if not re.search("certification|subscribers$|stream$", path)
    ]
    path = data.draw(st.sampled_from(paths))
    method, operation = data.draw(st.sampled_from(sorted(description["paths"][path].items())))
    body = None
    if "requestBody" in operation:
        name = operation["requestBody"]["content"]["application/json"]["schema"]["$ref"].rpartition("/")[2]
        fields = st.sampled_from(sorted(description["components"]["schemas"][name]["properties"]))
        body = json.dumps(VALID.get(name, {}) | data.draw(st.dictionaries(fields, VALUES, max_size=2)))
    target = re.sub(r"\{\w+\}", lambda _: data.draw(PARTS), path)
    assert fetch(exchange, method.upper(), target, body)[0] < 500
