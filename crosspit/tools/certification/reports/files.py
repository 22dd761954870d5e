"""The report files that a command was asked for."""

from collections.abc import Callable
from pathlib import Path

import msgspec

from crosspit.files import FileError, read_text
from crosspit.tools.certification.reports.formats import as_json, as_junit
from crosspit.tools.certification.reports.page import as_html
from crosspit.tools.certification.reports.results import Report


class ReportFiles:
    """Empties them at once: a bad path then shows before the run, and no earlier report is left standing."""

    def __init__(self, junit: Path | None, json: Path | None, html: Path | None) -> None:
        """Raises FileError, as `write` does."""
        wanted: list[tuple[Path | None, Callable[[Report], str]]]
        wanted = [(junit, as_junit), (json, as_json), (html, as_html)]
        self._writers = {path: writer for path, writer in wanted if path}
        for path in self._writers:
            _write(path, "")

    def write(self, report: Report) -> None:
        for path, writer in self._writers.items():
            _write(path, writer(report))


def read_report(path: Path) -> Report:
    """Raises FileError."""
    try:
        return msgspec.json.decode(read_text(path), type=Report)
    except msgspec.DecodeError as error:
        raise FileError(path, f"not a report that --json wrote: {error}") from None


def _write(path: Path, text: str) -> None:
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(text, encoding="utf-8")
    except OSError as error:
        raise FileError(path, f"cannot write it: {error.strerror}") from None
