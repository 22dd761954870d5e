"""ExecIDs for the reports that are not fills."""

from gateways.store import Journal

_FIRST = 36**8  # the market's own ExecIDs all begin with a zero
_BLOCK = 1 << 16
_MARK = "fix:exec_ids"


class ExecIds:
    """Ids are reserved in the journal a block at a time, so none is used twice after a restart."""

    def __init__(self, journal: Journal) -> None:
        self._journal = journal
        self._next = self._reserved = max(journal.marked(_MARK), _FIRST)
        self._report: object = None
        self._first = 0

    def take(self, report: object, count: int = 1) -> int:
        """The first of `count` ids. A drop copy asks for the same report again, and gets the same."""
        if report is not self._report:
            self._report, self._first = report, self._next
            self._next += count
            if self._next > self._reserved:
                self._reserved = self._next + _BLOCK
                self._journal.mark(_MARK, self._reserved)
        return self._first
