"""Runs a journal's commands through today's rules, and compares the outcomes with those recorded."""

from collections.abc import Iterator
from itertools import zip_longest
from typing import NamedTuple

from msgspec.structs import replace

from crosspit.server.journal.reader import Day
from exchange.commands import AnyCommand, MassCancel, MassCancelSlice
from exchange.events import AnyEvent
from exchange.reports import CrossReport, Filled, OrderReport, Reply


class Difference(NamedTuple):
    """The first event in which a step's two outcomes differ. None stands for a missing event."""

    offset: int
    time: int
    command: AnyCommand
    recorded: AnyEvent | None
    replayed: AnyEvent | None


def replay(day: Day) -> Iterator[Difference | None]:
    """One item for each command: None where the outcomes agree."""
    market = day.engine.market
    for now, command, recorded in day.steps():
        replayed = day.engine.handle(command if market.profile else _as_meant(command, day), now)
        if replayed == recorded:
            yield None
            continue
        view = _whole if market.profile else _trading_terms
        if not market.profile:
            # Later commands name auctions and orders by their recorded ids, of which a quote used more.
            market.last_id = max(market.last_id, *(getattr(event, "order_id", 0) for event in recorded), 0)
        pairs = zip_longest(view(recorded), view(replayed), fillvalue=(None, None))
        differing = (
            Difference(day.offset, now, command, old[0], new[0]) for old, new in pairs if old[1] != new[1]
        )
        yield next(differing, None)


def _as_meant(command: AnyCommand, day: Day) -> AnyCommand:
    """Before profiles, a mass cancel that named a root left the other roots of its underlying alone."""
    if isinstance(command, MassCancelSlice):
        return replace(command, request=_as_meant(command.request, day))
    rules = day.engine.listing.classes.get(command.root) if isinstance(command, MassCancel) else None
    return replace(command, roots=(rules.root,)) if rules and rules.root != rules.stock else command


def _whole(events: list[AnyEvent]) -> Iterator[tuple[AnyEvent, object]]:
    return ((event, event) for event in events)


def _trading_terms(events: list[AnyEvent]) -> Iterator[tuple[AnyEvent, object]]:
    """A day from before profiles has fewer events and fields. So only what became of each order counts."""
    for event in events:
        if isinstance(event, Filled) or (isinstance(event, OrderReport) and not event.order.quote):
            terms = (getattr(event, name, None) for name in ("qty", "price", "leaves", "working_price"))
            yield event, (type(event), event.port, event.order.cl_ord_id, *terms)
        elif isinstance(event, CrossReport | Reply):
            yield event, (type(event), event.port, getattr(event, "reason", None) is None)
