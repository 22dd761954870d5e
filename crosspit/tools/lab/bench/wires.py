"""The load as FIX and as BOE. Request 2n enters an order that rests, and request 2n + 1 cancels it.

The bundled clients take longer over a message than the exchange does, so these fill in templates.
"""

import re
import secrets
import struct
import time
from abc import ABC, abstractmethod
from collections.abc import Iterator
from typing import ClassVar, Literal

from msgspec import Struct

from crosspit.clients.boe_requests import cancel, new_order
from crosspit.clients.fix_requests import order_fields
from crosspit.clients.orders import Order
from crosspit.tools.lab.launch import LabError
from exchange.instruments import Series
from exchange.terms import BUY
from protocol.boe import layouts
from protocol.boe.codec import decode, encode
from protocol.boe.framing import HEADER_SIZE, TYPE_AT, Framer
from protocol.fix import tags
from protocol.fix.framing import ENCODING, cut, join_fields, seal
from protocol.fix.values import timestamp_text

_PRICE = 500  # five cents is a whole tick in every class
_LARGEST_MESSAGE = 1 << 20
_ID_SIZE = 20
_ADDRESS = ((tags.SENDER_SUB_ID, "0001"), (tags.TARGET_COMP_ID, "CBOE"), (tags.TARGET_SUB_ID, "TEST"))

# A request's number, and the reason if it was rejected.
Answer = tuple[int, str]


class Target(Struct, frozen=True):
    protocol: Literal["fix", "boe"]
    host: str
    port: int
    login: str  # a SenderCompID, or USERNAME:SUBID
    password: str
    series: Series

    def __str__(self) -> str:
        return f"{self.protocol.upper()} at {self.host}:{self.port}"


class Wire(ABC):
    def __init__(self, target: Target) -> None:
        self.logged_on = False
        self._target = target
        self._order = Order(target.series, BUY, 1, _PRICE)
        self._prefix = secrets.token_hex(3).upper()  # ClOrdIDs differ from those of an earlier run

    @abstractmethod
    def logon(self) -> bytes: ...

    @abstractmethod
    def logout(self) -> bytes: ...

    @abstractmethod
    def requests(self, first: int, end: int) -> bytes: ...

    @abstractmethod
    def answers(self, data: bytes) -> Iterator[Answer]:
        """Raises LabError if the exchange refuses or ends the session."""


class FixWire(Wire):
    def __init__(self, target: Target) -> None:
        super().__init__(target)
        self._seq = 0
        self._rest = b""
        self._header = join_fields([(tags.SENDER_COMP_ID, target.login), *_ADDRESS])
        self._terms = join_fields(order_fields(self._order))
        self._number = re.compile(f"\x0111={self._prefix}([0-9]+)\x01".encode())

    def logon(self) -> bytes:
        password = self._target.password.encode().decode(ENCODING)
        fields = [(tags.ENCRYPT_METHOD, 0), (tags.HEART_BT_INT, 300), (tags.RESET_SEQ_NUM_FLAG, "Y")]
        return self._message("A", _now(), join_fields([*fields, (tags.PASSWORD, password)]))

    def logout(self) -> bytes:
        return self._message("5", _now(), "")

    def requests(self, first: int, end: int) -> bytes:
        now, prefix = _now(), self._prefix
        return b"".join(
            self._message("F", now, f"11={prefix}{number}\x0141={prefix}{number - 1}\x0160={now}\x01")
            if number & 1
            else self._message("D", now, f"11={prefix}{number}\x01{self._terms}60={now}\x01")
            for number in range(first, end)
        )

    def answers(self, data: bytes) -> Iterator[Answer]:
        data, at = self._rest + data, 0
        while at < len(data):
            frame, at = cut(data, at, _LARGEST_MESSAGE)
            if frame is None:
                break
            if not isinstance(frame, bytes):
                raise LabError(f"the answer is not FIX: {frame.cause}")
            if found := self._number.search(frame):
                rejected = b"\x01150=8\x01" in frame or b"\x0135=9\x01" in frame
                yield int(found[1]), _text(frame) if rejected else ""
            elif b"\x0135=A\x01" in frame:
                self.logged_on = True
            elif re.search(b"\x0135=[35j]\x01", frame):
                raise LabError(f"the exchange refused: {_text(frame)}")
        self._rest = data[at:]

    def _message(self, kind: str, now: str, body: str) -> bytes:
        self._seq += 1
        return seal("FIX.4.2", f"35={kind}\x0134={self._seq}\x01{self._header}52={now}\x01{body}")


