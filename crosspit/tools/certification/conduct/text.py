"""Findings and the checklist as plain text."""

from collections.abc import Iterator

from crosspit.tools.certification.conduct.checklist import Found, Verdict

WORDS = {"passed": "pass", "failed": "FAIL", "not_seen": "not seen"}


def finding_lines(found: Found) -> Iterator[str]:
    yield f"{found.place}: {found.severity}: {found.cause} [{found.check}]"
    if found.message:
        yield f"    {found.message}"
    yield f"    Rule: {found.rule} ({found.source})"


def verdict_lines(verdict: Verdict) -> Iterator[str]:
    for result in verdict.tests:
        if result.status != "not_seen" or result.required:
            needed = f". It is required: {result.rule}" if result.status == "not_seen" else ""
            yield f"{WORDS[result.status]:<9} {result.suite} {result.name:<20} {result.title}{needed}"
    unseen = [result.name for result in verdict.tests if result.status == "not_seen" and not result.required]
    if unseen:
        yield f"{WORDS['not_seen']:<9} {', '.join(dict.fromkeys(unseen))}"
    yield ""
    for check, count in verdict.counts.items():
        if more := count - sum(found.check == check for found in verdict.findings):
            yield f"{more} more of {check} are not shown."
    yield from verdict.scope
    outcome = "Passed" if verdict.ok else "Failed" if verdict.exit_code == 1 else "Not graded"
    errors = f"{verdict.errors} {'error' if verdict.errors == 1 else 'errors'}"
    warnings = f"{verdict.warnings} {'warning' if verdict.warnings == 1 else 'warnings'}"
    items = f"{verdict.passed} passed, {verdict.failed} failed, {verdict.not_seen} not seen"
    yield f"{outcome}: {errors}, {warnings}; {items}"
