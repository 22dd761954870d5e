"""IP multicast: the group and port of each unit and line, and sending to them."""

import socket
from collections.abc import Mapping
from contextlib import suppress
from typing import NamedTuple

import structlog

from gateways.feeds.settings import LineName, Multicast, split_group
from gateways.ports.listener import ListenError

log = structlog.get_logger()

Address = tuple[str, int]


class Row(NamedTuple):
    line: LineName
    unit: int
    live: Address
    gaps: Address | None


def address_table(settings: Multicast, feed: str, units: int) -> list[Row]:
    """By line, then by unit."""
    key = feed.replace("-", "_")
    rows = {
        (line, unit): Row(
            line,
            unit,
            _usual(settings, key, line, unit),
            None if feed.endswith("auction") else _usual(settings, f"{key}_gaps", line, unit),
        )
        for line in settings.lines
        for unit in range(1, units + 1)
    }
    own = [given for given in settings.addresses if given.feed == feed]
    for given in own:
        for port, unit in enumerate(given.units, given.port):
            if row := rows.get((given.line, unit)):
                gaps = (given.gap_group, port) if given.gap_group else row.gaps
                rows[given.line, unit] = row._replace(live=(given.group, port), gaps=gaps)
    if unused := [
        (given.line, unit) for given in own for unit in given.units if (given.line, unit) not in rows
    ]:
        log.warning(
            "multicast addresses are not used: see market.units and feeds.multicast.lines",
            feed=feed,
            units=" ".join(f"{line}{unit}" for line, unit in unused),
        )
    return sorted(rows.values())


def _usual(settings: Multicast, key: str, line: LineName, unit: int) -> Address:
    """Line B shares A's ports. Its groups do not follow A's, whose neighbours may be somebody else's."""
    group, port = split_group(getattr(settings, key))
    if line == "B":
        group = split_group(getattr(Multicast(), key))[0].replace(".67.", ".68.")
    return group, port + unit


def describe_table(table: list[Row]) -> dict[str, object]:
    """`multicast` and `gap_multicast` are the short form: the first unit's group, and one line's ports."""
    facts: dict[str, object] = {
        "multicast_addresses": [
            {"line": row.line, "unit": row.unit, "group": row.live[0], "port": row.live[1]}
            | ({"gap_group": row.gaps[0], "gap_port": row.gaps[1]} if row.gaps else {})
            for row in table
        ]
    }
    first = [row for row in table if row.line == table[0].line]
    for name, addresses in (
        ("multicast", [row.live for row in first]),
        ("gap_multicast", [row.gaps for row in first if row.gaps]),
    ):
        if addresses:
            facts[name] = {"group": addresses[0][0], "ports": [port for _, port in addresses]}
    return facts


class Groups:
    """Sends each datagram to the address of its unit."""

    def __init__(self, settings: Multicast, addresses: Mapping[int, Address]) -> None:
        self._addresses = addresses
        self._socket = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
        self._socket.setblocking(False)
        interface = socket.inet_aton(settings.interface)
        try:
            self._socket.setsockopt(socket.IPPROTO_IP, socket.IP_MULTICAST_IF, interface)
            self._socket.setsockopt(socket.IPPROTO_IP, socket.IP_MULTICAST_TTL, settings.ttl)
        except OSError as error:
            self._socket.close()
            raise ListenError(
                f"feeds.multicast.interface: cannot send from {settings.interface}: {error.strerror}"
            ) from None

    def send(self, datagram: bytes) -> None:
        with suppress(OSError):  # a full buffer loses the datagram, as the network might
            self._socket.sendto(datagram, self._addresses[datagram[3]])

    def close(self) -> None:
        self._socket.close()
