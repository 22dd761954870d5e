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
    _add(header, "h1", verdict, "passed" if report.ok else "failed")
    _add(header, "p", f"{report.passed} of {len(report.tests)} tests passed. Started {report.started_at}.")
    for suite, results in by_suite(report):
        section = _add(main, "section")
        passed = sum(result.status == "passed" for result in results)
        _add(_add(section, "h2", f"{suite} "), "span", f"{passed} of {len(results)}", "quiet")
        for result in sorted(results, key=lambda result: result.status != "failed"):
            _add_result(section, result)
    note = f"crosspit {report.version} is an independent simulator. This is not a certification by Cboe."
    _add(main, "footer", note, "quiet")
    return f"<!doctype html>\n{tostring(html, encoding='unicode', method='html')}\n"


def _add(parent: Element, tag: str, text: str = "", style: str = "") -> Element:
    element = SubElement(parent, tag, {"class": style} if style else {})
    element.text = text
    return element


def _add_result(section: Element, result: Result) -> None:
    details = _add(section, "details", style="test")
    summary = _add(details, "summary")
    _add(summary, "span", result.status, f"status {result.status}")
    _add(summary, "span", result.title, "title")
    attempt = f", attempt {result.attempts}" if result.attempts > 1 else ""
    _add(summary, "code", f"{result.name}, {result.ms} ms{attempt}", "quiet")
    body = _add(details, "div")
    if result.failure:
        details.set("open", "")
        _add_failure(body, result.failure)
    _add_fact(body, "Rule", (result.failure and result.failure.rule) or result.rule)
    for finding in result.findings:
        _add_fact(body, "Finding", finding)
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
