"""Raw-socket clients that send ready-made bytes and only count replies, so that they cost little."""

import socket
import time
from collections.abc import Callable, Sequence
from statistics import harmonic_mean

from protocol.boe.codec import encode

STRIKES = (90, 95, 100, 105, 110)
_FRESH = 2500


def resting_terms(number: int) -> tuple[int, int, int]:
    """Strike, side and cents. Bids and offers never meet; one order in five joins the best price."""
    side = 1 + number // 5 % 2
    away = number // 10 % 5
    return STRIKES[number % 5], side, 100 - away if side == 1 else 110 + away


class Wire:
    def __init__(self, port: int, log: list[bytes] | None = None) -> None:
        """`log` is given all that is received, and a FIX wire's messages as they are made."""
        self.log = log
        self.socket = socket.create_connection(("127.0.0.1", port), timeout=60)
        self.socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self.sent = 0
        self._tail = b""

    def count(self, marker: bytes) -> int:
        """Read once, and say how often the marker came."""
        data = self.socket.recv(1 << 18)
        if not data:
            raise ConnectionError("the server closed the connection")
        if self.log is not None:
            self.log.append(data)
        data = self._tail + data
        self._tail = data[1 - len(marker) :]
        return data.count(marker)

    def throughput(self, frames: Sequence[bytes], marker: bytes, in_flight: int) -> float:
        """Frames a second, each answered by one marker."""
        sent = answered = 0
        start = time.perf_counter()
        while answered < len(frames):
            if batch := frames[sent : answered + in_flight]:
                self.socket.sendall(b"".join(batch))
                sent += len(batch)
            answered += self.count(marker)
        return len(frames) / (time.perf_counter() - start)

    def rate(
        self, make: Callable[[int], Sequence[bytes]], count: int, marker: bytes, in_flight: int
    ) -> float:
        """The same, with frames made a few at a time and off the clock, so that SendingTime is fresh."""
        return harmonic_mean(
            [self.throughput(make(_FRESH), marker, in_flight) for _ in range(count // _FRESH)]
        )

    def round_trips(self, frames: Sequence[bytes], marker: bytes) -> list[float]:
        """In microseconds, back to back."""
        times = []
        for frame in frames:
            start = time.perf_counter_ns()
            self.socket.sendall(frame)
            while not self.count(marker):
                pass
            times.append((time.perf_counter_ns() - start) / 1000)
        return times


class FixWire(Wire):
    ACCEPTED = b"\x0139=0\x01"
    FILLED = b"\x0139=2\x01"
    ANSWERED = b"\x01112=T\x01"

    def __init__(self, port: int, login: str = "FIRM7", log: list[bytes] | None = None) -> None:
        super().__init__(port, log)
        self._login = login
        self.socket.sendall(self.frame("A", "98=0|108=300|"))
        self.count(b"\x0110=")

    def frame(self, kind: str, body: str) -> bytes:
        self.sent += 1
        seconds, milliseconds = divmod(time.time_ns() // 1_000_000, 1000)
        now = time.strftime("%Y%m%d-%H:%M:%S", time.gmtime(seconds)) + f".{milliseconds:03d}"
        header = f"35={kind}|34={self.sent}|49={self._login}|50=0001|52={now}|56=CBOE|57=TEST|"
        text = header + body.replace("NOW", now)
        data = f"8=FIX.4.2|9={len(text)}|{text}".replace("|", "\x01").encode()
        data += b"10=%03d\x01" % (sum(data) % 256)
        if self.log is not None:
            self.log.append(data)
        return data

    def order(self, strike: int, side: int, cents: int, qty: int = 10, more: str = "") -> bytes:
        terms = f"54={side}|38={qty}|40=2|44={cents / 100:.2f}|47=M|77=O|"
        return self.frame("D", f"11=o{self.sent + 1}|60=NOW|{_series(strike)}{terms}{more}")

    def resting(self, count: int) -> list[bytes]:
        return [self.order(*resting_terms(number)) for number in range(count)]

    def cancel(self, sequence: int) -> bytes:
        """Of the order that was sent under this sequence number."""
        return self.frame("F", f"11=c{self.sent + 1}|41=o{sequence}|60=NOW|")

    def cross(self, strike: int) -> bytes:
        name = self.sent + 1
        sides = f"552=2|54=1|78=1|80=100|11=a{name}|47=C|77=O|54=2|78=1|80=100|11=b{name}|47=F|77=O|"
        return self.frame("s", f"548=x{name}|549=1|550=1|60=NOW|{_series(strike)}38=100|40=2|44=1.05|{sides}")

    def question(self) -> bytes:
        return self.frame("1", "112=T|")


class BoeWire(Wire):
    ACCEPTED = b"\xba\xba\x2e\x00\x25"  # an Order Acknowledgment with no optional field
    QUOTED = b"-update"

    def __init__(self, port: int) -> None:
        super().__init__(port)
        self.socket.sendall(
            encode("LoginRequest", {"SessionSubID": "0001", "Username": "FRMG", "Password": "TEST"})
        )
        while not self.count(b"\xba\xba\x08\x00\x13"):  # Replay Complete
            pass

    def resting(self, count: int) -> list[bytes]:
        frames = []
        for number in range(count):
            self.sent += 1
            strike, side, cents = resting_terms(number)
            order = {"ClOrdID": f"o{self.sent}", "Side": str(side), "OrderQty": 10, "Price": cents * 100}
            series = {
                "Symbol": "XYZ",
                "MaturityDate": 20301220,
                "StrikePrice": strike * 10_000,
                "PutOrCall": "1",
            }
            frames.append(
                encode("NewOrder", order | series | {"Capacity": "M", "OpenClose": "O"}, seq=self.sent)
            )
        return frames

    def quotes(self, symbols: Sequence[str], count: int) -> list[bytes]:
        """Updates that move both sides of each series."""
        frames = []
        for _ in range(count):
            self.sent += 1
            sides = [
                {
                    "Symbol": symbol,
                    "Side": side,
                    "OpenClose": "O",
                    "Price": price + self.sent % 3 * 100,
                    "OrderQty": 10,
                }
                for symbol in symbols
                for side, price in (("1", 10_000), ("2", 11_000))
            ]
            terms = {
                "QuoteUpdateID": f"{self.sent}-update",
                "ClearingAccount": "MM",
                "Capacity": "M",
                "PostingInstruction": "P",
            }
            frames.append(
                encode("QuoteUpdate", terms | {"SendTime": time.time_ns(), "Quotes": sides}, seq=self.sent)
            )
        return frames


def _series(strike: int) -> str:
    return f"167=OPT|55=XYZ|200=203012|205=20|201=1|202={strike}|"
