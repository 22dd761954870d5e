"""The line on which a key stands. The parsers do not keep it, so it is looked up only for an error."""

import re
from collections.abc import Iterator

from crosspit.files.conversion import Key

_TOKEN = re.compile(
    r"""\"{3}.*?\"{3}|'{3}.*?'{3}|"(?:[^"\\\n]|\\.)*"|'[^'\n]*'|#[^\n]*|[][{},=:.\n]|[^][{},=:.\s"'#]+""",
    re.DOTALL,
)


def line_of(text: str, key: Key) -> int:
    """The line of `key` in a valid TOML or JSON text, or of the nearest table around it, or 0."""
    lines: dict[Key, int] = {}
    for found, line in _keys(text):
        for length in range(1, len(found) + 1):
            lines.setdefault(found[:length], line)
    return next((lines[key[:length]] for length in range(len(key), 0, -1) if key[:length] in lines), 0)


def _keys(text: str) -> Iterator[tuple[Key, int]]:
    line = 1
    table: Key = ()  # from the latest [header]
    counts: dict[Key, int] = {}  # the index of the latest [[header]] of each name
    nests: list[tuple[Key, int | None]] = []  # open braces, and open brackets with the current index
    names: list[str] = []
    value: Key | None = None  # the key whose value is being read
    brackets = 0  # of the header being read
    for token in _TOKEN.findall(text):
        in_list = bool(nests) and nests[-1][1] is not None
        if token == "\n":
            if brackets:
                table = _header(names, brackets > 1, counts)
                yield table, line
            if not nests:
                names, value, brackets = [], None, 0
        elif token == "[" and value is None and not nests:
            brackets += 1
        elif token in ("[", "{"):
            outer = (*nests[-1][0], nests[-1][1] or 0) if in_list else value or ()
            yield outer, line
            nests.append((outer, 0 if token == "[" else None))
            names, value = [], None
        elif token in ("]", "}"):
            value = nests.pop()[0] if nests else None
        elif token == "," and nests:
            nests[-1] = (nests[-1][0], (nests[-1][1] or 0) + 1 if in_list else None)
            names, value = [], None
        elif token[0] == "#" or token == ".":
            pass
        elif in_list:
            yield (*nests[-1][0], nests[-1][1] or 0), line
        elif value is None and token in ("=", ":"):
            value = (*(nests[-1][0] if nests else table), *names)
            yield value, line
        elif value is None:
            names.append(token.strip("\"'"))
        line += token.count("\n")


def _header(names: list[str], repeated: bool, counts: dict[Key, int]) -> Key:
    key: Key = ()
    for place, name in enumerate(names, 1):
        key = (*key, name)
        if repeated and place == len(names):
            counts[key] = counts.get(key, -1) + 1
        if key in counts:
            key = (*key, counts[key])
    return key
