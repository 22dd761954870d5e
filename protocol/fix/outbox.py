"""The sending half of a session: numbers, heads and stores messages, and sends them again."""

import re
from collections.abc import Callable, Iterator, Mapping

from protocol.fix import tags
from protocol.fix.framing import ENCODING, join_fields, seal
from protocol.fix.messages import MESSAGES
from protocol.fix.values import timestamp_text
from protocol.store import Store as Store

_ADMIN = frozenset(kind.code for kind in MESSAGES.values() if kind.admin)
_STORED = re.compile(r".*?\|35=(.*?)\|.*?\|(50=.*?\|)?52=(.*?)\|56=.*?\|".replace(r"\|", "\x01"), re.DOTALL)
_OPENING = re.compile("((?:5[07]=.*?\x01)*)(?:97=Y\x01)?")
_ADDRESSED = ("50=", "57=")
_TRAILER_SIZE = 7
_MILLISECOND = 1_000_000
_QUIET_RUN = 8  # session messages skipped between two chances to pause a resend


class Outbox:
    def __init__(
        self,
        begin_string: str,
        sender: str,
        target: str,
        store: Store,
        transmit: Callable[[bytes, int], object],
        clock: Callable[[], int],
    ) -> None:
        """`clock` gives SendingTime. Unlike any `now`, which measures waits, it may step."""
        self.next_seq = store.last + 1
        self.sent_at = 0
        self.to_lose = 0  # messages to store without sending, which leaves the client a gap
        self.begin_string = begin_string
        self._before_time = f"49={sender}\x0152="
        self._after_time = f"\x0156={target}\x01"
        self._route, self._stamped_from, self._stamped_until = "", 0, 0
        self._store = store
        self._transmit = transmit
        self._clock = clock
        self._last_report: tuple[int, bytes] | None = None
        self.sub_ids = ""  # for a message whose body does not begin with its own

    def send(self, kind: str, body: str, now: int) -> None:
        self.sent_at = now
        self.post(kind, body)

    def post(self, kind: str, body: str) -> None:
        """For a host that sets `sent_at` itself, once a batch. `body` may begin with header fields."""
        seq, time = self.next_seq, self._clock()
        self.next_seq = seq + 1
        if not self._stamped_from <= time < self._stamped_until:
            self._stamp(time)
        if self.sub_ids and not body.startswith(_ADDRESSED):
            body = self.sub_ids + body
        frame = seal(self.begin_string, f"35={kind}\x0134={seq}{self._route}{body}")
        self._store.append(seq, frame)
        if kind == "8":
            self._last_report = seq, frame
        if self.to_lose and kind not in ("A", "5"):
            self.to_lose -= 1
        else:
            self._transmit(frame, time)

    def send_fleeting(self, kind: str, body: str) -> None:
        """Send what is never sent again, such as market data. Call `store_number` before it leaves."""
        seq, time = self.next_seq, self._clock()
        self.next_seq = seq + 1
        self._transmit(self.frame(kind, seq, body, time), time)

    def store_number(self) -> None:
        """An empty frame stands for all the numbers up to its own that have no stored message."""
        if self._store.last < self.next_seq - 1:
            self._store.append(self.next_seq - 1, b"")

    def record(self, kind: str, body: str, begin_string: str = "") -> bytes:
        """A message that is numbered and stored, for the caller to send."""
        frame = self.frame(kind, self.next_seq, body, self._clock(), begin_string)
        self._store.append(self.next_seq, frame)
        self.next_seq += 1
        return frame

    def has_reports(self) -> bool:
        return any(parts(frame)[0] not in _ADMIN for _, frame in self._store.read(1, self.next_seq))

    def frame(self, kind: str, seq: int, body: str, now: int, begin_string: str = "") -> bytes:
        """A message under any number, and in any version. It is neither stored nor sent."""
        self._stamp(now)
        if self.sub_ids and not body.startswith(_ADDRESSED):
            body = self.sub_ids + body
        return seal(begin_string or self.begin_string, f"35={kind}\x0134={seq}{self._route}{body}")

    def resend(self, first: int, last: int) -> Iterator[bytes]:
        """Application messages as possible duplicates, and one gap fill for each run of the others.

        It is lazy, so that the caller can pace it. An empty frame is only a chance to pause.
        """
        unsent = first
        for seq, frame in self._store.read(first, last):
            kind, sent, body = parts(frame)
            if kind in _ADMIN:
                if seq % _QUIET_RUN == 0:
                    yield b""
                continue
            if unsent < seq:
                yield self._gap_fill(unsent, seq)
            yield self._duplicate(kind, seq, sent, body)
            unsent = seq + 1
        if unsent <= last:
            yield self._gap_fill(unsent, last + 1)

    def repeat_last_report(self, now: int) -> None:
        if self._last_report:
            seq, frame = self._last_report
            kind, sent, body = parts(frame)
            self._transmit(self._duplicate(kind, seq, sent, body), now)

    def reissue(self, frame: bytes, now: int) -> None:
        """Send a stored application message under a new number, marked PossResend."""
        kind, _, body = parts(frame)
        if kind not in _ADMIN:
            self.send(kind, _OPENING.sub("\\g<1>97=Y\x01", body, 1), now)

    def renumber(self, next_seq: int) -> None:
        """Later messages are forgotten. A resend fills the gap of any numbers that are skipped."""
        if next_seq < self.next_seq:
            kept = list(self._store.read(1, next_seq - 1))
            self.reset()
            for seq, frame in kept:
                self._store.append(seq, frame)
        self.next_seq = next_seq
        self.store_number()

    def reset(self) -> None:
        self._store.reset()
        self._last_report = None
        self.next_seq = 1

    def _stamp(self, now: int) -> None:
        """The CompIDs and SendingTime, which serve for the rest of this millisecond."""
        self._route = f"\x01{self._before_time}{timestamp_text(now)}{self._after_time}"
        self._stamped_from = now - now % _MILLISECOND
        self._stamped_until = self._stamped_from + _MILLISECOND

    def _gap_fill(self, seq: int, next_seq: int) -> bytes:
        body = join_fields([(tags.NEW_SEQ_NO, next_seq), (tags.GAP_FILL_FLAG, "Y")])
        return self._duplicate("4", seq, timestamp_text(self._clock()), body)

    def _duplicate(self, kind: str, seq: int, first_sent: str, body: str) -> bytes:
        time = max(timestamp_text(self._clock()), first_sent)  # or clients would log out
        sub_ids = "" if body.startswith(_ADDRESSED) else self.sub_ids
        route = f"{self._before_time}{time}{self._after_time}{sub_ids}"
        return seal(self.begin_string, f"35={kind}\x0134={seq}\x0143=Y\x01{route}122={first_sent}\x01{body}")


def sub_ids_for(request: Mapping[int, object]) -> str:
    """The header fields that address an answer to whoever sent a request."""
    sender, target = request.get(tags.SENDER_SUB_ID), request.get(tags.TARGET_SUB_ID)
    return join_fields([(tags.SENDER_SUB_ID, target), (tags.TARGET_SUB_ID, sender)])


def parts(frame: bytes) -> tuple[str, str, str]:
    """A stored message's type, its SendingTime, and its fields but for the CompIDs."""
    if not frame:
        return "0", "", ""
    text = frame[:-_TRAILER_SIZE].decode(ENCODING)
    header = _STORED.match(text)
    assert header, "the store holds only messages made here"
    return header[1], header[3], (header[2] or "") + text[header.end() :]
