"""`crosspit feed relay`, and the options that it shares with `crosspit feed`."""

import asyncio
import ipaddress
import socket
import sys
from contextlib import suppress
from typing import Annotated

import typer

from crosspit.cli.errors import refusing
from crosspit.clients.control import DEFAULT_URL
from crosspit.clients.feed import Datagram, FeedClient, FeedClientError
from crosspit.server.process.running import on_stop_signal
from gateways.addresses import host_and_port
from gateways.feeds.settings import MAX_UNITS, LineName

app = typer.Typer(add_completion=False, pretty_exceptions_enable=False)

_LOOPBACK = "127.0.0.1"

Name = Annotated[str, typer.Argument(help="auction, depth or top, or complex-auction and so on.")]
Url = Annotated[str, typer.Option(envvar="CROSSPIT_URL", help="The exchange's HTTP address.")]
Token = Annotated[str, typer.Option(envvar="CROSSPIT_TOKEN", help="Its token, if it has one.")]
LineOption = Annotated[LineName, typer.Option(case_sensitive=False, help="Which of the feed's two lines.")]


def warn(text: str) -> None:
    print(text, file=sys.stderr, flush=True)


class Target:
    """PORT or HOST:PORT. A multicast group gets unit n on PORT + n, and stays on this machine."""

    def __init__(self, text: str) -> None:
        host, _, port = text.rpartition(":")
        try:
            address = ipaddress.ip_address(host.strip("[]").replace("localhost", _LOOPBACK) or _LOOPBACK)
            self._by_unit = address.is_multicast
            if not 0 < int(port) <= 65_535 - MAX_UNITS * self._by_unit or (self._by_unit and ":" in host):
                raise ValueError
        except ValueError:
            raise ValueError(f"--to {text!r} is not a port, or an IP address and port") from None
        self.host, self.port = str(address), int(port)
        self.socket = socket.socket(socket.AF_INET6 if ":" in host else socket.AF_INET, socket.SOCK_DGRAM)
        self.socket.setblocking(False)
        if self._by_unit:
            self.socket.setsockopt(socket.IPPROTO_IP, socket.IP_MULTICAST_IF, socket.inet_aton(_LOOPBACK))
            self.socket.setsockopt(socket.IPPROTO_IP, socket.IP_MULTICAST_TTL, 0)

    def __call__(self, datagram: Datagram) -> None:
        with suppress(OSError):  # a full buffer loses the datagram, as the network might
            self.socket.sendto(datagram.data, (self.host, self.port + datagram.data[3] * self._by_unit))


@app.command()
@refusing(FeedClientError, ValueError, OSError)
def relay(
    name: Name,
    to: Annotated[
        str,
        typer.Option(
            "--to",
            "--port",
            metavar="[HOST:]PORT",
            help="Where your handler listens. A multicast group gets unit n on PORT + n.",
        ),
    ],
    url: Url = DEFAULT_URL,
    token: Token = "",
    line: LineOption = "A",
    login: Annotated[
        str, typer.Option(metavar="USERNAME", help="Relay only this login's replayed gaps.")
    ] = "",
) -> None:
    """Take a feed through the exchange's HTTP port, and send it on as UDP from this machine, until Ctrl-C."""
    client = FeedClient(name, url, token=token, login=login, line=line, carrier="http")
    target = Target(to)
    with target.socket:
        asyncio.run(_relay(client, target))


async def _relay(client: FeedClient, target: Target) -> None:
    done = asyncio.Event()
    on_stop_signal(done.set)
    client.on_datagram, client.on_silence = target, warn
    async with client:
        where = host_and_port(target.host, target.port)
        warn(f"Relaying line {client.line} of {client.name} from {client.url} to {where}. Ctrl-C stops.")
        await done.wait()
