import asyncio

from gateways.ports import polling


async def test_it_polls_only_between_reads_that_come_close_together(monkeypatch):
    now, polls = [1000], []
    monkeypatch.setattr(polling, "monotonic_ns", lambda: now[0])
    monkeypatch.setattr(polling.os, "sched_yield", lambda: polls.append(now[0]))
    poller = polling.Poller(500)

    async def at(time_ns, *, read):
        now[0] = time_ns
        if read:
            poller.after_read(time_ns)
        for _ in range(3):
            await asyncio.sleep(0)

    for time_ns, read in (
        (1000, True),
        (2000, True),
        (2400, True),
        (2899, False),
        (2900, False),
        (2950, False),
    ):
        await at(time_ns, read=read)
    assert sorted(set(polls)) == [2400, 2899]
