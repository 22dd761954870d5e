"""The sending half of a session: numbers, heads and stores messages, and sends them again."""

import re
from collections.abc import Callable, Iterator
from typing import Protocol

from protocol.fix import tags
from protocol.fix.framing import ENCODING, join_fields, seal
from protocol.fix.messages import MESSAGES
from protocol.fix.values import millisecond_text, timestamp_text

_ADMIN = frozenset(kind.code for kind in MESSAGES.values() if kind.admin)
_STORED = re.compile(r".*?\|35=(.*?)\|.*?\|52=(.*?)\|56=.*?\|(?:57=.*?\|)?".replace(r"\|", "\x01"), re.DOTALL)
_TRAILER_SIZE = 7
_QUIET_RUN = 8  # session messages skipped between two chances to pause a resend


class Store(Protocol):
    """The messages sent, by sequence number."""

    @property
    def last(self) -> int: ...

    def append(self, seq: int, frame: bytes) -> None: ...

    def read(self, first: int, last: int) -> Iterator[tuple[int, bytes]]: ...

    def reset(self) -> None: ...


class Outbox:
    def __init__(
        self,
        begin_string: str,
        sender: str,
        target: str,
        store: Store,
        transmit: Callable[[bytes, int], object],
    ) -> None:
        self.next_seq = store.last + 1
        self.sent_at = 0
        self.to_lose = 0  # messages to store without sending, which leaves the client a gap
        self.begin_string = begin_string
        self._sender = sender
        self._target = target
        self._store = store
        self._transmit = transmit
        self._last_report: tuple[int, bytes] | None = None
        self.address(None, None)

    def address(self, sender_sub: str | None, target_sub: str | None) -> None:
        """Set the sub ids of all later headers."""
        sender = join_fields([(tags.SENDER_COMP_ID, self._sender), (tags.SENDER_SUB_ID, sender_sub)])
        target = join_fields([(tags.TARGET_COMP_ID, self._target), (tags.TARGET_SUB_ID, target_sub)])
        self._before_time = f"{sender}52="
        self._after_time = f"\x01{target}"

    def send(self, kind: str, body: str, now: int) -> None:
        """`body` may begin with further header fields."""
        seq = self.next_seq
        self.next_seq = seq + 1
        self.sent_at = now
        frame = self.frame(kind, seq, body, now)
        self._store.append(seq, frame)
        if kind == "8":
            self._last_report = seq, frame
        if self.to_lose and kind not in ("A", "5"):
            self.to_lose -= 1
        else:
            self._transmit(frame, now)

    def frame(self, kind: str, seq: int, body: str, now: int, begin_string: str = "") -> bytes:
        """A message under any number, and in any version. It is neither stored nor sent."""
        time = millisecond_text(now // 1_000_000)
        return seal(
            begin_string or self.begin_string,
            f"35={kind}\x0134={seq}\x01{self._before_time}{time}{self._after_time}{body}",
        )

    def resend(self, first: int, last: int, clock: Callable[[], int]) -> Iterator[bytes]:
        """Application messages as possible duplicates, and one gap fill for each run of the others.

        It is lazy, so that the caller can pace it. An empty frame is only a chance to pause.
        """
        unsent = first
        for seq, frame in self._store.read(first, last):
            kind, sent, body = _parts(frame)
            if kind in _ADMIN:
                if seq % _QUIET_RUN == 0:
                    yield b""
                continue
            if unsent < seq:
                yield self._gap_fill(unsent, seq, clock())
            yield self._duplicate(kind, seq, sent, body, clock())
            unsent = seq + 1
        if unsent <= last:
            yield self._gap_fill(unsent, last + 1, clock())

    def repeat_last_report(self, now: int) -> None:
        if self._last_report:
            seq, frame = self._last_report
            kind, sent, body = _parts(frame)
            self._transmit(self._duplicate(kind, seq, sent, body, now), now)

    def reset(self) -> None:
        self._store.reset()
        self._last_report = None
        self.next_seq = 1

    def _gap_fill(self, seq: int, next_seq: int, now: int) -> bytes:
        body = join_fields([(tags.NEW_SEQ_NO, next_seq), (tags.GAP_FILL_FLAG, "Y")])
        return self._duplicate("4", seq, timestamp_text(now), body, now)

    def _duplicate(self, kind: str, seq: int, first_sent: str, body: str, now: int) -> bytes:
        time = max(timestamp_text(now), first_sent)  # clients log out if OrigSendingTime is the later one
        route = f"{self._before_time}{time}{self._after_time}"
        return seal(self.begin_string, f"35={kind}\x0134={seq}\x0143=Y\x01{route}122={first_sent}\x01{body}")


def _parts(frame: bytes) -> tuple[str, str, str]:
    """A stored message's type, its SendingTime, and its fields after the ids."""
    text = frame[:-_TRAILER_SIZE].decode(ENCODING)
    header = _STORED.match(text)
    assert header, "the store holds only messages made here"
    return header[1], header[2], text[header.end() :]
