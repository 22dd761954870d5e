import errno
import os
import random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from structlog.testing import capture_logs

from crosspit.server.journal import JournalError
from crosspit.server.journal.records import PREAMBLE_SIZE, preamble, seal
from exchange.terms import BUY
from scripts.fuzz import journal as fuzz
from tests.crosspit.server.journal.desk import Desk, open_ids


@pytest.fixture
def crashed(tmp_path):
    """A journal of three orders, as a crash leaves it, and where each order's record begins."""
    with Desk(tmp_path) as desk:
        starts = []
        for name in "abc":
            starts.append(desk.journal.size)
            desk.order("FRMA", BUY, 1, 100, name=name)
        data = desk.journal.path.read_bytes()
    desk.journal.path.write_bytes(data)
    return desk.journal.path, data, starts


def reopened(path):
    with capture_logs() as logs, Desk(path.parent) as desk:
        return open_ids(desk.engine), [entry for entry in logs if entry["log_level"] == "warning"]


def flipped(data, offset):
    return data[:offset] + bytes([data[offset] ^ 0x40]) + data[offset + 1 :]


@pytest.mark.parametrize("zeros", [0, 5000])
def test_a_last_record_torn_anywhere_is_dropped_with_a_warning(crashed, zeros):
    path, data, starts = crashed
    for end in (*range(starts[2] + 1, len(data) - 4, 7), len(data) - 4):
        path.write_bytes(data[:end] + bytes(zeros))
        orders, (warning,) = reopened(path)
        assert orders == ["a", "b"]
        assert (warning["offset"], warning["bytes"]) == (starts[2], end + zeros - starts[2])
        assert path.read_bytes() == data[: starts[2]]


@pytest.mark.parametrize("tail", [bytes(3), bytes(4096), random.Random(1).randbytes(300)], ids=len)
def test_the_journal_goes_on_after_a_tail_that_is_no_record(crashed, tail):
    path, data, _ = crashed
    path.write_bytes(data + tail)
    with Desk(path.parent) as desk:
        desk.order("FRMA", BUY, 1, 100, name="d")
    assert reopened(path) == (["a", "b", "c", "d"], [])


def test_a_record_inside_a_clients_bytes_does_not_make_a_torn_tail_damage(tmp_path):
    with Desk(tmp_path) as desk:
        desk.order("FRMA", BUY, 1, 100, echo=seal(b"\x93\x90\x80\x90"))
        size = desk.journal.size
    os.truncate(desk.journal.path, size - 10)
    assert reopened(desk.journal.path)[0] == []


def test_damage_to_any_byte_of_an_earlier_record_is_refused_with_its_offset(crashed):
    path, data, starts = crashed
    for offset in (*range(starts[1], starts[1] + 20), *range(starts[1] + 20, starts[2], 11), starts[2] - 1):
        path.write_bytes(flipped(data, offset))
        with pytest.raises(JournalError, match=f"000001.journal is damaged at offset {starts[1]}:"):
            Desk(path.parent)
        assert path.read_bytes() == flipped(data, offset)


def test_a_hole_of_zeros_is_damage(crashed):
    path, data, starts = crashed
    path.write_bytes(data[: starts[0]] + bytes(starts[2] - starts[0]) + data[starts[2] :])
    with pytest.raises(JournalError, match=f"offset {starts[0]}:"):
        Desk(path.parent)


def test_after_a_clean_stop_even_the_last_batch_cannot_pass_for_a_torn_tail(tmp_path):
    with Desk(tmp_path) as desk:
        start = desk.journal.size
        desk.order("FRMA", BUY, 1, 100)
    desk.journal.path.write_bytes(flipped(desk.journal.path.read_bytes(), start + 50))
    with pytest.raises(JournalError, match=f"offset {start}:"):
        Desk(tmp_path)


def test_damage_is_found_where_a_snapshot_covers_it(tmp_path):
    with Desk(tmp_path) as desk:
        start = desk.journal.size
        desk.order("FRMA", BUY, 1, 100)
        desk.order("FRMA", BUY, 1, 100)
        desk.journal.snapshot()
    desk.journal.path.write_bytes(flipped(desk.journal.path.read_bytes(), start + 50))
    with pytest.raises(JournalError, match=f"offset {start}:"):
        Desk(tmp_path)
    assert (tmp_path / "000001.snapshot").exists()


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda data: preamble(2) + data[PREAMBLE_SIZE:], "format version 2.*upgrade crosspit"),
        (lambda data: flipped(data, 8), "offset 0: it does not begin as a crosspit journal"),
        (lambda data: b"", "offset 0"),
        (lambda data: data[: PREAMBLE_SIZE + 20], "offset 16: its first record"),
        (lambda data: data + seal(b"\xa3odd"), "cannot be understood"),
    ],
)
def test_other_files_are_refused_by_name(crashed, change, message):
    path, data, _ = crashed
    path.write_bytes(change(data))
    with pytest.raises(JournalError, match=message):
        Desk(path.parent)
    assert path.read_bytes() == change(data)


def test_a_full_disk_leaves_the_file_whole_and_takes_nothing_more(tmp_path, monkeypatch):
    write, room = os.write, [100]

    def filling(descriptor, data):
        if not room:
            raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))
        return write(descriptor, data[: room.pop()])

    with Desk(tmp_path) as desk:
        desk.order("FRMA", BUY, 1, 100, name="kept")
        with monkeypatch.context() as patch, pytest.raises(OSError, match="No space"):
            patch.setattr(os, "write", filling)
            desk.order("FRMA", BUY, 1, 100, name="lost")
        with pytest.raises(OSError, match="No space"):
            desk.order("FRMA", BUY, 1, 100, name="after")
    assert reopened(desk.journal.path) == (["kept"], [])


@settings(derandomize=True, max_examples=300, deadline=None)
@given(st.sampled_from(fuzz.SEEDS), st.integers(0, 5000), st.integers(0, 40), st.binary(max_size=8))
def test_the_reader_raises_only_its_own_error(seed, place, cut, patch):
    place %= len(seed)
    fuzz.feed(seed[:place] + patch + seed[place + cut :])
