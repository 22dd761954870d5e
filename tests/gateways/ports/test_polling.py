import asyncio

import pytest

from gateways.ports import polling

WINDOW_US = 500


class Rig:
    """Its times are in microseconds."""

    def __init__(self):
        self.poller = polling.Poller()
        self.now = 0
        self.polls, self.done = set(), []

    async def at(self, now, turns=3):
        self.now = now
        for _ in range(turns):
            await asyncio.sleep(0)

    async def read(self, began, took=0, turns=3):
        self.now = began + took
        self.poller.after_read(began * 1000, WINDOW_US * 1000)
        await self.at(self.now, turns)

    async def polls_at(self, now):
        await self.at(now)
        return now in self.polls

    def put_off(self, name, patience, then=lambda: None):
        self.poller.in_a_lull(lambda: (self.done.append((name, self.now)), then()), patience * 1000)


@pytest.fixture
async def rig(monkeypatch):
    rig = Rig()
    monkeypatch.setattr(polling, "monotonic_ns", lambda: rig.now * 1000)
    monkeypatch.setattr(polling.os, "sched_yield", lambda: rig.polls.add(rig.now))
    yield rig
    await rig.at(10**9)


async def test_it_polls_only_between_reads_that_come_close_together(rig):
    for began in (1000, 2000, 2400):
        await rig.read(began)
    for now in (2899, 2900, 2950):
        await rig.at(now)
    assert sorted(rig.polls) == [2400, 2899]


@pytest.mark.parametrize(
    ("reads", "took", "pause"),
    [
        (100, 50, WINDOW_US),  # half the time at work earns nothing more
        (6, 90, WINDOW_US + 5 * (2 * 90 - 100)),
        (100, 90, 4 * WINDOW_US),
    ],
)
async def test_a_busy_spell_outlasts_a_longer_pause(rig, reads, took, pause):
    for number in range(reads):
        await rig.read(10_000 + 100 * number, took)
    last = rig.now
    assert await rig.polls_at(last + pause - 1)
    assert not await rig.polls_at(last + pause)


async def test_a_quiet_exchange_does_its_chores_at_once(rig):
    await rig.read(1000)
    rig.put_off("chore", 10_000)
    await rig.at(1000)
    assert rig.done == [("chore", 1000)]


async def test_chores_wait_for_a_lull_and_keep_their_order(rig):
    await rig.read(1000), await rig.read(1040)
    rig.put_off("first", 10_000), rig.put_off("second", 10_000)
    await rig.read(1080), await rig.at(1129)
    assert not rig.done
    await rig.at(1130, turns=1)
    await rig.read(1131), await rig.at(1180), await rig.at(1181)
    assert rig.done == [("first", 1130), ("second", 1181)]


async def test_once_a_chore_is_overdue_all_are_done_and_what_they_add_waits_one_turn(rig):
    await rig.read(1000), await rig.read(1040)
    rig.put_off("patient", 10_000)
    rig.put_off("first", 100, then=lambda: rig.put_off("next", 100))
    for began in range(1080, 1400, 40):
        await rig.read(began, turns=1)
    assert rig.done == [("patient", 1160), ("first", 1160), ("next", 1200)]


async def test_a_chore_that_fails_holds_up_no_other(rig):
    failures = []
    asyncio.get_running_loop().set_exception_handler(lambda _, context: failures.append(context["exception"]))
    await rig.read(1000), await rig.read(1040)
    rig.put_off("bad", 10_000, then=lambda: 1 / 0), rig.put_off("good", 10_000)
    await rig.at(5000)
    assert rig.done == [("bad", 5000), ("good", 5000)]
    assert list(map(type, failures)) == [ZeroDivisionError]
