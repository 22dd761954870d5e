"""Ways in which correct clients differ. None may fail."""

import asyncio
from datetime import timedelta

from .boe import Boe
from .fix import Fix
from .variants import habit


@habit("session")
class Correct(Fix):
    pass


@habit("session")
class FourFour(Fix):
    def version(self):
        return "FIX.4.4"


@habit("session")
class WholeSeconds(Fix):
    def stamp(self, moment):
        return f"{moment:%Y%m%d-%H:%M:%S}"


@habit("session")
class ClockSlightlyAhead(Fix):
    def now(self):
        return super().now() + timedelta(milliseconds=800)


@habit("session")
class OwnHeartbeatInterval(Fix):
    def heartbeat_seconds(self):
        return 8


@habit("session")
class HeartbeatsWhileBusy(Fix):
    """Its timer is not put back by other messages."""

    def write(self, data):
        sent_at = self.sent_at
        super().write(data)
        if b"\x0135=0\x01" not in data:
            self.sent_at = sent_at


@habit("session")
class TestRequestAfterLogon(Fix):
    def on_logon(self, message):
        super().on_logon(message)
        self.send("1", {112: "SYNC"})


@habit("session")
class OpenEndedResendRequests(Fix):
    def ask_again(self, first, last):
        super().ask_again(first, 0)


@habit("session")
class StaleOrdersGapFilled(Fix):
    """FIX lets a sender skip an order that it no longer wants sent."""

    def is_resent(self, kind):
        return False


@habit("session")
class WritesInPieces(Fix):
    def transmit(self, data):
        for start in range(0, len(data), 23):
            super().transmit(data[start : start + 23])


@habit("orders")
class BodyInTagOrder(Fix):
    def send(self, kind, fields):
        super().send(kind, dict(sorted(fields.items())))


@habit("orders")
class PaddedNumbers(Fix):
    def price(self, price):
        return f"{price:.4f}"

    def size(self, qty):
        return f"{qty}.0"


@habit("orders")
class OwnTagsAndText(Fix):
    def order_fields(self, order):
        return super().order_fields(order) | {58: "desk=vol 8=1", 207: "W", 5999: "ALGO7"}


@habit("orders")
class CancelsWithOrderId(Fix):
    def cancel_fields(self, order, request_id, names):
        return super().cancel_fields(order, request_id, names) | {37: order.order_id}


@habit("complex")
class LegsAlwaysInFull(Fix):
    def is_long_form(self, order):
        return "auction_id" not in order.terms


@habit("orders")
class SlowBackOffice(Fix):
    """Reports reach the order book a moment after the engine has read them, and it has its own words."""

    def on_application(self, message):
        asyncio.get_running_loop().call_later(0.2, super().on_application, message)

    def state(self, order):
        words = {"open": "partially filled" if order.filled else "new", "cancelled": "canceled"}
        return super().state(order) | {"status": words.get(order.status, order.status)}


@habit("session")
class Correct(Boe):  # noqa: F811
    pass


@habit("session")
class UnnumberedRequests(Boe):
    def next_seq(self):
        return 0


@habit("session")
class NumbersInTens(Boe):
    def next_seq(self):
        self.last_out += 10
        return self.last_out


@habit("session")
class WholeReplayAtEachLogin(Boe):
    def unit_group(self, units):
        return super().unit_group({})


@habit("session")
class PaddedBitfields(Boe):
    def return_bits(self, names):
        return super().return_bits(names).ljust(16, b"\0")


@habit("orders")
class FeedSymbolsAndLongIds(Boe):
    def series(self, series):
        return {"Symbol": series["symbol"]} if series["symbol"] else super().series(series)

    def new_id(self):
        return f"a-b.c/d_e:{next(self.ids):010}"
