"""Reads test files. A file `orders.toml` for FIX and BOE makes the suites `fix-orders` and `boe-orders`."""

import math
import re
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Annotated, Any, Literal, get_args

from msgspec import Meta, Struct
from msgspec.structs import replace

from crosspit.files import ConversionError, FileError, convert, read_document
from crosspit.files.conversion import Key, did_you_mean, fold
from crosspit.files.documents import locate
from crosspit.server.settings.market import ClassSettings
from crosspit.tools.certification.testfiles import actions as a
from crosspit.tools.certification.testfiles import steps as s
from crosspit.tools.certification.testfiles.values import Protocol
from exchange.instruments import Series, parse_osi
from gateways.ports.settings import Risk

BUNDLED = Path(__file__).parents[1] / "suites"
ROOT = "CERT"
PLACEHOLDERS = ("next_in", "lost", "test_req_id", "lost_unit")

_NAME = r"^[a-z0-9][a-z0-9_-]{0,63}\Z"
_DEFAULT_SERIES = {"A": f"{ROOT} 301220C00100000"}
_VERBS: dict[str, Any] = {"do": a.Action, "state": s.AnyState, "expect": s.Expect, "ask": s.AnyAsk}


class CatalogueError(Exception):
    """A test file is invalid, or a suite or test is unknown."""


class Test(Struct, frozen=True, kw_only=True):
    """One test as it runs over one protocol.

    An `optional` one is of an extension that was not asked for by name, so it is the driver's to take up.
    """

    suite: str
    protocol: Protocol
    name: str
    title: str
    rule: str
    series: dict[str, Series]
    strategies: dict[str, dict[str, int]]
    steps: tuple[s.AnyStep, ...]
    rules: ClassSettings | None = None
    risk: tuple[Risk, ...] = ()
    needs: tuple[str, ...] = ()  # settings that the login must have on
    stand_ins: bool = False  # its series are the firm's own
    extension: bool = False
    optional: bool = False
    suite_size: int = 0

    @property
    def opens_with_logon(self) -> bool:
        first = next(step for step in self.steps if isinstance(step, s.Graded | a.Trouble))
        return isinstance(first, s.AskLogon)

    @property
    def counts_from_one(self) -> bool:
        """Whether it grades the first logon of a day."""
        first = self.steps[0]
        return isinstance(first, s.AskLogon) and first.fields.get("MsgSeqNum") == "1"


Suites = dict[str, list[Test]]


class _Entry(Struct, kw_only=True, forbid_unknown_fields=True):
    name: Annotated[str, Meta(pattern=_NAME)]
    title: str
    rule: str
    steps: list[dict[str, Any]]
    only: Protocol | None = None
    rules: dict[str, Any] = {}
    risk: tuple[Risk, ...] = ()
    needs: tuple[Literal["quote_reprices", "trade_amendments", "auction_notices"], ...] = ()


class _File(Struct, kw_only=True, forbid_unknown_fields=True):
    tests: Annotated[list[_Entry], Meta(min_length=1)]
    suite: Annotated[str, Meta(pattern=_NAME)] | None = None
    protocols: Annotated[tuple[Protocol, ...], Meta(min_length=1)] = ("fix", "boe")
    extension: bool = False
    series: dict[str, str] = {}
    strategies: dict[str, dict[str, int]] = {}
    setup: tuple[a.MarketAction, ...] = ()


def load(extra: Iterable[Path] = ()) -> Suites:
    """The bundled suites, with the tests of these files and folders added."""
    suites: Suites = {}
    for path in (file for source in (BUNDLED, *extra) for file in _files(source)):
        for test in read_tests(path):
            tests = suites.setdefault(test.suite, [])
            if any(other.name == test.name for other in tests):
                raise CatalogueError(f"{path}: suite {test.suite} already has a test named {test.name!r}")
            tests.append(test)
    suites = {name: [replace(t, suite_size=len(tests)) for t in tests] for name, tests in suites.items()}
    return dict(sorted(suites.items(), key=lambda suite: get_args(Protocol).index(suite[1][0].protocol)))


def select(suites: Suites, names: Sequence[str], only: Sequence[str] = ()) -> list[Test]:
    """The tests of the named suites, or of "all"; with `only`, just those that it names."""
    if not names:
        raise CatalogueError(f"name a suite: {', '.join(suites)}, or all")
    for name in names:
        if name not in suites and name != "all":
            raise CatalogueError(f"no suite {name!r}; the suites are {', '.join(suites)}, or all")
    tests = [test for name in (suites if "all" in names else dict.fromkeys(names)) for test in suites[name]]
    known = {test.name for test in tests}
    for name in only:
        if name not in known:
            raise CatalogueError(f"no test {name!r} in {', '.join(names)}.{did_you_mean(name, known)}")
    return [
        replace(test, optional=test.extension and test.suite not in names and not only)
        for test in tests
        if not only or test.name in only
    ]


def read_tests(path: Path) -> list[Test]:
    try:
        return parse_tests(read_document(path), path.stem)
    except FileError as error:
        raise CatalogueError(str(error)) from None
    except ConversionError as error:
        raise CatalogueError(str(locate(error, path))) from None


