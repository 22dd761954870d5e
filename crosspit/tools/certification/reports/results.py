"""What a run has found. These are the shapes of the JSON report and of the API."""

from importlib.metadata import version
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
    """A test, or an item of a checklist. `findings` are its warnings, which do not fail it."""

    suite: str
    name: str
    title: str
    rule: str
    status: Literal["pending", "running", "passed", "failed", "skipped", "not_seen"] = "pending"
    required: bool = False  # then it is not enough that it was never seen to go wrong
    attempts: int = 0
    ms: int = 0
    failure: Failure | None = None
    findings: list[str] = []
    transcript: list[Line] = []

    @property
    def counts_against(self) -> bool:
        """One that has yet to run has not passed either."""
        return self.required if self.status == "not_seen" else self.status not in ("passed", "skipped")


class Report(Struct, kw_only=True):
    """`about` says what was graded, such as the firm and the login. `scope` says what was left out."""

    version: str
    started_at: str
    finished: bool
    ok: bool
    passed: int
    failed: int
    skipped: int = 0
    not_seen: int = 0
    warnings: int = 0
    about: dict[str, str] = {}
    scope: list[str] = []
    tests: list[Result]

    @classmethod
    def of(cls, results: list[Result], started_at: str, about: dict[str, str], scope: list[str]) -> Report:
        statuses = [result.status for result in results]
        return cls(
            version=version("crosspit"),
            started_at=started_at,
            finished=not {"pending", "running"}.intersection(statuses),
            ok="passed" in statuses and not any(result.counts_against for result in results),
            passed=statuses.count("passed"),
            failed=statuses.count("failed"),
            skipped=statuses.count("skipped"),
            not_seen=statuses.count("not_seen"),
            warnings=sum(len(result.findings) for result in results),
            about={name: plain(value) for name, value in about.items() if value},
            scope=scope,
            tests=results,
        )

    @property
    def tally(self) -> str:
        more = {"skipped": self.skipped, "not seen": self.not_seen}
        more["warning" if self.warnings == 1 else "warnings"] = self.warnings
        return f"{self.passed} passed, {self.failed} failed" + "".join(
            f", {count} {what}" for what, count in more.items() if count
        )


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
