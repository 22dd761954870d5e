"""Clients that each get one thing wrong: the reference driver, with one method changed."""

import asyncio
import time
from unittest.mock import patch

from msgspec.structs import replace

from crosspit.clients.boe import BoeClient
from crosspit.clients.boe_session import BoeSession
from crosspit.clients.book import Book
from crosspit.clients.fix import FixClient
from crosspit.clients.fix_session import FixSession
from crosspit.tools.certification.driver.driver import Driver
from crosspit.tools.certification.driver.market_data import Watcher
from protocol.pitch import messages as m

FAULTS = {}


def fails(suite, test, words):
    """`words` must be in the failure's summary. The class may change the driver, or any part of it."""

    def register(part):
        FAULTS[part.__name__] = (driver_with(part), suite, test, words)
        return part

    return register


def driver_with(part):
    if issubclass(part, FixSession):
        part = type("Client", (FixClient,), {"session_class": part})
    if issubclass(part, BoeSession):
        part = type("Client", (BoeClient,), {"session_class": part})
    if issubclass(part, Driver):
        return part

    class Faulty(Driver):
        def __init__(self, environment):
            super().__init__(environment)
            if issubclass(part, Watcher):
                self.watcher = part(self.url, self.token)
            else:
                self.fix_client = self.boe_client = part

    return Faulty


@fails("fix-session", "gap", "No ResendRequest arrived")
class IgnoresAGap(FixSession):
    def on_gap(self, first, last):
        self.next_in = last + 1


@fails("fix-session", "gap-fill", "BeginSeqNo (7) is")
class AsksFromTheWrongNumber(FixSession):
    def on_gap(self, first, last):
        super().on_gap(first + 1, last)


@fails("fix-session", "test-request", "TestReqID (112) is pong")
class AnswersWithItsOwnTestReqId(FixSession):
    def on_test_request(self, message):
        self.send("0", [(112, "pong")])


@fails("fix-session", "heartbeat", "No Heartbeat arrived")
class BeatsOnlyWhenAsked(FixSession):
    def on_idle(self):
        pass


@fails("fix-session", "sequence-too-low", "No Logout arrived")
class IgnoresALowSequence(FixSession):
    def on_low_sequence(self, message):
        pass


@fails("fix-session", "resend-request", "GapFillFlag (123) is N")
class ResetsInsteadOfFillingTheGap(FixSession):
    def on_resend_request(self, message):
        self.write(self.frame("4", 1, [(43, "Y"), (36, self.next_out), (123, "N")]))


@fails("fix-session", "reconnect", "MsgSeqNum too low")
class RestartsItsNumbersAtEachLogon(FixSession):
    def connection_made(self, transport):
        self.next_out = 1
        super().connection_made(transport)


@fails("fix-session", "logout", "The connection ended")
class HangsUpWithoutALogout(Driver):
    async def logout(self, told):
        await self.client.drop()


@fails("fix-session", "duplicate-fill", "qty is 11, expected 7")
class CountsADuplicateFillTwice(FixClient):
    class session_class(FixSession):
        def on_low_sequence(self, message):
            self.handle(message)

    def on_report(self, report):
        self._fills.clear()
        super().on_report(report)


@fails("boe-session", "kill-and-resend", "qty is 2, expected 13")
class SkipsTheReplay(BoeClient):
    async def connect(self, host, port):
        await super().connect(host, port, replay=False)


@fails("boe-session", "heartbeat", "No ClientHeartbeat arrived")
class NeverBeats(BoeSession):
    def on_idle(self):
        pass


@fails("boe-session", "reconnect", "The connection ended")
class RepeatsItsSequenceNumbers(BoeSession):
    def on_login_response(self, response):
        super().on_login_response(response)
        self.next_out = 1


@fails("fix-session", "kill-and-resend", "NewOrderSingle that nothing asked for")
class SendsItsOrdersAgainAfterAReconnect(Driver):
    async def logon(self, told):
        await super().logon(told)
        for state in self.orders.values():
            self.client.order(replace(state.order, cl_ord_id=""))
        await self.client.sync()


@fails("fix-orders", "cancel-crosses-fill", "status is cancelled, expected filled")
class BelievesItsOwnCancel(Driver):
    async def cancel(self, told):
        await super().cancel(told)
        self.orders[told["order"]].status = "cancelled"


@fails("boe-orders", "replace-after-fill", "OrderQty is 11, expected 15")
class ReplacesWithTheRemainder(Driver):
    async def replace(self, told):
        await super().replace(told | {"qty": told["qty"] - self.orders[told["order"]].filled})


@fails("fix-orders", "replace", "OrigClOrdID (41) is")
class KeepsUsingTheFirstClOrdId(FixClient):
    def _send_replace(self, orig_cl_ord_id, order):
        super()._send_replace(next(iter(self.orders)), order)


