"""The messages of the Gap Request Proxy and the Spin server, which travel over TCP in unsequenced blocks."""

from protocol.pitch import types as t
from protocol.pitch.messages import Message

ACCEPTED = "A"
MAX_GAP_COUNT = 100  # messages in one Gap Request


class Login(Message, frozen=True):
    TYPE = 0x01
    session_sub_id: t.A4
    username: t.A4
    reserved: t.A2
    password: t.A10


class LoginResponse(Message, frozen=True):
    TYPE = 0x02
    status: t.LoginStatus


class GapRequest(Message, frozen=True):
    TYPE = 0x03
    unit: t.U8
    sequence: t.U32
    count: t.U16


class GapResponse(Message, frozen=True):
    TYPE = 0x04
    unit: t.U8
    sequence: t.U32
    count: t.U16
    status: t.GapStatus


class SpinImageAvailable(Message, frozen=True):
    TYPE = 0x80
    sequence: t.U32


class SpinRequest(Message, frozen=True):
    TYPE = 0x81
    sequence: t.U32


class SpinResponse(Message, frozen=True):
    TYPE = 0x82
    sequence: t.U32
    order_count: t.U32
    status: t.SpinStatus


class SpinFinished(Message, frozen=True):
    TYPE = 0x83
    sequence: t.U32


class InstrumentDefinitionRequest(Message, frozen=True):
    TYPE = 0x84
    sequence: t.U32


class InstrumentDefinitionResponse(Message, frozen=True):
    TYPE = 0x85
    sequence: t.U32
    instrument_count: t.U32
    status: t.SpinStatus


class InstrumentDefinitionFinished(Message, frozen=True):
    TYPE = 0x86
