"""Prometheus metrics. Most are read from the market's own state at a scrape, so an order pays for none."""

from bisect import bisect_left
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import accumulate
from math import inf
from typing import get_args

from aiohttp import web
from prometheus_client import (
    CONTENT_TYPE_LATEST,
    CollectorRegistry,
    ProcessCollector,
    generate_latest,
)
from prometheus_client.core import CounterMetricFamily, GaugeMetricFamily, HistogramMetricFamily, Metric
from prometheus_client.registry import Collector
from prometheus_client.utils import floatToGoString

from exchange.events import AuctionEnded, AuctionStarted, LastSale
from exchange.reports import CancelRejected, CrossRejected, Rejected
from exchange.terms import SECOND, Phase
from gateways.control.routing import route
from gateways.feeds.service import Feeds
from gateways.opra.service import Opra
from gateways.ports.settings import FEEDS
from gateways.store import Step
from gateways.venue import Venue

Samples = Iterable[tuple[Sequence[str], float]]

_LATENESS_SECONDS = (1e-5, 5e-5, 1e-4, 2.5e-4, 5e-4, 1e-3, 2e-3, 5e-3, 1e-2, 5e-2)


def _family(name: str, text: str, samples: Samples | float, *labels: str) -> Metric:
    kind = CounterMetricFamily if name.endswith("_total") else GaugeMetricFamily
    family = kind(f"crosspit_{name}", text, labels=labels)
    for values, value in samples if isinstance(samples, Iterable) else [((), samples)]:
        family.add_metric(values, value)
    return family


class Metrics(Collector):
    def __init__(self, venue: Venue, feeds: Feeds, opra: Opra) -> None:
        self._venue = venue
        self._feeds = feeds
        self._opra = opra
        self._commands = self._trades = self._contracts = 0
        self._rejects: Counter[tuple[str]] = Counter()
        self._auctions: Counter[tuple[str, str]] = Counter()
        self._running: dict[int, AuctionStarted] = {}
        # Rejected responses, until the end (R3).
        self._withheld: defaultdict[int, Counter[tuple[str]]] = defaultdict(Counter)
        self._lateness = [0] * (len(_LATENESS_SECONDS) + 1)  # how many in each bucket
        self._lateness_sum = 0.0
        self._registry = CollectorRegistry()
        self._registry.register(self)
        ProcessCollector(registry=self._registry)
        venue.after_batch(self._batch)
        venue.watch(LastSale, self._sale)
        venue.watch(Rejected, self._reject)
        venue.watch(CrossRejected, self._reject)
        venue.watch(CancelRejected, self._reject)
        venue.watch(AuctionStarted, self._started)
        venue.watch(AuctionEnded, self._ended)

    @route("GET", "/metrics")
    def scrape(self) -> web.Response:
        return web.Response(
            body=generate_latest(self._registry), headers={"Content-Type": CONTENT_TYPE_LATEST}
        )

    def collect(self) -> Iterator[Metric]:
        yield _family("stopped", "1 once the exchange has stopped on an error.", bool(self._venue.stopped))
        if not self._venue.stopped:  # its memory may be ahead of its journal
            yield from self._state()
        yield from self._totals()
        yield from self._logins()
        subscribers = (((name,), len(self._feeds.subscribers(name))) for name in FEEDS)
        yield _family("feed_subscribers", "Subscribers to a feed.", subscribers, "feed")
        yield _family("opra_connected", "1 while the line to the OPRA stub is up.", self._opra.connected)
        yield _family(
            "opra_rejects_total", "Blocks and messages that the OPRA stub rejected.", self._opra.rejects
        )

    def _state(self) -> Iterator[Metric]:
        view, listing = self._venue.engine.view, self._venue.engine.listing
        phases = (((phase,), view.phase == phase) for phase in get_args(Phase))
        yield _family("phase", "1 for the market's phase.", phases, "phase")
        yield _family("halts", "Halts in force.", len(view.halts))
        yield _family("series", "Series listed.", len(listing.series))
        yield _family("strategies", "Strategies listed.", len(listing.strategies))
        yield _family("open_orders", "Orders and quotes open.", view.open_order_count)
        yield _family("running_auctions", "Auctions running.", len(self._running))

    def _totals(self) -> Iterator[Metric]:
        yield _family(
            "watcher_failures_total", "Errors in a feed or another watcher.", self._venue.watcher_failures
        )
        yield _family("commands_total", "Commands that the engine handled.", self._commands)
        yield _family("rejects_total", "Requests that the engine rejected.", self._rejects.items(), "cause")
        yield _family("trades_total", "Trades in series, one for each leg.", self._trades)
        yield _family("contracts_total", "Contracts traded.", self._contracts)
        yield _family("auctions_total", "Auctions that have ended.", self._auctions.items(), "kind", "ending")
        bounds = map(floatToGoString, (*_LATENESS_SECONDS, inf))
        yield HistogramMetricFamily(
            "crosspit_auction_lateness_seconds",
            "How long after its period an auction concluded.",
            buckets=list(zip(bounds, accumulate(self._lateness), strict=True)),
            sum_value=self._lateness_sum,
        )

    def _logins(self) -> Iterator[Metric]:
        ports = self._venue.ports.values()
        connected = (((port.name, port.protocol), port.link is not None) for port in ports)
        messages = (
            ((port.name, direction), count)
            for port in ports
            for direction, count in (("in", port.received_count), ("out", port.sent_count))
        )
        findings = (((port.name, kind), one.count) for port in ports for kind, one in port.findings.items())
        yield _family("connected", "1 while a login is connected.", connected, "login", "protocol")
        yield _family("logons_total", "Logons.", (((port.name,), port.logons) for port in ports), "login")
        yield _family("messages_total", "Messages to and from a login.", messages, "login", "direction")
        yield _family("findings", "Findings since they were last cleared.", findings, "login", "kind")

    def _batch(self, steps: Sequence[Step]) -> None:
        self._commands += len(steps)

    def _sale(self, sale: LastSale, now: int) -> None:
        if not sale.busted:
            self._trades += 1
            self._contracts += sale.qty

    def _reject(self, reject: Rejected | CrossRejected | CancelRejected, now: int) -> None:
        auction_id = reject.order.auction_id if not isinstance(reject, CrossRejected) and reject.order else 0
        counts = self._withheld[auction_id] if auction_id in self._running else self._rejects
        counts[reject.reason.cause,] += 1

    def _started(self, started: AuctionStarted, now: int) -> None:
        self._running[started.auction_id] = started

    def _ended(self, ended: AuctionEnded, now: int) -> None:
        if started := self._running.pop(ended.auction_id, None):
            if withheld := self._withheld.pop(ended.auction_id, None):
                self._rejects.update(withheld)
            self._auctions[started.kind, ended.ending] += 1
            if ended.ending == "timer":
                seconds = (now - started.ends_at) / SECOND
                self._lateness[bisect_left(_LATENESS_SECONDS, seconds)] += 1
                self._lateness_sum += seconds
