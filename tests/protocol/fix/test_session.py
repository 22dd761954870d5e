import pytest

from gateways.store import MemoryStream
from protocol.fix.flaws import missing
from protocol.fix.profile import Profile
from protocol.fix.session import Session
from protocol.fix.values import SECOND, timestamp_ns
from protocol.fix.versions import FIX42, FIX44
from tests.protocol.fix.wire import ORDER, TIME, Seen, changed, framed, message


class Peer:
    """A client and the session's host in one, on a clock that the test moves."""

    def __init__(self, **profile):
        self.time = timestamp_ns(TIME)
        self.out, self.delivered, self.findings, self.log, self.closed = [], [], [], [], None
        profile = Profile("CBOE", "FIRM1", **{"ready_heartbeat": False, **profile})
        self.begin = profile.versions[0].begin_string
        self.session = Session(profile, MemoryStream(100_000), self)

    def received(self, frame, now):
        self.log.append(frame)

    def send(self, frame, now):
        if self.session.logged_on:
            self.out.append(Seen(frame))

    def start_afresh(self):
        self.session.reset()
        return []

    def resend(self, frames, first, last):
        self.out += [Seen(frame) for frame in frames if frame]

    def disconnect(self, why):
        self.closed = why

    def deliver(self, order):
        if 44 not in order:
            raise missing(44)
        self.delivered.append(order[11])

    def find(self, kind, text):
        self.findings.append(kind)

    def now(self):
        return self.time

    def log_on(self, seq=1, body="108=30"):
        logon, flaw = self.session.decoder.decode(message("A", seq, body, begin=self.begin))
        why, logout = self.session.refusal(logon, flaw, self.time)
        if not why:
            self.session.accept(logon, self.time)
        return why, logout

    def says(self, kind, seq, body="", **header):
        self.session.receive(message(kind, seq, body, **{"begin": self.begin, **header}), self.time)

    def orders(self, seq):
        self.says("D", seq, changed(ORDER, f"11=o{seq}"))

    def report(self, text):
        self.session.outbox.send("8", f"128=FRMA\x0158={text}\x01", self.time)

    def waits(self, seconds):
        end = self.time + int(seconds * SECOND)
        while self.session.logged_on and self.session.deadline <= end:
            self.time = self.session.deadline
            self.session.tick(self.time)
        self.time = end

    def hears(self, *expected):
        heard, self.out = self.out, []
        assert len(heard) == len(expected), [seen.text for seen in heard]
        return [seen.check(fields) for seen, fields in zip(heard, expected, strict=True)]


def logged_on(**profile):
    peer = Peer(**profile)
    peer.log_on()
    peer.hears("35=A|34=1")
    return peer


@pytest.fixture
def peer():
    return logged_on()


@pytest.mark.parametrize(("asked", "given"), [(0, 5), (1, 5), (30, 30), (9999, 300)])
def test_the_heartbeat_interval_is_clamped(asked, given):
    peer = Peer()
    peer.log_on(body=f"108={asked}")
    peer.hears(f"35=A|49=CBOE|56=FIRM1|98=0|108={given}|141=")


def test_sub_ids_come_back_swapped():
    peer = Peer()
    peer.log_on(body="50=0001|57=TEST|108=30")
    peer.says("1", 2, "112=x")
    peer.says("1", 3, "50=0002|57=PROD|112=y")
    peer.report("for nobody in particular")
    peer.hears("50=TEST|57=0001", "50=TEST|57=0001", "50=PROD|57=0002", "50=TEST|57=0001")


def test_a_heartbeat_signals_readiness():
    peer = logged_on(ready_heartbeat=True)
    peer.waits(1)
    peer.hears("35=0|34=2")
    peer.waits(29)
    peer.hears()


def test_silence_brings_a_test_request_and_then_a_logout(peer):
    peer.waits(30)
    peer.hears("35=0")
    peer.waits(1)
    peer.hears("35=1")
    peer.waits(30.9)
    assert peer.closed is None
    peer.waits(0.1)
    assert "TestRequest" in peer.hears("35=5")[0][58]
    assert peer.closed


def test_any_message_answers_a_test_request(peer):
    peer.waits(31)
    peer.orders(2)
    peer.waits(30)
    peer.hears("35=0", "35=1", "35=0")


