import asyncio

import pytest

from crosspit.files import ConversionError, convert
from exchange.terms import BUY, MILLISECOND, SECOND, SELL
from gateways.feeds import subscriber
from gateways.feeds.multicast import address_table
from gateways.feeds.service import FeedError
from gateways.feeds.settings import FeedFaults, FeedSettings, LineSettings, Multicast
from gateways.ports.settings import Delay
from protocol.pitch import recovery as r
from protocol.pitch.blocks import BlockReader, decode_block
from tests.gateways.feeds.rig import running


def numbered(blocks):
    return [(b.unit, b.sequence and b.sequence + at, x) for b in blocks for at, x in enumerate(b.messages)]


def sweep(rig, orders):
    for _ in range(orders):
        rig.order(SELL, 1, "1.20", efid="FRMB")
    rig.order(BUY, orders, "1.20")


@pytest.mark.parametrize("name", ["depth", "top", "auction"])
async def test_both_lines_carry_the_same_messages_framed_differently(rig, name):
    a, b = rig.listen(name), rig.listen(name, line="B")
    a.datagrams()
    rig.auction(100, "1.10")
    rig.wait(100)
    sweep(rig, 120)
    on_a, on_b = a.blocks(), b.blocks()
    assert numbered(on_a) == numbered(on_b) != []
    assert [len(block.messages) for block in on_a] != [len(block.messages) for block in on_b]


async def test_a_port_takes_one_line(rig):
    with pytest.raises(FeedError, match="has line A of depth"):
        rig.feeds.subscribe("depth", "127.0.0.1", rig.listen("depth").port, line="B")


async def test_a_lines_trouble_is_shared_by_its_subscribers_and_spares_the_other_line():
    lossy = LineSettings(line="A", feeds=("depth",), faults=FeedFaults(loss=0.5))
    async with running(lines=(lossy, LineSettings(line="B", delay=Delay(ms=3)))) as rig:
        first, second, b = rig.listen("depth"), rig.listen("depth"), rig.listen("depth", line="B")
        for _ in range(40):
            rig.order(BUY, 1, "1.00")
        heard = first.messages()
        assert (heard == second.messages(), 5 < len(heard) < 35, b.messages()) == (True, True, [])
        rig.wall.advance(3 * MILLISECOND)
        assert len(b.messages()) == 40


async def test_one_seed_does_not_lose_the_same_datagrams_on_both_lines(rig):
    a, b = rig.listen("depth"), rig.listen("depth", line="B")
    rig.order(BUY, 1, "1.00")
    a.subscriber.faults = b.subscriber.faults = FeedFaults(loss=0.5, seed=3)
    for _ in range(40):
        rig.order(BUY, 1, "1.00")
    assert a.messages() != b.messages()


async def test_a_stream_that_is_not_read_loses_whole_datagrams_and_harms_nobody(rig, monkeypatch):
    monkeypatch.setattr(subscriber, "IN_FLIGHT_BYTES", 500)
    stream, feed = rig.feeds.stream("depth", "127.0.0.1", 1, "", "A"), rig.listen("depth")
    for _ in range(50):
        rig.order(BUY, 1, "1.00")
    reader = BlockReader()
    reader.feed(await stream.take())
    blocks = [decode_block(block) for block in iter(reader.next_block, None)]
    assert (len(blocks), reader.unread, stream.lost > 0, len(feed.messages())) == (stream.sent, b"", True, 50)


async def test_a_gap_group_has_its_own_heartbeat_however_busy_the_unit_is(rig):
    class Groups(list):
        send = list.append

        def close(self):
            pass

        def __bool__(self):
            return True

    feed = rig.listen("depth")
    audience = rig.feeds._feed("depth").audience
    audience.lines["A"].gap_groups = sent = Groups()
    audience._gaps_sent_at = {rig.unit: rig.wall.now()}
    for _ in range(20):
        rig.order(BUY, 1, "1.00")
        rig.wall.advance(SECOND // 4)
    assert [(block.unit, block.sequence, block.messages) for block in map(decode_block, sent)] == [
        (rig.unit, 0, ())
    ] * 5
    assert all(block.messages for block in feed.blocks() if block.unit == rig.unit)


async def test_our_own_pause_is_not_taken_for_a_clients_silence(rig):
    proxy = await rig.gap_proxy()
    rig.wall._now += 60 * SECOND
    rig.wall.advance(0)
    async with asyncio.timeout(10):
        assert await proxy.request_gaps([r.GapRequest(rig.unit, 1, 1)]) == ["A"]


def test_an_address_table_gives_each_unit_and_line_its_group_and_port():
    row = {
        "feed": "top",
        "unit": 1,
        "last_unit": 2,
        "group": "224.0.74.64",
        "port": 30201,
        "gap_group": "224.0.74.72",
    }
    rows = [row, {"feed": "top", "line": "B", "unit": 2, "group": "233.182.199.192", "port": 30202}]
    table = address_table(convert({"addresses": rows}, Multicast), "top", 3)
    assert [(row.line, row.unit, *row.live, row.gaps[0]) for row in table] == [
        ("A", 1, "224.0.74.64", 30201, "224.0.74.72"),
        ("A", 2, "224.0.74.64", 30202, "224.0.74.72"),
        ("A", 3, "239.255.67.7", 30203, "239.255.67.9"),
        ("B", 1, "239.255.68.7", 30201, "239.255.68.9"),
        ("B", 2, "233.182.199.192", 30202, "239.255.68.9"),
        ("B", 3, "239.255.68.7", 30203, "239.255.68.9"),
    ]
    for bad, cause in (([row, row], "2 rows for unit 1"), ([row | {"group": "10.0.0.1"}], "not a multicast")):
        with pytest.raises(ConversionError, match=cause):
            convert({"addresses": bad}, Multicast)


def test_settings_that_move_depths_ports_do_not_leave_top_on_the_usual_ones():
    moved = FeedSettings(gap_port=7001, spin_port=7100, top_spin_port=7200)
    assert [moved.recovery_port(*key) for key in (("depth", "gap"), ("top", "gap"), ("top", "spin"))] == [
        7001,
        0,
        7200,
    ]
    assert moved.recovery_port("complex-top", "gap") == 9886
