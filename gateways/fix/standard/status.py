"""Requests about a login's orders: status (H), mass status (AF) and mass cancel (q)."""

from collections import OrderedDict

from exchange.commands import MassCancel
from exchange.reports import MassCancelled
from exchange.view import OpenOrder
from gateways.fix import terms
from gateways.fix.echo import fields_of, pack, printable, route_of, unpack
from gateways.fix.entry import EntryPort
from gateways.fix.instruments import find_series, read_legs, strategy_named
from gateways.fix.refusal import Refusal, refused
from gateways.fix.requests import order_id_of
from gateways.fix.standard.instruments import Catalogue
from gateways.fix.standard.pacing import Job, Pacer
from gateways.fix.standard.service import OTHER, UNKNOWN_SECURITY, Service
from gateways.fix.writer import NO_ORDER
from protocol.fix import tags
from protocol.fix.decoder import Message
from protocol.fix.flaws import Flaw, cited
from protocol.fix.framing import join_fields
from protocol.fix.values import timestamp_text

# Both requests number their scopes alike.
_SECURITY, _UNDERLYING, _SECURITY_TYPE, _ALL = "1", "2", "5", "7"
_UNKNOWN_ORDER = 5
_NOT_SUPPORTED, _OTHER_CAUSE = 0, 99
_MOST_ALIASES = 16_384


