"""V1 to V4. Each pattern is shown a day's activity, and gives its cases at the end."""

from collections import OrderedDict, defaultdict, deque
from collections.abc import Iterator
from typing import NamedTuple

from crosspit.server.settings.surveillance import SurveillanceSettings
from crosspit.tools.surveillance.alerts import Pair, Sighting
from exchange.commands import NewOrder
from exchange.instruments import Strategy
from exchange.terms import MILLISECOND


class Case(NamedTuple):
    efid: str
    text: str
    orders: list[Sighting]


class Splits:
    """V1: like Agency Orders in quick succession, each of which earns the initiator its own entitlement."""

    def __init__(self, settings: SurveillanceSettings) -> None:
        self._settings = settings
        self._runs: OrderedDict[tuple[str, str, str, int], list[Sighting]] = OrderedDict()
        self._found: list[list[Sighting]] = []

    def see(self, pair: Pair) -> None:
        if pair.cross.kind != "aim" or not pair.auctioned or pair.cross.last_priority:
            return  # no entitlement (A8), so nothing to gain
        order = pair.agency.order
        self._end_runs(pair.agency.time - self._settings.split_gap_ms * MILLISECOND)
        key = (order.efid, order.account, order.symbol, -order.side if order.inverted else order.side)
        self._runs.setdefault(key, []).append(pair.agency)
        self._runs.move_to_end(key)

    def cases(self) -> Iterator[Case]:
        for run in (*self._found, *filter(self._is_split, self._runs.values())):
            total, span = sum(part.order.qty for part in run), (run[-1].time - run[0].time) // MILLISECOND
            text = (
                f"auctioned {total} contracts as {len(run)} Agency Orders within {span} ms, "
                "with the same instrument, side and account"
            )
            yield Case(run[0].order.efid, text, run)

    def _end_runs(self, before: int) -> None:
        while self._runs and next(iter(self._runs.values()))[-1].time < before:
            _, run = self._runs.popitem(last=False)
            if self._is_split(run):
                self._found.append(run)

    def _is_split(self, run: list[Sighting]) -> bool:
        return len(run) >= self._settings.split_orders


class EarlyEnds:
    """V2: one EFID's orders end many auctions early (E4, E5)."""

    def __init__(self, settings: SurveillanceSettings) -> None:
        self._least = settings.early_ends
        self._ends: defaultdict[str, list[tuple[Sighting, list[Sighting]]]] = defaultdict(list)

    def see(self, efid: str, auctioned: Sighting, enders: list[Sighting]) -> None:
        self._ends[efid].append((auctioned, enders))

    def cases(self) -> Iterator[Case]:
        for efid, ends in self._ends.items():
            if len(ends) >= self._least:
                own = sum(auctioned.order.efid == efid for auctioned, _ in ends)
                orders = dict.fromkeys(order for auctioned, enders in ends for order in (auctioned, *enders))
                yield Case(efid, f"ended {len(ends)} auctions early, {own} of them its own", list(orders))


class LegQuotes:
    """V3: a solicited party changes its quotes or orders in a leg just before the complex auction."""

    def __init__(self, settings: SurveillanceSettings) -> None:
        self._lead = settings.quote_lead_ms * MILLISECOND
        self._recent: deque[Sighting] = deque()
        self._found: list[Case] = []

    def see_change(self, change: Sighting) -> None:
        self._forget(change.time)
        self._recent.append(change)

    def see(self, pair: Pair, strategy: Strategy) -> None:
        now, legs = pair.agency.time, {leg.symbol for leg in strategy.legs}
        self._forget(now)
        for contra in pair.solicited:
            efid = contra.order.efid
            if changes := [c for c in self._recent if c.order.efid == efid and c.order.symbol in legs]:
                lead = (now - changes[-1].time) // MILLISECOND
                text = f"changed its quotes in a leg {lead} ms before an auction for which it was solicited"
                self._found.append(Case(efid, text, [*changes, pair.agency, contra]))

    def cases(self) -> Iterator[Case]:
        return iter(self._found)

    def _forget(self, now: int) -> None:
        while self._recent and self._recent[0].time < now - self._lead:
            self._recent.popleft()


class AffiliateCrosses:
    """V4: an affiliate is often the solicited contra, or a customer in an immediate cross."""

    def __init__(self, settings: SurveillanceSettings) -> None:
        self._settings = settings
        self._crosses: defaultdict[str, list[Pair]] = defaultdict(list)

    def see(self, pair: Pair) -> None:
        efid = pair.agency.order.efid
        immediate = pair.cross.kind == "aim" and not pair.auctioned
        parties = [pair.agency, *pair.contras] if immediate else pair.contras
        if any(self._affiliated(efid, party.order) for party in parties):
            self._crosses[efid].append(pair)

    def cases(self) -> Iterator[Case]:
        for efid, pairs in self._crosses.items():
            if len(pairs) >= self._settings.affiliate_crosses:
                orders = [order for pair in pairs for order in (pair.agency, *pair.contras)]
                yield Case(efid, f"crossed with an affiliate {len(pairs)} times", orders)

    def _affiliated(self, efid: str, party: NewOrder) -> bool:
        return any(
            party.account in group.accounts or (party.efid != efid and party.efid in group.efids)
            for group in self._settings.affiliates
            if efid in group.efids
        )
