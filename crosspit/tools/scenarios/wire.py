"""The route through a real gateway on loopback: a login and a bundled client for each firm."""

import asyncio
import re
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from functools import partial
from typing import Any, Literal, cast

from msgspec import Struct

from crosspit.clients import orders
from crosspit.clients.boe import BoeClient
from crosspit.clients.fix import FixClient
from crosspit.clients.order_client import OrderClient
from crosspit.server.settings.profiles import Profile
from crosspit.tools.scenarios.ledger import Ledger, Record
from crosspit.tools.scenarios.route import InexpressibleError, Route, RouteError
from crosspit.tools.scenarios.script import Request
from exchange.commands import BulkQuote, Cancel, NewCross, NewOrder, Replace
from gateways.boe.gateway import BoeGateway
from gateways.boe.settings import BoeLogin, BoeSettings
from gateways.fix.gateway import FixGateway
from gateways.fix.settings import FixLogin, FixSettings
from gateways.ports.listener import ListenError
from gateways.ports.settings import Limits
from gateways.tickets.reading import described
from gateways.tickets.terms import OrderTerms
from gateways.venue import Venue
from protocol.boe.fields import MEANINGS

_LOOPBACK = "127.0.0.1"
_PATIENCE_SECONDS = 30
_CLAUSE = re.compile(r"[A-Z]\d\d?(?= )")


class WireRoute(Route):
    def __init__(
        self,
        protocol: Literal["fix", "boe"],
        venue: Venue,
        ledger: Ledger,
        efids: list[str],
        profile: Profile,
    ) -> None:
        super().__init__(venue, ledger)
        self._protocol = protocol
        self._gateway, clients = _connect(protocol, venue, efids, profile)
        self._clients = dict(zip(efids, clients, strict=True))
        for efid, client in self._clients.items():
            client.listeners.append(partial(self._read, efid))

    async def open(self) -> None:
        async with self._patiently():
            await self._gateway.start(_LOOPBACK)
            port = cast(int, self._gateway.addresses[self._protocol])
            await asyncio.gather(*(client.connect(_LOOPBACK, port) for client in self._clients.values()))

    async def send(self, request: Request) -> None:
        client = self._clients[request.port]
        try:
            self._write(client, request)
        except ValueError as error:
            raise InexpressibleError(error) from None
        async with self._patiently():
            await client.sync()

    async def settle(self) -> None:
        async with self._patiently():
            await asyncio.gather(*(client.sync() for client in self._clients.values()))

    async def close(self) -> None:
        await asyncio.gather(*(client.drop() for client in self._clients.values()))
        await self._gateway.close()

    @asynccontextmanager
    async def _patiently(self) -> AsyncIterator[None]:
        try:
            async with asyncio.timeout(_PATIENCE_SECONDS):
                yield
        except (OSError, ListenError) as error:
            raise RouteError(
                f"the {self._protocol.upper()} route failed: {str(error) or 'no answer'}"
            ) from None

    def _write(self, client: OrderClient, request: Request) -> None:
        """Raises ValueError, having sent nothing, if the protocol cannot say it."""
        match request:
            case NewOrder():
                client.order(self._order(request, request.price))
            case NewCross():
                client.cross(self._cross(request))
            case BulkQuote() if isinstance(client, BoeClient):
                client.quote([self._order(quote, quote.price) for quote in request.quotes], request.update_id)
            case BulkQuote():
                raise ValueError("FIX has no bulk quotes")
            case _ if request.orig_cl_ord_id not in client.orders:
                raise ValueError("so was the order that it names")
            case Cancel():
                client.cancel(request.orig_cl_ord_id)
            case Replace():
                client.replace(
                    request.orig_cl_ord_id,
                    request.qty,
                    request.price,
                    new_id=request.cl_ord_id,
                    stop_price=request.stop_price,
                )

    def _order(self, ticket: NewOrder, price: int | None) -> orders.Order:
        for field, about in described(OrderTerms):
            if (
                "sets" not in about
                and field.name not in orders.Order.__struct_fields__
                and getattr(ticket, field.name) != field.default
            ):
                raise ValueError(f"the bundled clients cannot send {field.name}")
        instrument = self.ledger.find(ticket).instrument
        named = instrument.series or orders.ListedStrategy(instrument.symbol, instrument.legs)
        terms = _shared(ticket, orders.Order, price=price, open_close=ticket.open_close or "O")
        return orders.Order(instrument.symbol if ticket.quote else named, **terms)

    def _cross(self, cross: NewCross) -> orders.Cross:
        """A limit that the stop respects changes nothing, so it can be left out."""
        agency = cross.agency
        if agency.price is not None and agency.side * (cross.price - agency.price) > 0:
            raise ValueError("a cross carries one price, and no limit beside it")
        if any(contra.short_sale for contra in cross.contras):
            raise ValueError("the bundled clients cannot mark a contra as a short sale")
        contras = tuple(
            orders.Contra(one.qty, one.capacity, one.cl_ord_id, one.efid) for one in cross.contras
        )
        return orders.Cross(
            **_shared(cross, orders.Cross, agency=self._order(agency, cross.price), contras=contras)
        )

    def _read(self, efid: str, report: orders.Report) -> None:
        if report.kind in ("rejected", "cancel_rejected"):
            self.last_reject = report.text
        ledger = self.ledger
        record = ledger.by_cl_ord_id.get(report.cl_ord_id) or ledger.quotes.get(
            (efid, report.symbol, report.side)
        )
        if record is not None:
            _enter(report, record)


def _shared(command: NewOrder | NewCross, kind: type[Struct], **changes: object) -> dict[str, Any]:
    """The clients name their fields as the engine does."""
    return {
        name: getattr(command, name) for name in kind.__struct_fields__ if hasattr(command, name)
    } | changes


def _enter(report: orders.Report, record: Record) -> None:
    match report.kind:
        case "accepted":
            record.accept()
        case "rejected" if record.ticket.quote and record.status == "open" and _is_about_one_quote(report):
            record.cancel()  # B9: a change that is rejected takes the quote with it
        case "rejected":
            clause = _CLAUSE.match(report.text)
            record.reject(clause[0] if clause else "")
        case "filled":
            record.fill(report.qty, report.price, report.leaves)
        case "leg_filled":
            record.fill_leg(report.symbol, report.qty, report.price)
        case "cancelled":
            record.cancel()
        case "replaced":
            record.replace(report.leaves)
        case "restated":
            record.restate(report.leaves)


def _is_about_one_quote(report: orders.Report) -> bool:
    """And not about its whole update."""
    return MEANINGS["QuoteResult"].get(report.reason) == report.text


def _connect(
    protocol: str, venue: Venue, efids: list[str], profile: Profile
) -> tuple[FixGateway | BoeGateway, list[OrderClient]]:
    limits = Limits(connections=len(efids) + 1)
    if protocol == "fix":
        firms = profile.fill(tuple(FixLogin(comp_id=f"FIRM-{efid}", efids=(efid,)) for efid in efids))
        gateway = FixGateway(venue, FixSettings(port=0, logins=firms), limits)
        return gateway, [FixClient(firm.comp_id) for firm in firms]
    users = profile.fill(tuple(BoeLogin(username=efid, efids=(efid,)) for efid in efids))
    return BoeGateway(venue, BoeSettings(port=0, logins=users), limits), [BoeClient(efid) for efid in efids]
