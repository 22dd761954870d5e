"""Heavy FIX traffic for a real process, and what that process uses (Linux)."""

import os
import re
from pathlib import Path

from tests.crosspit.serving import connect

_SERIES = b"55=XYZ|167=OPT|200=203012|205=20|201=0|202=%d|77=O|47=M|38=1|40=2|".replace(b"|", b"\x01")
_ROUTE = b"35=%b|34=%d|49=%b|52=20301220-14:30:00|56=CBOE|".replace(b"|", b"\x01")
_IN_FLIGHT = 200


def frame(login, kind, seq, body):
    text = _ROUTE % (kind, seq, login.encode()) + body.replace(b"|", b"\x01")
    text = b"8=FIX.4.2\x019=%d\x01%b" % (len(text), text)
    return b"%b10=%03d\x01" % (text, sum(text) % 256)


def put_order(number, trading):
    """Bids that rest, over five series and 100 prices; or a bid and then an offer that takes it."""
    if trading:
        return b"11=%d|%b54=%d|44=1.00|" % (number, _SERIES % 100, 1 + number % 2)
    return b"11=%d|%b54=1|44=1.%02d|" % (number, _SERIES % (90 + number % 5 * 5), number // 5 % 100)


class Firehose:
    """A blocking FIX client that reads its reports without parsing them."""

    def __init__(self, port, login):
        self.login = login
        self.seq = self.sent_orders = 0
        self.socket = connect(port)
        self.send(b"A", b"98=0|108=300|141=Y|")
        self.sync()

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.socket.close()

    def send(self, kind, *bodies):
        first, self.seq = self.seq + 1, self.seq + len(bodies)
        self.socket.sendall(b"".join(frame(self.login, kind, *entry) for entry in enumerate(bodies, first)))

    def pour(self, count, trading):
        first, self.sent_orders = self.sent_orders, self.sent_orders + count
        self.send(b"D", *(put_order(number, trading) for number in range(first, first + count)))

    def orders(self, count, trading):
        for done in range(0, count, _IN_FLIGHT):
            self.pour(min(_IN_FLIGHT, count - done), trading)
            self.sync()

    def sync(self):
        """Reads up to the answer to a Test Request."""
        self.send(b"1", b"112=sync|")
        data = b""
        while b"\x01112=sync\x01" not in data:
            data = data[-16:] + (more := self.socket.recv(1 << 20))
            if not more:
                raise ConnectionError("the exchange closed the connection")
            assert b"\x01150=8\x01" not in data and b"\x0135=3\x01" not in data, data[:600]


def resident_mb(pid):
    return int(re.search(r"VmRSS:\s*(\d+)", Path(f"/proc/{pid}/status").read_text())[1]) * 1024 / 1e6


def cpu_seconds(pid):
    fields = Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()
    return (int(fields[11]) + int(fields[12])) / os.sysconf("SC_CLK_TCK")
