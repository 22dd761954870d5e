"""QuickFIX's session acceptance scripts, against the real gateway.

Replies must match in every tag, its order and its value, BodyLength too. Only times and CheckSum may differ.
"""

import asyncio
import re
from datetime import UTC, datetime

import pytest

from exchange.terms import MILLISECOND, SECOND
from gateways.fix.settings import FixLogin
from tests.gateways.fix.harness import SHARED, Market, until
from tests.protocol.fix.wire import framed, pairs

SCRIPTS = sorted((SHARED / "fix-acceptance").glob("*.def"))
LOGIN = FixLogin(
    comp_id="TW42",
    efids=("TW",),
    ready_heartbeat=False,
    min_heartbeat_seconds=1,
    reset_on_logon=True,
    max_clock_skew_seconds=120,
    strict_tags=True,
    quickfix_habits=True,
)
BY_SHAPE = {10: r"\d{3}", 52: r"\d{8}-\d\d:\d\d:\d\d\.\d{3}", 122: r"\d{8}-\d\d:\d\d:\d\d\.\d{3}"}
STEP = re.compile(r"([iIeE])(?:(\d),)?(.*)")


def outgoing(text, now):
    def time(found):
        return datetime.fromtimestamp(now // SECOND + int(found[1] or 0), UTC).strftime("%Y%m%d-%H:%M:%S")

    text = re.sub(r"<TIME([+-]\d+)?>", time, text)
    if not text.startswith("8="):
        return text.replace("|", "\x01").encode()
    begin, _, body = text[2:].partition("|")
    return framed(body, begin)


async def send(client, data, market):
    """Returns once the gateway has handled it."""
    links = market.gateway._door.links
    name = "{}:{}".format(*client.writer.get_extra_info("sockname"))
    await until(lambda: any(link.peer == name for link in links))
    link = next(link for link in links if link.peer == name)
    handled, receive = asyncio.Event(), link.receive
    link.receive = lambda *arguments: (receive(*arguments), handled.set())
    client.writer.write(data)
    await handled.wait()
    del link.receive


async def next_from(client, market):
    """Time moves only while the exchange has nothing to say, and for at most the scripts' ten seconds."""
    port = market.venue.ports["TW42"]
    for _ in range(100):
        if not port.link or port.sent_count > client.heard or client.refused:
            break
        market.wall.advance(100 * MILLISECOND)
    client.heard += 1
    return await client.next()


@pytest.mark.skipif(not SCRIPTS, reason="../shared/fix-acceptance is absent")
@pytest.mark.parametrize("script", SCRIPTS, ids=lambda path: path.stem)
async def test_script(script):
    lines = script.read_text("latin-1").replace("\x01", "|").splitlines()
    async with Market([LOGIN], comp_id="ISLD") as market:
        port, clients = market.venue.ports["TW42"], {}
        for action, number, text in (found.groups("1") for line in lines if (found := STEP.match(line))):
            if text == "CONNECT":
                client = clients[number] = await market.connect()
                client.heard, client.refused = port.sent_count, port.link is not None
            elif action == "i":
                clients[number].writer.close()
            elif action == "I":
                await send(clients[number], outgoing(text, market.wall.now()), market)
            elif action == "e":
                assert await next_from(clients[number], market) is None
            else:
                compare(await next_from(clients[number], market), pairs(text))


def compare(seen, expected):
    assert [tag for tag, _ in seen.pairs] == [tag for tag, _ in expected], seen.text
    for tag, value in expected:
        assert re.fullmatch(BY_SHAPE.get(tag, re.escape(value)), seen[tag]), seen.text
