import asyncio
import socket
import time

import pytest
import uvloop

from exchange.terms import MILLISECOND, SECOND
from gateways.clock import ManualClock, RealClock
from gateways.identifiers import id_number, id_text
from gateways.ports.delay import DelayLine, Latency
from gateways.ports.settings import Delay


def test_a_manual_clock_runs_each_timer_at_its_own_time():
    clock, seen = ManualClock(0), []
    for when in (30, 10, 50):
        clock.call_at(when, lambda: seen.append(clock.now()))
    clock.call_at(20, lambda: seen.append("cancelled")).cancel()
    clock.advance(40)
    assert (seen, clock.now()) == ([10, 30], 40)


@pytest.mark.parametrize("precise", [False, True])
def test_a_real_timer_is_never_early(precise):
    async def lateness(when):
        fired = asyncio.get_running_loop().create_future()
        clock.call_at(when, lambda: fired.set_result(clock.now() - when), precise=precise)
        return await fired

    async def many():
        return await asyncio.gather(*(lateness(clock.now() + step * 137_000) for step in range(100)))

    clock = RealClock()
    assert min(uvloop.run(many())) >= 0


def test_a_delay_line_keeps_order_when_a_later_chunk_is_quicker():
    clock, seen = ManualClock(0), []
    line = DelayLine(clock, lambda chunk: seen.append((clock.now(), chunk)))
    line.push(b"slow", 9)
    line.push(b"quick", 1)
    clock.advance(20)
    assert seen == [(9, b"slow"), (9, b"quick")]


@pytest.mark.parametrize("distribution", ["uniform", "exponential", "lognormal"])
def test_jitter_is_seeded_never_negative_and_has_its_stated_mean(distribution):
    one, other = (Latency(Delay(ms=10, jitter_ms=2, distribution=distribution, seed=5)) for _ in range(2))
    draws = [one.draw() for _ in range(5000)]
    assert draws == [other.draw() for _ in range(5000)]
    assert min(draws) >= 10 * MILLISECOND
    assert sum(draws) / 5000 == pytest.approx(12 * MILLISECOND, rel=0.02)


@pytest.mark.parametrize(
    ("number", "text"),
    [(800891482924597253, "631WC4000005"), (28294005440239, "A1234B567"), (1, "000000001")],
)
def test_ids_in_base_36(number, text):
    assert (id_text(number, len(text)), id_number(text.lower())) == (text, number)


class Machine:
    """The two clocks of the operating system."""

    def __init__(self, monkeypatch):
        self.elapsed, self.epoch = 0, 1_000_000 * SECOND
        monkeypatch.setattr(time, "monotonic_ns", lambda: self.elapsed)
        monkeypatch.setattr(time, "time_ns", lambda: self.epoch + self.elapsed)
        self.clock = RealClock()

    def after(self, duration):
        """How far the clock has moved."""
        before = self.clock.now()
        self.elapsed += duration
        return self.clock.now() - before


def test_after_a_step_back_time_goes_on_and_the_system_clock_catches_up(monkeypatch):
    machine = Machine(monkeypatch)
    machine.epoch -= 20 * SECOND
    machine.clock.busy = lambda: True
    assert machine.after(100 * MILLISECOND) == 100 * MILLISECOND
    machine.clock.busy = bool
    assert machine.after(SECOND) == 950 * MILLISECOND
    assert all(machine.after(step) > 0 for step in (999_999, 1, 1, 1_000_001, 50_000) * 20)
    machine.after(400 * SECOND)
    assert machine.clock.now() == machine.clock.system_time()


def test_a_step_forward_waits_for_running_auctions_and_is_no_clients_silence(monkeypatch):
    machine = Machine(monkeypatch)
    machine.clock.busy = lambda: True
    machine.epoch += 3600 * SECOND
    assert machine.after(SECOND) == SECOND
    assert machine.after(11 * SECOND) == 3611 * SECOND
    assert machine.clock.resumed_at == machine.clock.system_time()


def test_after_a_pause_waiting_input_is_read_before_any_timer_looks_for_it():
    async def order_of_events():
        loop, clock, seen = asyncio.get_running_loop(), RealClock(), []
        ours, theirs = socket.socketpair()
        with ours, theirs:
            loop.add_reader(ours, lambda: seen.append(ours.recv(9)))
            clock.call_at(clock.now() + MILLISECOND, lambda: seen.append("timer"))
            theirs.send(b"heartbeat")
            clock._offset += SECOND
            time.sleep(0.002)
            while len(seen) < 2:
                await asyncio.sleep(0.001)
            loop.remove_reader(ours)
        return seen, clock.resumed_at > 0

    assert uvloop.run(order_of_events()) == ([b"heartbeat", "timer"], True)
