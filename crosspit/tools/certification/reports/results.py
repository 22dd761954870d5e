"""What a run has found. These are the shapes of the JSON report and of the API."""

from typing import Literal

from msgspec import Struct

from gateways.escaping import printable

_LONGEST_TEXT = 2000


class Row(Struct, frozen=True):
    """One graded field, as it should have been and as it was."""

    field: str
    expected: str
    actual: str
    differs: bool


class WireField(Struct, frozen=True):
    text: str
    differs: bool = False


class Failure(Struct, kw_only=True):
    """`expected` and `actual` name the two messages that `rows` compares; `wire` is the actual one, whole."""

    summary: str
    instruction: str = ""
    rule: str = ""
    expected: str = ""
    actual: str = ""
    rows: list[Row] = []
    wire: list[WireField] = []


class Line(Struct, frozen=True):
    """`in` and `out` are messages to and from the exchange."""

    ms: int
    kind: Literal["told", "stated", "market", "in", "out", "note"]
    text: str


class Result(Struct, kw_only=True):
    suite: str
    name: str
    title: str
    rule: str
    status: Literal["pending", "running", "passed", "failed"] = "pending"
    attempts: int = 0
    ms: int = 0
    failure: Failure | None = None
    findings: list[str] = []
    transcript: list[Line] = []


class Report(Struct, kw_only=True):
    version: str
    started_at: str
    finished: bool
    ok: bool
    passed: int
    failed: int
    tests: list[Result]


class FailedError(Exception):
    """Ends a test."""

    def __init__(self, failure: Failure | str) -> None:
        self.failure = Failure(summary=failure) if isinstance(failure, str) else failure
        super().__init__(self.failure.summary)


def plain(text: str) -> str:
    """A client's text, made fit for a terminal or XML: control characters are spelled out."""
    if len(text) > _LONGEST_TEXT:
        text = text[:_LONGEST_TEXT] + "..."
    return printable(text)
