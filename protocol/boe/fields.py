"""Every field's type on the wire, and what its coded values mean."""

from typing import Literal, NamedTuple

Kind = Literal["text", "number", "price", "time", "padding"]


class Field(NamedTuple):
    kind: Kind
    code: str  # for `struct`


def _text(size: int) -> Field:
    return Field("text", f"{size}s")


_NAMES_BY_TYPE = {
    _text(1): """
        AttributedQuote AutoMatch BaseLiquidityIndicator CancelOrigOnReject CancelReason CancelRejectReason
        CancelSubreason Capacity ComboOrder Compression ContraCapacity CrossExclusionIndicator
        CrossPrioritization CrossType DisplayIndicator EquityExDestination EquityLegShortSell
        EquityTradeVenue ExDestination ExecInst
        ExtExecInst FloorRoutingInst Held LastPriority LegPositionEffect LegSide LoginResponseStatus
        LogoutReason MassCancel MassCancelLockout ModifyRejectReason MultiClassSprd MultilegReportingType
        OpenClose OrderRejectReason OrdType ORS PostingInstruction PriceType PurgeRejectReason PutOrCall
        QuoteRejectReason QuoteResult RestatementReason RevisedLegs RiskResetResult SenderLocationID
        SessionEligibility Side StrategyID SubLiquidityIndicator Subreason TiedHedge TimeInForce
        TradeThroughAlertType""",
    _text(2): "FeeCode MarketingFeeCode",
    _text(3): "FloorTraderAcronym OrderOrigin PreventMatch RouteDeliveryMethod",
    _text(4): """
        ClearingAccount ClearingFirm ClientIDAttr ContraBroker ContraTrader CrossInitiator
        CrossOnBehalfOfID EquityBuyClearingFirm
        EquityPartyId EquitySellClearingFirm FloorDestination GiveUpFirmID RoutingFirmID RoutingInst
        SessionSubID TargetPartyID Username""",
    _text(6): "ExecLegCFICode FrequentTraderID LegCFICode RiskRoot RoutStrategy",
    _text(8): "LegSymbol RiskReset Symbol",
    _text(10): "Password",
    _text(12): "LegPositionEffects",
    _text(16): "Account ClearingOptionalData LegPositionEffectsExt MassCancelInst QuoteUpdateID RiskStatusID",
    _text(20): "ClOrdID CrossID MassCancelID OrigClOrdID",
    _text(60): "LoginResponseText LogoutReasonText RejectText Text",
    _text(64): "EchoText",
    Field("number", "B"): """
        MatchingUnit MaxRemovePct MessageType NoLegs NoUnspecifiedUnitReplay NumberOfUnits QuoteCnt
        CustomGroupIDCnt ReservedInternal SourceMatchingUnit TargetMatchingUnit UnitNumber""",
    Field("number", "H"): "CustomGroupID GroupCnt MessageLength",
    Field("number", "I"): """
        AllocQty CancelledOrderCount CMTANumber CorrectedSize CumQty DayCumQty DayOrderQty DisplayRange
        EquityTradeSize LastReceivedSequenceNumber LastShares LeavesQty LegMaturityDate LegRatioQty
        MaturityDate MaxFloor MinQty NoOfSecurities OrderQty SequenceNumber TradeDate UnitSequence""",
    Field("number", "Q"): "AuctionId ExecID ExecRefID OrderID SecondaryExecID SecondaryOrderID",
    Field("price", "q"): """
        AutoMatchPrice AvgPx CorrectedPrice DayAvgPx DisplayPrice DrillThruProtection EquityTradePrice LastPx
        LegStrikePrice Price StopPx StrikePrice WorkingPrice""",
    Field("time", "Q"): "EquityTransactTime ExpireTime FloorTradeTime OrigTime SendTime TransactionTime",
    Field("padding", "x"): "Reserved",
}
FIELDS = {name: field for field, names in _NAMES_BY_TYPE.items() for name in names.split()}


def _codes(text: str) -> dict[str, str]:
    return {entry.strip()[0]: entry.strip()[2:] for entry in text.split(",")}


ORDER_REASONS = _codes("""
    A admin, D duplicate id, F OPRA failed, H halted, I wrong data center, J too late, K rate limit,
    L would lock or cross the NBBO, M size limit, N no liquidity left, O unknown ClOrdID, P fill pending,
    Q awaiting first trade, R routing unavailable, T would trade through the NBBO, U user asked, V would wash,
    W Post Only would remove, X expired, Y unknown symbol, Z unexpected, c closing trades only,
    f EFID or group risk limit, m market access limit, o too many open orders, r reserve reload,
    s root risk limit, w would remove on unslide, x crossed market, y sent during replay, z session end,
    + EFID group risk limit""")
