"""Run this file to write the tables of docs/checks.md again."""

from pathlib import Path

from crosspit.tools.certification.conduct import rules
from crosspit.tools.certification.conduct.catalogue import CHECKS
from crosspit.tools.certification.conduct.checklist import ITEMS
from protocol.checks import Kind

PAGE = Path(__file__).parents[5] / "docs" / "checks.md"
KINDS = {Kind.PROTOCOL: "error", Kind.CONDUCT: "warning", Kind.VENUE: "profile"}


def item_rows():
    for name, item in ITEMS.items():
        only = f" ({item.protocols[0].upper()})" if len(item.protocols) == 1 else ""
        yield f"| `{name}`{only} | {item.title} | {item.how} |"


def check_rows():
    order = list(ITEMS)
    for check in sorted(
        CHECKS.values(), key=lambda check: order.index(rules.ITEMS.get(check, "instructions"))
    ):
        rule = check.rule.replace("|", "\\|")
        yield f"| {rules.ITEMS.get(check, 'instructions')} | `{check.name}` | {KINDS[check.kind]} | {rule} |"


def test_the_page_has_every_item_and_check_and_no_other():
    rows = [line for line in PAGE.read_text().splitlines() if line.startswith("| ") and "`" in line]
    assert rows == [*item_rows(), *check_rows()]


if __name__ == "__main__":
    tables = {"| Item | The application |": item_rows(), "| Item | Check |": check_rows()}
    parts = PAGE.read_text().rstrip().split("\n\n")
    for heading, rows in tables.items():
        at = next(at for at, part in enumerate(parts) if part.startswith(heading))
        parts[at] = "\n".join([*parts[at].splitlines()[:2], *rows])
    PAGE.write_text("\n\n".join(parts) + "\n")
