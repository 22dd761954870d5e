"""A unit's latest messages, kept for gap requests at little more than their size on the wire."""

from bisect import bisect_right

_PAGE_BYTES = 4096


class History:
    def __init__(self, capacity: int, last: int = 0) -> None:
        self.last = last  # the number of the newest message
        self._capacity = capacity
        self._page = bytearray()
        self._pages: list[bytes] = []  # the full ones
        self._firsts = [last + 1]  # the number of each page's first message, the open page's included

    def append(self, messages: bytes, count: int) -> None:
        self._page += messages
        self.last += count
        if len(self._page) >= _PAGE_BYTES:
            self._pages.append(bytes(self._page))
            self._page.clear()
            self._firsts.append(self.last + 1)
            while self.last - self._firsts[1] >= self._capacity:
                del self._pages[0], self._firsts[0]

    def holds(self, first: int, count: int) -> bool:
        oldest = max(self._firsts[0], self.last - self._capacity + 1)
        return oldest <= first < first + count <= self.last + 1

    def read(self, first: int, count: int) -> list[bytes]:
        """The messages of a range that it `holds`."""
        index = bisect_right(self._firsts, first) - 1
        number = self._firsts[index]
        found: list[bytes] = []
        while len(found) < count:
            page = self._pages[index] if index < len(self._pages) else bytes(self._page)
            at = 0
            while at < len(page) and len(found) < count:
                if number >= first:
                    found.append(page[at : at + page[at]])
                at += page[at]
                number += 1
            index += 1
        return found
