import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from protocol.pitch import messages as m
from protocol.pitch.blocks import Block
from protocol.pitch.sequencer import Sequencer


def block(first, count=1):
    return Block(1, first, tuple(m.DeleteOrder(0, number) for number in range(first, first + count)))


def released(sequencer, *blocks):
    found = []
    for arrival in blocks:
        sequencer.add(arrival)
        found += [getattr(message, "order_id", message) for message in sequencer.release()]
    return found


@settings(derandomize=True, deadline=None)
@given(st.lists(st.tuples(st.integers(1, 290), st.integers(0, 10)), max_size=40))
def test_whatever_arrives_filling_the_gaps_gives_each_message_once(arrivals):
    sequencer = Sequencer()
    found = released(sequencer, *(block(first, count or 1) for first, count in arrivals), block(301, 0))
    gaps = sequencer.gaps(1000)
    assert sum(count for _, count in gaps) == sequencer.missing
    assert all(count <= 100 for _, count in gaps)
    found += released(sequencer, *(block(*gap) for gap in gaps))
    assert (found, sequencer.current) == (list(range(1, 301)), True)


def test_a_spin_stands_in_for_all_before_it():
    sequencer = Sequencer()
    sequencer.add(block(50, 4))
    sequencer.skip_to(51, [])
    assert released(sequencer, block(50)) == [52, 53]


def test_one_follows_the_last_sequence():
    sequencer = Sequencer()
    sequencer.skip_to(2**32 - 2, [])
    assert released(sequencer, block(1), block(2**32 - 1)) == [2**32 - 1, 1]


def test_numbers_begin_again_after_end_of_session():
    end = m.EndOfSession(0)
    assert released(Sequencer(), block(1), Block(1, 2, (end,)), block(1)) == [1, end, 1]


def test_a_lost_end_of_session_is_noticed():
    today, tomorrow = (Block(1, 1, (m.TimeReference(0, 0, 0, day),)) for day in (20300102, 20300103))
    for signs in ([tomorrow], [Block(1, 2, (m.Time(5, 5),))], [block(3, 0)] * 3):
        sequencer = Sequencer()
        released(sequencer, today, block(2, 9), today, block(3, 0))
        assert not sequencer.adrift
        released(sequencer, *signs)
        assert sequencer.adrift


def merged(*arrivals):
    sequencer, found = Sequencer("AB"), []
    for line, arrival in arrivals:
        sequencer.add(arrival, line)
        found += [getattr(message, "order_id", "end") for message in sequencer.release()]
    return found, sequencer


def test_lines_are_merged_by_message_and_a_gap_is_real_once_both_have_passed_it():
    arrivals = [("B", block(1)), ("A", block(1, 3)), ("A", block(6, 2)), ("B", block(2, 3))]
    found, sequencer = merged(*arrivals)
    assert (found, sequencer.missing, sequencer.may_come) == ([1, 2, 3, 4], 1, True)
    assert not merged(*arrivals, ("B", block(7)))[1].may_come


@pytest.mark.parametrize("second_end", [[("B", Block(1, 4, (m.EndOfSession(0),)))], []])
def test_a_slower_lines_yesterday_is_not_taken_for_today(second_end):
    end = ("A", Block(1, 4, (m.EndOfSession(0),)))
    yesterday = [("B", block(1)), ("A", block(1, 3)), end, end, ("A", block(1)), ("B", block(2, 2))]
    found, sequencer = merged(*yesterday, *second_end, ("B", block(1, 2)))
    assert (found, sequencer.current) == ([1, 2, 3, "end", 1, 2], True)