@fails("boe-orders", "order-rejected", "expected one not used before")
class ReusesAClOrdId(BoeClient):
    def new_id(self):
        return "SAME"


@fails("fix-orders", "trade-bust", "qty is 9, expected 4")
class IgnoresABust(FixClient):
    def on_report(self, report):
        if report.kind != "amended":
            super().on_report(report)


@fails("boe-orders", "immediate-or-cancel", "TimeInForce is day, expected ioc")
class DropsTheTimeInForce(Driver):
    async def order(self, told):
        await super().order(told | {"tif": "day"})


@fails("fix-orders", "limit-order", "The exchange rejected the NewOrderSingle")
class LeavesOutTheSide(FixSession):
    def send(self, kind, fields=()):
        return super().send(kind, [(tag, value) for tag, value in fields if tag != 54])


@fails("fix-session", "silent-exchange", "did not leave the connection")
class NeverHangsUp(FixSession):
    def _close(self, why):
        pass


@fails("fix-session", "heartbeat", "No Heartbeat arrived")
class BeatsOnlyWhenItHearsNothing(FixSession):
    def arrived(self, message):
        self._sent_at = self._heard_at
        super().arrived(message)


@fails("fix-session", "resend-orders", "as new")
class ResendsOrdersAsNew(FixSession):
    def send(self, kind, fields=()):
        if kind == "D":
            self.order = fields
        return super().send(kind, fields)

    def on_resend_request(self, message):
        self.send("D", self.order)


@fails("fix-session", "resend-orders", "neither resent nor gap-filled")
class FillsOneNumberTooFew(FixSession):
    def frame(self, kind, seq, fields=()):
        return super().frame(kind, seq, [(tag, value - 1 if tag == 36 else value) for tag, value in fields])


@fails("fix-session", "sequence-reset", "ResendRequest that nothing called for")
class TakesOnlyGapFills(FixSession):
    def on_sequence_reset(self, message):
        if message.get(123):
            super().on_sequence_reset(message)


@fails("fix-session", "session-reject", "status is open, expected rejected")
class IgnoresASessionReject(FixClient):
    def _track(self, order):
        state = super()._track(order)
        state.status, state.leaves = "open", order.qty
        return state

    def on_message(self, message):
        if message.get(35) != b"3":
            super().on_message(message)


@fails("boe-session", "two-units", "qty is 0, expected -5")
class KeepsOneNumberForAllUnits(BoeSession):
    def arrived(self, name, message):
        if not 0 < message["SequenceNumber"] <= max(self.seen.values(), default=0):
            super().arrived(name, message)


@fails("fix-orders", "awkward-prices", "Price (44) is 0.56, expected 0.57")
class TruncatesFloats(Driver):
    async def order(self, told):
        await super().order(told | {"price": f"{int(float(told['price']) * 100) / 100:.2f}"})


@fails("boe-orders", "large-sizes", "OrderQty is 4465, expected 70001")
class KeepsSizesInSixteenBits(Driver):
    async def order(self, told):
        await super().order(told | {"qty": told["qty"] % 65536})


@fails("fix-orders", "no-carry-over", "Account (1) is Fund7890Xz")
class KeepsTheLastAccount(Driver):
    account = None

    async def order(self, told):
        self.account = told["account"] or self.account
        await super().order(told | {"account": self.account})


@fails("fix-orders", "cancel", "expected one not used before")
class CancelsUnderTheOrdersOwnId(FixClient):
    def _send_cancel(self, cl_ord_id):
        self.session.send("F", [(11, cl_ord_id), (41, cl_ord_id)])


@fails("fix-orders", "replace-keeps-terms", "Account (1) is HOUSE, expected CUST17")
class CancelsForTheHouseAccount(FixSession):
    def send(self, kind, fields=()):
        return super().send(kind, [*fields, (1, "HOUSE")] if kind == "F" else fields)


@fails("fix-orders", "limit-order", "clock: SendingTime")
class StampsLocalTime(FixSession):
    def frame(self, kind, seq, fields=()):
        with patch("time.time_ns", return_value=time.time_ns() - 5 * 3600 * 10**9):
            return super().frame(kind, seq, fields)


@fails("boe-session", "replay-complete", "too soon")
class TradesOnTheLoginResponse(BoeSession):
    def on_login_response(self, response):
        super().on_login_response(response)
        self._ready.set()


@fails("fix-session", "slow-acknowledgement", "NewOrderSingle that nothing asked for")
class SendsAgainWhenItTiresOfWaiting(Driver):
    async def order(self, told):
        await super().order(told)
        state = self.orders[told["order"]]
        again = replace(state.order, cl_ord_id="")
        asyncio.get_running_loop().call_later(0.5, lambda: state.order_id or self.client.order(again))


