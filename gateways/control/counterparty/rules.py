"""What a rule can say, in settings and over the API, and the rules that come with crosspit."""

from decimal import Decimal
from fnmatch import fnmatchcase
from typing import Annotated, Literal

from msgspec import Meta, Struct, structs

from exchange.commands import NewOrder
from exchange.prices import CENT, MAX_PRICE, to_price
from exchange.terms import MAX_QTY, Capacity
from gateways.control.operator import OPERATOR
from gateways.ports.settings import Efid, Section
from gateways.words import SIDES, Side

MOST_RULES = 100

RuleName = Annotated[str, Meta(pattern=r"^[A-Za-z0-9][A-Za-z0-9_.-]{0,39}\Z")]
_Text = Annotated[str, Meta(pattern=r"^[ -~]{0,60}\Z")]
_Size = Annotated[int, Meta(ge=0, le=MAX_QTY)]
_Ms = Annotated[float, Meta(ge=0, le=3_600_000)]

_CONTRA = ("percent", "after_ms", "ticks_better", "contra_efid", "contra_capacity")
_KEYS_OF = {
    "fill": (*_CONTRA, "parts", "every_ms", "market_price", "then"),
    "respond": _CONTRA,
    "cancel": ("after_ms", "text"),
    "reject": ("text",),
}
_ACTION_KEYS = frozenset().union(*_KEYS_OF.values())


class Rule(Section, frozen=True, kw_only=True):
    """Which orders it is for, and what is done about them. A filter that is left out passes all."""

    name: Annotated[RuleName | None, Meta(description="By default rule-1, rule-2 and so on")] = None
    do: Annotated[
        Literal["fill", "reject", "cancel", "respond"],
        Meta(description="What to do; respond answers the order's auction"),
    ] = "fill"
    login: Annotated[_Text, Meta(description="Only this login's orders")] = ""
    efid: Annotated[_Text, Meta(description="Only this EFID's")] = ""
    account: Annotated[_Text, Meta(description="Only on this account; * and ? are wildcards")] = ""
    cl_ord_id: Annotated[_Text, Meta(description="Only with this ClOrdID; * and ? are wildcards")] = ""
    root: Annotated[_Text, Meta(description="Only in this class")] = ""
    side: Annotated[Side | None, Meta(description="Only on this side")] = None
    qty: Annotated[_Size, Meta(description="Only of this size")] = 0
    min_qty: Annotated[_Size, Meta(description="Only of this size or more")] = 0
    max_qty: Annotated[_Size, Meta(description="Only of this size or less")] = 0
    after_ms: Annotated[_Ms, Meta(description="How long after the order or its auction begins")] = 0.0
    percent: Annotated[int, Meta(ge=1, le=100, description="How much of its size to trade")] = 100
    parts: Annotated[int, Meta(ge=1, le=100, description="In how many fills")] = 1
    every_ms: Annotated[_Ms, Meta(description="The time between fills, and before what `then` does")] = 0.0
    ticks_better: Annotated[int, Meta(ge=0, le=1000, description="Improve on its price by so many ticks")] = 0
    market_price: Annotated[
        Decimal, Meta(description="Where a market order fills in a series with no quote")
    ] = Decimal("1.00")
    then: Annotated[
        Literal["leave", "cancel", "bust"],
        Meta(description="Afterwards, cancel the rest or bust the last fill"),
    ] = "leave"
    text: Annotated[_Text, Meta(description="The text of a reject or cancel")] = ""
    contra_efid: Annotated[Efid, Meta(description="The counterparty's EFID")] = "CTRA"
    contra_capacity: Annotated[Capacity, Meta(description="Its capacity")] = "M"

    def __post_init__(self) -> None:
        price = to_price(self.market_price)
        if not 0 < price <= MAX_PRICE or price % CENT:
            raise ValueError(f"market_price must be whole cents above zero, not {self.market_price}")
        if self.max_qty and self.min_qty > self.max_qty:
            raise ValueError(f"min_qty {self.min_qty} is above max_qty {self.max_qty}")
        for key in self.given():
            if key in _ACTION_KEYS and key not in _KEYS_OF[self.do]:
                raise ValueError(f"{key} does not apply to a rule that does {self.do!r}")

    def given(self) -> dict[str, object]:
        """What differs from the default."""
        return {
            one.name: value
            for one in structs.fields(self)
            if (value := getattr(self, one.name)) != one.default
        }

    def covers(self, order: NewOrder, root: str) -> bool:
        """The tester's own orders set the scene, so a rule must name them, by login or account."""
        return (
            (order.port != OPERATOR or bool(self.login or self.account))
            and self.login in ("", order.port, order.port.partition(":")[0])
            and self.efid.upper() in ("", order.efid)
            and self.root.upper() in ("", root)
            and (self.side is None or SIDES[self.side] == order.side)
            and self.qty in (0, order.qty)
            and self.min_qty <= order.qty <= (self.max_qty or order.qty)
            and _like(order.account, self.account)
            and _like(order.cl_ord_id, self.cl_ord_id)
        )

    def share(self, qty: int) -> int:
        return max(qty * self.percent // 100, 1)


def _like(text: str, pattern: str) -> bool:
    return not pattern or fnmatchcase(text, pattern.replace("[", "[[]"))


SHIPPED = {
    str(rule.name): rule
    for rule in (
        Rule(name="fill", account="FILL"),
        Rule(name="parts", account="PARTS", parts=3, after_ms=200, every_ms=200),
        Rule(name="half", account="HALF", percent=50),
        Rule(name="half-cancel", account="HALFCXL", percent=50, every_ms=200, then="cancel"),
        Rule(name="slow", account="SLOW", after_ms=5000),
        Rule(name="better", account="BETTER", ticks_better=1),
        Rule(name="bust", account="BUST", every_ms=1000, then="bust"),
        Rule(name="cancel", account="CANCEL", do="cancel", after_ms=200),
        Rule(name="reject", account="REJECT", do="reject"),
        Rule(name="reject-88", qty=88, do="reject"),
        Rule(name="respond", do="respond", after_ms=40, ticks_better=1),
    )
}


def shipped(name: str) -> list[Rule]:
    if name != "all" and name not in SHIPPED:
        raise ValueError(f"no rule {name!r} comes with crosspit; there are all, {', '.join(SHIPPED)}")
    return list(SHIPPED.values()) if name == "all" else [SHIPPED[name]]


class CounterpartySettings(Section, frozen=True, kw_only=True):
    rules: Annotated[
        tuple[Rule, ...],
        Meta(
            max_length=MOST_RULES - len(SHIPPED),
            description="The first that covers an order decides; repeat the table for each",
        ),
    ] = ()
    use: Annotated[
        tuple[RuleName, ...], Meta(description="Shipped rules to follow after those, by name, or all")
    ] = ()

    def __post_init__(self) -> None:
        names = [rule.name for rule in self.in_order() if rule.name]
        if twice := [name for name in names if names.count(name) > 1]:
            raise ValueError(f"two rules are named {twice[0]!r}")

    def in_order(self) -> list[Rule]:
        return [*self.rules, *dict.fromkeys(rule for name in self.use for rule in shipped(name))]


class Standing(Struct):
    """`orders` counts those that it has covered. `problem` is the latest reason why it could not act."""

    rule: Rule
    orders: int = 0
    problem: str = ""


class Rules(Struct):
    rules: list[Standing]
    shipped: list[Rule]
