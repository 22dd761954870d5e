"""The exchange's side of one session: login, sequence numbers, replay, heartbeats and logout.

It outlives connections, and is told the time, in nanoseconds.
"""

from collections.abc import Container, Iterator, Mapping, Sequence

from protocol.boe import layouts
from protocol.boe.bitfields import REQUESTABLE, RETURN, place_of, set_bits
from protocol.boe.codec import encode
from protocol.boe.framing import MalformedError
from protocol.boe.parameters import RETURN_BITFIELDS, UNIT_SEQUENCES, read_parameters, write_parameters
from protocol.boe.shapes import GROWN, Shape, Values, shape
from protocol.store import Store

HEARTBEAT_NS = 1_000_000_000
PATIENCE_NS = 5 * HEARTBEAT_NS
TEXT_SIZE = 60

HEARTBEAT = encode("ServerHeartbeat")
REPLAY_COMPLETE = encode("ReplayComplete")


class LoginRefusedError(Exception):
    def __init__(self, status: str, why: str, told: str = "") -> None:
        """`told` replaces the cause in the response, where a stranger should not learn it."""
        super().__init__(why)
        fields = {"LoginResponseStatus": status, "LoginResponseText": fit(told or why)}
        self.response = encode("LoginResponse", fields)


class SequenceError(MalformedError):
    """An inbound sequence number repeats or steps back."""


def fit(text: str) -> str:
    """Printable, and no longer than a text field."""
    text = text[:TEXT_SIZE]
    return (
        text
        if text.isascii() and text.isprintable()
        else "".join(c if " " <= c <= "~" else "?" for c in text)
    )


def logout(reason: str, why: str, last_received: int = 0, units: Sequence[Values] = ()) -> bytes:
    fields = {
        "LogoutReason": reason,
        "LogoutReasonText": fit(why),
        "LastReceivedSequenceNumber": last_received,
    }
    return encode("Logout", fields | {"Units": units})


