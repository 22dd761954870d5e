"""Which field each bit stands for, lowest bit first; a bar ends a byte.

A dash is a reserved bit. A name in brackets has its place in Cboe's numbering, but not on an options port.
"""

Bits = tuple[str, ...]


def _bits(text: str) -> Bits:
    rows = [row.split() for row in text.split("|")]
    return tuple(name for row in rows for name in row + ["-"] * (8 - len(row)))


NEW_ORDER = _bits("""
    ClearingFirm ClearingAccount Price ExecInst OrdType TimeInForce MinQty MaxFloor |
    Symbol (SymbolSfx) (Currency) (IdSource) (SecurityId) (SecurityExchange) Capacity RoutingInst |
    Account DisplayIndicator MaxRemovePct (DiscretionAmount) (PegDifference) PreventMatch (LocateReqd)
        ExpireTime |
    MaturityDate StrikePrice PutOrCall RiskReset OpenClose CMTANumber TargetPartyID |
    SessionEligibility AttributedQuote (BookingType) (ExtExecInst) (ClientID) (InvestorID) (ExecutorID)
        (OrderOrigination) |
    DisplayRange StopPx RoutStrategy RouteDeliveryMethod ExDestination EchoText AuctionId RoutingFirmID |
    (AlgorithmicIndicator) CustomGroupID (ClientQualifiedRole) (InvestorQualifiedRole) (ExecutorQualifiedRole)
        (CtiCode) (ManualOrderIndicator) (OperatorId) |
    - - ClearingOptionalData ClientIDAttr FrequentTraderID Compression FloorDestination FloorRoutingInst |
    OrderOrigin ORS PriceType |
    Held""")

_BOTH_CROSSES = """
    AutoMatch AutoMatchPrice LastPriority Account CMTANumber ClearingAccount RoutingFirmID
        ClearingOptionalData |
    ClientIDAttr EquityTradePrice EquityTradeSize EquityTradeVenue EquityTransactTime EquityBuyClearingFirm
        EquitySellClearingFirm SessionEligibility"""

NEW_ORDER_CROSS = _bits(f"""
    Symbol MaturityDate StrikePrice PutOrCall ExecInst AttributedQuote TargetPartyID PreventMatch |
    {_BOTH_CROSSES} |
    Compression ORS FrequentTraderID""")

NEW_ORDER_CROSS_MULTILEG = _bits(f"""
    Symbol - - - ExecInst AttributedQuote TargetPartyID PreventMatch |
    {_BOTH_CROSSES} |
    EquityPartyId EquityLegShortSell - - DrillThruProtection (PriceType) EquityExDestination Compression |
    ORS FrequentTraderID CrossInitiator LegPositionEffectsExt CrossOnBehalfOfID""")

NEW_COMPLEX_ORDER = _bits("""
    ClearingFirm ClearingAccount Price OrdType TimeInForce Symbol Capacity RoutingInst |
    Account PreventMatch ExpireTime CMTANumber TargetPartyID AttributedQuote EchoText AuctionId |
    RoutingFirmID DrillThruProtection RiskReset CustomGroupID (LegSide) EquityPartyId - ClearingOptionalData |
    ClientIDAttr FrequentTraderID SessionEligibility MaxFloor DisplayRange ComboOrder Compression
        EquityExDestination |
    EquityLegShortSell FloorDestination FloorRoutingInst MultiClassSprd OrderOrigin ORS PriceType StrategyID |
    - ExecInst TiedHedge |
    - - - - - - - Held |
    - CrossInitiator CrossOnBehalfOfID StopPx""")

NEW_COMPLEX_INSTRUMENT = _bits("LegCFICode LegMaturityDate LegStrikePrice ClearingFirm")

CANCEL_ORDER = _bits("""
    ClearingFirm MassCancelLockout MassCancel RiskRoot MassCancelID RoutingFirmID (ManualOrderIndicator)
        (OperatorId) |
    MassCancelInst - - SendTime""")

MODIFY_ORDER = _bits("""
    ClearingFirm - OrderQty Price OrdType CancelOrigOnReject ExecInst (Side) |
    MaxFloor StopPx RoutingFirmID (ManualOrderIndicator) (OperatorId) FrequentTraderID""")

PURGE_ORDERS = _bits("""
    ClearingFirm MassCancelLockout MassCancelInst RiskRoot MassCancelID RoutingFirmID (ManualOrderIndicator)
        (OperatorId) |
    (Symbol) (SymbolSfx) - - - - SendTime TargetMatchingUnit""")

