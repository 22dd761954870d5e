"""A run's results as one HTML page, with no script and nothing to fetch. All text goes in as text."""

from pathlib import Path
from xml.etree.ElementTree import Element, SubElement, tostring

from crosspit.tools.certification.reports.formats import by_suite
from crosspit.tools.certification.reports.results import Failure, Report, Result

_SPEAKERS = {
    "told": "instruction",
    "stated": "client states",
    "market": "market",
    "in": "client sends",
    "out": "exchange sends",
    "note": "note",
}


def as_html(report: Report) -> str:
    verdict = "Passed" if report.ok else "Failed" if report.finished else "In progress"
    html = Element("html", lang="en")
    head = _add(html, "head")
    SubElement(head, "meta", charset="utf-8")
    SubElement(head, "meta", name="viewport", content="width=device-width, initial-scale=1")
    policy = "default-src 'none'; style-src 'unsafe-inline'"
    SubElement(head, "meta", {"http-equiv": "Content-Security-Policy", "content": policy})
    _add(head, "title", f"{verdict}: crosspit certification")
    _add(head, "style", Path(__file__).with_name("report.css").read_text())
    main = _add(_add(html, "body"), "main")
    header = _add(main, "header")
    _add(header, "p", "crosspit certification", "quiet")
    heading = _add(header, "h1", verdict, "passed" if report.ok else "failed")
    if report.ok and (reservations := _reservations(report)):
        _add(heading, "span", f" {reservations}", "warned")
    _add(header, "p", f"{report.tally}.")
    for words in report.scope:
        _add(header, "p", words, "warned")
    facts = _add(header, "dl")
    for label, value in (report.about | {"Version": report.version, "Started": report.started_at}).items():
        _add(facts, "dt", label, "quiet")
        _add(facts, "dd", value)
    failed = [result for result in report.tests if _has_failed(result)]
    warned = [result for result in report.tests if result.findings and not _has_failed(result)]
    for title, results in (("Failures", failed), ("Warnings", warned)):
        if results:
            _add_section(main, title, str(len(results)), results)
    for suite, results in by_suite(report):
        passed = sum(result.status == "passed" for result in results)
        rest = [result for result in results if not (result.findings or _has_failed(result))]
        _add_section(main, suite, f"{passed} of {len(results)} passed", rest)
    note = f"crosspit {report.version} is an independent simulator. This is not a certification by Cboe."
    _add(main, "footer", note, "quiet")
    return f"<!doctype html>\n{tostring(html, encoding='unicode', method='html')}\n"


def _add(parent: Element, tag: str, text: str = "", style: str = "") -> Element:
    element = SubElement(parent, tag, {"class": style} if style else {})
    element.text = text
    return element


def _has_failed(result: Result) -> bool:
    return result.counts_against and result.status not in ("pending", "running")


def _reservations(report: Report) -> str:
    return ", ".join(["in part"] * bool(report.scope) + ["with warnings"] * bool(report.warnings))


def _add_section(main: Element, title: str, count: str, results: list[Result]) -> None:
    section = _add(main, "section")
    _add(_add(section, "h2", f"{title} "), "span", count, "quiet")
    for result in results:
        _add_result(section, result)


def _add_result(section: Element, result: Result) -> None:
    details = _add(section, "details", style="test")
    summary = _add(details, "summary")
    _add(summary, "span", result.status.replace("_", " "), f"status {result.status}")
    _add(summary, "span", result.title, "title")
    took = f", {result.ms} ms" if result.ms else ""
    attempt = f", attempt {result.attempts}" if result.attempts > 1 else ""
    _add(summary, "code", f"{result.suite} {result.name}{took}{attempt}", "quiet")
    body = _add(details, "div")
    if result.failure or result.findings:
        details.set("open", "")
    if result.failure:
        _add_failure(body, result.failure)
    for finding in result.findings:
        _add_fact(body, "Warning", finding)
    _add_fact(body, "Rule", (result.failure and result.failure.rule) or result.rule)
    if result.transcript:
        transcript = _add(body, "details")
        _add(transcript, "summary", "Transcript")
        table = _add(transcript, "table", style="transcript")
        for line in result.transcript:
            row = _add(table, "tr", style=line.kind)
            for cell in (f"{line.ms} ms", _SPEAKERS[line.kind], line.text):
                _add(row, "td", cell)


def _add_failure(body: Element, failure: Failure) -> None:
    _add(body, "p", failure.summary, "why")
    if failure.instruction:
        _add_fact(body, "Instruction", failure.instruction)
    if failure.expected:
        table = _add(body, "table", style="comparison")
        heading = _add(table, "tr")
        for text in ("Field", f"Expected: {failure.expected}", f"Actual: {failure.actual or 'nothing'}"):
            _add(heading, "th", text)
        for row in failure.rows:
            line = _add(table, "tr", style="differs" if row.differs else "")
            _add(line, "td", row.field)
            _add(line, "td", row.expected)
            _add(_add(line, "td"), "mark" if row.differs else "span", row.actual)
    if failure.wire:
        wire = _add(body, "p", style="wire")
        for field in failure.wire:
            _add(wire, "mark" if field.differs else "span", field.text).tail = " | "


def _add_fact(body: Element, label: str, text: str) -> None:
    _add(_add(body, "p"), "b", label).tail = f" {text}"