@pytest.mark.parametrize(
    ("seq", "body", "text"),
    [
        (1, "108=30", "expecting 3 but received 1"),
        (1, "141=Y", "HeartBtInt (108)"),
        (1, "108=-1|141=Y", "'-1'"),
        (0, "108=30|141=Y", "MsgSeqNum (34)"),
    ],
)
def test_a_refused_logon_only_uses_up_the_number_of_its_logout(peer, seq, body, text):
    peer.says("5", 2)
    why, logout = peer.log_on(seq, body)
    assert text in why == Seen(logout)[58]
    Seen(logout).check("34=3")
    peer.log_on(3)
    peer.hears("35=5|34=2", "35=A|34=4")


def test_a_refused_logon_does_not_fix_the_version():
    peer = Peer(versions=(FIX42, FIX44))
    peer.log_on(body="98=0")
    peer.begin = "FIX.4.4"
    peer.log_on()
    peer.hears("8=FIX.4.4|35=A|34=2")


@pytest.mark.parametrize("silent_before", [0, 40])
def test_our_own_pause_is_not_held_against_the_client(peer, silent_before):
    peer.waits(silent_before)
    peer.out.clear()
    peer.findings.clear()
    peer.time += 100 * SECOND
    peer.session.tick(peer.time)
    peer.waits(29)
    peer.hears("35=0")
    assert (peer.findings, peer.closed) == ([], None)


@pytest.mark.parametrize(
    ("header", "answers"),
    [("", ["35=3|371=122|373=1"]), ("122=20301220-14:30:01|", ["35=3|373=10", "35=5"])],
)
def test_a_duplicate_must_say_when_it_was_first_sent(peer, header, answers):
    for each, expected in ((peer, []), (logged_on(strict_tags=True), answers)):
        each.orders(2)
        each.says("D", 2, f"43=Y|{header}{ORDER}")
        each.hears(*expected)
        assert (each.delivered, each.findings, each.session.next_in) == (["o2"], ["invalid_message"], 3)


def test_a_logon_can_reset_before_or_during_a_session(peer):
    peer.report("old")
    peer.says("5", 2)
    peer.log_on(1, "108=30|141=Y")
    peer.says("2", 2, "7=1|16=0")
    peer.hears("35=8", "35=5", "35=A|34=1|141=Y", "35=4|34=1|36=2")
    peer.says("A", 3, "108=30")
    peer.says("A", 1, "108=30|141=Y|554=hunter2")
    peer.says("1", 2, "112=x")
    peer.hears("35=3|45=3", "35=A|34=1|141=Y", "35=0|34=2")
    assert b"hunter2" not in b"".join(peer.log)


def test_early_messages_wait_for_each_gap_in_turn(peer):
    for seq in (4, 5, 8):
        peer.orders(seq)
    peer.hears("35=2|7=2|16=3")
    peer.says("4", 2, "43=Y|123=Y|36=3")
    assert peer.delivered == []
    peer.orders(3)
    peer.hears("35=2|7=6|16=7")
    peer.says("4", 6, "43=Y|123=Y|36=8")
    assert peer.delivered == ["o3", "o4", "o5", "o8"]
    assert peer.session.next_in == 9


def test_an_unanswered_resend_request_is_repeated(peer):
    peer.says("0", 3)
    peer.waits(20)
    peer.says("0", 4)
    peer.waits(10)
    peer.hears("35=2|7=2|16=2", "35=2|7=2|16=2")


def test_held_messages_are_bounded_and_handled_in_slices(peer):
    for seq in range(3, 6000):
        peer.orders(seq)
    peer.orders(2)
    assert len(peer.delivered) < 100
    while peer.session.behind:
        peer.session.catch_up(peer.time)
    done = len(peer.delivered) + 1
    assert peer.delivered == [f"o{seq}" for seq in range(2, done + 1)]
    peer.hears("35=2|7=2|16=2", f"35=2|7={done + 1}|16=5999")


def test_a_low_number_ends_the_session_unless_it_is_a_duplicate(peer):
    peer.orders(2)
    peer.says("D", 2, f"43=Y|122={TIME}|{ORDER}")
    peer.hears()
    peer.orders(2)
    peer.hears("35=5|58=MsgSeqNum too low, expecting 3 but received 2")
    assert (peer.delivered, peer.findings) == (["o2"], ["sequence_too_low"])


