"""Delimited text as spreadsheets save it: any delimiter, a title above the header, blank rows."""

import csv
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path

from crosspit.files.text import FileError

_DELIMITERS = ",;\t|"
_MOST_TITLE_LINES = 50


@dataclass(frozen=True)
class Table:
    """`lines` is the whole file, and the header is `lines[start - 1]`: on line number `start`."""

    path: Path | str
    lines: list[str]
    start: int
    delimiter: str
    header: list[str]

    def rows(self) -> Iterator[tuple[int, list[str]]]:
        """Each row's line number and trimmed cells, as many as the header has."""
        width = len(self.header)
        # A comment may hold a stray quote, so it is blanked before the CSV reader sees it.
        lines = ("\n" if is_comment(line) else f"{line}\n" for line in self.lines[self.start :])
        reader = csv.reader(lines, delimiter=self.delimiter, skipinitialspace=True)
        number = self.start + 1
        try:
            for row in reader:
                cells = [_trim(cell) for cell in row]
                if any(cells[width:]):
                    raise FileError(self.path, self._overflow(len(cells)), number)
                if row and row[-1].endswith("\n") and self.start + reader.line_num == len(self.lines):
                    raise FileError(self.path, "a quote opens here and is never closed", number)
                cells = cells[:width] + [""] * (width - len(cells))
                if any(cells) and cells != self.header and not _is_ruler(cells):
                    yield number, cells
                number = self.start + reader.line_num + 1
        except csv.Error as error:
            raise FileError(self.path, f"not valid CSV ({error}): is a quote left open?", number) from None

    def _overflow(self, count: int) -> str:
        hint = ". Put a number with a decimal comma in quotes" if self.delimiter == "," else ""
        return f"{count} cells, but the header on line {self.start} has {len(self.header)}{hint}"


def find_table(text: str, path: Path | str, is_header: Callable[[list[str]], bool]) -> Table | None:
    """The table below the first line that some delimiter splits into a header."""
    lines = text.split("\n")
    for number, line in enumerate(lines[:_MOST_TITLE_LINES], 1):
        # A header of one column has no delimiter of its own: the rows' then shows as a surplus cell.
        for delimiter in sorted(_DELIMITERS, key=line.count, reverse=True):
            cells = split(line.lstrip("# "), delimiter)
            if is_header(cells):
                return Table(path, lines, number, delimiter, cells)
    return None


def table_above(text: str, path: Path | str, is_datum: Callable[[str], bool]) -> Table | None:
    """For a header of unknown names: the line above the first row with such a cell, if it is as wide."""
    lines = text.split("\n")
    filled = [
        (at, line) for at, line in enumerate(lines[:_MOST_TITLE_LINES], 1) if line.strip(f"{_DELIMITERS} ")
    ]
    for (number, above), (_, line) in pairwise(filled):
        delimiter = max(_DELIMITERS, key=above.count)
        header, row = split(above, delimiter), split(line, delimiter)
        if any(map(is_datum, header)):
            break
        data = [cell for cell in row if is_datum(cell)]
        if data and len(header) == len(row) and len(data) < sum(map(bool, row)):
            return Table(path, lines, number, delimiter, header)
    return None


def split(line: str, delimiter: str) -> list[str]:
    try:
        return [_trim(cell) for cell in next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))]
    except csv.Error:
        return [line]


def is_comment(line: str) -> bool:
    """A spreadsheet's error value, such as #N/A or #REF!, is no comment."""
    return line.lstrip().startswith(("#", "//")) and not re.match(r"\s*#(N/A|[A-Z/0]+[!?]|#{4,}[,;\t])", line)


def _trim(cell: str) -> str:
    """Also unwraps ="000123" and '000123, with which exports keep a spreadsheet from reading a number."""
    cell = cell.strip().strip("\u200b")
    if cell.startswith(("=", "'")):
        return cell[2:-1] if cell.startswith('="') and cell.endswith('"') else cell.strip("'")
    return cell


def _is_ruler(cells: list[str]) -> bool:
    """The dashes that database tools print below a header."""
    return any("--" in cell for cell in cells[:2]) and not "".join(cells).strip("-+=: ")
