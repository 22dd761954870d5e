"""OPRA blocks to their fields and back. Values are as on the wire; `describe` makes them readable."""

from itertools import pairwise

import msgspec
from zlib_ng.zlib_ng import adler32

from protocol.opra import layouts
from protocol.opra.layouts import BLOCK_HEADER, INPUT_HEADER, MAX_BLOCK, SEPARATOR, Fields, Layout, OpraError

_CHECKSUM_AT = BLOCK_HEADER.size - 2
_MESSAGE_HEADERS = {layouts.INPUT_VERSION: INPUT_HEADER, layouts.OUTPUT_VERSION: layouts.OUTPUT_HEADER}


class Block(msgspec.Struct, frozen=True):
    header: Fields
    messages: list[Fields]


def byte_sum(data: bytes) -> int:
    # Adler-32 keeps the sum of the bytes modulo 65,521, which 256 bytes cannot reach.
    total = 0
    for at in range(0, len(data), 256):
        total += adler32(data[at : at + 256], 0) & 0xFFFF
    return total


def body_layout(category: str, kind: str) -> Layout:
    found = layouts.STATUS_BODIES.get(kind) if category == "N" else layouts.BODIES.get(category)
    if found is None:
        raise OpraError(f"unknown message: category {category!r}, type {kind!r}")
    return found


def _appendages(message: Fields) -> tuple[str, ...]:
    return layouts.APPENDAGES.get(message.get("indicator", ""), ()) if message["category"] in "kq" else ()


def check_header(block: bytes) -> tuple[int, int]:
    """A block's sequence and its message count."""
    if len(block) < BLOCK_HEADER.size:
        raise OpraError(f"a block of {len(block)} bytes is shorter than its header")
    version, size, _, _, _, sequence, count, _, _, checksum = BLOCK_HEADER.struct.unpack_from(block)
    if version not in _MESSAGE_HEADERS:
        raise OpraError(f"block version {version} is neither 4 (input) nor 6 (output)")
    if size != len(block) or size % 2:
        raise OpraError(f"the header gives {size} bytes, which must be even, and the block has {len(block)}")
    expected = (byte_sum(block) - block[_CHECKSUM_AT] - block[_CHECKSUM_AT + 1]) & 0xFFFF
    if checksum != expected:
        raise OpraError(f"the checksum is {checksum}, but the block adds up to {expected}")
    return sequence, count


def _check_end(block: bytes, at: int) -> None:
    if at + at % 2 != len(block):
        raise OpraError(f"the messages end at byte {at}, in a block of {len(block)}")


def _read_message(block: bytes, at: int) -> tuple[Fields, int]:
    header = _MESSAGE_HEADERS[block[0]]
    message = header.read(block, at)
    body = body_layout(message["category"], message["type"])
    message |= body.read(block, at + header.size)
    at += header.size + body.size
    if "text_length" in message:
        message["text"] = block[at : at + message["text_length"]].decode("latin-1")
        at += message["text_length"]
    for name in _appendages(message):
        message[name] = layouts.BEST_PRICE.read(block, at)
        at += layouts.BEST_PRICE.size
    return message, at


def decode_block(block: bytes) -> Block:
    """Decode an input block, with or without its separator, or an output block."""
    block = block.removeprefix(SEPARATOR)
    _, count = check_header(block)
    messages = []
    at = BLOCK_HEADER.size
    for _ in range(count):
        message, at = _read_message(block, at)
        messages.append(message)
    _check_end(block, at)
    return Block(BLOCK_HEADER.read(block, 0), messages)


def split_messages(block: bytes) -> list[bytes]:
    """Of a block without its separator."""
    _, count = check_header(block)
    ends = [BLOCK_HEADER.size]
    for _ in range(count):
        ends.append(_read_message(block, ends[-1])[1])
    _check_end(block, ends[-1])
    return [block[start:end] for start, end in pairwise(ends)]


def check_input(block: bytes) -> tuple[int, int]:
    """An input block's sequence and message count, if it is whole. `acceptance` judges its fields."""
    if split_messages(block) and block[0] != layouts.INPUT_VERSION:
        raise OpraError(f"block version {block[0]} is not 4, which input must be")
    return check_header(block)


def encode_block(block: Block) -> bytes:
    """Encode a block without the separator. Its size, count and checksum are worked out here."""
    header = _MESSAGE_HEADERS[block.header["version"]]
    body = b""
    for message in block.messages:
        body += header.write(message) + body_layout(message["category"], message["type"]).write(message)
        body += message.get("text", "").encode("latin-1")
        body += b"".join(layouts.BEST_PRICE.write(message[name]) for name in _appendages(message))
    body = padded(body)
    sizes = {"block_size": BLOCK_HEADER.size + len(body), "message_count": len(block.messages), "checksum": 0}
    return sealed(BLOCK_HEADER.write(block.header | sizes), body)


def padded(body: bytes) -> bytes:
    return body + b"\0" if (BLOCK_HEADER.size + len(body)) % 2 else body


def sealed(header: bytes, body: bytes) -> bytes:
    """Join a header whose checksum is still zero to its messages, and fill the checksum in."""
    return header[:_CHECKSUM_AT] + (byte_sum(header + body) & 0xFFFF).to_bytes(2) + body


class BlockReader:
    """Cuts an input stream into blocks, without their separators."""

    def __init__(self) -> None:
        self.unread = bytearray()

    def feed(self, data: bytes) -> None:
        self.unread += data

    def next_block(self) -> bytes | None:
        unread = self.unread
        if len(unread) < 5:
            return None
        if not unread.startswith(SEPARATOR):
            raise OpraError(f"a block begins with {unread[:2].hex(' ')}, not the separator a5 5a")
        size = unread[3] << 8 | unread[4]
        if not BLOCK_HEADER.size <= size <= MAX_BLOCK:
            raise OpraError(f"a block gives its size as {size}, outside {BLOCK_HEADER.size} to {MAX_BLOCK}")
        end = len(SEPARATOR) + size
        if end > len(unread):
            return None
        block = bytes(unread[len(SEPARATOR) : end])
        del unread[:end]
        return block