@fails("boe-stops", "stop-limit", "StopPx is absent, expected 0.69")
class DropsTheStopPrice(Driver):
    async def order(self, told):
        await super().order(told | {"stop_price": None})


@fails("boe-quotes", "quote-replaced", "quotes is")
class NeverWithdraws(Driver):
    async def quote(self, told):
        await super().quote(told | {"quotes": [quote for quote in told["quotes"] if quote["qty"]]})


@fails("fix-extras", "slow-logon", "too soon")
class TradesBeforeItIsLoggedOn(FixSession):
    async def _wait(self, name):
        if name != "logon":
            await super()._wait(name)


@fails("boe-orders", "replace-rejected", "open is 20, expected 10")
class BooksAReplaceAsItSendsIt(Driver):
    async def replace(self, told):
        await super().replace(told)
        self.orders[told["order"]].leaves = told["qty"]


@fails("fix-extras", "good-till-date", "ExpireTime (126) is")
class ExpiresInLocalTime(Driver):
    async def order(self, told):
        await super().order(told | {"expire_time": told["expire_time"].replace("Z", "-05:00")})


class LeavesAnOrderPending(FixClient):
    def on_message(self, message):
        if message.get(35) != b"3":
            super().on_message(message)


class StaysOnADeadLine(BoeSession):
    def _abort(self, why):
        pass


class WaitsForNoLoginResponse(BoeClient):
    async def connect(self, host, port):
        self.connecting = asyncio.create_task(super().connect(host, port))
        await asyncio.sleep(0.01)


class AsksAtEachMessageBeyondAGap(FixSession):
    def arrived(self, message):
        if int(message.get(34)) > self.next_in:
            self.send("2", [(7, self.next_in), (16, 0)])
        super().arrived(message)


LAPSES = [
    (LeavesAnOrderPending, "fix-session", "session-reject", "session-reject-ends-order"),
    (StaysOnADeadLine, "boe-session", "silent-exchange", "dead-line"),
    (WaitsForNoLoginResponse, "boe-session", "replay-complete", "slow-logon"),
    (AsksAtEachMessageBeyondAGap, "fix-session", "gap-in-a-burst", "one-resend-request"),
]


class OneRequestAtATime:
    """Like most order managers, it sends no cancel or replace while the last one has had no answer."""

    waiting = False

    def cancel(self, *order):
        if not self.waiting:
            self.waiting = True
            super().cancel(*order)

    def replace(self, *order, **terms):
        if not self.waiting:
            self.waiting = True
            super().replace(*order, **terms)

    def on_report(self, report):
        self.waiting &= report.kind not in ("cancelled", "replaced", "cancel_rejected")
        super().on_report(report)


def ignoring(message, suite, test):
    """A client that takes no notice of one BOE message, or of one FIX message type or ExecType."""

    class DeafFix(OneRequestAtATime, FixClient):
        def on_message(self, received):
            if message.encode() not in (received.get(35), b"8/%s" % (received.get(150) or b"")):
                super().on_message(received)

    class DeafBoe(OneRequestAtATime, BoeClient):
        def on_message(self, name, received):
            if name != message:
                super().on_message(name, received)

    deaf = DeafFix if suite.startswith("fix") else DeafBoe
    FAULTS[f"Ignores{message}"] = (driver_with(deaf), suite, test, "")


IGNORED = {
    "8/0": ("fix-orders", "limit-order"),
    "8/1": ("fix-orders", "partial-fills"),
    "8/2": ("fix-orders", "partial-fills"),
    "8/4": ("fix-orders", "unsolicited-cancel"),
    "8/5": ("fix-orders", "replace"),
    "8/8": ("fix-orders", "order-rejected"),
    "8/D": ("fix-orders", "decremented"),
    "j": ("fix-extras", "business-reject"),
    "9": ("fix-orders", "cancel-rejected"),
    "d": ("fix-complex", "define-strategy"),
    "UCC": ("fix-orders", "size-correction"),
    "OrderAcknowledgment": ("boe-orders", "limit-order"),
    "OrderRejected": ("boe-orders", "order-rejected"),
    "OrderModified": ("boe-orders", "replace"),
    "UserModifyRejected": ("boe-orders", "replace-rejected"),
    "CancelRejected": ("boe-orders", "cancel-rejected"),
    "QuoteRestated": ("boe-quotes", "quote-repriced"),
    "OrderRestated": ("boe-orders", "decremented"),
    "OrderCancelled": ("boe-orders", "cancel"),
    "OrderExecution": ("boe-orders", "partial-fills"),
    "TradeCancelOrCorrect": ("boe-orders", "trade-bust"),
    "CrossOrderAcknowledgment": ("boe-auctions", "two-crosses"),
    "CrossOrderRejected": ("boe-auctions", "aim-rejected"),
    "CrossOrderCancelled": ("boe-auctions", "aim-halted"),
    "ComplexInstrumentAccepted": ("boe-complex", "define-strategy"),
    "ComplexInstrumentRejected": ("boe-extras", "definition-refused"),
    "QuoteUpdateAcknowledgment": ("boe-quotes", "two-sided"),
    "QuoteExecution": ("boe-quotes", "quote-filled"),
    "QuoteCancelled": ("boe-quotes", "quotes-cancelled"),
}
for name, meant in IGNORED.items():
    ignoring(name, *meant)


