"""TOML and JSON documents. Numbers with a fraction are read as exact Decimals."""

import json
import re
import tomllib
from decimal import Decimal
from pathlib import Path
from typing import Any

from crosspit.files.conversion import ConversionError, convert
from crosspit.files.locations import line_of
from crosspit.files.text import FileError, decode_text, read_bytes

_MOST_REPAIRS = 500
_POSITION = re.compile(r" \(at (?:line (\d+), column (\d+)|end of document)\)$")
_TRUTH = re.compile(r"(?:true|false)\b", re.IGNORECASE)
# Values that TOML wants in quotes, and that mean one thing only: 1,04 and 09:30 and 20.12.2030.
_UNQUOTED = re.compile(r"=\s*(-?\d+,\d+|\d\d?:\d\d|\d\d?[./]\d\d?[./]\d{4})(?=\s*(?:$|#|\}|,\s*[A-Za-z_]))")


def read_document(path: Path | str) -> dict[str, Any]:
    return parse_document(read_bytes(path), path)


def parse_document(data: bytes, path: Path | str) -> dict[str, Any]:
    """JSON if it opens with a brace or is named so, and otherwise TOML. Raises FileError."""
    text = decode_text(data, path, lenient=True)
    is_json = text.lstrip().startswith("{") or str(path).lower().endswith(".json")
    try:
        document = _parse_json(text, path) if is_json else _parse_toml(text, path)
        if "\ufffd" in text and "\ufffd" in repr(document):  # a legacy code page is harmless in comments
            decode_text(data, path)
    except FileError:
        raise
    except RecursionError:
        raise FileError(path, "is nested too deeply") from None
    except ValueError, ArithmeticError:
        raise FileError(path, "holds a number that is too large") from None
    return document


def convert_document[T](document: object, kind: type[T], path: Path | str) -> T:
    """`convert` for a document read from `path`: a refusal is a FileError with the key's line."""
    try:
        return convert(document, kind)
    except ConversionError as error:
        raise locate(error, path) from None


def locate(error: ConversionError, path: Path | str) -> FileError:
    text = decode_text(read_bytes(path), path, lenient=True) if Path(path).is_file() else ""
    return FileError(path, str(error), line_of(text + "\n", error.key))


def _parse_json(text: str, path: Path | str) -> dict[str, Any]:
    def table(pairs: list[tuple[str, object]]) -> dict[str, object]:
        entries: dict[str, object] = {}
        for key, value in pairs:
            if key in entries:
                raise FileError(path, f"the key {key!r} is given twice in one object")
            entries[key] = value
        return entries

    try:
        document = json.loads(text, parse_float=Decimal, parse_constant=Decimal, object_pairs_hook=table)
    except json.JSONDecodeError as error:
        cause = f"not valid JSON at column {error.colno}: {error.msg}"
        raise FileError(path, cause + _hint(text.split("\n")[error.lineno - 1]), error.lineno) from None
    if not isinstance(document, dict):
        raise FileError(path, "must hold one JSON object, in braces")
    return document


def _parse_toml(text: str, path: Path | str) -> dict[str, Any]:
    lines = text.split("\n")
    repairs = 0
    while True:
        try:
            return tomllib.loads("\n".join(lines), parse_float=Decimal)
        except tomllib.TOMLDecodeError as error:
            found = _POSITION.search(str(error))
            number = int(found[1]) if found and found[1] else len(lines)
            line = lines[number - 1]
            column = int(found[2]) if found and found[2] else len(line) + 1
            lines[number - 1] = _repair(line, column - 1)
            repairs += 1
            if lines[number - 1] == line or repairs > _MOST_REPAIRS:
                cause = f"not valid TOML at column {column}: {_POSITION.sub('', str(error))}"
                raise FileError(path, cause + _hint(line), number) from None


def _repair(line: str, at: int) -> str:
    """Mend what the parser stopped at, if its meaning is certain. Valid TOML never gets here."""
    if truth := _TRUTH.match(line, at):
        return line[:at] + truth[0].lower() + line[truth.end() :]
    if line[at : at + 1] == "\u00a0":
        return f"{line[:at]} {line[at + 1 :]}"
    for value in _UNQUOTED.finditer(line):
        if value.start(1) <= at <= value.end(1) + 1:
            return f'{line[: value.start(1)]}"{value[1]}"{line[value.end(1) :]}'
    return line


def _hint(line: str) -> str:
    """The line itself is never shown, as it may hold a password."""
    if "\ufffd" in line:  # in Shift-JIS, the second byte of a letter may be that of a backslash
        return ". The file may be in a legacy code page: save it as UTF-8"
    if re.search("[\u201c\u201d\u201e\u2018\u2019]", line):
        return ". Use straight quotes, not curly ones"
    if re.search(r'"[^"]*\\', line):
        return ". Write a Windows path with forward slashes"
    if re.search(r"=\s*(?!true\b|false\b)[A-Za-z$]", line):
        return ". Text needs quotes around it"
    return ""
