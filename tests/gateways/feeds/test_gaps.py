import asyncio

import pytest

from crosspit.clients.feed_recovery import LoginRefusedError
from exchange.terms import BUY, MILLISECOND, SECOND
from gateways.feeds.gaps import Allowance
from gateways.feeds.history import History
from protocol.pitch.blocks import Block, encode_block
from protocol.pitch.recovery import GapRequest
from tests.gateways.feeds.rig import running


def numbered(blocks):
    return [(b.sequence + index, message) for b in blocks for index, message in enumerate(b.messages)]


async def test_overlapping_requests_are_replayed_once_and_only_to_the_asker(rig):
    asker, other, unnamed = (
        rig.listen("depth", login="FRMA"),
        rig.listen("depth", login="FRMB"),
        rig.listen("depth"),
    )
    for size in range(1, 11):
        rig.order(BUY, size, "1.00")
    live = numbered(asker.blocks())
    other.datagrams(), unnamed.datagrams()
    first = live[2][0]
    proxy = await rig.gap_proxy()
    requests = [GapRequest(rig.unit, first, 4), GapRequest(rig.unit, first + 2, 4)]
    assert await proxy.request_gaps(requests) == ["A", "A"]
    rig.wall.advance(2 * MILLISECOND)
    assert numbered(asker.blocks()) == live[2:8]
    assert other.datagrams() == unnamed.datagrams() == []


async def test_a_subscriber_that_names_no_login_gets_the_replays_of_its_address(rig):
    feed = rig.listen("depth")
    proxy = await rig.gap_proxy()
    await proxy.request_gaps([GapRequest(rig.unit, 1, 2)])
    rig.wall.advance(2 * MILLISECOND)
    assert [sequence for sequence, _ in numbered(feed.blocks())] == [1, 2]


async def test_each_refusal_has_its_status():
    async with running(gap_messages=100) as rig:
        for _ in range(150):
            rig.order(BUY, 1, "1.00")
        unit, head = rig.unit, rig.feeds.next_sequences("depth")[rig.unit]
        cases = {
            GapRequest(unit, head - 100, 100): "A",
            GapRequest(unit, head - 101, 1): "O",
            GapRequest(unit, head - 1, 2): "O",
            GapRequest(unit, 0, 1): "O",
            GapRequest(unit, head - 101, 101): "C",
            GapRequest(0, 1, 1): "I",
            GapRequest(5, 1, 1): "I",
        }
        assert await (await rig.gap_proxy()).request_gaps(list(cases)) == list(cases.values())


async def test_the_321st_request_of_a_second_is_refused(rig):
    proxy = await rig.gap_proxy()
    assert await proxy.request_gaps([GapRequest(rig.unit, 1, 1)] * 250) == ["A"] * 250
    assert await proxy.request_gaps([GapRequest(rig.unit, 1, 1)] * 71) == ["A"] * 70 + ["S"]
    rig.wall.advance(SECOND)
    assert await proxy.request_gaps([GapRequest(rig.unit, 1, 1)]) == ["A"]


def test_the_allowances_of_a_minute_and_a_day():
    allowance = Allowance()
    assert [allowance.spend(n * 10 * MILLISECOND) for n in range(1501)] == ["A"] * 1500 + ["M"]
    rest = [allowance.spend(60 * SECOND + n * 50 * MILLISECOND) for n in range(98_501)]
    assert rest == ["A"] * 98_500 + ["D"]


@pytest.mark.parametrize(
    ("login", "status"),
    [({"password": "NOPE"}, "N"), ({"username": "ZZZZ"}, "N"), ({"session": "0002"}, "S"), ({}, "B")],
)
async def test_a_refused_login_is_told_why(rig, login, status):
    await rig.gap_proxy()
    with pytest.raises(LoginRefusedError) as refusal:
        await rig.gap_proxy(**login)
    assert refusal.value.status == status


@pytest.mark.parametrize("data", [encode_block(Block(0, 0, (GapRequest(1, 1, 1),))), b"\x03\x00garbage"])
async def test_anything_but_a_login_ends_the_connection(rig, data):
    reader, writer = await asyncio.open_connection("127.0.0.1", rig.facts()["gap_port"])
    writer.write(data)
    assert await reader.read() == b""
    writer.close()


async def test_a_silent_client_gets_heartbeats_and_is_then_dropped(rig):
    reader, writer = await asyncio.open_connection("127.0.0.1", rig.facts()["gap_port"])
    writer.write(bytes.fromhex("1e00010000000000 1601") + b"0001FRMA  TEST      ")
    assert await reader.readexactly(11) == bytes.fromhex("0b00010000000000 0302") + b"A"
    rig.wall.advance(11 * SECOND)
    assert await reader.read() == bytes.fromhex("0800000000000000") * 10
    writer.close()


def test_history_keeps_its_capacity_across_pages():
    history, messages = History(1000), [bytes([20]) + n.to_bytes(19) for n in range(1, 5001)]
    for at in range(0, 5000, 5):
        history.append(b"".join(messages[at : at + 5]), 5)
    assert (history.holds(4001, 1000), history.holds(4000, 1), history.holds(5000, 2)) == (True, False, False)
    for first in range(4001, 4902, 50):
        assert history.read(first, 100) == messages[first - 1 : first + 99]
