"""The logins of the standard dialect."""

from collections.abc import Callable, Iterable

from exchange import reports
from exchange.commands import PortCommand
from exchange.terms import Cause
from gateways.fix.crosses import new_cross
from gateways.fix.drop import DropPort
from gateways.fix.echo import route_of
from gateways.fix.entry import EntryPort
from gateways.fix.exec_ids import ExecIds
from gateways.fix.port import FixPort
from gateways.fix.refusal import Refusal
from gateways.fix.settings import FixLogin
from gateways.fix.standard.auctions import Notices
from gateways.fix.standard.market_data import MarketData
from gateways.fix.standard.orders import StandardOrders, cross_kind, reshaped
from gateways.fix.standard.pacing import MOST_ANSWERS, Job, Pacer
from gateways.fix.standard.publisher import Audience, Publisher
from gateways.fix.standard.reports import in_standard_words
from gateways.fix.standard.securities import Securities
from gateways.fix.standard.service import OTHER
from gateways.fix.standard.status import OrderQueries
from gateways.fix.stubs import order_stub
from gateways.ports.link import Link
from gateways.ports.settings import Limits
from gateways.venue import Venue
from protocol.checks import Breach
from protocol.fix import tags
from protocol.fix.checks import NEW_ORDERS
from protocol.fix.decoder import Message
from protocol.fix.fields import OBJECTION
from protocol.fix.parties import parties
from protocol.fix.standard import STANDARD


class _Standard(FixPort):
    dialect = STANDARD

    def emitter(self) -> Callable[[str, str], None]:
        return self._emit

    def _emit(self, kind: str, body: str) -> None:
        self.session.outbox.post(kind, in_standard_words(self.session.version, kind, body))

    def judge(self, breaches: Iterable[Breach], cause: Cause = "rule") -> None:
        """What Cboe's own dialect would refuse is no concern of this one."""


class StandardDrop(_Standard, DropPort):
    def _emit(self, kind: str, body: str) -> None:
        if kind != "d":  # the standard's answers a request of the same session
            super()._emit(kind, body)


class StandardPort(_Standard, EntryPort):
    translator = StandardOrders

    def __init__(
        self,
        venue: Venue,
        login: FixLogin,
        limits: Limits,
        exchange_id: str,
        exec_ids: ExecIds,
        publisher: Publisher,
    ) -> None:
        super().__init__(venue, login, limits, exchange_id, exec_ids)
        self._publisher, self._pacer = publisher, Pacer(self)
        shared = publisher.catalogue, self._pacer
        self._queries = queries = OrderQueries(self, *shared)
        securities = Securities(self, *shared)
        market_data = MarketData(self, *shared, publisher.last_sales)
        self._audience = Audience(market_data, securities, Notices(self, *shared))
        self._services: dict[str, Callable[[Message], Job | None]] = {
            "H": queries.status,
            "AF": queries.mass_status,
            "q": queries.mass_cancel,
            "x": securities.list_securities,
            "c": securities.define,
            "e": securities.status,
            "V": market_data.request,
        }
        del self.writers[reports.Purged]
        self.writers |= {
            reports.Rejected: self._rejected,
            reports.CrossRejected: self._cross_rejected,
            reports.Replaced: self._replaced,
            reports.MassCancelled: queries.mass_cancelled,
            reports.StrategyDefined: securities.defined,
            reports.StrategyRejected: securities.not_defined,
        }

    def attach(self, link: Link) -> None:
        super().attach(link)
        self._publisher.join(self, self._audience)

    def detach(self) -> None:
        self._publisher.leave(self)
        self._pacer.clear()
        super().detach()

    def deliver(self, message: Message) -> None:
        serve = self._services.get(message[tags.MSG_TYPE])
        if serve is None:
            if not self._repeats_an_order(message := reshaped(message, self.venue.engine.listing)):
                super().deliver(message)
        elif OBJECTION in message or self._pacer.is_full:
            why = message.get(OBJECTION, f"{MOST_ANSWERS} answers are waiting to be read")
            self._queries.reject(message, "", OTHER, why)
        else:
            route_of(message)  # a flaw in it must be found while it can still be answered with a Reject
            if job := serve(message):
                self._pacer.answer(job)

    def translate(self, message: Message) -> PortCommand:
        if message[tags.MSG_TYPE] in ("s", "As"):
            return new_cross(self.orders, message, cross_kind(message))
        return super().translate(message)

    def answers_as_refusal(self, message: Message) -> bool:
        """An order manager that got a session Reject would leave its order pending."""
        return True

    def turn_down(self, message: Message, refusal: Refusal) -> None:
        super().turn_down(message, refusal)
        if message[tags.MSG_TYPE] in ("s", "As"):
            for contra in parties(message)[1:]:
                self.refuse(order_stub(self.name, self.login.efids[0], contra), refusal.reason)

    def _repeats_an_order(self, message: Message) -> bool:
        """As FIX has it, a resent order that we know is answered with its status, and any other is new."""
        if message[tags.MSG_TYPE] not in NEW_ORDERS:
            return False
        message.pop(tags.POSS_DUP_FLAG, None)  # its turn has come, so it never arrived before
        if message.pop(tags.POSS_RESEND, None) != "Y":
            return False
        known = [order for order in parties(message) or [message] if self._queries.find(order)]
        for order in known:
            self._queries.status(order)
        return bool(known)

    def _replaced(self, report: reports.Replaced, now: int) -> None:
        self._queries.remember(report.orig_cl_ord_id, report.order_id)
        self.executions.replaced(report, now)

    def _cancelled(self, report: reports.Cancelled, now: int) -> None:
        """Each order has its report, whatever summary a purge asked for."""
        if report.request and report.request.cl_ord_id:
            self._queries.remember(report.request.cl_ord_id, report.order_id)
        self.executions.cancelled(report, now)

    def _cross_rejected(self, report: reports.CrossRejected, now: int) -> None:
        """Each side is an order of its own to an order manager, and waits for its own answer."""
        for order in (report.cross.agency, *report.cross.contras):
            self.executions.rejected(reports.Rejected(order, report.reason), now)

    def _rejected(self, report: reports.Rejected, now: int) -> None:
        """FIX has the reject of a repeated ClOrdID give the state of the order that holds it."""
        holder = self.venue.engine.view.order(self.name, report.order.cl_ord_id)
        if holder and report.reason.cause == "duplicate":
            self.executions.duplicate(report, holder, now)
        else:
            self.executions.rejected(report, now)
