"""`crosspit feed`"""

import asyncio
import sys
from collections.abc import Callable, Sequence
from contextlib import ExitStack
from pathlib import Path
from typing import Annotated, Any

import typer
from typer.core import TyperCommand

from crosspit.cli import feed_relay
from crosspit.cli.errors import fail, refusing
from crosspit.cli.feed_relay import LineOption, Name, Token, Url, warn
from crosspit.clients.control import DEFAULT_URL
from crosspit.clients.feed import Datagram, FeedClient, FeedClientError
from crosspit.server.process.running import on_stop_signal
from crosspit.tools.capture.chunks import Chunk
from crosspit.tools.capture.decoding import Decoded, Decoder
from crosspit.tools.capture.display import as_json, as_text
from crosspit.tools.capture.pcap import PcapWriter

app = typer.Typer(add_completion=False, pretty_exceptions_enable=False)


class WithRelay(TyperCommand):
    """`relay` stands where a feed's name does, so a group of commands cannot spell it."""

    def main(self, args: Sequence[str] | None = None, *rest: Any, **options: Any) -> Any:
        if args and args[0] == "relay":
            relay = typer.main.get_command(feed_relay.app)
            options["prog_name"] = "crosspit feed relay"
            return relay.main(args[1:], *rest, **options)
        return super().main(args, *rest, **options)


_BACKGROUND = ("heartbeat", "symbol_mapping", "time", "time_reference")


class Printer:
    def __init__(self, signed: bool, show: Callable[[Decoded], str], everything: bool, count: int) -> None:
        self.done = asyncio.Event()
        self.pcap: PcapWriter | None = None
        self.error: OSError | None = None
        self._decoder = Decoder(signed=signed)
        self._show = show
        self._everything = everything
        self._left = count or float("inf")

    def __call__(self, datagram: Datagram) -> None:
        if self.done.is_set():
            return
        try:
            if self.pcap:
                self.pcap.write(datagram.received_at, datagram.source, datagram.destination, datagram.data)
            for decoded in self._decoder.add(
                Chunk(data=datagram.data, time=datagram.received_at, whole=True)
            ):
                if self._left and (self._everything or _is_news(decoded)):
                    print(self._show(decoded), flush=True)
                    self._left -= 1
        except OSError as error:
            self.error = error
        if self.error or not self._left:
            self.done.set()


def _is_news(decoded: Decoded) -> bool:
    message = decoded.message
    if message is None:
        return True
    return message["name"] not in _BACKGROUND and bool(message["sequence"] or "legs" not in message["fields"])


@app.command(cls=WithRelay)
@refusing(FeedClientError)
def feed(
    name: Name,
    url: Url = DEFAULT_URL,
    token: Token = "",
    pcap: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Also record every datagram, for Wireshark.")
    ] = None,
    json: Annotated[bool, typer.Option("--json", help="Write one JSON object a message.")] = False,
    everything: Annotated[
        bool, typer.Option("--all", help="Show heartbeats, times and reference data too.")
    ] = False,
    count: Annotated[int, typer.Option(min=0, metavar="N", help="Stop after this many messages.")] = 0,
    multicast: Annotated[bool, typer.Option("--multicast", help="Join the feed's multicast groups.")] = False,
    line: LineOption = "A",
    http: Annotated[
        bool, typer.Option("--http", help="Take it through the HTTP port, as is done if no UDP arrives.")
    ] = False,
) -> None:
    """Print a feed of a running exchange, decoded, until Ctrl-C. Times are those of arrival, in UTC.

    `crosspit feed relay` turns a feed into UDP on this machine, for an exchange in Docker.
    """
    if http and multicast:
        fail("--http and --multicast are two ways to get a feed: choose one")
    try:
        client = FeedClient(
            name, url, token=token, multicast=multicast, line=line, carrier="http" if http else "auto"
        )
        client.on_silence = warn
        asyncio.run(
            _follow(client, Printer(client.signed, as_json if json else as_text, everything, count), pcap)
        )
    except BrokenPipeError:
        raise
    except OSError as error:
        fail(f"{pcap or 'the output'} cannot be written: {error.strerror}")


async def _follow(client: FeedClient, printer: Printer, pcap: Path | None) -> None:
    on_stop_signal(printer.done.set)
    # The file is replaced only once the exchange has answered. What comes before the answer waits.
    early: list[Datagram] = []
    client.on_datagram = early.append
    async with client:
        with ExitStack() as files:
            printer.pcap = PcapWriter(files.enter_context(pcap.open("wb"))) if pcap else None
            print(f"Listening to {client.name} from {client.url}. Ctrl-C stops.", file=sys.stderr, flush=True)
            client.on_datagram = printer
            for datagram in early:
                printer(datagram)
            await printer.done.wait()
    if printer.error:
        raise printer.error
