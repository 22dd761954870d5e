"""What BOE clients get wrong: framing, logins, replays, fields, and what they make of reports."""

import itertools
from dataclasses import replace
from decimal import Decimal

from .boe import CROSS_CANCELLED, Boe
from .variants import breach, conduct, hidden

# The session


@breach("session")
class LengthCountsStart(Boe):
    def encode(self, name, fields, seq):
        data = super().encode(name, fields, seq)
        return data[:2] + len(data).to_bytes(2, "little") + data[4:]


@hidden("session")
class SplitMessageLost(Boe):
    def drain(self):
        super().drain()
        self.buffer = b""


@breach("session")
class HeartbeatEveryThirtySeconds(Boe):
    def tick(self, quiet, silence):
        super().tick(quiet / 30, silence)


@breach("session")
class HeartbeatSequenced(Boe):
    def send_unsequenced(self, name, fields=None):
        self.write(self.encode(name, fields or {}, self.next_seq() if name == "ClientHeartbeat" else 0))


@hidden("session")
class DeadLineUnnoticed(Boe):
    def tick(self, quiet, silence):
        super().tick(quiet, 0)


@conduct("session")
class HangsUpWithoutLogout(Boe):
    def send_logout(self):
        self.disconnect()


@breach("session")
class NumbersRestartAtLogin(Boe):
    def on_login_response(self, message):
        super().on_login_response(message)
        self.last_out = 0


@breach("session")
class LoginGivesNextNumbers(Boe):
    def unit_group(self, units):
        return super().unit_group({unit: seq + 1 for unit, seq in units.items()})


@breach("session")
class LoginListsUnitZero(Boe):
    """Unsequenced messages are tracked like any other."""

    def in_sequence(self, unit, seq):
        self.units.setdefault(unit, 0)
        return super().in_sequence(unit, seq)


@hidden("session")
class OneNumberForAllUnits(Boe):
    """A report from a quieter unit is taken for a duplicate."""

    def in_sequence(self, unit, seq):
        return not 0 < seq <= max(self.units.values(), default=0) and super().in_sequence(unit, seq)


@conduct("session")
class ReplayDeclined(Boe):
    def unit_group(self, units):
        return {"NoUnspecifiedUnitReplay": 1, "Units": []}


@hidden("session")
class ReplayBookedTwice(Boe):
    def send_logon(self):
        self.units.clear()
        self.exec_ids.clear()
        super().send_logon()


@hidden("session")
class ReplayDiscarded(Boe):
    def on_application(self, kind, message):
        if not self.replaying:
            super().on_application(kind, message)


@breach("session")
class OrdersBeforeReplayComplete(Boe):
    def send_logon(self):
        super().send_logon()
        self.ready.set()


@conduct("session")
class IdsRestartOnReconnect(Boe):
    """Cboe asks that an id be unique among open orders, and only recommends more."""

    def send_logon(self):
        self.ids = itertools.count(1)
        super().send_logon()


# Fields


@breach("orders")
class IdPaddedWithSpaces(Boe):
    def new_id(self):
        return super().new_id().ljust(20)


@breach("orders")
class SideAsNumber(Boe):
    def side(self, order):
        return chr(int(super().side(order)))


@conduct("orders")
class PriceThroughFloat(Boe):
    """0.57 goes out as 0.5699."""

    def price(self, price):
        return int(float(price) * 10_000)


@breach("orders")
class ExpiryWithoutCentury(Boe):
    def series(self, series):
        fields = super().series(series)
        return fields | {"MaturityDate": fields["MaturityDate"] % 1_000_000}


@hidden("orders")
class StrikeInThousandths(Boe):
    """As in an OSI symbol."""

    def series(self, series):
        return super().series(series) | {"StrikePrice": int(Decimal(series["strike"]) * 1000)}


@hidden("orders")
class SizeInSixteenBits(Boe):
    def order_fields(self, order):
        return super().order_fields(order) | {"OrderQty": order.qty & 0xFFFF}


@hidden("orders")
class AccountDropped(Boe):
    def order_fields(self, order):
        return super().order_fields(order) | {"Account": None}


@hidden("orders")
class PostOnlyDropped(Boe):
    def order_fields(self, order):
        order.terms = order.terms | {"post_only": False}
        return super().order_fields(order)


@breach("orders")
class ModifyWithoutSize(Boe):
    def replace_fields(self, *request):
        return super().replace_fields(*request) | {"OrderQty": None}


@breach("orders")
class ChainNamesFirstId(Boe):
    def latest_id(self, order):
        return order.first_id


# Reports


@conduct("orders")
class UnaskedCancelIgnored(Boe):
    def on_cancelled(self, order, asked):
        if asked:
            super().on_cancelled(order, asked)


@hidden("orders")
class PartialFillEndsOrder(Boe):
    def on_fill(self, order, fill, leaves):
        super().on_fill(order, fill, 0)


@hidden("orders")
class ModifiedToNothingStaysOpen(Boe):
    def on_restated(self, order, leaves):
        order.open = leaves


@hidden("orders")
class ModifyAssumedDone(Boe):
    def replace(self, order, qty, price):
        super().replace(order, qty, price)
        order.qty, order.price, order.open = qty, price, qty - order.filled


@hidden("orders")
class CorrectionTakenForBust(Boe):
    def on_correction(self, order, exec_id, qty, price):
        self.on_bust(order, exec_id)


# Strategies and auctions


@hidden("complex")
class MirroredListingUnnoticed(Boe):
    def listed_sign(self, order, listed):
        return 1


@hidden("complex")
class FillPriceUnsigned(Boe):
    def fill(self, order, message):
        return replace(super().fill(order, message), price=Decimal(message["LastPx"] % 2**64) / 10_000)


@breach("auctions")
class AgencyOrderLast(Boe):
    def cross_fields(self, *cross):
        fields = super().cross_fields(*cross)
        return fields | {"Allocations": fields["Allocations"][::-1]}


@hidden("auctions")
class CrossCancelIgnored(Boe):
    def on_cross_report(self, kind, order, message):
        if kind != CROSS_CANCELLED:
            super().on_cross_report(kind, order, message)


@hidden("auctions")
class ResponseOnAgencysSide(Boe):
    async def respond(self, told, auction_id, agency_side):
        return await self.enter(told | {"side": agency_side, "auction_id": auction_id})
