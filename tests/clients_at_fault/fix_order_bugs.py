"""What order managers get wrong over FIX: ids, fields, what they make of reports, strategies and crosses."""

import itertools
import uuid
from dataclasses import replace
from datetime import timedelta
from decimal import Decimal

from .fix import Fix
from .variants import breach, conduct, hidden

# Ids and chains


@conduct("session")
class IdsRestartOnReconnect(Fix):
    """Cboe asks that an id be unique among open orders, and only recommends more."""

    def send_logon(self):
        self.ids = itertools.count(1)
        super().send_logon()


@breach("orders")
class IdTooLong(Fix):
    def new_id(self):
        return uuid.uuid4().hex


@breach("orders")
class CancelReusesOrdersId(Fix):
    def cancel_fields(self, order, request_id, names):
        fields = super().cancel_fields(order, request_id, names)
        return fields if order.pending[request_id] else fields | {11: names}


@breach("orders")
class ChainNamesFirstId(Fix):
    def latest_id(self, order):
        return order.first_id


@hidden("orders")
class RefusedReplaceAdopted(Fix):
    def on_refused(self, order, request_id):
        if order.pending.pop(request_id, None):
            order.id = request_id


# Fields


@breach("orders")
class LocalTransactTime(Fix):
    def transact_time(self):
        return self.stamp(self.now() - timedelta(hours=6))


@breach("orders")
class EmptyAccountSent(Fix):
    def order_fields(self, order):
        return super().order_fields(order) | {1: order.terms.get("account") or ""}


@hidden("orders")
class PriceTruncated(Fix):
    def price(self, price):
        return f"{int(float(price) * 100) / 100:.2f}"


@breach("orders")
class PriceWithFloatNoise(Fix):
    def price(self, price):
        return repr(int(price * 100) * 0.01)


@breach("orders")
class SizeWithSeparator(Fix):
    def size(self, qty):
        return f"{qty:,}"


@hidden("orders")
class StrikeInWholeDollars(Fix):
    def series(self, series):
        return super().series(series) | {202: int(Decimal(series["strike"]))}


@hidden("orders")
class AlwaysCalls(Fix):
    def series(self, series):
        return super().series(series) | {201: 1}


@hidden("orders")
class AlwaysOpening(Fix):
    def order_fields(self, order):
        order.terms = order.terms | {"open_close": "O"}
        return super().order_fields(order)


@hidden("orders")
class FillOrKillSentAsIoc(Fix):
    def order_fields(self, order):
        fields = super().order_fields(order)
        return fields | {59: fields[59].replace("4", "3")}


@breach("orders")
class CancelAlwaysSaysBuy(Fix):
    def send_cancel(self, *request):
        self.send("F", self.cancel_fields(*request) | {54: "1"})


@breach("orders")
class CancelGivesOpenSize(Fix):
    def latest_qty(self, order):
        return order.open or order.qty


@hidden("orders")
class ReplaceGivesOpenSize(Fix):
    def send_replace(self, order, request_id, names, qty, price):
        super().send_replace(order, request_id, names, qty - order.filled, price)


# Reports


@hidden("orders")
class CumQtyTakenForLastShares(Fix):
    def fill(self, order, message):
        return replace(super().fill(order, message), qty=int(message[14]))


@hidden("orders")
class FillBookedAtLimit(Fix):
    def fill(self, order, message):
        return replace(super().fill(order, message), price=Decimal(message.get(44, message[31])))


@hidden("orders")
class AverageUnweighted(Fix):
    def average_price(self, order):
        prices = [fill.price for fill in order.fills if not fill.leg]
        return order.sign * sum(prices) / len(prices) if prices else 0


@hidden("orders")
class FillDuringCancelLost(Fix):
    def on_fill(self, order, fill, leaves):
        if None not in order.pending.values():
            super().on_fill(order, fill, leaves)


@hidden("orders")
class CancelRejectEndsOrder(Fix):
    """Reads any Cancel Reject as the order's own rejection."""

    def on_refused(self, order, request_id):
        super().on_refused(order, request_id)
        order.status, order.open = "rejected", 0


@conduct("orders")
class UnaskedCancelIgnored(Fix):
    def on_cancelled(self, order, asked):
        if asked:
            super().on_cancelled(order, asked)


@conduct("orders")
class RejectIgnored(Fix):
    """An order is live from the moment it is sent."""

    def is_live(self, order):
        return True

    def on_rejected(self, order):
        pass


@hidden("session")
class SessionRejectIgnored(Fix):
    def on_session_reject(self, fields):
        pass


@hidden("orders")
class RestatementIgnored(Fix):
    def on_report(self, order, message):
        if message.get(150) != "D":
            super().on_report(order, message)


@hidden("orders")
class BustIgnored(Fix):
    def on_bust(self, order, exec_id):
        pass


@hidden("orders")
class BustReopensOrder(Fix):
    def on_bust(self, order, exec_id):
        super().on_bust(order, exec_id)
        order.status, order.open = "open", order.qty - order.filled


@hidden("orders")
class CorrectionKeepsOldSize(Fix):
    def on_correction(self, order, exec_id, qty, price):
        super().on_correction(order, exec_id, 0, price)


# Strategies and auctions


@hidden("complex")
class CreditSentAsDebit(Fix):
    def price(self, price):
        return super().price(abs(price))


@hidden("complex")
class LegFillsCountedAsUnits(Fix):
    def fill(self, order, message):
        return replace(super().fill(order, message), leg=False)


@hidden("complex")
class LegTakesOrdersSide(Fix):
    def fill(self, order, message):
        return replace(super().fill(order, message), side=order.side)


@breach("complex")
class LegCountWrong(Fix):
    """NoLegs is the last index."""

    def body(self, fields):
        count = len(fields.get(555, ()))
        return super().body(fields).replace(b"\x01555=%d" % count, b"\x01555=%d" % (count - 1))


@breach("auctions")
class ContrasEachGetWholeSize(Fix):
    def allocation(self, order):
        return super().allocation(order) | {80: order.terms["qty"]}


@hidden("auctions")
class AutoMatchLimitDropped(Fix):
    def cross_fields(self, cross_id, agency, contras):
        agency.terms = agency.terms | {"auto_match_limit": None}
        return super().cross_fields(cross_id, agency, contras)


@hidden("auctions")
class RefusedCrossLeavesContras(Fix):
    def on_rejected(self, order):
        if order is order.terms.get("parties", [order])[0]:
            super().on_rejected(order)


@hidden("auctions")
class AuctionIdInDecimal(Fix):
    def auction_id(self, number):
        return number