def test_a_resend_repeats_reports_and_fills_the_rest(peer):
    peer.report("first")
    peer.says("1", 2, "112=x")
    peer.says("1", 3, "112=y")
    peer.report("second")
    peer.says("1", 4, "112=z")
    peer.out.clear()
    peer.waits(2)
    peer.says("2", 5, "7=1|16=999999")
    _, first, *_ = peer.hears(
        "35=4|34=1|43=Y|123=Y|36=2",
        f"35=8|34=2|43=Y|122={TIME}|52=20301220-14:30:02.000|128=FRMA|58=first",
        "35=4|34=3|36=5",
        "35=8|34=5|43=Y|58=second",
        "35=4|34=6|36=7",
    )
    assert [tag for tag, _ in first.pairs] == [8, 9, 35, 34, 43, 49, 52, 56, 122, 128, 58, 10]
    peer.says("2", 6, "7=2|16=2")
    peer.says("1", 7, "112=x")
    peer.hears("35=8|34=2", "35=0|34=7")


def test_crossing_resend_requests_are_both_served(peer):
    peer.report("missed")
    peer.says("2", 4, "7=2|16=0")
    peer.hears("35=8|43=", "35=8|34=2|43=Y", "35=2|34=3|7=2|16=3")
    peer.says("4", 2, "43=Y|123=Y|36=4")
    peer.says("1", 5, "112=x")
    peer.hears("35=0|112=x")


@pytest.mark.parametrize(("body", "tag"), [("7=9|16=0", 7), ("7=2|16=1", 16)])
def test_an_impossible_resend_is_rejected(peer, body, tag):
    peer.report("x")
    peer.says("2", 2, body)
    peer.hears("35=8", f"35=3|371={tag}|373=5")


def test_a_gap_fill_cannot_go_back(peer):
    peer.says("4", 2, "123=Y|36=2")
    peer.says("1", 3, "112=x")
    peer.hears("35=3|45=2|371=36|373=5", "35=0")


def test_a_rejected_message_uses_its_number_and_the_session_goes_on(peer):
    peer.says("D", 2, "115=FRMA|" + changed(ORDER, "54=x"))
    peer.says("D", 3, changed(ORDER, "44="))
    peer.orders(4)
    first, _ = peer.hears("35=3|128=FRMA|45=2|371=54|372=D|373=5", "35=3|45=3|371=44|373=1")
    assert "Side (54) is 'x'" in first[58]
    assert peer.delivered == ["o4"]


@pytest.mark.parametrize(("profile", "code"), [({}, ""), ({"versions": (FIX44,)}, "13")])
def test_only_fix_44_has_a_code_for_a_repeated_tag(profile, code):
    peer = logged_on(**profile)
    peer.says("D", 2, ORDER + "|38=1")
    peer.hears(f"35=3|371=38|373={code}")


def test_a_message_without_a_number_ends_the_session(peer):
    peer.session.receive(framed(f"35=0|49=FIRM1|52={TIME}|56=CBOE"), peer.time)
    assert "MsgSeqNum (34)" in peer.hears("35=5")[0][58]


def test_after_a_wrong_comp_id_nothing_more_is_heeded(peer):
    peer.says("D", 2, ORDER, sender="FIRM2")
    peer.orders(3)
    peer.hears("35=3|371=49|373=9", "35=5")
    peer.waits(2)
    assert "'FIRM2'" in peer.closed
    assert peer.delivered == []


def test_sending_time_is_checked_only_on_request(peer):
    peer.says("0", 2, time="20010101-00:00:00")
    peer.hears()
    strict = logged_on(max_clock_skew_seconds=120)
    strict.says("0", 2, time="20301220-14:28:00")
    strict.says("0", 3, time="20301220-14:27:59.999")
    strict.hears("35=3|45=3|373=10", "35=5")


def test_our_own_logout_waits_for_its_answer(peer):
    peer.session.begin_logout("maintenance", peer.time)
    peer.orders(2)
    peer.says("5", 3)
    peer.hears("35=5|58=maintenance")
    assert (peer.delivered, peer.closed, peer.session.next_in) == (["o2"], "maintenance", 4)
