"""A run's results as text, JUnit XML and JSON."""

from itertools import groupby
from xml.etree.ElementTree import Element, SubElement, indent, tostring

import msgspec

from crosspit.tools.certification.reports.results import Failure, Report, Result, plain


def by_suite(report: Report) -> list[tuple[str, list[Result]]]:
    return [(suite, list(results)) for suite, results in groupby(report.tests, lambda result: result.suite)]


def explain(failure: Failure) -> str:
    """A failure as plain text. >>Marks<< stand around what differs."""
    wire = "|".join(f">>{field.text}<<" if field.differs else field.text for field in failure.wire)
    lines = [failure.summary]
    if failure.instruction:
        lines.append(f"Instruction: {failure.instruction}")
    if failure.expected:
        table = [("", "Expected", "Actual"), ("", failure.expected, failure.actual or "nothing")]
        table += [
            (row.field, row.expected, f">>{row.actual}<<" if row.differs else row.actual)
            for row in failure.rows
        ]
        left, middle = (max(len(cells[column]) for cells in table) for column in (0, 1))
        lines += [f"  {field:<{left}}  {expected:<{middle}}  {actual}" for field, expected, actual in table]
    if wire:
        lines.append(f"On the wire: {wire}")
    if failure.rule:
        lines.append(f"Rule: {failure.rule}")
    return "\n".join(map(plain, lines))


def as_json(report: Report) -> str:
    return msgspec.json.format(msgspec.json.encode(report)).decode() + "\n"


def as_junit(report: Report) -> str:
    root = Element("testsuites", {"name": "crosspit certification", **_counts(report.tests)})
    for name, results in by_suite(report):
        suite = SubElement(
            root, "testsuite", {"name": name, "timestamp": report.started_at, **_counts(results)}
        )
        properties = SubElement(suite, "properties")
        facts = report.about | {"Version": report.version, "Left out": " ".join(report.scope)}
        for label, value in facts.items():
            if value:
                SubElement(properties, "property", name=label, value=plain(value))
        for result in results:
            case = SubElement(suite, "testcase", classname=name, name=result.name, time=_seconds(result.ms))
            if result.counts_against:
                failure = result.failure or Failure(summary="Not seen." if result.required else "Not run.")
                SubElement(case, "failure", message=plain(failure.summary)).text = explain(failure)
            elif result.status != "passed":
                SubElement(case, "skipped", message=result.status.replace("_", " "))
            lines = [f"{line.ms:>6} ms  {line.kind:<6}  {line.text}" for line in result.transcript]
            SubElement(case, "system-out").text = "\n".join(
                map(plain, [result.title, *lines, *result.findings])
            )
    indent(root)
    return f'<?xml version="1.0" encoding="utf-8"?>\n{tostring(root, encoding="unicode")}\n'


def _counts(results: list[Result]) -> dict[str, str]:
    return {
        "tests": str(len(results)),
        "failures": str(sum(result.counts_against for result in results)),
        "errors": "0",
        "skipped": str(sum(result.status != "passed" and not result.counts_against for result in results)),
        "time": _seconds(sum(result.ms for result in results)),
    }


def _seconds(ms: int) -> str:
    return f"{ms / 1000:.3f}"
