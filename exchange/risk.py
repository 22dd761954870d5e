"""Risk limits: what each EFID has traded lately, and who is locked out."""

from collections import deque

from exchange.commands import NewOrder
from exchange.events import LockoutChanged
from exchange.prices import DOLLAR
from exchange.reports import Filled
from exchange.rules import ClassRules, PortRules, RiskLimit
from exchange.terms import MILLISECOND, Reason

# Firm, EFID, root and group. An empty root and group 0 stand for the whole EFID.
Scope = tuple[str, str, str, int]

_PARTS_PER_PERCENT = 10_000


class Counter:
    __slots__ = ("recent", "total")

    def __init__(self) -> None:
        self.total = 0
        self.recent: deque[tuple[int, int]] = deque()  # time and amount, for a rolling window

    def add(self, amount: int, now: int, window_ns: int) -> None:
        self.total += amount
        if window_ns:
            self.recent.append((now, amount))
            while self.recent[0][0] <= now - window_ns:
                self.total -= self.recent.popleft()[1]


class Risk:
    def __init__(self) -> None:
        self.counters: dict[tuple[Scope, RiskLimit], Counter] = {}
        self.lockouts: set[Scope] = set()
        self.self_imposed: set[Scope] = set()  # those that no limit stands behind
        self.tripped: dict[Scope, RiskLimit] = {}  # acted on once the trade in progress is complete

    def count(self, port: PortRules, rules: ClassRules, fill: Filled, now: int) -> None:
        for limit in port.risk:
            scope = (port.firm, fill.order.efid, rules.root if limit.scope == "root" else "", 0)
            amount, unit = _measure(limit, rules, fill)
            counter = self.counters.setdefault((scope, limit), Counter())
            counter.add(amount, now, limit.window_ms * MILLISECOND)
            if counter.total >= limit.limit * unit and scope not in self.lockouts:
                self.tripped.setdefault(scope, limit)

    def change(self, change: LockoutChanged) -> None:
        scope = (change.firm, change.efid, change.root, change.group_id)
        if change.locked:
            if change.by_member and scope not in self.lockouts:
                self.self_imposed.add(scope)
            self.lockouts.add(scope)
        elif not change.by_member or scope in self.self_imposed:
            self.lockouts.discard(scope)
            self.self_imposed.discard(scope)
        if not change.locked and not change.by_member:
            self.counters = {key: counter for key, counter in self.counters.items() if key[0] != scope}

    def refusal(self, firm: str, ticket: NewOrder, root: str) -> Reason | None:
        efid = ticket.efid
        if (scope := (firm, efid, "", 0)) in self.lockouts:
            text = f"EFID {efid} is locked out until a risk reset"
            return Reason("risk_efid", "", text, "efid" if scope in self.self_imposed else "")
        if (scope := (firm, efid, root, 0)) in self.lockouts:
            text = f"EFID {efid} is locked out of {root} until a risk reset"
            return Reason("risk_root", "", text, "root" if scope in self.self_imposed else "")
        if (firm, efid, "", ticket.group_id) in self.lockouts:
            return Reason(
                "risk_efid", "", f"group {ticket.group_id} is locked out until a risk reset", "group"
            )
        return None


def _measure(limit: RiskLimit, rules: ClassRules, fill: Filled) -> tuple[int, int]:
    """What a fill adds, and how much of that makes one unit of the limit."""
    options = [(leg.qty, leg.price) for leg in fill.legs if not leg.stock] or [(fill.qty, fill.price)]
    match limit.measure:
        case "volume":
            return sum(qty for qty, _ in options), 1
        case "count":
            return 1, 1
        case "notional":
            return sum(qty * price for qty, price in options) * rules.multiplier, DOLLAR
        case "percent":
            return -(-fill.qty * 100 * _PARTS_PER_PERCENT // fill.order.qty), _PARTS_PER_PERCENT
