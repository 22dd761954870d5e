"""The layout of every message: header, fixed fields, bitfields, one repeating group, optional fields.

`Name:code` overrides a field's usual `struct` code. `?Name` is in a group only if its bit is set.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple

from protocol.boe import bitfields as b


class Group(NamedTuple):
    key: str  # the list of entries in a decoded message
    count_field: str
    members: str


@dataclass(frozen=True, eq=False)
class Layout:
    kind: int
    name: str
    fixed: str = ""
    bits: b.Bits | None = None
    group: Group | None = None
    sequenced: bool = False  # of the exchange's messages: numbered by unit, stored and replayed
    parameters: bool = False  # ends with a login's parameter groups
    grown: str = ""  # fields that the latest edition has added at the end


_UNITS = Group("Units", "NumberOfUnits", "UnitNumber UnitSequence")
_CROSS = "CrossID CrossType CrossPrioritization Price OrderQty"
_CLEARING = "?Account ?CMTANumber ?ClearingAccount"
_LEGS = Group("Legs", "NoLegs", "LegSymbol ?LegCFICode ?LegMaturityDate ?LegStrikePrice LegRatioQty LegSide")
_PARTIES = Group(
    "Allocations",
    "GroupCnt",
    f"ClOrdID OrderID ?Side ?AllocQty ?Capacity ?OpenClose ?GiveUpFirmID {_CLEARING}",
)

LOGIN_REQUEST = Layout(0x37, "LoginRequest", "SessionSubID Username Password", parameters=True)
LOGOUT_REQUEST = Layout(0x02, "LogoutRequest")
CLIENT_HEARTBEAT = Layout(0x03, "ClientHeartbeat")
LOGIN_RESPONSE = Layout(
    0x24,
    "LoginResponse",
    "LoginResponseStatus LoginResponseText NoUnspecifiedUnitReplay LastReceivedSequenceNumber",
    group=_UNITS,
    parameters=True,
)
LOGOUT = Layout(0x08, "Logout", "LogoutReason LogoutReasonText LastReceivedSequenceNumber", group=_UNITS)
SERVER_HEARTBEAT = Layout(0x09, "ServerHeartbeat")
REPLAY_COMPLETE = Layout(0x13, "ReplayComplete")

NEW_ORDER = Layout(0x38, "NewOrder", "ClOrdID Side OrderQty", b.NEW_ORDER)
NEW_ORDER_CROSS = Layout(
    0x41,
    "NewOrderCross",
    _CROSS,
    b.NEW_ORDER_CROSS,
    Group(
        "Allocations",
        "GroupCnt",
        f"Side AllocQty ClOrdID Capacity OpenClose GiveUpFirmID {_CLEARING} ?ClearingOptionalData"
        " ?FrequentTraderID",
    ),
)
NEW_COMPLEX_ORDER = Layout(
    0x4B,
    "NewComplexOrder",
    "ClOrdID Side OrderQty",
    b.NEW_COMPLEX_ORDER,
    Group("Legs", "NoLegs", "LegPositionEffect"),
)
NEW_ORDER_CROSS_MULTILEG = Layout(
    0x5A,
    "NewOrderCrossMultileg",
    _CROSS,
    b.NEW_ORDER_CROSS_MULTILEG,
    Group(
        "Allocations",
        "GroupCnt",
        f"Side AllocQty ClOrdID Capacity GiveUpFirmID LegPositionEffects {_CLEARING} ?ClearingOptionalData"
        " ?EquityPartyId ?EquityLegShortSell ?FrequentTraderID ?LegPositionEffectsExt",
    ),
)
NEW_COMPLEX_INSTRUMENT = Layout(0x4C, "NewComplexInstrument", "ClOrdID", b.NEW_COMPLEX_INSTRUMENT, _LEGS)
CANCEL_ORDER = Layout(0x39, "CancelOrder", "OrigClOrdID", b.CANCEL_ORDER)
MODIFY_ORDER = Layout(0x3A, "ModifyOrder", "ClOrdID OrigClOrdID", b.MODIFY_ORDER)
QUOTE_UPDATE = Layout(
    0x55,
    "QuoteUpdate",
    "QuoteUpdateID ClearingFirm ClearingAccount CMTANumber Account CustomGroupID Capacity Reserved:15x"
    " SendTime PostingInstruction SessionEligibility",
    group=Group("Quotes", "QuoteCnt", "Symbol:6s Side OpenClose Price OrderQty Reserved:12x"),
)
QUOTE_UPDATE_SHORT = Layout(
    0x59,
    "QuoteUpdateShort",
    "QuoteUpdateID ClearingFirm ClearingAccount CustomGroupID Capacity Reserved:3x"
    " SendTime PostingInstruction SessionEligibility",
    group=Group("Quotes", "QuoteCnt", "Symbol:6s Side OpenClose Price:i OrderQty:H Reserved:2x"),
)
COMPLEX_QUOTE_UPDATE = replace(QUOTE_UPDATE, kind=0x84, name="ComplexQuoteUpdate")
COMPLEX_QUOTE_UPDATE_SHORT = replace(QUOTE_UPDATE_SHORT, kind=0x86, name="ComplexQuoteUpdateShort")
PURGE_ORDERS = Layout(
    0x47,
    "PurgeOrders",
    "MassCancel",
    b.PURGE_ORDERS,
    Group("CustomGroupIDs", "CustomGroupIDCnt", "CustomGroupID"),
)
RESET_RISK = Layout(
    0x56,
    "ResetRisk",
    "RiskStatusID RiskReset TargetMatchingUnit Reserved:3x ClearingFirm RiskRoot CustomGroupID",
)

_SERIES = "Symbol PutOrCall StrikePrice MaturityDate"

ADD_FLOOR_TRADE = Layout(
    0x5C,
    "AddFloorTrade",
    f"ClOrdID {_SERIES} MultilegReportingType ComboOrder Account ClearingOptionalData ClearingAccount"
    " CMTANumber FloorTraderAcronym Side OrderQty Price TransactionTime OpenClose FloorTradeTime"
    " ContraTrader Reserved:16x",
)
FLOOR_TRADE_CONFIRMATION = Layout(
    0x5B, "FloorTradeConfirmation", f"ClOrdID ExecID {_SERIES} TransactionTime PriceType Reserved:15x"
)
DELETE_FLOOR_TRADE = Layout(0x5D, "DeleteFloorTrade", f"ClOrdID ExecID {_SERIES} Side Reserved:16x")


def _reply(kind: int, name: str, fixed: str, group: Group | None = None, *, sequenced: bool = True) -> Layout:
    return Layout(kind, name, f"TransactionTime {fixed} ReservedInternal", b.RETURN, group, sequenced)


def _reject(kind: int, name: str, fixed: str) -> Layout:
    return _reply(kind, name, fixed, sequenced=False)


def _floor_reject(kind: int, request: Layout) -> Layout:
    return Layout(kind, f"{request.name}Rejected", f"{request.fixed} RejectText")


ORDER_ACKNOWLEDGMENT = _reply(0x25, "OrderAcknowledgment", "ClOrdID OrderID")
ORDER_MODIFIED = _reply(0x27, "OrderModified", "ClOrdID OrderID")
ORDER_RESTATED = _reply(0x28, "OrderRestated", "ClOrdID OrderID RestatementReason")
ORDER_CANCELLED = _reply(0x2A, "OrderCancelled", "ClOrdID CancelReason")
ORDER_EXECUTION = _reply(
    0x2C,
    "OrderExecution",
    "ClOrdID ExecID LastShares LastPx LeavesQty BaseLiquidityIndicator SubLiquidityIndicator ContraBroker",
)
TRADE_CANCEL_OR_CORRECT = _reply(
    0x2D,
    "TradeCancelOrCorrect",
    "ClOrdID OrderID ExecRefID Side BaseLiquidityIndicator ClearingFirm ClearingAccount LastShares LastPx"
    " CorrectedPrice OrigTime",
)
CROSS_ORDER_ACKNOWLEDGMENT = _reply(0x43, "CrossOrderAcknowledgment", "CrossID AuctionId", _PARTIES)
CROSS_ORDER_CANCELLED = _reply(0x46, "CrossOrderCancelled", "CrossID CancelReason", _PARTIES)
COMPLEX_INSTRUMENT_ACCEPTED = _reply(
    0x4D, "ComplexInstrumentAccepted", "ClOrdID Symbol RevisedLegs NoOfSecurities", _LEGS
)

ORDER_REJECTED = _reject(0x26, "OrderRejected", "ClOrdID OrderRejectReason Text")
USER_MODIFY_REJECTED = _reject(0x29, "UserModifyRejected", "ClOrdID ModifyRejectReason Text")
CANCEL_REJECTED = _reject(0x2B, "CancelRejected", "ClOrdID CancelRejectReason Text")
CROSS_ORDER_REJECTED = _reject(0x44, "CrossOrderRejected", "CrossID OrderRejectReason Text")
PURGE_REJECTED = _reject(0x48, "PurgeRejected", "PurgeRejectReason Text")
COMPLEX_INSTRUMENT_REJECTED = _reject(
    0x4E, "ComplexInstrumentRejected", "ClOrdID OrderRejectReason Text NoOfSecurities"
)

ADD_FLOOR_TRADE_REJECTED = _floor_reject(0x5F, ADD_FLOOR_TRADE)
FLOOR_TRADE_CONFIRMATION_REJECTED = _floor_reject(0x5E, FLOOR_TRADE_CONFIRMATION)
DELETE_FLOOR_TRADE_REJECTED = _floor_reject(0x60, DELETE_FLOOR_TRADE)

_QUOTE_ANSWER = "TransactionTime QuoteUpdateID QuoteRejectReason Reserved:17x"
_QUOTE = "TransactionTime QuoteUpdateID OrderID"

QUOTE_UPDATE_ACKNOWLEDGMENT = Layout(
    0x51,
    "QuoteUpdateAcknowledgment",
    _QUOTE_ANSWER,
    group=Group("Quotes", "QuoteCnt", "OrderID QuoteResult SubLiquidityIndicator Reserved:6x"),
)
QUOTE_UPDATE_REJECTED = Layout(0x58, "QuoteUpdateRejected", _QUOTE_ANSWER)
QUOTE_RESTATED = Layout(
    0x52, "QuoteRestated", f"{_QUOTE} LeavesQty WorkingPrice Symbol:6s Side RestatementReason", sequenced=True
)
QUOTE_CANCELLED = Layout(
    0x53, "QuoteCancelled", f"{_QUOTE} Symbol:6s Side CancelReason", grown="CancelSubreason"
)
QUOTE_EXECUTION = Layout(
    0x54,
    "QuoteExecution",
    f"{_QUOTE} ExecID Symbol:6s ClearingFirm LastShares LastPx LeavesQty ContraTrader ContraCapacity Side"
    " BaseLiquidityIndicator SubLiquidityIndicator FeeCode MarketingFeeCode",
    sequenced=True,
)
MASS_CANCEL_ACKNOWLEDGMENT = Layout(
    0x36,
    "MassCancelAcknowledgment",
    "TransactionTime MassCancelID CancelledOrderCount ReservedInternal",
    grown="SourceMatchingUnit",
)
PURGE_NOTIFICATION = _reply(
    0x63,
    "PurgeNotification",
    "MassCancelID CancelledOrderCount SourceMatchingUnit ClearingFirm RiskRoot MassCancelLockout",
    sequenced=False,
)
RESET_RISK_ACKNOWLEDGMENT = Layout(0x57, "ResetRiskAcknowledgment", "RiskStatusID RiskResetResult")

LAYOUTS = {layout.kind: layout for layout in list(globals().values()) if isinstance(layout, Layout)}
NAMED = {layout.name: layout for layout in LAYOUTS.values()}

QUOTE_UPDATES = frozenset(
    {QUOTE_UPDATE, QUOTE_UPDATE_SHORT, COMPLEX_QUOTE_UPDATE, COMPLEX_QUOTE_UPDATE_SHORT}
)
CROSSES = frozenset({NEW_ORDER_CROSS, NEW_ORDER_CROSS_MULTILEG})

# Cboe may lengthen these, so a reader skips what it does not know at their end.
MAY_GROW = (QUOTE_RESTATED, QUOTE_CANCELLED, QUOTE_EXECUTION)