class OrderQueries(Service):
    def __init__(self, port: EntryPort, catalogue: Catalogue, pacer: Pacer) -> None:
        super().__init__(port, catalogue, pacer)
        self._executions = port.executions
        self._checked_id = port.orders.checked_id
        self._aliases: OrderedDict[str, int] = OrderedDict()

    def remember(self, cl_ord_id: str, order_id: int) -> None:
        """An id by which the market does not know the order: one that was replaced, or its cancel's."""
        self._aliases[cl_ord_id] = order_id
        if len(self._aliases) > _MOST_ALIASES:
            self._aliases.popitem(last=False)

    def find(self, request: Message) -> OpenOrder | None:
        name, cl_ord_id, view = self.port.name, request.get(tags.CL_ORD_ID, ""), self.view
        order_id = order_id_of(request) or self._aliases.get(cl_ord_id, 0)
        known = (
            view.order(name, cl_ord_id),
            view.order_by_id(order_id),
            view.finished(name, cl_ord_id) if cl_ord_id else None,
            view.finished(name, order_id=order_id) if order_id else None,
        )
        return next((each for each in known if each and each.order.port == name), None)

    def status(self, request: Message) -> None:
        asked = join_fields([(tags.ORD_STATUS_REQ_ID, printable(request.get(tags.ORD_STATUS_REQ_ID, "")))])
        if found := self.find(request):
            self._executions.status(found, asked, self.port.venue.clock.now())
        else:
            self._no_order(request, f"{asked}103={_UNKNOWN_ORDER}\x0158=no such order is known\x01")

    def mass_status(self, request: Message) -> Job:
        request_id = request[tags.MASS_STATUS_REQ_ID]
        try:
            scope = self._scope(request, tags.MASS_STATUS_REQ_TYPE)
        except Refusal as refusal:
            unknown = refusal.reason.cause == "unknown_symbol"
            self.reject(request, request_id, UNKNOWN_SECURITY if unknown else OTHER, str(refusal))
            return
        orders = []
        for order_id in self.port.venue.engine.within_reach(MassCancel(self.port.name))[1]:
            found = self.view.order_by_id(order_id)
            if (
                found
                and self._covers(scope, found)
                and request.get(tags.ACCOUNT) in (None, found.order.account)
            ):
                orders.append(found)
            yield
        asked = f"584={printable(request_id)}\x01911={len(orders)}\x01"
        for number, then in enumerate(orders, 1):
            found = self.view.order_by_id(then.order_id) or self.view.finished(scope.port, "", then.order_id)
            last = "Y" if number == len(orders) else "N"
            self._executions.status(found or then, f"{asked}912={last}\x01", self.port.venue.clock.now())
            yield
        if not orders:
            self._no_order(request, f"{asked}912=Y\x0158=no order is open\x01")

    def mass_cancel(self, request: Message) -> None:
        cl_ord_id, kind = request[tags.CL_ORD_ID], request[tags.MASS_CANCEL_REQUEST_TYPE]
        try:
            self._checked_id(tags.CL_ORD_ID, cl_ord_id)
            written = pack(route_of(request), kind)
            self.port.submit(self._scope(request, tags.MASS_CANCEL_REQUEST_TYPE, cl_ord_id, written))
        except Refusal as refusal:
            cause = int(kind) if refusal.reason.cause == "unknown_symbol" else _NOT_SUPPORTED
            self._not_cancelled(route_of(request), cl_ord_id, kind, cause, str(refusal))

    def mass_cancelled(self, report: MassCancelled, now: int) -> None:
        """FIX 4.2 has no report of its own for it, only those of the orders."""
        if not report.request.echo:  # an operator's, in this login's name
            return
        (route, kind), cl_ord_id = unpack(report.request.echo), report.request.request_id
        if report.reason:
            self._not_cancelled(route, cl_ord_id, kind, _OTHER_CAUSE, str(report.reason))
        elif self.fix44:
            outcome = f"531={kind}\x01533={report.count}\x0160={timestamp_text(now)}\x01"
            self.port.emit("r", f"{route}11={cl_ord_id}\x0137={cl_ord_id}\x01530={kind}\x01{outcome}")

    def _not_cancelled(self, route: str, cl_ord_id: str, kind: str, cause: int, text: str) -> None:
        if self.fix44:
            outcome = f"530={kind}\x01531=0\x01532={cause}\x0158={printable(text)}\x01"
            self.port.emit("r", f"{route}11={printable(cl_ord_id)}\x0137={NO_ORDER}\x01{outcome}")
        else:
            self.reject({tags.MSG_TYPE: "q"}, cl_ord_id, OTHER, text)

    def _scope(self, request: Message, tag: int, request_id: str = "", echo: bytes = b"") -> MassCancel:
        """The orders that a request is about, as the mass cancel that would reach them."""
        kind, name = request[tag], request.get(tags.UNDERLYING_SYMBOL) or request.get(tags.SYMBOL, "")
        root = symbol = ""
        wants_strategies = request.get(tags.SECURITY_TYPE) == "MLEG"
        if kind == _SECURITY:
            symbol = self._one_instrument(request)
        elif kind == _UNDERLYING:
            if not (name and self.catalogue.is_class(name)):
                raise Refusal(f"{cited(request, tags.UNDERLYING_SYMBOL)}; expected a root", "unknown_symbol")
            root = name
        elif kind == _SECURITY_TYPE and request.get(tags.SECURITY_TYPE) not in ("OPT", "MLEG"):
            raise Refusal(f"{cited(request, tags.SECURITY_TYPE)}; expected OPT or MLEG", "unknown_symbol")
        elif kind not in (_SECURITY_TYPE, _ALL):
            raise refused(tag, kind, "expected 1, 2, 5 or 7")
        return MassCancel(
            self.port.name,
            request_id,
            root=root,
            instruments="all" if kind != _SECURITY_TYPE else "complex" if wants_strategies else "simple",
            acknowledge="both",
            echo=echo,
            symbol=symbol,
            side=terms.side_of(request) if tags.SIDE in request else 0,
        )

    def _one_instrument(self, request: Message) -> str:
        listing = self.catalogue.listing
        try:
            legs = read_legs(request.get(tags.NO_LEGS, []), listing)
            strategy = strategy_named(request, listing) or (listing.find_strategy(legs) if legs else None)
            return strategy.symbol if strategy else find_series(request, listing)[0]
        except (Flaw, Refusal) as refusal:
            raise Refusal(str(refusal), "unknown_symbol") from None

    def _covers(self, scope: MassCancel, found: OpenOrder) -> bool:
        order, listing = found.order, self.catalogue.listing
        rules = listing.classes[self.catalogue.instrument(order.symbol).root]
        asked = listing.classes[scope.root].stock if scope.root in listing.classes else scope.root
        return (
            scope.symbol in ("", order.symbol)
            and scope.side in (0, order.side)
            and asked in ("", rules.stock)
            and scope.instruments in ("all", "complex" if order.symbol in listing.strategies else "simple")
        )

    def _no_order(self, request: Message, rest: str) -> None:
        given = {tags.SYMBOL: "[N/A]", tags.SIDE: "7"} | request
        named = fields_of(given, (tags.SYMBOL, tags.SIDE))
        named += join_fields([(tags.CL_ORD_ID, printable(request.get(tags.CL_ORD_ID, "")))])
        kind = "150=I" if self.fix44 else "20=3\x01150=8"
        totals = "151=0\x0114=0\x016=0\x01"
        self.port.emit(
            "8", f"{route_of(request)}37={NO_ORDER}\x0117=0\x01{kind}\x0139=8\x01{named}{totals}{rest}"
        )