def _now() -> str:
    return timestamp_text(time.time_ns())


def _text(frame: bytes) -> str:
    return frame.partition(b"\x0158=")[2].partition(b"\x01")[0].decode(ENCODING) or "no reason given"


class BoeWire(Wire):
    # Both requests have their sequence number at the header's end, and then a ClOrdID.
    _NUMBERED = struct.Struct(f"<I{_ID_SIZE}s")
    _SEQ_AT = HEADER_SIZE - 4
    _ID_AT = HEADER_SIZE + 8  # in a reply, after TransactionTime
    _PARITY: ClassVar = {
        layouts.ORDER_ACKNOWLEDGMENT.kind: 0,
        layouts.ORDER_REJECTED.kind: 0,
        layouts.ORDER_CANCELLED.kind: 1,
        layouts.CANCEL_REJECTED.kind: 1,
    }
    _REJECTS = (layouts.ORDER_REJECTED.kind, layouts.CANCEL_REJECTED.kind)

    def __init__(self, target: Target) -> None:
        super().__init__(target)
        self._first_seq = 1
        self._framer = Framer()
        self._id = f"{self._prefix}%d".encode()
        self._templates = [
            (frame[: self._SEQ_AT], frame[HEADER_SIZE + _ID_SIZE :])
            for frame in (encode(*new_order(self._order)), encode(*cancel("")))
        ]

    def logon(self) -> bytes:
        username, _, sub_id = self._target.login.partition(":")
        identity = {"Username": username, "SessionSubID": sub_id or "0001", "Password": self._target.password}
        try:
            return encode(
                "LoginRequest", identity | {"ParamGroups": [{"NoUnspecifiedUnitReplay": 1, "Units": []}]}
            )
        except ValueError as error:
            raise LabError(
                f"cannot log in: {'use ASCII' if isinstance(error, UnicodeError) else error}"
            ) from None

    def logout(self) -> bytes:
        return encode("LogoutRequest")

    def requests(self, first: int, end: int) -> bytes:
        return b"".join(
            self._NUMBERED.pack(self._first_seq + number, self._id % (number & ~1)).join(
                self._templates[number & 1]
            )
            for number in range(first, end)
        )

    def answers(self, data: bytes) -> Iterator[Answer]:
        prefix = self._prefix.encode()
        for frame in self._framer.feed(data):
            kind = frame[TYPE_AT]
            if kind not in self._PARITY:
                self._on_session(frame)
            elif frame.startswith(prefix, self._ID_AT):
                number = int(frame[self._ID_AT + len(prefix) : self._ID_AT + _ID_SIZE].rstrip(b"\0"))
                reason = (decode(frame)["Text"] or "no reason given") if kind in self._REJECTS else ""
                yield number + self._PARITY[kind], reason

    def _on_session(self, frame: bytes) -> None:
        message = decode(frame)
        if message.get("LoginResponseStatus", "A") != "A":
            raise LabError(f"the exchange refused: {message['LoginResponseText']}")
        if "LogoutReason" in message:
            raise LabError(f"the exchange logged us out: {message['LogoutReasonText']}")
        if "LoginResponseStatus" in message:
            self._first_seq = message["LastReceivedSequenceNumber"] + 1
        elif layouts.LAYOUTS[frame[TYPE_AT]].name == "ReplayComplete":
            self.logged_on = True
