"""The checklist in a terminal: redrawn in place where there is one, and otherwise a line for each change."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager

from rich.columns import Columns
from rich.console import Console, Group
from rich.live import Live
from rich.text import Text

from crosspit.tools.certification.conduct.checklist import ITEMS, Verdict
from crosspit.tools.certification.conduct.text import finding_lines
from crosspit.tools.certification.watch.watch import Watch

_MARKS = {"passed": ("+", "green"), "failed": ("x", "bold red"), "not_seen": ("-", "dim")}
_MOST_HINTS = 4


@contextmanager
def displayed(
    watch: Watch, say: Callable[[Iterable[str]], None], *, alone: bool
) -> Iterator[Callable[[], None]]:
    """Yields what to call a few times a second. `alone` says that no application writes to the terminal."""
    console, checklist = Console(highlight=False), watch.checklist
    if alone and console.is_terminal:
        with Live(console=console, auto_refresh=False, transient=True) as live:
            checklist.on_finding = lambda found: console.print(
                Text("\n".join(finding_lines(found))), soft_wrap=True
            )
            yield lambda: live.update(board(watch), refresh=True)
        checklist.on_finding = lambda found: say(finding_lines(found))
        return
    checklist.on_finding = lambda found: say(finding_lines(found))
    checklist.on_shown = lambda protocol, item: say(
        [f"{watch.seconds:5.1f} s  seen     {protocol} {item}: {ITEMS[item].title}"]
    )
    watch.on_trouble = lambda caused: say(
        [f"{caused.seconds:5.1f} s  trouble  {caused.login}: {caused.trouble}"]
    )
    said, said_at = "", 0.0

    def say_what_is_left() -> None:
        nonlocal said, said_at
        if watch.seconds - said_at >= 5 and (left := ", ".join(_left(watch.verdict()))) != said:
            say([f"{watch.seconds:5.1f} s  left     {left or 'nothing'}"])
            said, said_at = left, watch.seconds

    yield say_what_is_left


def board(watch: Watch) -> Group:
    progress = watch.progress()
    verdict = progress.report
    assert verdict
    both = len({result.suite for result in verdict.tests}) > 1
    cells = []
    for result in verdict.tests:
        mark, style = _MARKS[result.status]
        name = f"{result.suite} {result.name}" if both else result.name
        cells.append(Text(f"{mark} {name}{'*' * result.required}", style))
    hints = [Text(f"To show {name}: {ITEMS[name].how}") for name in _left(verdict)[:_MOST_HINTS]]
    last = f" Last trouble: {progress.trouble[-1].trouble}." if progress.trouble else ""
    status = f"{watch.seconds:.0f} s. {verdict.tally}.{last} Ctrl-C ends the run."
    return Group(
        Text(), Columns(cells, padding=(0, 3), column_first=True), Text(), *hints, Text(status, "bold")
    )


def _left(verdict: Verdict) -> list[str]:
    """The required items come first."""
    unseen = [result for result in verdict.tests if result.status == "not_seen"]
    return list(dict.fromkeys(result.name for result in sorted(unseen, key=lambda one: not one.required)))
