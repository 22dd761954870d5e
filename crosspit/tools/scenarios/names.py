"""A file may call its firms and orders anything. The exchange and its protocols are stricter."""

import itertools
import re
from collections.abc import Iterable

from gateways.identifiers import id_text


class Aliases:
    """Gives each name a distinct alias that fits `pattern`: the name itself, where it does."""

    def __init__(self, pattern: str, prefix: str, width: int, names: Iterable[str] = ()) -> None:
        self._fits = re.compile(pattern, re.ASCII).fullmatch
        self._spare = (prefix + id_text(number, width) for number in itertools.count(1))
        self._aliases = {name: name for name in names if self._fits(name)}
        self._taken = set(self._aliases)

    def of(self, name: str) -> str:
        if name not in self._aliases:
            self._aliases[name] = name if self._fits(name) and name not in self._taken else self.fresh()
            self._taken.add(self._aliases[name])
        return self._aliases[name]

    def fresh(self) -> str:
        alias = next(alias for alias in self._spare if alias not in self._taken)
        self._taken.add(alias)
        return alias


def efids(firms: Iterable[str]) -> Aliases:
    return Aliases(r"[A-Z0-9]{1,4}", "F", 3, firms)


def cl_ord_ids() -> Aliases:
    return Aliases(r"[A-Za-z0-9][\w.-]{0,19}", "id-", 3)
