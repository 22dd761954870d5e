"""What a firm keeps of its traffic: an engine's FIX log, or a capture taken on its host."""

import re
import socket
import struct
import time
from datetime import UTC, datetime

SYN, ACK, FIN, PUSH = 0x02, 0x10, 0x01, 0x08
MESSAGE = re.compile(rb".*?\x0110=\d+\x01", re.DOTALL)


class FixLog:
    """A message a line, after the time at which it was written or read."""

    def __init__(self, file):
        self.file = file

    def opened(self, transport):
        self.unread = b""

    def sent(self, data):
        self.file.write(f"{datetime.now(UTC):%Y%m%d-%H:%M:%S.%f} : ".encode() + data + b"\n")

    def received(self, data):
        self.unread += data
        while found := MESSAGE.match(self.unread):
            self.sent(found[0])
            self.unread = self.unread[found.end() :]

    def closed(self, by_exchange):
        pass


class Capture:
    """A pcap of Ethernet frames. Checksums are zero, as when the network card computes them."""

    def __init__(self, file):
        self.file = file
        file.write(struct.pack("<IHHiIII", 0xA1B2C3D4, 2, 4, 0, 0, 262144, 1))

    def opened(self, transport):
        self.ends = [transport.get_extra_info(name) for name in ("sockname", "peername")]
        self.seqs = [1000, 5000]
        self.segment(0, SYN)
        self.segment(1, SYN | ACK)
        self.segment(0, ACK)

    def sent(self, data):
        self.segment(0, PUSH | ACK, data)

    def received(self, data):
        for start in range(0, len(data), 1460):
            self.segment(1, PUSH | ACK, data[start : start + 1460])

    def closed(self, by_exchange):
        self.segment(int(by_exchange), FIN | ACK)
        self.segment(int(not by_exchange), FIN | ACK)

    def segment(self, sender, flags, data=b""):
        (source, source_port), (target, target_port) = self.ends[sender], self.ends[1 - sender]
        numbers = self.seqs[sender], self.seqs[1 - sender] if flags & ACK else 0
        tcp = struct.pack(">HHIIBBHHH", source_port, target_port, *numbers, 0x50, flags, 65535, 0, 0)
        ip = struct.pack(">BBHHHBBH", 0x45, 0, 40 + len(data), 0, 0x4000, 64, 6, 0)
        frame = (
            bytes(12) + b"\x08\x00" + ip + socket.inet_aton(source) + socket.inet_aton(target) + tcp + data
        )
        seconds, microseconds = divmod(time.time_ns() // 1000, 1_000_000)
        self.file.write(struct.pack("<IIII", seconds, microseconds, len(frame), len(frame)) + frame)
        self.seqs[sender] += len(data) + bool(flags & (SYN | FIN))
