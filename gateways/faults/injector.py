"""Causes faults through a port's hooks. A login with none armed pays nothing."""

import asyncio
import itertools
import random
from collections.abc import Iterator

from exchange.commands import AdminCancel, NewOrder, PortCommand
from exchange.terms import MILLISECOND, Reason
from gateways.clock import Timer
from gateways.faults.fault import ArmedFault, Fault, FaultError
from gateways.ports.port import Port

_NEEDS_OCCASION = ("reject", "delay", "fragment")
_NEEDS_LINK = ("disconnect", "logout", "lower_sequence", "duplicate")
_BEFORE_THE_ANSWER = ("skip_sequence", "silence", "delay")
_MOST_ARMED = 32
_MOST_CUTS = 8
_CANCEL_CHOICE = 1000  # orders to choose among
_DELAY_MS = 500


class Injector:
    """The faults of one login. They outlast its connections."""

    def __init__(self, port: Port) -> None:
        self._port = port
        self._armed: list[tuple[ArmedFault, random.Random]] = []
        self._quiet_until: Timer | None = None

    @property
    def armed(self) -> list[ArmedFault]:
        """Those that may still strike."""
        return [armed for armed, _ in self._armed]

    def inject(self, fault: Fault) -> None:
        """Raises FaultError."""
        dice = random.Random(fault.seed)
        if fault.probability or fault.times or fault.after or fault.kind in _NEEDS_OCCASION:
            self._arm(fault, dice)
            return
        port = self._port
        if fault.kind in _NEEDS_LINK and port.link is None:
            raise FaultError(f"{port.name} is not connected; give `times` to wait for its next request")
        if fault.kind == "cancel" and not port.venue.engine.view.has_orders(port.name):
            raise FaultError(f"{port.name} has no open order; give `times` to wait for its next one")
        self._strike(fault, dice)
        port.venue.flush()

    def clear(self) -> None:
        """Disarm everything, and send what a silence held back."""
        self._armed.clear()
        self._hook()
        self._port.lose_messages(0)
        self._speak()

    def _arm(self, fault: Fault, dice: random.Random) -> None:
        if len(self._armed) >= _MOST_ARMED:
            raise FaultError(f"{self._port.name} has {_MOST_ARMED} faults armed; clear them first")
        self._armed.append((ArmedFault(fault), dice))
        self._hook()

    def _hook(self) -> None:
        """Hooks that someone else has set are taken only if needed."""
        port = self._port
        on_writes = [armed.fault.kind == "fragment" for armed in self.armed]
        if any(on_writes):
            port.fragment = self._fragment
        elif port.fragment == self._fragment:
            port.fragment = None
        if not all(on_writes):
            port.screen = self._screen
        elif port.screen == self._screen:
            port.screen = None

    def _due(self, *, writing: bool) -> Iterator[tuple[Fault, random.Random]]:
        for entry in list(self._armed):
            armed, dice = entry
            fault = armed.fault
            if (fault.kind == "fragment") != writing:
                continue
            armed.occasions += 1
            if armed.occasions <= fault.after or (fault.probability and dice.random() >= fault.probability):
                continue
            armed.strikes += 1
            if armed.strikes == (fault.times or (None if fault.probability else 1)):
                self._armed.remove(entry)
                self._hook()
            yield fault, dice

    def _screen(self, command: PortCommand) -> Reason | None:
        forced = None
        for fault, dice in self._due(writing=False):
            if fault.kind == "reject":
                forced = Reason("admin", "", fault.text or "rejected by an injected fault")
            elif fault.kind in _BEFORE_THE_ANSWER:
                self._strike(fault, dice)
            else:  # once the request has been handled; own dice, so that timing cannot shift later draws
                later = random.Random(dice.random())
                asyncio.get_running_loop().call_soon(self._strike, fault, later, command)
        return forced

    def _fragment(self, data: bytes) -> list[bytes]:
        cuts = {0, len(data)}
        for _, dice in self._due(writing=True):
            cuts.update(int(dice.random() * len(data)) for _ in range(_MOST_CUTS))
        return [data[start:end] for start, end in itertools.pairwise(sorted(cuts))]

    def _strike(self, fault: Fault, dice: random.Random, request: PortCommand | None = None) -> None:
        port = self._port
        if port.venue.stopped or port.venue.closing:
            return
        match fault.kind:
            case "disconnect" if port.link:
                port.link.abort("an injected fault")
            case "logout":
                port.log_out(fault.text or "logged out by an injected fault")
            case "silence":
                self._hush(fault.ms)
            case "delay":
                self._hush(fault.ms or _DELAY_MS)
            case "skip_sequence":
                port.lose_messages(fault.count)
            case "lower_sequence" if port.link:
                port.send_low_sequence()
            case "duplicate" if port.link:
                port.duplicate_last()
            case "cancel":
                for order_id in self._victims(fault.count, dice, request):
                    port.venue.submit(AdminCancel(order_id, fault.text or "cancelled by an injected fault"))

    def _victims(self, count: int, dice: random.Random, request: PortCommand | None) -> list[int]:
        view, name = self._port.venue.engine.view, self._port.name
        if type(request) is NewOrder and count == 1:
            entered = view.order(name, request.cl_ord_id)
            return [entered.order_id] if entered else []
        ids = [order.order_id for order in itertools.islice(view.orders(name), _CANCEL_CHOICE)]
        return dice.sample(ids, min(count, len(ids)))

    def _hush(self, ms: float | None) -> None:
        if ms is not None and self._port.silent:  # or a run of strikes would never let it end
            return
        self._stop_timer()
        self._port.silent = True
        if ms is not None:
            wall = self._port.venue.wall
            self._quiet_until = wall.call_at(wall.now() + round(ms * MILLISECOND), self._speak)

    def _speak(self) -> None:
        self._stop_timer()
        self._port.silent = False
        if self._port.link:
            self._port.link.release()

    def _stop_timer(self) -> None:
        if self._quiet_until:
            self._quiet_until.cancel()
            self._quiet_until = None
