"""Real QuickFIX initiators, which validate everything they get against the shipped dictionaries."""

import asyncio
import socket
from contextlib import asynccontextmanager
from importlib.resources import files
from pathlib import Path
from uuid import uuid4

import pytest

from exchange.commands import BustTrade
from gateways.clock import RealClock
from gateways.feeds.service import Feeds
from gateways.feeds.settings import FeedSettings
from gateways.fix.settings import FixLogin
from gateways.identifiers import id_text
from gateways.ports.settings import Limits
from protocol.pitch.blocks import decode_block
from protocol.pitch.messages import AuctionNotification
from tests.gateways.fix.harness import VERTICAL, Market
from tests.gateways.fix.stock import QUICKFIX_PYTHON, needs_quickfix, stock_file
from tests.gateways.fix.test_auctions import CROSS
from tests.gateways.fix.test_complex import LONG, SIDES
from tests.protocol.fix.wire import ORDER, TIME, changed, pairs

pytestmark = needs_quickfix

SETTINGS = """[DEFAULT]
ConnectionType=initiator
SocketConnectHost=127.0.0.1
SocketConnectPort={port}
SocketNodelay=Y
StartTime=00:00:00
EndTime=00:00:00
HeartBtInt=30
ReconnectInterval=1
LogoutTimeout=20
UseDataDictionary=Y
DataDictionary={dictionary}
BeginString={begin}
TargetCompID=CBOE
"""


class Initiators:
    def __init__(self, process):
        self.process = process
        self.unread = []

    def send(self, *words):
        self.process.stdin.write(f"{' '.join(words)}\n".encode())

    async def expect(self, name, wanted):
        """The first unread event of a session that is `ready`, `gone`, or a message with these fields."""
        while True:
            for entry in self.unread:
                sender, event, fields = entry
                if sender == name and (event == wanted or (event == "in" and _has(fields, wanted))):
                    self.unread.remove(entry)
                    return fields
            try:
                line = (await asyncio.wait_for(self.process.stdout.readline(), 30)).decode()
            except TimeoutError:
                line = ""
            assert line, f"{name} never got {wanted}: {self.unread}"
            assert "|35=3|" not in line and "|35=j|" not in line, line
            sender, event, *text = line.rstrip().split(" ", 2)
            self.unread.append((sender, event, dict(pairs("".join(text)))))

    async def ask(self, name, kind, body, wanted):
        self.send(name, kind, body)
        return await self.expect(name, wanted)


def _has(fields, wanted):
    return "=" in wanted and fields.items() >= dict(pairs(wanted)).items()


@asynccontextmanager
async def quickfix(market, folder, names, version="4.2", dictionary=None):
    dictionary = (
        dictionary or files("protocol.fix") / "dictionaries" / f"crosspit-FIX{version.replace('.', '')}.xml"
    )
    text = SETTINGS.format(port=market.port, dictionary=dictionary, begin=f"FIX.{version}")
    settings = folder / "client.cfg"
    settings.write_text(text + "".join(f"[SESSION]\nSenderCompID={name}\n" for name in names))
    script = Path(__file__).with_name("quickfix_initiator.py")
    pipe = asyncio.subprocess.PIPE
    process = await asyncio.create_subprocess_exec(
        QUICKFIX_PYTHON, script, settings, dictionary, f"FIX.{version}", stdin=pipe, stdout=pipe
    )
    try:
        clients = Initiators(process)
        for name in names:
            await clients.expect(name, "ready")
        yield clients
        for name in names:  # by the answer, any Reject of an earlier report has been sent and seen
            await clients.ask(name, "1", "112=end", "35=0|112=end")
    finally:
        process.kill()
        await process.wait()


async def notification(listener):
    while True:
        data = await asyncio.wait_for(asyncio.get_running_loop().sock_recv(listener, 2048), 30)
        for message in decode_block(data).messages:
            if isinstance(message, AuctionNotification):
                return message


async def test_one_firm_trades_and_starts_an_aim_and_another_answers_from_the_feed(tmp_path):
    async with Market(wall=RealClock()) as market, quickfix(market, tmp_path, ["FIRM1", "FIRM2"]) as clients:
        await clients.ask("FIRM2", "D", changed(ORDER, "54=2|21=1"), "150=0")
        await clients.ask("FIRM1", "D", ORDER, "150=2|32=10|31=1.05")

        feeds = Feeds(
            market.venue,
            FeedSettings(gap_port=0, spin_port=0, complex_gap_port=0, complex_spin_port=0),
            Limits(),
        )
        await feeds.start("127.0.0.1")
        with socket.socket(type=socket.SOCK_DGRAM) as listener:
            listener.bind(("127.0.0.1", 0))
            listener.setblocking(False)
            feeds.subscribe("auction", *listener.getsockname())
            clients.send("FIRM1", "s", CROSS)
            auction = await notification(listener)
        await feeds.close()

        response = f"11=r|55={auction.symbol}|54=2|38={auction.quantity}|40=2|44=1.03|47=M"
        await clients.ask("FIRM2", "D", f"{response}|9370={id_text(auction.auction_id)}", "11=r|150=0")
        market.pass_ms(100)
        await clients.expect("FIRM2", "11=r|150=2|32=100|31=1.03")
        await clients.expect("FIRM1", "11=x|150=2|32=100|31=1.03")
        await clients.expect("FIRM1", "11=y|150=4|14=0")