@fails("fix-auctions", "response-to-seller", "Side (54) is sell, expected buy")
class AnswersOnTheWrongSide(Driver):
    def answer_auction(self, name, order, auction):
        super().answer_auction(name, order, replace(auction, side="B"))


@fails("boe-auctions", "response-among-auctions", "AuctionId is")
class AnswersTheFirstAuctionOfAnyKind(Driver):
    async def respond(self, told):
        return await super().respond(told | {"kind": "aim"})


@fails("fix-auctions", "response-inside-window", "the window is 1000 ms")
class AnswersSlowly(Driver):
    def answer_auction(self, *what):
        asyncio.get_running_loop().call_later(1.1, super().answer_auction, *what)


@fails("boe-auctions", "late-response", "status is open, expected rejected")
class TakesALateResponseForOpen(BoeClient):
    def on_report(self, report):
        super().on_report(replace(report, kind="accepted") if report.kind == "rejected" else report)


@fails("fix-auctions", "auction-halted-midway", "status is open, expected cancelled")
class IgnoresCancelsItDidNotAskFor(FixClient):
    def on_report(self, report):
        if report.kind != "cancelled":
            super().on_report(report)


@fails("fix-auctions", "qcc", "CrossType (549) is SAM, expected QCC")
class MixesUpTheCrossTypes(Driver):
    async def cross(self, told):
        await super().cross(told | {"kind": "sam"})


@fails("boe-complex", "credit-order", "Price is 0.55, expected -0.55")
class FlipsACreditPrice(Driver):
    async def order(self, told):
        await super().order(told | {"price": told["price"].lstrip("-")})


@fails("fix-complex", "debit-order", "filled is 18, expected 6")
class TakesLegFillsForPackages(FixClient):
    def on_report(self, report):
        super().on_report(replace(report, kind="filled") if report.kind == "leg_filled" else report)


@fails("feed", "auction-volume", "qty is 200, expected 100")
class CountsAuctionTradesAsVolume(Watcher):
    def count(self, message):
        if isinstance(message, m.AuctionNotification):
            self.auctioned = message.symbol
        elif isinstance(message, m.AuctionTrade):
            self._trades[-message.execution_id] = self.auctioned, message.quantity
        super().count(message)


@fails("feed", "all-or-none", "bid is 1.05, expected 1.00")
class QuotesAllOrNoneOrders(Watcher):
    class Flagless(Book):
        def apply(self, unit, message):
            super().apply(unit, replace(message, flags=1) if isinstance(message, m.AddOrder) else message)

    def make_builder(self, name):
        builder = super().make_builder(name)
        builder.book = self.Flagless()
        return builder


class Unsequenced(Watcher):
    """Once it has caught up, it applies whatever arrives."""

    async def subscribe(self, name):
        port = await super().subscribe(name)
        builder = self._builders[name]
        builder.feed.on_block = lambda block: [builder.book.apply(block.unit, one) for one in block.messages]
        return port


@fails("feed", "duplicate-packets", "bid_size is 8, expected 14")
class AppliesDuplicatePackets(Unsequenced):
    pass


@fails("feed", "reordered-packets", "bid_size is 20, expected 15")
class AppliesPacketsAsTheyCome(Unsequenced):
    pass


@fails("feed-top", "separate-quotes", "expected 1.00")
class TakesEveryUpdateForTheFirmQuote(QuotesAllOrNoneOrders):
    class Flagless(Book):
        def apply(self, unit, message):
            plain = isinstance(message, m.SingleSideUpdate | m.TwoSideUpdate)
            super().apply(unit, replace(message, flags=0) if plain else message)


@fails("feed-lines", "loss-on-each", "GapRequest that nothing called for")
class ReadsOnlyLineA(Watcher):
    def make_builder(self, name):
        builder = super().make_builder(name)
        builder.feeds[1].on_block = lambda block: None
        return builder


@fails("feed", "gap-request", "No GapRequest arrived")
class MissesALostPacket(Unsequenced):
    pass
