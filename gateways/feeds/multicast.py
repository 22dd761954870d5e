"""Sending to IP multicast groups."""

import socket
from contextlib import suppress

from gateways.feeds.settings import Multicast, split_group
from gateways.ports.listener import ListenError


class Group:
    """One group, with a UDP port for each unit."""

    def __init__(self, settings: Multicast, address: str) -> None:
        self.host, self.base_port = split_group(address)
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

    def send(self, unit: int, datagram: bytes) -> None:
        with suppress(OSError):  # a full buffer loses the datagram, as the network might
            self._socket.sendto(datagram, (self.host, self.base_port + unit))

    def describe(self, units: int) -> dict[str, object]:
        return {"group": self.host, "ports": [self.base_port + unit for unit in range(1, units + 1)]}

    def close(self) -> None:
        self._socket.close()
