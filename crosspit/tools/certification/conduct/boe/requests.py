"""BOE requests and replies, put to the client's orders."""

from collections.abc import Iterator
from functools import lru_cache

from crosspit.tools.certification.conduct import rules, terms
from crosspit.tools.certification.conduct.conversation import SECOND, Conversation
from crosspit.tools.certification.conduct.fix.reading import is_date
from crosspit.tools.certification.conduct.orders import Change, Orders
from protocol.boe import layouts
from protocol.boe.layouts import CROSSES, QUOTE_UPDATES, Layout
from protocol.boe.shapes import Values
from protocol.boe.validity import groups_of, is_mass_cancel
from protocol.checks import Breach
from protocol.fix.values import price_text

_CENT = 100
_TOLERANCE = 120 * SECOND
_NEW = (layouts.NEW_ORDER, layouts.NEW_COMPLEX_ORDER)
_SERIES = ("MaturityDate", "StrikePrice", "PutOrCall")
_SIMPLE = {167: "OPT"}
_REASONS = ("OrderRejectReason", "ModifyRejectReason", "CancelRejectReason", "PurgeRejectReason")


class Requests:
    def __init__(self, talk: Conversation) -> None:
        self.orders = Orders(talk, cboe=True)
        self.lag = 0 if talk.live else None  # of the conversation's time behind the true time
        self._talk = talk

    def request(self, layout: Layout, message: Values) -> None:
        talk, orders = self._talk, self.orders
        for breach in self._terms(layout, message):
            talk.blame(*breach)
        if layout in _NEW:
            kept = {59: message.get("TimeInForce") or "0"} | (_SIMPLE if layout is layouts.NEW_ORDER else {})
            orders.enter(message["ClOrdID"], kept, message["OrderQty"], message.get("Price"))
            talk.show("order")
            if layout is layouts.NEW_COMPLEX_ORDER:
                talk.show("complex")
            if message.get("AuctionId"):
                talk.show("response")
        elif layout in CROSSES:
            for party in message["Allocations"]:
                orders.enter(party["ClOrdID"], {59: "3"}, party["AllocQty"], None)
            orders.name_cross(message["CrossID"], [party["ClOrdID"] for party in message["Allocations"]])
            talk.show("order")
            talk.show("cross")
        elif layout in QUOTE_UPDATES:
            talk.show("order")
            talk.show("quote")
        elif layout is layouts.PURGE_ORDERS or is_mass_cancel(message):
            how, efid, root = (
                message.get(name, "") for name in ("MassCancelInst", "ClearingFirm", "RiskRoot")
            )
            orders.mass_cancel(how, efid, root, groups_of(message))
        elif layout is layouts.CANCEL_ORDER:
            orders.change(Change("cancel", "", message["OrigClOrdID"]))
        elif layout is layouts.MODIFY_ORDER:
            qty, price = message.get("OrderQty"), message.get("Price")
            order = orders.change(
                Change("replace", message["ClOrdID"], message["OrigClOrdID"], "", qty, price)
            )
            for breach in _cents("Price", price) if order and 167 in order.terms else ():
                talk.blame(*breach)

    def reply(self, layout: Layout, message: Values) -> None:
        orders, id = self.orders, message.get("ClOrdID", "")
        explained = False
        match layout:
            case layouts.ORDER_ACKNOWLEDGMENT:
                orders.accepted(id, "")
            case layouts.ORDER_EXECUTION if not self._is_leg(message):
                orders.filled(id, message["LastShares"], done=not message["LeavesQty"])
            case layouts.ORDER_MODIFIED:
                orders.replaced(id, message.get("OrigClOrdID", ""), done=message.get("LeavesQty") == 0)
            case layouts.ORDER_RESTATED if message.get("LeavesQty") == 0:
                orders.ended(id, "cancelled")
            case layouts.ORDER_CANCELLED:
                orders.cancelled(id)
            case layouts.CROSS_ORDER_ACKNOWLEDGMENT:
                for party in message["Allocations"]:
                    orders.accepted(party["ClOrdID"], "")
            case layouts.CROSS_ORDER_CANCELLED:
                for party in message["Allocations"]:
                    orders.ended(party["ClOrdID"], "cancelled")
            case layouts.ORDER_REJECTED:
                orders.rejected(id)
            case layouts.CROSS_ORDER_REJECTED:
                orders.cross_rejected(message["CrossID"])
            case layouts.CANCEL_REJECTED:
                explained = orders.change_rejected("cancel", "", id) and bool(id)
            case layouts.USER_MODIFY_REJECTED:
                explained = orders.change_rejected("replace", id, "")
            case layouts.QUOTE_UPDATE_REJECTED | layouts.QUOTE_UPDATE_ACKNOWLEDGMENT:
                if letter := message["QuoteRejectReason"].strip():
                    cause = (
                        f"the exchange rejected quote update {message['QuoteUpdateID']}, for reason {letter}"
                    )
                    self._talk.blame(rules.REJECTED, cause, "QuoteRejectReason")
        if "Text" in message and not explained:
            letter = next((message[name] for name in _REASONS if name in message), "")
            what = id or message.get("CrossID") or "a mass cancel"
            orders.note_reject(what, letter, f"{letter}: {message['Text']}")

    def _is_leg(self, message: Values) -> bool:
        """Without MultilegReportingType, a strategy's fills cannot be told from those of its legs."""
        if kind := message.get("MultilegReportingType"):
            return kind in ("2", "4")
        name = self.orders.ids.find(message["ClOrdID"])
        return bool(name and name.order.terms and 167 not in name.order.terms and message["LeavesQty"])

    def _terms(self, layout: Layout, message: Values) -> Iterator[Breach]:
        get = message.get
        now = self._talk.now + self.lag if self._talk.now and self.lag is not None else 0
        if get("OrderQty") == 0 and layout is not layouts.MODIFY_ORDER:
            yield rules.ORDER_TERMS.breach("OrderQty is 0", "OrderQty")
        elif get("OrderQty", 0) > 999_999:
            yield rules.ORDER_TERMS.breach(f"OrderQty is {message['OrderQty']}, over 999,999", "OrderQty")
        if layout in _NEW or layout in CROSSES:
            yield from _instrument(get("Symbol", ""), *map(get, _SERIES))
        if layout in (layouts.NEW_ORDER, layouts.NEW_ORDER_CROSS):
            if get("Price", 0) % _CENT or get("StopPx", 0) % _CENT:
                yield from _cents("Price", get("Price"))
                yield from _cents("StopPx", get("StopPx"))
            if get("Price") == 0 and get("OrdType", "") in ("", "2") and not get("PriceType"):
                yield rules.ORDER_TERMS.breach("Price is 0 in a limit order", "Price")
        if layout in CROSSES:
            sizes = [(party["Side"], party["AllocQty"]) for party in message["Allocations"]]
            yield from terms.cross(message["OrderQty"], sizes)
        elif layout is layouts.NEW_COMPLEX_INSTRUMENT:
            legs = message["Legs"]
            names = [
                tuple(map(leg.get, ("LegSymbol", "LegCFICode", "LegMaturityDate", "LegStrikePrice")))
                for leg in legs
            ]
            yield from terms.legs(names, [])
        elif layout in (layouts.QUOTE_UPDATE, layouts.QUOTE_UPDATE_SHORT):
            yield from _quotes(message["Quotes"])
        if now and (sent := get("SendTime")) and abs(sent - now) > _TOLERANCE:
            cause = f"SendTime is {sent}, but the time was {now} nanoseconds since 1970 UTC"
            yield rules.CLOCK.breach(cause, "SendTime")
        if get("TimeInForce") == "6" and 0 < get("ExpireTime", 0) < now - 2 * SECOND:
            cause = f"ExpireTime is {message['ExpireTime']}, which had passed when it was sent"
            yield rules.ORDER_TERMS.breach(cause, "ExpireTime")


