"""What a client has been seen to do right and wrong, and the report that follows from it."""

from collections import Counter
from collections.abc import Callable, Collection
from typing import Literal, NamedTuple

from msgspec import Struct, structs

from crosspit.tools.certification.conduct import rules
from crosspit.tools.certification.conduct.conversation import Finding
from crosspit.tools.certification.reports.results import Failure, Line, Report, Result, WireField, plain
from protocol.boe.describe import describe as describe_boe
from protocol.fix.describe import describe as describe_fix

KEPT = 20  # findings of each check; the rest are counted


class Item(NamedTuple):
    title: str
    how: str  # what the application must do for it to be seen
    protocols: tuple[str, ...] = ("fix", "boe")


_FIX, _BOE = ("fix",), ("boe",)

ITEMS = {
    "logon": Item("Logs on", "Connect, and log on."),
    "messages": Item("Sends well-formed messages", "Send anything."),
    "clock": Item("Keeps time in UTC", "Send anything."),
    "sequence": Item("Numbers its messages", "Send an order."),
    "heartbeat": Item("Sends heartbeats", "Stay idle for one heartbeat interval."),
    "order": Item("Sends an order", "Send an order."),
    "instructions": Item("Sends only what Cboe takes", "Send an order."),
    "cancel": Item("Cancels an order", "Cancel an open order."),
    "replace": Item("Replaces an order", "Change an open order's price or size."),
    "partial-fill": Item("Carries on after a partial fill", "Send a limit order for 2 or more."),
    "fill": Item("Carries on after a fill", "Send a limit order."),
    "cancel-crosses-fill": Item("Carries on when a cancel crosses a fill", "Cancel an open order."),
    "unsolicited-cancel": Item("Carries on when the exchange cancels an order", "Leave an order open."),
    "test-request": Item("Answers a Test Request", "Stay logged on.", _FIX),
    "gap": Item("Recovers a gap", "Stay logged on.", _FIX),
    "resend-request": Item("Answers a Resend Request", "Send an order, and stay logged on.", _FIX),
    "duplicate": Item("Ignores a duplicate", "Send an order, and stay logged on.", _FIX),
    "logout": Item("Answers a Logout", "Stay logged on.", _FIX),
    "reconnect": Item("Takes up its session again", "Connect again after the line has dropped."),
    "replay": Item("Recovers missed reports by replay", "Have an order open when the line drops.", _BOE),
    "dead-line": Item("Leaves a dead line", "Stay logged on while the exchange is silent.", _FIX),
    "own-logout": Item("Logs out", "Log out."),
    "mass-cancel": Item("Sends a mass cancel", "Send a mass cancel or a purge."),
    "complex": Item("Sends a complex order", "Send an order in a strategy."),
    "cross": Item("Sends a cross", "Start an auction with a cross."),
    "response": Item("Answers an auction", "Respond to an auction."),
    "quote": Item("Quotes", "Send a quote update.", _BOE),
}
_IMPLIED = {"order": ("instructions",)}


class Found(Struct, kw_only=True):
    """A finding as people read it. Secrets are masked."""

    severity: Literal["error", "warning"]
    check: str
    item: str
    protocol: str
    client: str
    place: str
    cause: str
    rule: str
    source: str
    message: str
    field: str = ""

    @property
    def headline(self) -> str:
        return f"{self.place}: {self.cause} [{self.check}]"


class Verdict(Report, kw_only=True):
    """`findings` holds the first of each check, and `counts` says how many there were in all."""

    errors: int = 0
    graded: bool = False  # an order was seen
    counts: dict[str, int]
    findings: list[Found]

    @property
    def exit_code(self) -> int:
        return 0 if self.ok else 1 if self.errors or self.graded else 2