_SIDES = _codes("1 buy, 2 sell, 5 sell short, 6 sell short exempt")
_EFFECTS = _codes("O open, C close, N none")
_SUBREASONS = _codes("""
    A mass cancel of an EFID, B mass cancel of a root, C mass cancel of a group,
    E EFID locked out by the desk,
    J firm disconnected, K engine disconnected, L unregistered account, S below the minimum size,
    T trade desk, f EFID risk limit, s root risk limit, + EFID group risk limit""")
_CAPACITIES = _codes("""
    C customer, U professional customer, M market maker, N away market maker, F firm, B broker-dealer,
    J joint back office, L affiliate""")

MEANINGS: dict[str, dict[str, str]] = {
    **dict.fromkeys(("Side", "LegSide", "CrossPrioritization", "EquityLegShortSell"), _SIDES),
    **dict.fromkeys(("Capacity", "ContraCapacity"), _CAPACITIES),
    **dict.fromkeys(("OpenClose", "LegPositionEffect"), _EFFECTS),
    **dict.fromkeys(
        (
            "OrderRejectReason",
            "ModifyRejectReason",
            "CancelRejectReason",
            "PurgeRejectReason",
            "CancelReason",
        ),
        ORDER_REASONS,
    ),
    **dict.fromkeys(("Subreason", "CancelSubreason"), _SUBREASONS),
    "AutoMatch": _codes("0 off, 1 at any price, 2 to a limit, 3 at any price, 4 to a limit"),
    "BaseLiquidityIndicator": _codes("A added, R removed, X routed, C auction"),
    "CrossType": _codes("1 AIM, 2 QCC, 3 SAM, 4 position compression, 5 related futures"),
    "ExecInst": _codes("f intermarket sweep, G all or none, s sweep, 1 not held, r settlement liquidity"),
    "LastPriority": _codes("0 off, 1 on"),
    "LoginResponseStatus": _codes("""
        A accepted, N not authorized, D session disabled, B session in use, S unknown session,
        Q sequence ahead, I bad unit, F bad return bit, M malformed"""),
    "LogoutReason": _codes("U user asked, E end of day, A administrative, ! protocol violation"),
    "MarketingFeeCode": _codes("P penny, N not penny, X no fee"),
    "MultilegReportingType": _codes("1 simple, 2 leg, 3 package, 4 last leg"),
    "OrdType": _codes("1 market, 2 limit, 3 stop, 4 stop limit"),
    "PostingInstruction": _codes("""
        P Post Only, R Post Only without adjusting, B book only, N book only without adjusting,
        I book only IOC"""),
    "PutOrCall": _codes("0 put, 1 call"),
    "QuoteRejectReason": _codes("""
        C bad EFID, E bad SessionEligibility, F quoting not enabled, L bad QuoteCnt, P bad PostingInstruction,
        Q bad QuoteUpdateID, R mixed risk roots, S unknown symbol, a admin, c bad Capacity,
        f EFID or group risk limit, o bad OpenClose, p root risk limit, r may not remove, s bad Side,
        d closing trades only, t bad SendTime, x size limit, y sent during replay"""),
    "QuoteResult": _codes("""
        A new, L changed, R reduced, N unchanged, D new and may trade, d changed and may trade, U withdrawn,
        I IOC accepted, c closing trades only, a admin, P cannot post, S unknown symbol, p bad price,
        r may not remove, f EFID or group risk limit, s root risk limit, u other"""),
    "RestatementReason": _codes("L reserve reload, P reprice, K reprice, Q liquidity, W match prevention"),
    "RevisedLegs": _codes("1 as sent, 2 revised"),
    "RiskResetResult": _codes("""
        Y done, D disabled, E empty request, M bad unit, U bad root, c bad EFID, y in replay"""),
    "SessionEligibility": _codes("R regular hours, B regular and curb hours, A all hours"),
    "SubLiquidityIndicator": _codes(
        "b AIM, s SAM, Q QCC, q QCC, B step-up, C carried, D done for day, N normal"
    ),
    "TimeInForce": _codes("0 day, 1 GTC, 2 at the open, 3 IOC, 4 FOK, 6 GTD, 7 at the close"),
}
