"""The latest message of each kind, as the driver's client read it."""

from collections.abc import Iterable, Iterator
from typing import Any

from simplefix import FixMessage

from crosspit.clients import BoeClient, FixClient, OrderClient, format_price
from protocol.boe.fields import FIELDS
from protocol.fix.describe import describe

_COUNTS = {"Legs": "NoLegs", "Allocations": "GroupCnt", "Quotes": "QuoteCnt"}


class Replies:
    def __init__(self) -> None:
        self._latest: dict[str, list[tuple[str, object]]] = {}

    def follow(self, client: OrderClient) -> None:
        if isinstance(client, FixClient):
            client.taps.append(self.read_fix)
        elif isinstance(client, BoeClient):
            client.session.taps.append(self.read_boe)

    def read_fix(self, message: FixMessage) -> None:
        described = describe(message.encode(raw=True))
        self._latest[described["name"]] = [(field["name"], field["value"]) for field in described["fields"]]

    def read_boe(self, name: str, message: dict[str, Any]) -> None:
        self._latest[name] = list(_flat(message))

    def state(self, message: str, asked: Iterable[str]) -> dict[str, Any]:
        fields = self._latest.get(message, ())
        return {wanted: ", ".join(str(value) for name, value in fields if name == wanted) for wanted in asked}


def _flat(message: dict[str, Any]) -> Iterator[tuple[str, object]]:
    for name, value in message.items():
        if isinstance(value, list):
            yield _COUNTS.get(name, name), len(value)
            yield from (field for entry in value for field in _flat(entry))
        elif name in FIELDS and value:
            yield name, format_price(value) if FIELDS[name].kind == "price" else value
