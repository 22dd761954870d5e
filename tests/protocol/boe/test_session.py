import pytest

from gateways.store import MemoryStream
from protocol.boe.codec import decode
from protocol.boe.session import LoginRefusedError, SequenceError, Session
from tests.protocol.boe import wire
from tests.protocol.boe.wire import Seen, returned, units

SECOND = 10**9


@pytest.fixture
def choices():
    return MemoryStream(10)


@pytest.fixture
def session(choices):
    """Unit 1 has sent two messages, unit 2 one, and unit 3 none."""
    stores = {unit: MemoryStream(10) for unit in (1, 2, 3)}
    for unit, seq in ((1, 1), (1, 2), (2, 1)):
        stores[unit].append(seq, b"%d.%d" % (unit, seq))
    return Session(stores, choices, last_received=9)


def log_in(session, *groups, now=0):
    response, replay = session.log_in(decode(wire.login(*groups)), now)
    return Seen(response), list(replay or ())


def test_response_lists_every_unit_and_repeats_the_groups(session):
    groups = returned(0x25, 0x01, 0x00), units(1, u1=2)
    response, _ = log_in(session, *groups)
    assert (response.text(10), response[71], response.number(72, 4)) == ("A", 1, 9)
    assert response[76:] == bytes.fromhex("03 0102000000 0201000000 0300000000 02") + b"".join(groups)


@pytest.mark.parametrize(
    ("groups", "replayed"),
    [
        ((), [b"1.1", b"1.2", b"2.1"]),
        ((units(0, u1=1),), [b"1.2", b"2.1"]),
        ((units(1, u1=1),), [b"1.2"]),
        ((units(1),), []),
        ((units(0, u1=2, u2=1, u3=0),), []),
    ],
)
def test_replay(session, groups, replayed):
    assert log_in(session, *groups)[1] == replayed


def test_replay_stops_where_the_response_said(session):
    _, replay = session.log_in(decode(wire.login()), 0)
    session.units[2].append(2, b"2.2")
    assert list(replay) == [b"1.1", b"1.2", b"2.1"]


@pytest.mark.parametrize(
    ("groups", "status", "cause"),
    [
        ((units(u1=3),), "Q", "unit 1 has sent 2"),
        ((units(u4=0),), "I", "unit 4"),
        ((units(), units()), "M", "more than one"),
        ((units(2),), "M", "NoUnspecifiedUnitReplay"),
        ((returned(0x25, 0x02),), "F", "byte 1 bit 0x02 (PegDifference)"),
        ((returned(0x2C, 0, 0, 0, 0, 0x02),), "F", "byte 5 bit 0x02 (LeavesQty)"),
        ((returned(0x38, 0x01),), "F", "0x38"),
    ],
)
def test_a_refusal_changes_nothing(session, groups, status, cause):
    log_in(session, returned(0x25, 0x01))
    with pytest.raises(LoginRefusedError) as refusal:
        log_in(session, returned(0x2A, 0x01), *groups)
    response = Seen(refusal.value.response)
    assert (response.text(10), response[76]) == (status, 0)
    assert cause in response.text(11, 60)
    assert (session.shapes[0x25].bitfields, session.shapes[0x2A].bitfields) == (b"\x01", b"")


def test_return_bitfields_outlive_a_restart_and_a_new_day(session, choices):
    log_in(session, returned(0x2C, 0x01, 0x40, 0))
    session.reset()
    assert Session({}, choices).shapes[0x2C].bitfields == b"\x01\x40\x00"
    assert (session.last_received, session.units[1].last) == (0, 0)


def test_inbound_numbers_may_skip_or_be_zero(session):
    for seq in (10, 0, 50, 0):
        session.count(seq)
    assert session.last_received == 50
    with pytest.raises(SequenceError, match="50 is not above 50"):
        session.count(50)


def test_logout_lists_the_units_that_have_sent(session):
    logout = Seen(session.logout("U", "bye \u20ac" + "!" * 80))
    assert (logout.text(10), logout.text(11, 6), logout.number(71, 4)) == ("U", "bye ?!", 9)
    assert logout[75:] == bytes.fromhex("02 0102000000 0201000000")


def test_timers(session):
    log_in(session, now=10 * SECOND)
    assert session.deadline == 11 * SECOND
    assert [session.owes_heartbeat(11 * SECOND + offset) for offset in (-1, 0)] == [False, True]
    assert [session.is_abandoned(15 * SECOND + offset) for offset in (-1, 0)] == [False, True]
