"""Messages that arrived ahead of their turn, and the gap before them."""

_HELD_BYTES = 1 << 20
_ENTRY_BYTES = 100


class Gap:
    def __init__(self) -> None:
        self.highest = 0  # the highest number seen early
        self.asked_through = 0
        self.asked_at = 0
        self.opened_at = 0
        self._held: dict[int, bytes] = {}
        self._size = 0

    def __contains__(self, seq: int) -> bool:
        return seq in self._held

    def hold(self, seq: int, frame: bytes) -> None:
        """An empty frame stands for a message already acted on. Past the limit, it is asked for again."""
        self.highest = max(self.highest, seq)
        if seq not in self._held and self._size < _HELD_BYTES:
            self._held[seq] = frame
            self._size += len(frame) + _ENTRY_BYTES

    def take(self, seq: int) -> bytes | None:
        frame = self._held.pop(seq, None)
        if frame is not None:
            self._size -= len(frame) + _ENTRY_BYTES
        return frame

    def first_held(self, start: int, end: int) -> int:
        """The lowest number held from `start` on, or `end` if none lies below that."""
        return min((seq for seq in self._held if start <= seq < end), default=end)
