"""BOE replies as typed reports."""

from collections import OrderedDict
from collections.abc import Iterator
from typing import Any

from msgspec.structs import replace

from crosspit.clients.orders import ListedStrategy, Report, ReportKind
from exchange.instruments import Leg, Right, Series
from exchange.terms import BUY, SELL
from protocol.boe.fields import MEANINGS, ORDER_REASONS
from protocol.boe.shapes import Values

# The optional fields that the reports need.
RETURNED = {
    "OrderAcknowledgment": (
        "Side",
        "Symbol",
        "LeavesQty",
        "WorkingPrice",
        "AuctionId",
        "BaseLiquidityIndicator",
        "SubLiquidityIndicator",
    ),
    "OrderModified": ("Side", "Symbol", "LeavesQty", "WorkingPrice"),
    "OrderRestated": ("Side", "Symbol", "LeavesQty", "WorkingPrice"),
    "OrderCancelled": ("Side", "Symbol"),
    "OrderExecution": (
        *("Side", "Symbol", "MaturityDate", "StrikePrice", "PutOrCall"),
        *("ContraTrader", "AuctionId", "MultilegReportingType", "SecondaryExecID"),
    ),
    "TradeCancelOrCorrect": ("Symbol", "CorrectedSize"),
    "CrossOrderAcknowledgment": ("Side", "Symbol", "AllocQty"),
    "CancelRejected": ("MassCancelID",),
    "PurgeRejected": ("MassCancelID",),
    "ComplexInstrumentAccepted": ("LegCFICode",),
}

_KINDS: dict[str, ReportKind] = {
    "OrderAcknowledgment": "accepted",
    "CrossOrderAcknowledgment": "accepted",
    "OrderRejected": "rejected",
    "CrossOrderRejected": "rejected",
    "ComplexInstrumentRejected": "rejected",
    "PurgeRejected": "rejected",
    "QuoteUpdateRejected": "rejected",
    "OrderModified": "replaced",
    "OrderRestated": "restated",
    "QuoteRestated": "restated",
    "OrderCancelled": "cancelled",
    "CrossOrderCancelled": "cancelled",
    "QuoteCancelled": "cancelled",
    "UserModifyRejected": "cancel_rejected",
    "CancelRejected": "cancel_rejected",
    "OrderExecution": "filled",
    "QuoteExecution": "filled",
    "TradeCancelOrCorrect": "amended",
    "ComplexInstrumentAccepted": "defined",
    "MassCancelAcknowledgment": "mass_cancelled",
}
_SIDES = {"1": BUY, "2": SELL, "5": SELL, "6": SELL}
_IDS = ("ClOrdID", "QuoteUpdateID", "MassCancelID", "CrossID")
_REMEMBERED = 100_000


class Translator:
    def __init__(self) -> None:
        self.crosses: dict[str, list[str]] = {}  # unanswered: the parties' ClOrdIDs by CrossID
        self.quotes: dict[str, list[Report]] = {}  # unanswered: each quote, by QuoteUpdateID
        self._package: Report | None = None
        self._packages: OrderedDict[int, Report] = OrderedDict()  # by the ExecID of the first leg

    def reports(self, name: str, message: Values) -> Iterator[Report]:
        if name in ("QuoteUpdateAcknowledgment", "QuoteUpdateRejected"):
            yield from self._quote_results(message)
        elif name.startswith("CrossOrder"):
            waiting = [{"ClOrdID": party} for party in self.crosses.pop(message["CrossID"], ())]
            for party in message.get("Allocations") or waiting or [{}]:
                yield _report(_KINDS[name], message | party)
        elif name == "OrderAcknowledgment" and message.get("SubLiquidityIndicator") in ("C", "D"):
            yield _report("restated", message)
        elif name == "OrderExecution":
            yield self._execution(message)
        elif name == "TradeCancelOrCorrect":
            yield from self._amendment(message)
        elif name == "CancelRejected" and not message["ClOrdID"]:
            yield _report("rejected", message)
        elif name == "ComplexInstrumentAccepted":
            yield replace(_report("defined", message), strategy=_strategy(message))
        elif name in _KINDS:
            yield _report(_KINDS[name], message)

    def _execution(self, message: Values) -> Report:
        report, role = _report("filled", message), message.get("MultilegReportingType")
        if role == "3":  # a package is no position of its own
            self._package = replace(report, symbol="")
            return self._package
        if role not in ("2", "4"):
            return replace(report, symbol=_osi(message)) if message.get("MaturityDate") else report
        if self._package:
            self._packages[report.exec_id], self._package = self._package, None
            if len(self._packages) > _REMEMBERED:
                self._packages.popitem(last=False)
        return replace(report, kind="leg_filled")

    def _amendment(self, message: Values) -> Iterator[Report]:
        """Only legs are amended on the wire, so the first one's report also stands for the package."""
        size: Any = message.get("CorrectedSize", message["LastShares"])
        qty = size if message["CorrectedPrice"] else 0
        report = replace(
            _report("amended", message),
            exec_id=message["ExecRefID"],
            qty=qty,
            price=message["CorrectedPrice"],
        )
        if package := self._packages.get(report.exec_id):
            left = package.qty * qty // message["LastShares"]
            self._packages[report.exec_id] = replace(package, qty=left)
            yield replace(package, kind="amended", qty=left, time=report.time)
        yield report

    def _quote_results(self, message: Values) -> Iterator[Report]:
        sent = self.quotes.pop(message["QuoteUpdateID"], [])
        if (letter := message["QuoteRejectReason"]) != " ":
            text = MEANINGS["QuoteRejectReason"].get(letter, "")
            yield from (replace(quote, kind="rejected", reason=letter, text=text, leaves=0) for quote in sent)
            return
        for quote, result in zip(sent, message["Quotes"], strict=False):
            letter = result["QuoteResult"]
            kind: ReportKind = (
                "accepted" if letter in "ALRNDdI" else "cancelled" if letter == "U" else "rejected"
            )
            yield replace(
                quote,
                kind=kind,
                order_id=result["OrderID"],
                leaves=quote.leaves if kind == "accepted" else 0,
                reason=letter,
                text=MEANINGS["QuoteResult"].get(letter, ""),
                time=message["TransactionTime"],
            )


def _report(kind: ReportKind, message: Values) -> Report:
    get: Any = message.get
    reason = next((value for name, value in message.items() if name.endswith("Reason")), "")
    return Report(
        kind,
        next((message[name] for name in _IDS if get(name)), ""),
        order_id=get("OrderID", 0),
        auction_id=get("AuctionId", 0),
        symbol=get("Symbol", ""),
        side=_SIDES.get(get("Side"), 0),
        qty=get("LastShares") or get("CancelledOrderCount", 0),
        price=get("LastPx") or get("WorkingPrice", 0),
        leaves=get("LeavesQty") or get("AllocQty", 0),
        exec_id=get("ExecID", 0),
        contra_efid=get("ContraTrader", ""),
        reason=reason,
        text=ORDER_REASONS.get(reason, "") if kind == "cancelled" else get("Text", ""),
        time=message["TransactionTime"],
    )


def _osi(message: Values) -> str:
    right: Right = "C" if message["PutOrCall"] == "1" else "P"
    return Series(message["Symbol"], message["MaturityDate"], right, message["StrikePrice"]).osi


def _strategy(message: Values) -> ListedStrategy:
    legs = (
        Leg(leg["LegSymbol"], _SIDES[leg["LegSide"]] * leg["LegRatioQty"], leg.get("LegCFICode") == "E")
        for leg in message["Legs"]
    )
    return ListedStrategy(message["Symbol"], tuple(legs))