RETURN = _bits("""
    Side (PegDifference) Price ExecInst OrdType TimeInForce MinQty MaxRemovePct |
    Symbol (SymbolSfx) (Currency) (IdSource) (SecurityId) (SecurityExchange) Capacity ContraTrader |
    Account ClearingFirm ClearingAccount DisplayIndicator MaxFloor (DiscretionAmount) OrderQty PreventMatch |
    MaturityDate StrikePrice PutOrCall OpenClose (ClOrdIdBatch) CorrectedSize (PartyID) (AccessFee) |
    OrigClOrdID LeavesQty LastShares LastPx DisplayPrice WorkingPrice BaseLiquidityIndicator ExpireTime |
    SecondaryOrderID (CCP) ContraCapacity AttributedQuote (ExtExecInst) (BulkOrderIds) (BulkRejectReasons)
        (PartyRole) |
    SubLiquidityIndicator (TradeReportTypeReturn) (TradePublishIndReturn) (Text) (Bid) (Offer) (LargeSize)
        (LastMkt) |
    FeeCode EchoText StopPx RoutingInst RoutStrategy RouteDeliveryMethod ExDestination (TradeReportRefID) |
    MarketingFeeCode TargetPartyID AuctionId (OrderCategory) (LiquidityProvision) CMTANumber CrossType
        CrossPrioritization |
    CrossID AllocQty GiveUpFirmID RoutingFirmID (WaiverType) CrossExclusionIndicator (PriceFormation)
        (ClientQualifiedRole) |
    (ClientID) (InvestorID) (ExecutorID) (OrderOrigination) (Algo) (DeferralReason) (InvestorQualifiedRole)
        (ExecutorQualifiedRole) |
    (CtiCode) (ManualOrderIndicator) (OperatorId) TradeDate (ClearingPrice) (ClearingSize) (ClearingSymbol)
        ClearingOptionalData |
    CumQty DayOrderQty DayCumQty AvgPx DayAvgPx (PendingStatus) DrillThruProtection MultilegReportingType |
    LegCFICode LegMaturityDate LegStrikePrice (RoomId) SecondaryExecID |
    - EquityPartyId - MassCancelID - - - ClientIDAttr |
    FrequentTraderID SessionEligibility ComboOrder Compression FloorDestination FloorRoutingInst
        MultiClassSprd OrderOrigin |
    PriceType StrategyID - TradeThroughAlertType SenderLocationID FloorTraderAcronym ExecLegCFICode |
    - CrossInitiator Subreason - - Held |
    FloorTradeTime EquityExDestination CrossOnBehalfOfID""")

# The return bits that a login may ask for, by reply.
REQUESTABLE = {
    kind: bytes.fromhex(mask)
    for kind, mask in {
        0x25: "FD 41 DF 2F FF 0D 01 7E 27 2F 00 80 40 00 82 FF 03 22 04",
        0x26: "FD 41 DF 2F 00 0D 00 7E 27 2F 00 80 00 00 82 FF 03 26 04",
        0x27: "FD 01 DF 00 FF 0D 00 7E 27 2F 00 00 00 00 00 FD 03 20",
        0x28: "FD 41 DF 2F FF 0D 00 7E 27 2F 00 00 00 00 80 FD 03 20",
        0x29: "00 00 00 00 00 00 00 00 00 2F",
        0x2A: "FD 41 DF 2F FF 0D 00 7E 27 2F 00 00 00 00 02 FD 03 26 04",
        0x2B: "FD 41 00 2F 00 00 00 06 27 2F 00 80 00 00 08",
        0x2C: "FD C1 DF 2F 00 0C 00 7F E7 2F 00 88 DF 10 82 FD 7B 22 07",
        0x2D: "00 41 00 2F 00 00 01 00 27 2D",
        0x43: "0D 41 C5 0F 00 08 00 00 E6 0F 00 80 00 00 82 09 00 02 04",
        0x44: "0C 01 C0 07 00 08 00 00 C2 09 00 00 00 00 02 09 00 06 04",
        0x46: "0D 41 C3 0F 00 08 00 00 E6 0F 00 00 00 00 02 09 00 02 04",
        0x48: "00 00 00 00 00 00 00 00 00 00 00 00 00 00 08",
        0x4D: "00 00 00 00 00 00 00 00 00 00 00 00 00 07",
        0x4E: "",
        0x63: "",
    }.items()
}


def set_bits(bitfields: bytes) -> list[int]:
    """Positions from 0, in the order of their fields on the wire."""
    return [8 * at + bit for at, byte in enumerate(bitfields) if byte for bit in range(8) if byte >> bit & 1]


def name_at(bits: Bits, position: int) -> str:
    return bits[position] if position < len(bits) else "-"


def place_of(bits: Bits, position: int) -> str:
    """Such as "byte 5 bit 0x08 (ExtExecInst)"."""
    name = name_at(bits, position).strip("()")
    return f"byte {position // 8 + 1} bit 0x{1 << position % 8:02X} ({'reserved' if name == '-' else name})"


def bitfields_for(bits: Bits, names: frozenset[str]) -> bytes:
    """The shortest bitfields that select these fields."""
    number = sum(1 << position for position, name in enumerate(bits) if name in names)
    return number.to_bytes((number.bit_length() + 7) // 8, "little")
