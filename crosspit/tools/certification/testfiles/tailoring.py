"""Fits tests to a firm: leaves out what it does not support, and trades its own series."""

import re
from collections.abc import Iterator, Sequence

from msgspec import structs

from crosspit.files.conversion import did_you_mean, fold
from crosspit.tools.certification.testfiles import actions as a
from crosspit.tools.certification.testfiles import steps as s
from crosspit.tools.certification.testfiles.catalogue import ROOT, CatalogueError, Test
from exchange.instruments import Series, parse_osi
from exchange.prices import DOLLAR, to_price
from gateways.fix.port import FixPort
from gateways.ports.port import Port
from gateways.words import strike_text
from protocol.boe.fields import FIELDS as BOE_FIELDS
from protocol.fix.tags import FIELDS as FIX_FIELDS
from protocol.pitch import messages as pitch

_MIDDLE_STRIKE = 100 * DOLLAR
_ALWAYS = frozenset(
    {"id", "to", "on", "side", "qty", "price", "when", "meanwhile", "rejected", "timed", "late", "quotes"}
)

# The standard dialect has no field for these.
_CBOE_ONLY = frozenset(
    {"iso", "route", "away", "prevent", "display_range", "drill_through", "step_up", "legging", "sessions"}
    | {"qcc", "contras", "auto_match", "last_priority", "sweep", "capacity_u", "capacity_j", "capacity_l"}
    | {"keep_gtc", "lockout", "summary", "reset_risk", "purge_notice"}
)
_FEED_FIELDS = {name for kind in vars(pitch).values() for name in getattr(kind, "__struct_fields__", ())}
_WIRE_FIELDS = frozenset({*BOE_FIELDS, *(field.name for field in FIX_FIELDS.values()), *_FEED_FIELDS})


def features(test: Test) -> set[str]:
    """What it needs of the client: each kind of request, and each option of one."""
    return {name for step in test.steps for name in _features(step, test)}


def _features(step: s.AnyStep, test: Test) -> Iterator[str]:
    if isinstance(step, a.DoBust):
        yield "bust"
    if isinstance(step, a.DoPurge):
        yield "purge_notice"
    if not isinstance(step, s.Request):
        return
    yield str(step.__struct_config__.tag)
    if getattr(step, "on", "") in test.strategies:
        yield "complex"
    if isinstance(step, s.AskRespond) and step.kind == "sum":
        yield "sum"
    if isinstance(step, s.AskOrder) and step.price is None:
        yield "market"
    for field in structs.fields(step):
        value = getattr(step, field.name)
        if field.name not in _ALWAYS and field.name not in s.Graded.__struct_fields__:
            if field.name in ("tif", "kind") and value != "day":
                yield value
            elif value != field.default and value not in ({}, ()):
                yield f"capacity_{value.lower()}" if field.name == "capacity" else field.name


def unfit(test: Test, port: Port | None, private: bool) -> str:
    """Why the test cannot be taken on this exchange or over this login, if it cannot."""
    if not private and any(isinstance(step, a.DoRollDay) for step in test.steps):
        return "only a private exchange may end its day"
    if port is None:
        latest = any(isinstance(step, s.StateReport) for step in test.steps)
        return "on a shared exchange, a feed's latest message may be anybody's" * (latest and not private)
    needs, login, standard = features(test), port.login, is_standard(port)
    if standard and needs & _CBOE_ONLY:
        return f"{port.name} speaks standard FIX, which lacks Cboe's own fields"
    implied = {"auction_notices": standard and "respond" in needs, "trade_amendments": "bust" in needs}
    for setting in (*test.needs, *filter(implied.get, implied)):
        if not getattr(login, setting, True):
            return f"{port.name} has `{setting}` off"
    if port.protocol == "boe" and needs & {"quote", "purge"} and getattr(login, "role", "") == "orders":
        return f"{port.name} takes orders only"
    return ""


def is_standard(port: Port | None) -> bool:
    return isinstance(port, FixPort) and port.settings.dialect == "standard"


def unasked_fields(names: Sequence[str]) -> list[str]:
    """The names, among those to skip, that are of fields on the wire."""
    return [name for name in names if name in _WIRE_FIELDS]


def skipped(tests: Sequence[Test], names: Sequence[str]) -> dict[int, str]:
    """By place in `tests`, the name that leaves it out. Raises CatalogueError for one that fits nothing.

    A test's own name means that test alone, even where a feature has it too.
    """
    titles = [{test.name, test.suite, f"{test.suite}/{test.name}"} for test in tests]
    needs = [features(test) for test in tests] if names else []
    found: dict[int, str] = {}
    for name in names:
        places = [at for at, known in enumerate(titles) if name in known]
        places = places or [at for at, known in enumerate(needs) if fold(name) in map(fold, known)]
        if not places and name not in _WIRE_FIELDS:
            guess = did_you_mean(name, [*_WIRE_FIELDS, *set().union(*titles, *needs)])
            raise CatalogueError(
                f"cannot skip {name!r}: no test of this run has that name or needs it.{guess}"
            )
        found = dict.fromkeys(places, name) | found
    return found


def short_name(series: Series) -> str:
    return f"{series.right}{strike_text(series.strike)}"


def in_own_series(tests: Sequence[Test], choices: Sequence[str]) -> list[Test]:
    """A bare OSI symbol stands for the call struck at 100, and moves the others with it. `P97.5=OSI` puts
    one series in the place of another. Raises CatalogueError."""
    if not choices:
        return list(tests)
    named = dict(map(_choice, choices))
    known = {short_name(series) for test in tests for series in test.series.values() if series.root == ROOT}
    for name in named.keys() - known - {""}:
        raise CatalogueError(f"these tests trade no series {name}; they trade {', '.join(sorted(known))}")
    return [
        structs.replace(
            test,
            series=_checked({name: _own(one, named) for name, one in test.series.items()}),
            stand_ins=True,
        )
        for test in tests
    ]


def _choice(text: str) -> tuple[str, Series]:
    name, _, osi = text.rpartition("=")
    try:
        series = parse_osi(osi.strip())
        if found := re.fullmatch(r"([CP])([\d.]+)", name := name.strip().upper()):
            name = f"{found[1]}{strike_text(to_price(found[2]))}"
    except ValueError as error:
        raise CatalogueError(f"series {text!r}: {error}") from None
    if series.right != (name or "C")[0]:
        raise CatalogueError(f"series {text!r}: a call stands in for a call, and a put for a put")
    return name, series


def _own(series: Series, named: dict[str, Series]) -> Series:
    if series.root != ROOT:
        return series
    if (name := short_name(series)) in named:
        return named[name]
    if (middle := named.get("")) is None:
        raise CatalogueError(f"no series stands in for {name}; name one as {name}=OSI")
    if (strike := middle.strike + series.strike - _MIDDLE_STRIKE) <= 0:
        raise CatalogueError(f"{middle.osi} leaves no strike for {name}; name one as {name}=OSI")
    return Series(middle.root, middle.expiry, series.right, strike)


def _checked(series: dict[str, Series]) -> dict[str, Series]:
    if len({one.osi for one in series.values()}) < len(series):
        raise CatalogueError("one series stands in for two; give each its own")
    return series
