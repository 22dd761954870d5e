"""Fuzz target: the control API's reading of bodies, parameters, prices and ids."""

import datetime
from contextlib import suppress

from gateways.control.counterparty.rules import Rule
from gateways.control.errors import ApiError
from gateways.control.inputs import read_body, read_id, read_optional_price, read_parameter
from gateways.control.paging import Limit
from gateways.control.requests import CrossEntry, Delays, OrderEntry
from gateways.faults.fault import Fault

SEEDS = [
    b'{"instrument": "XYZ 301220C00100000", "side": "buy", "qty": 1, "price": "1.04"}',
    b'{"legs": [{"instrument": "000001", "ratio": -1}], "side": "sell", "qty": 5, "price": -0.5,'
    b' "responses": [{"qty": 1, "after_ms": 3}]}',
    b'{"kind": "reject", "probability": 0.5}',
    b'{"inbound": {"ms": 1, "distribution": "uniform"}}',
    b'{"account": "X*", "parts": 3, "market_price": "1.05"}',
    b"2030-12-20",
]


def feed(data: bytes) -> None:
    for kind in (OrderEntry, CrossEntry, Fault, Delays, Rule):
        with suppress(ApiError):
            read_optional_price(getattr(read_body(data, kind), "price", None), "price")
    text = data.decode(errors="surrogateescape")
    for parameter in (Limit, datetime.date | None, str):
        with suppress(ApiError):
            read_parameter("name", text, parameter)
    with suppress(ApiError):
        read_id(text, "id")
