"""BOE bytes built by hand from the offsets of the specification, with no use of the codec."""

import struct


def text(value, size):
    return value.encode("latin-1").ljust(size, b"\0")


def u(value, size):
    return value.to_bytes(size, "little")


def px(value):
    return struct.pack("<q", value)


def bits(*values):
    return bytes([len(values), *values])


def frame(kind, body=b"", seq=0):
    return b"\xba\xba" + u(len(body) + 8, 2) + bytes([kind, 0]) + u(seq, 4) + body


def units(only_named=0, **seen):
    """`units(1, u2=5)` says that 5 messages of unit 2 have been received."""
    pairs = b"".join(u(int(name[1:]), 1) + u(seq, 4) for name, seq in seen.items())
    return u(5 + len(pairs), 2) + bytes([0x80, only_named, len(seen)]) + pairs


def returned(kind, *values):
    return u(5 + len(values), 2) + bytes([0x81, kind]) + bits(*values)


def login(*groups, user="FRMA", sub_id="0001", password="TEST"):
    identity = text(sub_id, 4) + text(user, 4) + text(password, 10)
    return frame(0x37, identity + u(len(groups), 1) + b"".join(groups))


def order(cl_ord_id, symbol, side="1", qty=10, price=10_000, capacity="M", auction_id=0):
    """The body of a New Order with Price, Symbol, Capacity, OpenClose and AuctionId."""
    head = text(cl_ord_id, 20) + text(side, 1) + u(qty, 4) + bits(0x04, 0x41, 0, 0x10, 0, 0x40)
    return head + px(price) + text(symbol, 8) + text(capacity, 1) + b"O" + u(auction_id, 8)


def cross(cross_id, symbol, qty=100, price=10_500, kind="1", contras=(100,)):
    """The body of a New Order Cross that buys for a customer. Its ClOrdIDs add .0, .1 and so on."""

    def party(number, side, size, capacity):
        return side + u(size, 4) + text(f"{cross_id}.{number}", 20) + capacity + b"O" + b"FRMA"

    parties = [party(0, b"1", qty, b"C"), *(party(n, b"2", size, b"F") for n, size in enumerate(contras, 1))]
    head = text(cross_id, 20) + text(kind, 1) + b"1" + px(price) + u(qty, 4) + bits(0x01)
    return head + u(len(parties), 2) + b"".join(parties) + text(symbol, 8)


class Seen(bytes):
    """A message, read by offset."""

    kind = property(lambda self: self[4])
    unit = property(lambda self: self[5])
    seq = property(lambda self: self.number(6, 4))

    def number(self, at, size):
        assert at + size <= len(self)
        return int.from_bytes(self[at : at + size], "little")

    def price(self, at):
        return struct.unpack_from("<q", self, at)[0]

    def text(self, at, size=1):
        assert at + size <= len(self)
        return self[at : at + size].rstrip(b"\0").decode("latin-1")