class Session:
    def __init__(
        self,
        units: Mapping[int, Store],
        choices: Store,
        last_received: int = 0,
        *,
        grown: bool = False,
        restating: bool = False,
    ) -> None:
        """`choices` keeps the latest login's return bitfields, which also shape reports made after it.

        With `grown`, replies have their latest length. With `restating`, a login must ask for the fields
        that tell a restatement from an acknowledgment.
        """
        self._grown, self._restating = grown, restating
        self.units = units
        self.last_received = last_received
        self.sent_at = self.heard_at = 0
        self.replaying = False
        self.unheard = False  # the day has rolled, and no login has been sent its messages yet
        self.received: dict[int, int] = {}  # by unit: what the latest login had, or has been replayed
        self.shapes: dict[int, Shape] = {}  # by reply
        self._choices = choices
        self._chosen: list[Values] = []
        for _, stored in choices.read(choices.last, choices.last):
            self._chosen = read_parameters(stored)
        self._compile()

    def log_in(self, request: Values, now: int) -> tuple[bytes, Iterator[bytes] | None]:
        """The Login Response and, unless it would be empty, the replay. Replay Complete must follow.

        Raises LoginRefusedError, and then changes nothing.
        """
        groups = request["ParamGroups"]
        only_named, seen = self._unit_sequences([g for g in groups if g["ParamGroupType"] == UNIT_SEQUENCES])
        chosen = [group for group in groups if group["ParamGroupType"] == RETURN_BITFIELDS]
        _check_return_bits(chosen)
        if self._restating and not _tells_restatements(chosen):
            raise LoginRefusedError("F", "restatements need both liquidity indicators on 0x25")
        if chosen != self._chosen:
            self._chosen = chosen
            self._store_choices()
            self._compile()
        self.sent_at = self.heard_at = now
        response = {
            "LoginResponseStatus": "A",
            "LoginResponseText": "Accepted",
            "NoUnspecifiedUnitReplay": only_named,
            "LastReceivedSequenceNumber": self.last_received,
            "Units": self._positions(),
            "ParamGroups": groups,
        }
        missed = [
            (unit, seen.get(unit, 0) + 1, store.last)
            for unit, store in self.units.items()
            if store.last > seen.get(unit, 0) and (unit in seen or not only_named)
        ]
        self.replaying, self.unheard, self.received = bool(missed), False, seen
        return encode("LoginResponse", response), self._replay(missed) if missed else None

    def _replay(self, missed: list[tuple[int, int, int]]) -> Iterator[bytes]:
        for unit, first, last in missed:
            yield from (frame for _, frame in self.units[unit].read(first, last) if frame)
            self.received[unit] = last
        self.replaying = False

    def count(self, seq: int) -> None:
        """Take an application message's number. It may skip ahead, or be 0."""
        if seq > self.last_received:
            self.last_received = seq
        elif seq:
            raise SequenceError(f"SequenceNumber {seq} is not above {self.last_received}")

    def logout(self, reason: str, why: str) -> bytes:
        used = [position for position in self._positions() if position["UnitSequence"]]
        return logout(reason, why, self.last_received, used)

    @property
    def deadline(self) -> int:
        """When a heartbeat, or the end of patience, is next due."""
        return min(self.sent_at + HEARTBEAT_NS, self.heard_at + PATIENCE_NS)

    def owes_heartbeat(self, now: int) -> bool:
        return now >= self.sent_at + HEARTBEAT_NS

    def is_abandoned(self, now: int) -> bool:
        return now >= self.heard_at + PATIENCE_NS

    def reset(self) -> None:
        self.last_received = 0
        for store in self.units.values():
            store.reset()
        self._store_choices()

    def renumber(self, unit: int, next_out: int, dropping: Container[bytes]) -> None:
        """Keeps the messages before `next_out`, but for `dropping`. An empty one holds the last number."""
        store = self.units[unit]
        kept = [(seq, frame) for seq, frame in store.read(1, next_out - 1) if frame not in dropping]
        store.reset()
        for seq, frame in kept:
            store.append(seq, frame)
        if store.last < next_out - 1:
            store.append(next_out - 1, b"")

    def _positions(self) -> list[Values]:
        return [{"UnitNumber": unit, "UnitSequence": store.last} for unit, store in self.units.items()]

    def _unit_sequences(self, groups: list[Values]) -> tuple[int, dict[int, int]]:
        if not groups:
            return 0, {}
        if len(groups) > 1:
            raise LoginRefusedError("M", "more than one group of unit sequences")
        only_named = groups[0]["NoUnspecifiedUnitReplay"]
        if only_named not in (0, 1):
            raise LoginRefusedError("M", f"NoUnspecifiedUnitReplay is {only_named}, not 0 or 1")
        seen = {}
        for entry in groups[0]["Units"]:
            unit, seq = entry["UnitNumber"], entry["UnitSequence"]
            if unit not in self.units:
                raise LoginRefusedError("I", f"unit {unit} is not one of 1 to {len(self.units)}")
            sent = 0 if self.unheard else self.units[unit].last  # yesterday's number would skip today's
            if seq > sent:
                raise LoginRefusedError("Q", f"unit {unit} has sent {sent}, not {seq}")
            seen[unit] = seq
        return only_named, seen

    def _store_choices(self) -> None:
        self._choices.reset()
        if self._chosen:
            self._choices.append(1, write_parameters(self._chosen))

    def _compile(self) -> None:
        self.tells_restatements = _tells_restatements(self._chosen)
        bitfields = {kind: GROWN for kind, layout in layouts.LAYOUTS.items() if layout.grown and self._grown}
        bitfields |= {
            g["MessageType"]: g["Bitfields"] for g in self._chosen if g["MessageType"] in REQUESTABLE
        }
        self.shapes = {
            kind: shape(layout, bitfields.get(kind, b"")) for kind, layout in layouts.LAYOUTS.items()
        }


def _check_return_bits(groups: list[Values]) -> None:
    for group in groups:
        kind = group["MessageType"]
        if kind not in REQUESTABLE and any(group["Bitfields"]):
            raise LoginRefusedError("F", f"message 0x{kind:02X} has no return bitfields")
        allowed = set_bits(REQUESTABLE.get(kind, b""))
        for position in set_bits(group["Bitfields"]):
            if position not in allowed:
                raise LoginRefusedError("F", f"{place_of(RETURN, position)} is not for 0x{kind:02X}")


def _tells_restatements(groups: list[Values]) -> bool:
    chosen = {group["MessageType"]: group["Bitfields"] for group in groups}
    layout = layouts.ORDER_ACKNOWLEDGMENT
    names = shape(layout, chosen.get(layout.kind, b"")).optional.names
    return "BaseLiquidityIndicator" in names and "SubLiquidityIndicator" in names
