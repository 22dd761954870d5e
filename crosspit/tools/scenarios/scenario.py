"""A scenario file: its shape, the checks that span its steps, and how it is read."""

from collections.abc import Iterator
from pathlib import Path
from typing import Annotated

from msgspec import Meta, field, structs

from crosspit.files import ConversionError, FileError, convert, read_document
from crosspit.files.conversion import Key, did_you_mean, fold
from crosspit.files.documents import locate
from crosspit.server.settings.market import ANY_ROOT, ClassSettings
from crosspit.server.settings.profiles import Profile, ProfileName
from crosspit.tools.scenarios import steps
from crosspit.tools.scenarios.expectations import Expect
from crosspit.tools.scenarios.steps import DEFAULT_SERIES, AnyStep, Name, Table
from exchange.instruments import Series, parse_osi
from exchange.rules import ClassRules

Ratio = Annotated[int, Meta(ge=-999_999, le=999_999)]


class ClassTable(ClassSettings, frozen=True, kw_only=True):
    """Without a root, it holds for every class that has no table of its own."""

    root: Annotated[str, Meta(pattern=r"^([A-Z0-9]{0,6}|\*)\Z")] = ""


class Scenario(Table, frozen=True, kw_only=True):
    steps: tuple[AnyStep, ...]
    title: str = ""
    profile: ProfileName = "lenient"
    rules: tuple[str, ...] = ()
    series: dict[Name, str] = field(default_factory=lambda: {DEFAULT_SERIES: "XYZ 301220C00100000"})
    strategies: dict[Name, dict[Name, Ratio]] = field(default_factory=dict)
    closing_only: tuple[Name, ...] = ()
    classes: tuple[ClassTable, ...] = field(default=(), name="class")
    expect: Expect = Expect()

    def __post_init__(self) -> None:
        self._check_instruments()
        self._check_ids()
        self._check_short_sales()
        for key, step in self._parts():
            self._check_target(key, step)

    def listed(self) -> dict[str, Series]:
        listed = {}
        for name, symbol in self.series.items():
            try:
                listed[name] = structs.replace(parse_osi(symbol), closing_only=name in self.closing_only)
            except ValueError as error:
                raise ConversionError(("series", name), f"{error}.") from None
        return listed

    def class_rules(self) -> tuple[ClassRules, ...]:
        roots = dict.fromkeys(series.root for series in self.listed().values())
        return tuple(Profile(self.profile).class_rules(ClassRules(root), self.classes) for root in roots)

    def stocks(self) -> list[str]:
        return list(dict.fromkeys(rules.stock for rules in self.class_rules()))

    def _parts(self) -> Iterator[tuple[Key, Table]]:
        """Every step, and every table inside one."""
        for index, step in enumerate(self.steps):
            yield ("steps", index), step
            if isinstance(step, steps.Quotes):
                yield from ((("steps", index, "quotes", at), quote) for at, quote in enumerate(step.quotes))
            elif isinstance(step, steps.Cross):
                yield from ((("steps", index, "contras", at), party) for at, party in enumerate(step.parties))

    def _check_instruments(self) -> None:
        if not self.series:
            raise ConversionError(("series",), "needs at least one series.")
        roots = [rules.root for rules in self.class_rules()]
        named = [table.root or ANY_ROOT for table in self.classes]
        for index, root in enumerate(named):
            _require(("class", index, "root"), root, [*roots, ANY_ROOT], "a root of this file")
            if root in named[:index]:
                raise ConversionError(("class", index), "an earlier table already sets this class.")
        for index, name in enumerate(self.closing_only):
            _require(("closing_only", index), name, list(self.series), "a series of this file")
        legs = [*self.series, *self.stocks()]
        for name, ratios in self.strategies.items():
            if name in self.series:
                raise ConversionError(("strategies", name), "a series has the same name.")
            for leg in ratios:
                _require(("strategies", name, leg), leg, legs, "a series or stock of this file")

    def _check_ids(self) -> None:
        orders: set[str] = set()
        quotes: dict[str, tuple[str, str, str]] = {}
        for key, part in self._parts():
            if isinstance(part, steps.Entry | steps.Contra):
                if part.id in orders or part.id in quotes:
                    raise ConversionError((*key, "id"), f"{part.id!r} is already the id of an order.")
                orders.add(part.id)
            elif isinstance(part, steps.Cancel | steps.Replace) and part.id in quotes:
                raise ConversionError((*key, "id"), "a quote is changed or withdrawn by quoting it again.")
            elif isinstance(part, steps.Quotes):
                for at, quote in enumerate(part.quotes):
                    place = (part.firm, quote.on, quote.side)
                    clash = any((name == quote.id) != (other == place) for name, other in quotes.items())
                    if clash or quote.id in orders:
                        cause = "a firm's quote on one side of a series keeps one id, which nothing else has."
                        raise ConversionError((*key, "quotes", at, "id"), cause)
                    quotes[quote.id] = place

    def _check_short_sales(self) -> None:
        on = {step.id: step.on for step in self.steps if isinstance(step, steps.Order | steps.Cross)}
        for key, step in self._parts():
            if isinstance(step, steps.Entry) and step.short_sale:
                name = on.get(step.to if isinstance(step, steps.Respond) else step.id, "")
                if all(leg in self.series for leg in self.strategies.get(name, ())):
                    raise ConversionError((*key, "short_sale"), "it needs a strategy with a stock leg.")

    def _check_target(self, key: Key, part: Table) -> None:
        key, instruments = (*key, "on"), [*self.series, *self.strategies]
        if isinstance(part, steps.Order | steps.Cross):
            _require(key, part.on, instruments, "a series or strategy of this file")
        elif isinstance(part, steps.Quote | steps.Away):
            _require(key, part.on, list(self.series), "a series of this file")
        elif isinstance(part, steps.Halt | steps.Resume):
            _require(key, part.on, instruments + self.stocks(), "a series, strategy or stock of this file")
        elif isinstance(part, steps.Stock | steps.Stale) and (part.on or len(self.stocks()) > 1):
            _require(key, part.on or "", self.stocks(), "a stock of this file")


def _require(key: Key, name: str, known: list[str], what: str) -> None:
    if name not in known:
        raise ConversionError(key, f"{name!r} is not {what} ({', '.join(known)}).{did_you_mean(name, known)}")


def read_scenario(path: Path | str, profile: str | None = None) -> Scenario:
    """Under `profile`, or else the file's, or else the environment's.

    Raises FileError, which names the file, the line, the step and the cause.
    """
    document = read_document(path)
    try:
        scenario: Scenario = convert(document, Scenario)
        named = any(fold(key) == "profile" for key in document)
        chosen = Profile.chosen(profile, scenario.profile if named else None)
        return structs.replace(chosen.fill(scenario, document), profile=chosen.name)
    except ConversionError as error:
        located = locate(error, path)
        match error.key:
            case (str(steps_key), int(index), *rest) if steps_key.lower() == "steps":
                cause = f"step {index + 1}: {ConversionError(tuple(rest), error.cause)}"
                raise FileError(path, cause, located.line) from None
        raise located from None
