import pytest

from exchange import commands as c
from exchange.instruments import Series
from exchange.terms import BUY, MILLISECOND, SECOND
from gateways.feeds.service import FeedError
from gateways.feeds.settings import FeedFaults, Multicast
from gateways.ports.settings import Delay, Limits
from protocol.pitch import messages as m
from protocol.pitch.blocks import Block
from tests.gateways.feeds.rig import CALL, CALL_105, PUT, running, until


def sizes(listener):
    return [message.quantity for message in listener.messages()]


async def test_a_newcomer_gets_the_mappings_at_once_and_again_each_cycle(rig):
    feed = rig.listen("auction", quiet=False)
    expected = {
        m.SymbolMapping(CALL, "XYZ   301220C00100000", "N", "XYZ"),
        m.SymbolMapping(CALL_105, "XYZ   301220C00105000", "N", "XYZ"),
        m.SymbolMapping(PUT, "ABC   301220P00050250", "N", "ABC"),
    }
    assert set(feed.messages(skip=())) == expected
    rig.wall.advance(60 * SECOND)
    again = set()
    await until(lambda: again.update(feed.messages(skip=())) or again == expected)


async def test_many_mappings_come_in_turns(rig):
    rig.run(c.ListSeries(tuple(Series("XYZ", 20310117, "C", 10_000 * n) for n in range(1, 1501))))
    feed = rig.listen("depth", quiet=False)
    got = feed.messages(skip=())
    assert 0 < len(got) < 1503
    await until(lambda: got.extend(feed.messages(skip=())) or len(set(got)) == 1503)
    assert len(got) == 1503


async def test_a_silent_unit_sends_a_heartbeat_each_second(rig):
    auction, depth = rig.listen("auction"), rig.listen("depth")
    rig.wall.advance(SECOND // 2)
    rig.order(BUY, 1, "1.00")
    [last] = depth.blocks()
    rig.wall.advance(SECOND // 2)
    assert auction.blocks() == [Block(unit, 0) for unit in (1, 2, 3, 4)]
    assert {block.unit for block in depth.blocks()} == {1, 2, 3, 4} - {rig.unit}
    rig.wall.advance(SECOND // 2)
    assert depth.blocks() == [Block(rig.unit, last.sequence + len(last.messages))]


async def test_only_the_elected_feed_arrives_and_only_until_it_is_given_up(rig):
    feed = rig.listen("auction")
    rig.order(BUY, 1, "1.00")
    assert feed.datagrams() == []
    assert rig.feeds.unsubscribe("auction", "127.0.0.1", feed.port)
    rig.auction(100, "1.10")
    assert (feed.datagrams(), rig.feeds.unsubscribe("auction", "127.0.0.1", feed.port)) == ([], False)


@pytest.mark.parametrize(
    ("name", "host", "port", "cause"),
    [
        ("tip", "127.0.0.1", 1, "no feed 'tip'"),
        ("depth", "localhost", 1, "not an IP address"),
        ("depth", "127.0.0.1", 0, "1 to 65535"),
    ],
)
async def test_a_bad_subscription_names_the_cause(rig, name, host, port, cause):
    with pytest.raises(FeedError, match=cause):
        rig.feeds.subscribe(name, host, port)


async def test_subscribers_are_limited_but_one_that_has_gone_gives_way():
    async with running(limits=Limits(subscribers=2)) as rig:
        first, _ = rig.listen("depth"), rig.listen("depth")
        rig.feeds.subscribe("depth", "127.0.0.1", first.port)
        with pytest.raises(FeedError, match=r"limits\.subscribers"):
            rig.listen("depth")
        first.socket.close()
        rig.wall.advance(SECOND)
        rig.listen("depth")
        assert first.subscriber not in rig.feeds.subscribers("depth")


async def test_a_closed_port_is_dropped_after_ten_seconds(rig):
    gone, alive = rig.listen("auction"), rig.listen("auction")
    gone.socket.close()
    rig.wall.advance(9 * SECOND)
    assert len(rig.feeds.subscribers("auction")) == 2
    rig.wall.advance(3 * SECOND)
    assert rig.feeds.subscribers("auction") == [alive.subscriber]


@pytest.mark.parametrize(
    ("faults", "expected"),
    [
        (FeedFaults(loss=1), []),
        (FeedFaults(duplication=1), [1, 1, 2, 2, 3, 3, 4, 4]),
        (FeedFaults(reordering=1), [2, 1, 4, 3]),
    ],
)
async def test_a_fault_befalls_one_subscriber_only(rig, faults, expected):
    faulty, sound = rig.listen("depth"), rig.listen("depth")
    faulty.subscriber.faults = faults
    for size in (1, 2, 3, 4):
        rig.order(BUY, size, "1.00")
    assert (sizes(faulty), sizes(sound)) == (expected, [1, 2, 3, 4])


async def test_a_seed_repeats_its_losses_whatever_the_heartbeats(rig):
    runs = []
    for seed, pause in ((1, 0), (1, 2 * SECOND), (2, 0)):
        feed = rig.listen("depth")
        feed.subscriber.faults = FeedFaults(loss=0.5, seed=seed)
        for size in range(1, 41):
            rig.order(BUY, size, "1.00")
            rig.wall.advance(pause if size % 10 == 0 else 0)
        runs.append(sizes(feed))
    assert runs[0] == runs[1] != runs[2]
    assert 5 < len(runs[0]) < 35


async def test_a_delay_holds_datagrams_back(rig):
    feed = rig.listen("depth")
    feed.subscriber.delay = Delay(ms=20)
    rig.order(BUY, 7, "1.00")
    rig.wall.advance(20 * MILLISECOND - 1)
    assert sizes(feed) == []
    rig.wall.advance(1)
    assert sizes(feed) == [7]


@pytest.mark.parametrize("group", ["127.0.0.1:30400", "239.1.1.1", "239.1.1.1:65530", "group:1"])
def test_a_multicast_group_must_be_one(group):
    with pytest.raises(ValueError, match="not a multicast group"):
        Multicast(depth=group)