def _cents(name: str, price: int | None) -> Iterator[Breach]:
    if price and price % _CENT:
        yield rules.FLOAT_NOISE.breach(f"{name} is {price_text(price)}, not a whole number of cents", name)


@lru_cache(maxsize=4096)
def _instrument(symbol: str, date: int | None, strike: int | None, right: str | None) -> tuple[Breach, ...]:
    if not symbol:
        return (rules.REQUIRED_FIELD.breach("Symbol is missing", "Symbol"),)
    if not symbol.isprintable() or symbol.endswith(" "):
        return (rules.FIELD_FORMAT.breach(f"Symbol is {symbol!a}; text is padded with NUL", "Symbol"),)
    given = date, strike, right
    if not (date and strike and right):
        absent = [name for name, value in zip(_SERIES, given, strict=True) if not value and any(given)]
        return tuple(
            rules.REQUIRED_FIELD.breach(f"{name} is missing from an option", name) for name in absent
        )
    if not (20_000_000 < date < 22_000_000 and is_date(date // 10_000, date // 100 % 100, date % 100)):
        return (rules.FIELD_FORMAT.breach(f"MaturityDate is {date}; expected YYYYMMDD", "MaturityDate"),)
    if right not in "01":
        return (rules.FIELD_FORMAT.breach(f"PutOrCall is {right!a}; expected 0 or 1", "PutOrCall"),)
    if strike % 10:
        cause = f"StrikePrice is {price_text(strike)}, which is finer than any strike"
        return (rules.FLOAT_NOISE.breach(cause, "StrikePrice"),)
    return ()


def _quotes(quotes: list[Values]) -> Iterator[Breach]:
    prices = {(quote["Symbol"], quote["Side"]): quote["Price"] for quote in quotes if quote["OrderQty"]}
    for (symbol, side), price in prices.items():
        yield from _cents("Price", price)
        if price <= 0:
            yield rules.QUOTE_TERMS.breach(f"a quote in {symbol} has a size and no price", "Price")
        elif side == "1" and 0 < (offer := prices.get((symbol, "2"), 0)) <= price:
            cause = f"it bids {price_text(price)} for {symbol}, and offers at {price_text(offer)}"
            yield rules.QUOTE_TERMS.breach(cause, "Price")
