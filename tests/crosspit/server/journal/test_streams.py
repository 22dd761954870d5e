import os
import random
import tracemalloc

import pytest

from tests.crosspit.server.journal.desk import Desk


def fill(journal, count, name="s"):
    stream = journal.stream(name)
    for seq in range(stream.last + 1, stream.last + count + 1):
        stream.append(seq, b"message %d" % seq)
        journal.commit(())
    return stream


@pytest.mark.parametrize("seed", range(4))
def test_streams_agree_with_plain_lists_through_commits_resets_snapshots_and_restarts(tmp_path, seed):
    dice, model = random.Random(seed), {"a": [], "b": [], "c": []}
    for _ in range(4):
        with Desk(tmp_path) as desk:
            for _ in range(150):
                name = dice.choice("aabc")
                stream, sent = desk.journal.stream(name), model[name]
                if dice.random() < 0.02:
                    stream.reset()
                    sent.clear()
                for _ in range(dice.choice((0, 1, 1, 2, 150))):
                    sent.append((stream.last + dice.choice((1, 1, 5)), dice.randbytes(dice.randrange(20))))
                    stream.append(*sent[-1])
                if dice.random() < 0.7:
                    desk.journal.commit(())
                    if dice.random() < 0.01:
                        desk.journal.snapshot()
                first, last = sorted(dice.randrange(stream.last + 3) for _ in "ab")
                assert stream.last == (sent[-1][0] if sent else 0)
                assert list(stream.read(first, last)) == [m for m in sent if first <= m[0] <= last]
            desk.journal.commit(())


def test_a_resend_under_way_is_not_disturbed_by_later_commits(tmp_path):
    with Desk(tmp_path) as desk:
        stream = fill(desk.journal, 7)
        stream.append(8, b"not yet committed")
        resend = stream.read(1, 8)
        assert next(resend) == (1, b"message 1")
        fill(desk.journal, 100)
        assert [seq for seq, _ in resend] == [2, 3, 4, 5, 6, 7, 8]


def test_memory_does_not_follow_the_number_of_messages(tmp_path):
    with Desk(tmp_path) as desk:
        fill(desk.journal, 100)
        tracemalloc.start()
        stream = fill(desk.journal, 5000)
        assert sum(1 for _ in stream.read(1, 5100)) == 5100
        _, peak = tracemalloc.get_traced_memory()
        tracemalloc.stop()
    assert peak < 5000 * 8


@pytest.mark.parametrize("first", [1, 1500, 4000])
def test_any_message_is_a_few_reads_away(tmp_path, monkeypatch, first):
    with Desk(tmp_path) as desk:
        stream, reads, pread = fill(desk.journal, 4096), [], os.pread
        monkeypatch.setattr(os, "pread", lambda *arguments: reads.append(1) or pread(*arguments))
        assert next(stream.read(first, 4096))[0] == first
    assert len(reads) <= 13  # 1 + log2(4096)
