"""Every check by name, and the names that a user may give on a command line."""

import difflib
from collections.abc import Collection, Iterable

from crosspit.tools.certification.conduct import rules
from gateways.ports.findings import PORT_CHECKS
from protocol.boe import checks as boe
from protocol.checks import Check, fields, instructions, kills
from protocol.fix import checks as fix

# A port's other findings have their like among the checks of a conversation.
FROM_PORTS = tuple(PORT_CHECKS[name] for name in ("rate_exceeded", "slow_reader", "late_response"))
_ALL = (
    *rules.ITEMS,
    *fields.CHECKS,
    *instructions.CHECKS,
    *kills.CHECKS,
    *fix.CHECKS,
    *boe.CHECKS,
    *FROM_PORTS,
)
CHECKS: dict[str, Check] = {check.name: check for check in _ALL}


def chosen(given: Iterable[str] | None, known: Collection[str], what: str) -> list[str]:
    """Each of `given` may be a list with commas. Raises ValueError."""
    names = [
        name.strip().replace("_", "-") for text in given or () for name in text.split(",") if name.strip()
    ]
    spelled = {name.replace("_", "-"): name for name in known}
    for name in names:
        if name not in spelled:
            close = difflib.get_close_matches(name, spelled, 1)
            hint = f"Did you mean {close[0]!r}?" if close else f"There are: {', '.join(spelled)}."
            raise ValueError(f"no {what} is called {name!r}. {hint}")
    return list(dict.fromkeys(spelled[name] for name in names))
