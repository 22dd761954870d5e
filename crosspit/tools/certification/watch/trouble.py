"""The trouble that one login meets, in a seeded order, each when the chance arises."""

import asyncio
import random
import re
from collections.abc import Callable, Iterator
from contextlib import suppress

from crosspit.tools.certification.conduct.lines import Talk
from crosspit.tools.certification.watch.order_trouble import CROSSED_CANCEL, PARTIAL_FILL, OrderTrouble
from exchange.terms import MILLISECOND, SECOND
from gateways.fix.port import FixPort
from gateways.ports.port import Port

# A script waits by yielding: for something to hold, or for that many seconds.
Wait = tuple[Callable[[], object], float]
Script = Iterator[Wait]

_LOOK = 20 * MILLISECOND
_FOREVER = 1e9
_ANSWER = 2.5  # seconds; by then a client that has not answered is found at fault
_ORDER = re.compile(rb"\x0135=(?:D|AB|s|As)\x01")
_NUMBER = re.compile(rb"\x0134=(\d{1,9})\x01")
_BEYOND_GAP = 3  # messages in one burst, which bring out a client that asks again at each
_QUICK_PULSE = 10  # seconds; with a longer heartbeat interval, a silence would stall the application


def _never() -> bool:
    return False


class Trouble:
    """`talk` gives the conversation while the login is connected."""

    def __init__(
        self,
        port: Port,
        seed: int,
        talk: Callable[[], Talk | None],
        note: Callable[[str], object],
        may_be_silent: Callable[[float, bool], bool],
    ) -> None:
        self._port, self._wall = port, port.venue.wall
        self._talk, self._note, self._may_be_silent = talk, note, may_be_silent
        self._dice = random.Random(f"{seed} {port.name} session")
        self._orders = OrderTrouble(port, random.Random(f"{seed} {port.name} orders"), note)
        self._requests = 0
        self._order_seq = 0  # of the latest FIX order on this connection
        self._began = self._wall.now()
        self._script = self._play()
        self._wait: Wait = _never, 0
        self._since = self._began
        self._timer = self._wall.call_at(self._began + _LOOK, self._look)
        port.on_session.append(self._session_changed)

    def close(self) -> None:
        self._timer.cancel()
        self._port.on_session.remove(self._session_changed)
        self._port.fragment = None
        self._port.lose_messages(0)
        self._orders.close()

    def heard(self, frame: bytes) -> None:
        if isinstance(self._port, FixPort):
            if _ORDER.search(frame) and b"\x0143=Y" not in frame and (seq := _NUMBER.search(frame)):
                self._order_seq = int(seq[1])
                self._requests += 1
        elif len(frame) > 10 and self._port.link:
            self._requests += 1

    def _look(self) -> None:
        now = self._wall.now()
        with suppress(StopIteration):
            while self._wait[0]() or now - self._since >= self._wait[1] * SECOND:
                self._wait, self._since = next(self._script), now
            self._timer = self._wall.call_at(now + _LOOK, self._look)
        self._port.venue.flush()

    def _session_changed(self, logged_on: bool, why: str) -> None:
        self._order_seq = 0
        self._port.lose_messages(0)
        if not logged_on:
            return
        self._orders.speak()
        if self._port.protocol == "boe":  # a replay takes time, in which a hasty client shows itself
            asyncio.get_running_loop().call_soon(self._orders.hush, SECOND // 10)

    def _play(self) -> Script:
        port = self._port
        yield (lambda: self._requests), 1.5
        yield from self._round(closed_range=False)
        yield (lambda: self._requests), _FOREVER
        yield (lambda: {PARTIAL_FILL, CROSSED_CANCEL} <= self._orders.tried.keys()), 3
        # The drop comes first, since an application may take a Logout as final.
        yield from self._drop()
        if isinstance(port, FixPort):
            yield from self._when_ready(1.5, lambda: self._order_seq)
            yield from self._resend_request(port, closed_range=True)
        yield from self._log_out()
        self._orders.rough = True
        yield from self._round(closed_range=True)
        if isinstance(port, FixPort):
            yield from self._silence(port)
        else:
            yield from self._when_ready()
            self._orders.hush(
                3 * SECOND
            )  # an application that waits for its answers must then send heartbeats
            self._note("a pause")

    def _round(self, *, closed_range: bool) -> Script:
        port = self._port
        scripts = [self._pieces()]
        if isinstance(port, FixPort):
            scripts += [self._test_request(port), self._gap(port)]
            with_orders = [self._resend_request(port, closed_range), self._duplicate(port)]
            self._dice.shuffle(scripts)
            for script in with_orders:
                scripts.insert(
                    self._dice.randint(0, len(scripts)) if self._requests else len(scripts), script
                )
        for script in scripts:
            yield from script
            yield _never, self._dice.uniform(0.1, 0.3)

    def _is_on(self) -> bool:
        talk = self._talk()
        return bool(talk and talk.state == "on" and self._port.link)

    def _is_ready(self) -> bool:
        return self._is_on() and not self._port.silent

    def _when_ready(self, seconds: float = 0, wanted: Callable[[], object] = _never) -> Script:
        """Logged on and, for so many seconds, waiting for what is wanted and for any recovery to end."""
        yield self._is_ready, _FOREVER
        yield wanted, seconds
        yield self._is_calm, 0.5
        yield self._is_ready, _FOREVER

    def _is_calm(self) -> bool:
        talk = self._talk()
        return talk is None or not (talk.duties or talk.behind)

    def _answered(self) -> Script:
        yield _never, 0.03
        yield self._is_calm, _ANSWER

    def _test_request(self, port: FixPort) -> Script:
        yield from self._when_ready()
        port.send_test_request(f"WATCH-{self._dice.randrange(10**6)}")
        self._note("a Test Request")
        yield from self._answered()

    def _gap(self, port: FixPort) -> Script:
        """Reports are lost if any are on their way, and otherwise heartbeats."""
        yield from self._when_ready()
        count = self._dice.randint(2, 3)
        port.lose_messages(count)
        yield (lambda: port.session.outbox.to_lose < count), 0.4
        if self._is_on():
            for _ in range(port.session.outbox.to_lose + _BEYOND_GAP):
                port.send_heartbeat()
            self._note("a gap")
            yield from self._answered()
        port.lose_messages(0)

    def _resend_request(self, port: FixPort, closed_range: bool) -> Script:
        yield (lambda: self._requests), _FOREVER
        yield from self._when_ready(1.5, lambda: self._order_seq)
        latest = port.session.next_in - 1
        order = min(self._order_seq or latest, latest)
        first = 1 if latest < 50 and not closed_range else max(order - self._dice.randint(1, 4), 1)
        port.send_resend_request(first, latest if closed_range else 0)
        self._note("a Resend Request")
        yield from self._answered()

    def _duplicate(self, port: FixPort) -> Script:
        yield (lambda: self._requests), _FOREVER
        yield from self._when_ready()
        port.send_heartbeat()
        port.duplicate_last()
        self._note("a duplicate")
        yield _never, 0.3
        if self._is_on():  # so that even an idle client shows that it is still there
            yield from self._test_request(port)

    def _pieces(self) -> Script:
        yield from self._when_ready()
        port, sent = self._port, self._port.sent_count
        port.fragment = self._cut
        if isinstance(port, FixPort):
            port.send_heartbeat()
        self._note("messages in pieces")
        yield (lambda: port.sent_count > sent + 3), 0.3
        port.fragment = None

    def _cut(self, data: bytes) -> list[bytes]:
        """Inside the first message's header, in the middle, and just before the end."""
        middle = max(len(data) // 2, 3)
        return [data[:3], data[3:middle], data[middle:-1], data[-1:]]

    def _drop(self) -> Script:
        """As a request arrives, if one does, so that its answer has to be recovered."""
        yield from self._when_ready()
        orders, struck = self._orders, []

        def lose_the_answer() -> None:
            orders.hush(SECOND)
            struck.append(True)

        orders.before_request = lose_the_answer
        yield (lambda: struck), 1
        orders.before_request = None
        yield (lambda: self._port.link), _FOREVER
        if link := self._port.link:
            link.abort("dropped on purpose")
        self._note("a dropped line")

    def _log_out(self) -> Script:
        yield from self._when_ready(0.5)
        logons = self._port.logons
        self._port.log_out("logged out on purpose; please log on again")
        self._note("a Logout")
        yield (lambda: self._port.logons > logons), _FOREVER

    def _silence(self, port: FixPort) -> Script:
        yield from self._when_ready(max(20 - (self._wall.now() - self._began) / SECOND, 0))
        interval = port.session.heartbeat_seconds
        length = 3 * interval + 4
        if interval and self._may_be_silent(length, interval <= _QUICK_PULSE):
            self._orders.hush(length * SECOND)  # its next logon ends it sooner
            self._note("a silence")