@pytest.mark.parametrize("version", ["4.2", "4.4"])
async def test_every_kind_of_report_passes_validation(tmp_path, version):
    options = {"version": version, "efids": ("FRMA",), "extended_reports": True}
    logins = [FixLogin(comp_id="FIRM1", **options), FixLogin(comp_id="DROP", role="drop-orders", **options)]
    async with (
        Market(logins, wall=RealClock()) as market,
        quickfix(market, tmp_path, ["FIRM1", "DROP"], version) as clients,
    ):

        async def ask(kind, body, wanted):
            return await clients.ask("FIRM1", kind, body, wanted)

        await ask("D", f"115=FRMA|116=DESK|{ORDER}|111=4|1=ACCT|18=f|59=1|9303=B|7928=NF", "150=0")
        await ask("G", "11=a2|41=a1|38=12|44=1.06", "150=5")
        fill = await ask("D", changed(ORDER, "11=s|54=2|38=4"), "11=s|39=2")
        await clients.expect("FIRM1", "150=D")
        market.venue.run(BustTrade(int(fill[17], 36), qty=2))
        market.venue.run(BustTrade(int(fill[17], 36)))
        await clients.expect("DROP", f"19={fill[17]}")
        await ask("F", "11=c|41=nope", "35=9")
        await ask("F", "11=all|7700=AB|7695=M1", "150=M")
        await ask("F", "11=bad|7700=Q", "35=9|11=bad")
        await ask("D", changed(ORDER, "11=odd|202=1"), "11=odd|150=8")
        await ask("s", CROSS.replace("549=1", "549=3"), "150=8|534=2")
        symbol = (await ask("c", f"11=d|167=MLEG|{VERTICAL}", "35=d|323=1"))[55]
        await ask("AB", LONG.replace("612=100", "612=1"), "11=m|150=8")
        await ask("AB", changed("11=m2|38=1|40=2|44=0.05|47=M|9303=BL", f"55={symbol}|54=1"), "11=m2|150=0")
        await ask("As", f"548=X|549=1|54=1|38=100|44=0.50|7928=NF|{VERTICAL}|{SIDES}", "11=x|150=0")
        market.pass_ms(100)
        await clients.expect("FIRM1", "11=y|442=2|654=B")
        await clients.expect("DROP", "11=y|442=2|654=B|9688=FIRM1")


@pytest.mark.parametrize("version", ["4.2", "4.4"])
async def test_with_a_stock_dictionary_it_finds_a_series_watches_it_trades_and_wins_an_aim(tmp_path, version):
    async with (
        Market(wall=RealClock()) as market,
        quickfix(market, tmp_path, ["PLAIN1"], version, stock_file(version)) as clients,
    ):

        async def ask(kind, body, wanted):
            return await clients.ask("PLAIN1", kind, f"{body}|60={TIME}" if kind == "D" else body, wanted)

        terms = "55=XYZ|200=203012|201=1|202=100"
        kind, request = ("x", "559=0") if version == "4.4" else ("c", "321=3")
        series = f"55=XYZ|48={(await ask(kind, f'320=L|{request}|{terms}', '320=L'))[48]}|22=8"
        await ask("V", f"262=M|263=1|264=0|265=1|267=3|269=0|269=1|269=2|146=1|{series}", "35=W|268=0")

        firm = await market.log_on()
        await firm.order("54=2|47=M")
        await clients.expect("PLAIN1", "35=X|269=1|270=1.05|271=10")
        await ask("D", f"11={uuid4()}|21=1|{series}|54=1|38=4|40=2|44=1.05", "39=2|32=4|31=1.05")
        await clients.expect("PLAIN1", "35=X|269=1|271=6")

        firm.send("s", CROSS)
        notice = await clients.expect("PLAIN1", "35=6|54=1")
        await ask("D", f"11=r|21=1|{series}|54=2|38=100|40=2|44=1.03|23={notice[23]}", "11=r|39=0")
        market.pass_ms(100)
        await clients.expect("PLAIN1", "11=r|39=2|32=100|31=1.03")


async def test_quickfix_recovers_what_it_missed(tmp_path):
    async with Market(wall=RealClock()) as market, quickfix(market, tmp_path, ["FIRM1"]) as clients:
        market.venue.ports["FIRM1"].lose_messages(1)
        clients.send("FIRM1", "D", f"115=FRMA|{ORDER}")
        await clients.ask("FIRM1", "1", "112=gap", "11=a1|150=0|43=Y")
        market.venue.ports["FIRM1"].disconnect("a test")
        await clients.expect("FIRM1", "11=a1|150=4|43=Y")