def parse_tests(document: dict[str, Any], stem: str) -> list[Test]:
    """`stem` names the suite if the document does not. Raises ConversionError."""
    file: _File = convert(document, _File)
    suite = file.suite or re.sub(r"[^a-z0-9_]+", "-", stem.lower())
    series = _series(file)
    setup = [(("setup", at), step) for at, step in enumerate(file.setup)]
    tests = []
    for number, entry in enumerate(file.tests):
        key = ("tests", number)
        if entry.only and entry.only not in file.protocols:
            raise ConversionError((*key, "only"), f"{entry.only} is not among the file's protocols")
        written = [_step((*key, "steps", at), table) for at, table in enumerate(entry.steps)]
        rules = convert({"root": ROOT} | entry.rules, ClassSettings, (*key, "rules")) if entry.rules else None
        for protocol in [entry.only] if entry.only else dict.fromkeys(file.protocols):
            places = [(place, step) for place, step in (*setup, *written) if step.only in (None, protocol)]
            test = Test(
                suite=suite if suite == protocol else f"{protocol}-{suite}",
                protocol=protocol,
                name=entry.name,
                title=entry.title,
                rule=" ".join(entry.rule.split()),
                series=series,
                strategies=file.strategies,
                steps=tuple(step for _, step in places),
                rules=rules,
                risk=entry.risk,
                needs=entry.needs,
                extension=file.extension,
            )
            _check(test, key, places)
            tests.append(test)
    return tests


def _series(file: _File) -> dict[str, Series]:
    series = {}
    for name, osi in (_DEFAULT_SERIES | file.series).items():
        try:
            series[name] = parse_osi(osi)
        except ValueError as error:
            raise ConversionError(("series", name), str(error)) from None
    for name, legs in file.strategies.items():
        if name in series:
            raise ConversionError(("strategies", name), "a series has this name too")
        if len(legs) < 2 or not legs.keys() <= series.keys() or math.gcd(*legs.values()) != 1:
            cause = f"it needs two or more of the series {', '.join(series)}, with ratios in lowest terms"
            raise ConversionError(("strategies", name), cause)
    return series


def _step(key: Key, table: dict[str, Any]) -> tuple[Key, s.AnyStep]:
    verb = next((verb for verb in _VERBS if verb in map(fold, table)), None)
    if verb is None:
        raise ConversionError(key, "a step needs one of `do`, `ask`, `expect` and `state`")
    return key, convert(table, _VERBS[verb], key)


def _check(test: Test, key: Key, places: Sequence[tuple[Key, s.AnyStep]]) -> None:
    if not any(isinstance(step, s.Graded) for step in test.steps):
        raise ConversionError(
            key, f"over {test.protocol} it grades nothing; add an `ask`, `expect` or `state`"
        )
    owners: dict[str, str] = {}
    for place, outer in places:
        for step in (*_nested(outer), outer):
            if problem := _misplaced(step, test) or _misnamed(step, test) or _misreferred(step, owners):
                raise ConversionError(place, problem)


def _nested(step: s.AnyStep) -> tuple[s.AnyStep, ...]:
    return tuple(
        inner for key in ("when", "meanwhile", "during", "quotes") for inner in getattr(step, key, ())
    )


def _misplaced(step: s.AnyStep, test: Test) -> str:
    if test.protocol == "feed" and isinstance(
        step, a.Trouble | s.Request | s.AskLogon | s.AskLogout | s.StateSession
    ):
        return "a feed test has no order-entry session"
    if isinstance(step, s.StateReport) and (test.protocol == "feed") != bool(step.feed):
        return "a report has `feed` and `message` in a feed test, and in no other"
    if test.protocol == "boe" and isinstance(step, a.FixTrouble):
        return 'BOE has no such thing; add `only = "fix"`'
    boe_only = isinstance(step, a.DoOtherUnit | s.AskQuote | s.AskResetRisk) or getattr(step, "purge", False)
    if test.protocol == "fix" and boe_only:
        return 'FIX has no such thing; add `only = "boe"`'
    return ""


def _misnamed(step: s.AnyStep, test: Test) -> str:
    known = [*test.series, *test.strategies]
    if isinstance(step, s.AskDefine):
        known = [*test.strategies]
    elif isinstance(step, s.StatePosition | a.DoAway | s.Quote):
        known = [*test.series]
    on = getattr(step, "on", None)
    if on is not None and on not in known:
        return f"`on` is {on!r}; expected one of: {', '.join(known) or 'the `strategies`, which are missing'}"
    for value in getattr(step, "fields", {}).values():
        if (bare := value.lstrip("<>=")).startswith("$") and bare[1:] not in PLACEHOLDERS:
            return f"{value} is none of ${', $'.join(PLACEHOLDERS)}"
    return ""


def _misreferred(step: s.AnyStep, owners: dict[str, str]) -> str:
    """Also notes in `owners` who entered each order."""
    if isinstance(step, s.AskOrder | s.AskCross | s.AskRespond | a.DoOrder | a.DoCross):
        for name in filter(None, (step.id, *getattr(step, "contra_ids", ()))):
            if name in owners:
                return f"the id {name!r} is used twice"
            owners[name] = "client" if isinstance(step, s.Ask) else "exchange"
        return ""
    reference = step.to if isinstance(step, a.DoRespond) else getattr(step, "id", None)
    if reference is None:
        return ""
    if reference not in owners:
        return f"no earlier step enters an order {reference!r}.{did_you_mean(reference, owners)}"
    needed = "exchange" if isinstance(step, a.DoReplace) else ""
    if isinstance(step, s.Graded | a.DoResendRequest | a.DoRestate | a.DoExpire):
        needed = "client"
    return f"order {reference!r} is not the {needed}'s" if needed and owners[reference] != needed else ""


def _files(source: Path) -> list[Path]:
    if not source.is_dir():
        return [source]
    files = sorted(
        path for path in source.iterdir() if path.suffix.lower() == ".toml" and path.name[0] != "."
    )
    if not files:
        raise CatalogueError(f"{source}: this folder holds no .toml file")
    return files
