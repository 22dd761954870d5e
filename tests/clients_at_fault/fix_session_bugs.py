"""What FIX engines get wrong: framing, times, heartbeats, sequence numbers and resends."""

from datetime import timedelta

from .fix import Fix
from .variants import breach, conduct, hidden


@breach("session")
class LengthCountsTrailer(Fix):
    def body_length(self, body):
        return len(body) + 7


@breach("session")
class ChecksumUnpadded(Fix):
    def checksum(self, data):
        return str(sum(data) % 256)


@hidden("session")
class ChecksumUnchecked(Fix):
    def is_whole(self, frame):
        return True


@hidden("session")
class SplitMessageLost(Fix):
    """Takes each read for whole messages."""

    def drain(self):
        super().drain()
        self.buffer = b""


@hidden("session")
class OneMessagePerRead(Fix):
    """The rest wait in the buffer until more arrives."""

    def drain(self):
        if frame := self.next_frame():
            self.receive(frame)


@breach("session")
class LocalSendingTime(Fix):
    def now(self):
        return super().now() - timedelta(hours=5)


@breach("session")
class SendingTimeCached(Fix):
    """The header is built once, and only its type and number change."""

    def header(self, kind, seq):
        header = super().header(kind, seq)
        return header | {52: vars(self).setdefault("started", header[52])}


@breach("session")
class MillisecondsUnpadded(Fix):
    def stamp(self, moment):
        return f"{moment:%Y%m%d-%H:%M:%S}.{moment.microsecond // 1000}"


@breach("session")
class HeartbeatTimerInMinutes(Fix):
    def tick(self, quiet, silence):
        super().tick(quiet / 60, silence)


@breach("session")
class HeartbeatKeepsItsNumber(Fix):
    def send(self, kind, fields):
        super().send(kind, fields)
        self.next_out -= kind == "0"


@hidden("session")
class DeadLineUnnoticed(Fix):
    def tick(self, quiet, silence):
        super().tick(quiet, 0)


@breach("session")
class TestRequestIgnored(Fix):
    def on_test_request(self, test_id):
        pass


@breach("session")
class TestReqIdNotEchoed(Fix):
    def on_test_request(self, test_id):
        self.send("0", {})


@breach("session")
class LogoutUnanswered(Fix):
    def on_logout(self, seq):
        self.leaving = True
        super().on_logout(seq)


@breach("session")
class NumbersLostOnReconnect(Fix):
    def send_logon(self):
        self.forget_session()
        super().send_logon()


@conduct("session")
class ResetOnEveryLogon(Fix):
    """What happened while it was away is thrown out."""

    def wants_reset(self):
        return True


@conduct("session")
class OrdersBeforeLogonAnswer(Fix):
    def send_logon(self):
        super().send_logon()
        self.ready.set()


@breach("session")
class GapAtLogonSkipped(Fix):
    def on_logon(self, message):
        super().on_logon(message)
        self.next_in = int(message[34])


@breach("session")
class GapIgnored(Fix):
    def on_gap(self, seq):
        self.next_in = seq


@breach("session")
class ResendAskedFromOneLate(Fix):
    def ask_again(self, first, last):
        super().ask_again(first + 1, 0)


@conduct("session")
class ResendRequestStorm(Fix):
    """Asks again for each message beyond the gap."""

    def on_gap(self, seq):
        if vars(self).get("newest") != (newest := max(self.ahead)):
            self.newest = newest
            self.ask_again(self.next_in, 0)


@breach("session")
class GapFillCountsAsOne(Fix):
    def on_gap_fill(self, message):
        pass


@hidden("session")
class LowNumberTolerated(Fix):
    def on_old(self, message):
        pass


@breach("session")
class DuplicateEndsSession(Fix):
    def on_old(self, message):
        super().on_old(message | {43: "N"})


@hidden("session")
class DuplicateApplied(Fix):
    """A report that it has had already is booked again."""

    def on_old(self, message):
        super().on_old(message)
        if message[35] == "8":
            self.exec_ids.discard(message[17])
            self.on_application(message)


@hidden("session")
class PossResendApplied(Fix):
    """Trusts sequence numbers alone, and keeps no ExecIDs."""

    def is_new(self, exec_id):
        return True


@hidden("session")
class ResentReportsDropped(Fix):
    def on_application(self, message):
        if message.get(43) != "Y":
            super().on_application(message)


@breach("session")
class ResendRequestIgnored(Fix):
    def on_resend_request(self, first, last):
        pass


@breach("session")
class ResendWithoutPossDup(Fix):
    def duplicate(self, header):
        return header


@breach("session")
class ResendWithoutOrigSendingTime(Fix):
    def duplicate(self, header):
        return super().duplicate(header) | {122: None}


@breach("session")
class ResendUnderNewNumbers(Fix):
    def resend(self, header, fields):
        self.send(header[35], fields)


@breach("session")
class SessionMessagesResent(Fix):
    def is_resent(self, kind):
        return True


@breach("session")
class GapFillOneShort(Fix):
    def fill_gap(self, first, following):
        super().fill_gap(first, following - 1)