class Checklist:
    """A `Judge`. An item fails on any error under it, passes once it is shown, and until then is not seen."""

    def __init__(
        self, profile: str, *, required: Collection[str] = (), ignored: Collection[str] = (), kept: int = KEPT
    ) -> None:
        self.profile = profile
        self.on_finding: Callable[[Found], object] | None = None
        self.on_shown: Callable[[str, str], object] | None = None
        self.shown: set[tuple[str, str]] = set()
        self.failed: set[tuple[str, str]] = set()
        self.required, self._ignored, self._kept = required, ignored, kept
        self._findings: list[Found] = []
        self._counts: Counter[str] = Counter()
        self._severities: Counter[str] = Counter()
        self._protocols: dict[str, None] = {}

    def show(self, protocol: str, item: str) -> None:
        if (protocol, item) not in self.shown:
            self._protocols[protocol] = None
            self.shown.add((protocol, item))
            if self.on_shown:
                self.on_shown(protocol, item)
            for implied in _IMPLIED.get(item, ()):
                self.show(protocol, implied)

    def find(self, finding: Finding) -> None:
        check, protocol = finding.breach.check, finding.protocol
        if check.name in self._ignored:
            return
        severity: Literal["error", "warning"] = "error" if check.is_error(self.profile) else "warning"
        item = rules.ITEMS.get(check, "instructions")
        self._protocols[protocol] = None
        self._counts[check.name] += 1
        self._severities[severity] += 1
        first_failure = severity == "error" and (protocol, item) not in self.failed
        if severity == "error":
            self.failed.add((protocol, item))
        if self._counts[check.name] <= self._kept or first_failure:
            found = written(finding, severity, item)
            self._findings.append(found)
            if self.on_finding:
                self.on_finding(found)

    def verdict(
        self, started_at: str, about: dict[str, str], scope: list[str], *, finished: bool = True
    ) -> Verdict:
        protocols = list(self._protocols) or ["fix", "boe"]
        results = [
            self._result(protocol, name)
            for protocol in protocols
            for name, item in ITEMS.items()
            if protocol in item.protocols
            or (protocol, name) in self.failed
            or (name in self.required and not set(item.protocols).intersection(protocols))
        ]
        graded = any(item == "order" for _, item in self.shown)
        scope = scope + ([] if graded else ["No order was seen."])
        scope += [f"The check {name} was switched off." for name in self._ignored]
        report = structs.asdict(Report.of(results, started_at, about | {"Profile": self.profile}, scope))
        report.update(ok=report["ok"] and graded, finished=finished, warnings=self._severities["warning"])
        return Verdict(
            **report,
            errors=self._severities["error"],
            graded=graded,
            counts=dict(self._counts),
            findings=list(self._findings),
        )

    def _result(self, protocol: str, name: str) -> Result:
        mine = [found for found in self._findings if (found.protocol, found.item) == (protocol, name)]
        errors = [found for found in mine if found.severity == "error"]
        return Result(
            suite=protocol,
            name=name,
            title=ITEMS[name].title,
            rule=ITEMS[name].how,
            status="failed" if errors else "passed" if (protocol, name) in self.shown else "not_seen",
            required=name in self.required,
            failure=failure(errors[0]) if errors else None,
            findings=[f"{found.headline} {found.rule}" for found in mine if found.severity == "warning"],
            transcript=[Line(0, "note", f"{found.headline} {found.message}") for found in errors[1:]],
        )


def written(finding: Finding, severity: Literal["error", "warning"], item: str = "") -> Found:
    check, cause, field = finding.breach
    frame, message = finding.frame, ""
    if frame.startswith(b"8=FIX"):
        message = describe_fix(frame)["text"]
    elif frame.startswith(b"\xba\xba"):
        described = describe_boe(frame)
        message = f"{described['name']}|SequenceNumber={described['seq']}|{described['text']}"
    return Found(
        severity=severity,
        check=check.name,
        item=item,
        protocol=finding.protocol,
        client=plain(finding.client),
        place=plain(finding.place),
        cause=plain(cause),
        rule=check.rule,
        source=check.source,
        message=plain(message),
        field=str(field or ""),
    )


def failure(found: Found) -> Failure:
    texts = filter(None, found.message.split("|"))
    return Failure(
        summary=found.headline,
        rule=f"{found.rule} ({found.source})",
        wire=[WireField(text, text.partition("=")[0] == found.field) for text in texts],
    )
