"""The initiator's side of a FIX session, on simplefix. It keeps its sequence numbers over reconnects."""

import asyncio
import itertools
import time
from collections.abc import Callable, Iterable
from ssl import SSLContext
from typing import cast

import simplefix

from protocol.fix import tags
from protocol.fix.framing import ENCODING, Garbled, cut
from protocol.fix.values import timestamp_text

Fields = Iterable[tuple[int, object]]

_LARGEST_MESSAGE = 1 << 20


def text_of(message: simplefix.FixMessage, tag: int) -> str:
    """A field's value, or an empty string."""
    value: bytes | None = message.get(tag)
    return value.decode(ENCODING) if value else ""


class FixSession(asyncio.Protocol):
    def __init__(
        self,
        comp_id: str,
        *,
        target: str = "CBOE",
        version: str = "4.2",
        heartbeat_seconds: int = 30,
        on_message: Callable[[simplefix.FixMessage], object],
        on_end: Callable[[str], object],
    ) -> None:
        """`on_message` gets each message once, in sequence. `on_end` gets why a connection ended."""
        self.comp_id = comp_id
        self.target = target
        self.sub_id = "0001"
        self.target_sub_id = "TEST"
        self.version = version
        self.heartbeat_seconds = heartbeat_seconds
        self.next_out = 1
        self.next_in = 1
        self._on_message = on_message
        self._on_end = on_end
        self._transport: asyncio.Transport | None = None
        self._timer: asyncio.TimerHandle | None = None
        self._waiters: dict[str, asyncio.Future[None]] = {}
        self._test_ids = itertools.count(1)
        self._early: dict[int, simplefix.FixMessage | None] = {}  # None: already acted on
        self._asked_through = 0
        self._data = b""
        self._sent_at = self._heard_at = 0.0
        self._probing = self._leaving = False
        self._why = ""

    @property
    def connected(self) -> bool:
        return self._transport is not None

    @property
    def recovering(self) -> bool:
        """Whether messages are waiting for a gap to be filled."""
        return bool(self._early)

    async def log_on(
        self, host: str, port: int, *, password: str = "", reset: bool = False, tls: SSLContext | None = None
    ) -> None:
        """Raises ConnectionError if the exchange refuses."""
        await asyncio.get_running_loop().create_connection(lambda: self, host, port, ssl=tls)
        if reset:
            self.next_in = self.next_out = 1
        self._why = f"the exchange refused the logon of {self.comp_id}; its log says why"
        self.send(
            "A",
            [
                (tags.ENCRYPT_METHOD, 0),
                (tags.HEART_BT_INT, self.heartbeat_seconds),
                (tags.RESET_SEQ_NUM_FLAG, "Y" if reset else None),
                (tags.PASSWORD, password.encode() or None),
            ],
        )
        await self._wait("logon")

    async def log_out(self, text: str = "") -> None:
        """Send a Logout, and wait for the exchange to close."""
        if self._transport:
            if not self._leaving:
                self._leaving = True
                self.send("5", [(tags.TEXT, text)])
            await self._wait("end")

    async def drop(self) -> None:
        """Close without a Logout, as a crash would."""
        if self._transport:
            self._why = "the client dropped the connection"
            self._transport.abort()
            await self._wait("end")

    async def sync(self) -> None:
        """Return once all that the exchange had to say before now has been handed on."""
        test_id = f"sync-{next(self._test_ids)}"
        self.send("1", [(tags.TEST_REQ_ID, test_id)])
        await self._wait(test_id)

    def send(self, kind: str, fields: Fields = ()) -> int:
        """Send any message, leaving out fields that are None or empty. Returns its sequence number."""
        self.write(self.frame(kind, self.next_out, fields))
        self.next_out += 1
        return self.next_out - 1

    def frame(self, kind: str, seq: int, fields: Fields = ()) -> bytes:
        message = simplefix.FixMessage()
        header: Fields = [
            (tags.BEGIN_STRING, f"FIX.{self.version}"),
            (tags.MSG_TYPE, kind),
            (tags.MSG_SEQ_NUM, seq),
            (tags.SENDER_COMP_ID, self.comp_id),
            (tags.SENDING_TIME, timestamp_text(time.time_ns())),
            (tags.TARGET_COMP_ID, self.target),
            (tags.SENDER_SUB_ID, self.sub_id),
            (tags.TARGET_SUB_ID, self.target_sub_id),
        ]
        for tag, value in (*header, *fields):
            if isinstance(value, str) and "\x01" in value:
                raise ValueError(f"{tags.label(tag)} cannot hold the field separator: {value!r}")
            if value is not None and value != "":
                message.append_pair(tag, value)
        return bytes(message.encode())

    def write(self, data: bytes) -> None:
        if self._transport is None:
            raise ConnectionError(self._why or "not connected")
        self._sent_at = time.monotonic()
        self._transport.write(data)

    def connection_made(self, transport: asyncio.BaseTransport) -> None:
        self._transport = cast(asyncio.Transport, transport)
        self._data, self._early, self._asked_through = b"", {}, 0
        self._probing = self._leaving = False
        self._heard_at = time.monotonic()

    def connection_lost(self, exc: Exception | None) -> None:
        self._transport = None
        if self._timer:
            self._timer.cancel()
        self._wake("end")
        for name in list(self._waiters):
            self._wake(name, ConnectionError(self._why))
        self._on_end(self._why)

    def data_received(self, data: bytes) -> None:
        data, at = self._data + data, 0
        while at < len(data) and self._transport and not self._transport.is_closing():
            frame, at = cut(data, at, _LARGEST_MESSAGE)  # simplefix would accept a wrong checksum
            if frame is None:
                break
            if not isinstance(frame, Garbled):
                parser = simplefix.FixParser()
                parser.append_buffer(frame)
                self._heard_at, self._probing = time.monotonic(), False
                self.arrived(parser.get_message())
        self._data = data[at:]

    def arrived(self, message: simplefix.FixMessage) -> None:
        """Put a message in sequence."""
        seq, kind = int(text_of(message, tags.MSG_SEQ_NUM)), text_of(message, tags.MSG_TYPE)
        if kind == "5" and "logon" in self._waiters:  # a refusal, whose number the next resend fills
            self._why = f"the exchange refused the logon of {self.comp_id}: {text_of(message, tags.TEXT)}"
        elif kind == "4" and text_of(message, tags.GAP_FILL_FLAG) != "Y":
            self.on_sequence_reset(message)
        elif seq < self.next_in:
            self.on_low_sequence(message)
        elif seq == self.next_in:
            self.next_in += 1
            self.handle(message)
        elif kind in ("A", "2", "5"):  # these cannot wait for the gap
            self._early[seq] = None
            self.handle(message)
        else:
            self._early[seq] = message
        self._catch_up()

    def handle(self, message: simplefix.FixMessage) -> None:
        match text_of(message, tags.MSG_TYPE):
            case "A":
                self.on_logon(message)
            case "1":
                self.on_test_request(message)
            case "2":
                self.on_resend_request(message)
            case "4":
                self.on_sequence_reset(message)
            case "5":
                self.on_logout(message)
        self._on_message(message)
        self._wake(text_of(message, tags.TEST_REQ_ID))

    def on_logon(self, message: simplefix.FixMessage) -> None:
        self.heartbeat_seconds = int(text_of(message, tags.HEART_BT_INT))
        self._why = "the exchange closed the connection"
        self._keep_alive()
        self._wake("logon")

    def on_test_request(self, message: simplefix.FixMessage) -> None:
        self.send("0", [(tags.TEST_REQ_ID, text_of(message, tags.TEST_REQ_ID))])

    def on_resend_request(self, message: simplefix.FixMessage) -> None:
        """All is gap-filled: the exchange would reject a resent order."""
        first, last = (int(text_of(message, tag)) for tag in (tags.BEGIN_SEQ_NO, tags.END_SEQ_NO))
        fields = [
            (tags.POSS_DUP_FLAG, "Y"),
            (tags.ORIG_SENDING_TIME, timestamp_text(time.time_ns())),
            (tags.NEW_SEQ_NO, min(last + 1, self.next_out) if last else self.next_out),
            (tags.GAP_FILL_FLAG, "Y"),
        ]
        self.write(self.frame("4", first, fields))
        self._repeat_syncs()

    def on_sequence_reset(self, message: simplefix.FixMessage) -> None:
        self.next_in = max(self.next_in, int(text_of(message, tags.NEW_SEQ_NO)))
        self._repeat_syncs()

    def on_logout(self, message: simplefix.FixMessage) -> None:
        if not self._leaving:
            self.send("5")
        self._close(f"logged out: {text_of(message, tags.TEXT)}".removesuffix(": "))

    def on_low_sequence(self, message: simplefix.FixMessage) -> None:
        if text_of(message, tags.POSS_DUP_FLAG) != "Y":
            received = text_of(message, tags.MSG_SEQ_NUM)
            why = f"MsgSeqNum too low, expecting {self.next_in} but received {received}"
            self.send("5", [(tags.TEXT, why)])
            self._close(why)

    def on_gap(self, first: int, last: int) -> None:
        self.send("2", [(tags.BEGIN_SEQ_NO, first), (tags.END_SEQ_NO, last)])

    def on_idle(self) -> None:
        self.send("0")

    def on_silence(self) -> None:
        self.send("1", [(tags.TEST_REQ_ID, f"silence-{next(self._test_ids)}")])

    def _catch_up(self) -> None:
        while self._early and self._transport and not self._transport.is_closing():
            if self.next_in in self._early:
                message = self._early.pop(self.next_in)
                self.next_in += 1
                if message is not None:
                    self.handle(message)
            elif self.next_in <= self._asked_through:
                return
            elif (earliest := min(self._early)) < self.next_in:
                del self._early[earliest]
            else:
                self._asked_through = earliest - 1
                self.on_gap(self.next_in, earliest - 1)

    def _repeat_syncs(self) -> None:
        """A gap fill may have replaced the Test Request of a `sync`, or its answer."""
        for name in self._waiters:
            if name.startswith("sync-"):
                self.send("1", [(tags.TEST_REQ_ID, name)])

    def _keep_alive(self) -> None:
        now, interval = time.monotonic(), self.heartbeat_seconds
        patience = interval + 1
        if now - self._heard_at >= 2 * patience and self._probing:
            self._close("the exchange did not answer a Test Request")
            return
        if now - self._heard_at >= patience and not self._probing:
            self._probing = True
            self.on_silence()
        elif now - self._sent_at >= 0.9 * interval:
            self.on_idle()
        if self._timer:
            self._timer.cancel()
        self._timer = asyncio.get_running_loop().call_later(interval / 10, self._keep_alive)

    def _close(self, why: str) -> None:
        self._why = why
        if self._transport:
            self._transport.close()

    async def _wait(self, name: str) -> None:
        await self._waiters.setdefault(name, asyncio.get_running_loop().create_future())

    def _wake(self, name: str, error: Exception | None = None) -> None:
        waiter = self._waiters.pop(name, None)
        if waiter is None or waiter.done():
            return
        if error:
            waiter.set_exception(error)
        else:
            waiter.set_result(None)
