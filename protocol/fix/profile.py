"""Who a session is between, how strict it is, and what it needs of the world."""

from collections.abc import Callable, Iterator
from typing import Literal, NamedTuple, Protocol

from protocol.checks import Breach
from protocol.fix.decoder import Message
from protocol.fix.messages import CBOE, Dialect
from protocol.fix.versions import FIX42, Version

Lapse = Literal[
    "missed_heartbeat", "sequence_gap", "sequence_too_low", "garbled_message", "invalid_message"
]  # fmt: skip


class Habits(NamedTuple):
    """What an acceptor does where FIX leaves a choice. Each text is a template."""

    test_request_id: str = "{time}"
    reject: str = "{flaw}"
    logout_for_faulty_logon: bool = True
    wrong_version: str = "{why}"
    expulsion: str = "{why}"  # after a Reject for a CompID or a time
    logout_for_silence: bool = True
    uncited_tags: tuple[int, ...] = ()  # left out of RefTagID when they upset the session
    heeded_though_low: tuple[str, ...] = ()  # message types
    open_ended_resend: bool = False


QUICKFIX = Habits(
    test_request_id="TEST", reject="{flaw.headline}", wrong_version="Incorrect BeginString", expulsion="",
    logout_for_faulty_logon=False, logout_for_silence=False, uncited_tags=(36, 49, 52, 56, 122),
    heeded_though_low=("2", "5"), open_ended_resend=True,
)  # fmt: skip


class Profile(NamedTuple):
    own_id: str
    client_id: str
    versions: tuple[Version, ...] = (FIX42,)  # those that a Logon may use; a new session has the first
    min_heartbeat_seconds: int = 5
    ready_heartbeat: bool = True
    reset_on_logon: bool = False
    max_clock_skew_seconds: int = 0
    strict_tags: bool = False
    habits: Habits = Habits()
    dialect: Dialect = CBOE


class Host(Protocol):
    """The shell around a session."""

    def received(self, frame: bytes, now: int) -> None:
        """Log a message from the client. Its secrets are masked."""

    def send(self, frame: bytes, now: int) -> None:
        """Write a message, if the client is connected."""

    def resend(self, frames: Iterator[bytes], first: int, last: int) -> None:
        """Write these at the client's pace, and ahead of anything sent later."""

    def start_afresh(self) -> list[bytes]:
        """Reset the session for a Logon. Returns the stored messages that the client must get even so."""

    def disconnect(self, why: str) -> None: ...

    def deliver(self, message: Message) -> None:
        """Act on an application message. Raising `Flaw` answers it with a Reject."""

    def find(self, kind: Lapse, text: str) -> None:
        """Note something that the client did wrong."""

    def breach(self, breach: Breach) -> object:
        """Likewise, by a check with a name of its own."""

    @property
    def now(self) -> Callable[[], int]:
        """Gives the machine's time, which a client compares with its own."""
