"""The names of the fields that no code reads, so that a text can cite them and a log can show them."""

_STANDARD = """
12=Commission 13=CommType 15=Currency 26=IOIRefID 27=IOIQty 28=IOITransType 63=SettlType 64=SettlDate
65=SymbolSfx 66=ListID 70=AllocID 76=ExecBroker 79=AllocAccount 81=ProcessCode 106=Issuer 107=SecurityDesc
114=LocateReqd 117=QuoteID 120=SettlCurrency 121=ForexReq 140=PrevClosePx 152=CashOrderQty 168=EffectiveTime
192=OrderQty2 193=SettlDate2 203=CoveredOrUncovered 206=OptAttribute 210=MaxShow 211=PegDifference 218=Spread
220=BenchmarkCurveCurrency 221=BenchmarkCurveName 222=BenchmarkCurvePoint 223=CouponRate 224=CouponPaymentDate
225=IssueDate 226=RepurchaseTerm 227=RepurchaseRate 228=Factor 229=TradeOriginationDate 232=NoStipulations
233=StipulationType 234=StipulationValue 235=YieldType 236=Yield 239=RepoCollateralSecurityType
240=RedemptionDate 241=UnderlyingCouponPaymentDate 242=UnderlyingIssueDate
243=UnderlyingRepoCollateralSecurityType 244=UnderlyingRepurchaseTerm 245=UnderlyingRepurchaseRate
246=UnderlyingFactor 247=UnderlyingRedemptionDate 248=LegCouponPaymentDate 249=LegIssueDate
250=LegRepoCollateralSecurityType 251=LegRepurchaseTerm 252=LegRepurchaseRate 253=LegFactor
254=LegRedemptionDate 255=CreditRating 256=UnderlyingCreditRating 257=LegCreditRating 268=NoMDEntries
270=MDEntryPx 271=MDEntrySize 272=MDEntryDate 273=MDEntryTime 279=MDUpdateAction
305=UnderlyingSecurityIDSource 306=UnderlyingIssuer 307=UnderlyingSecurityDesc 308=UnderlyingSecurityExchange
312=UnderlyingSymbolSfx 317=UnderlyingOptAttribute 318=UnderlyingCurrency 322=SecurityResponseID
325=UnsolicitedIndicator 326=SecurityTradingStatus 346=NumberOfOrders 348=EncodedIssuerLen 349=EncodedIssuer
350=EncodedSecurityDescLen 351=EncodedSecurityDesc 362=EncodedUnderlyingIssuerLen 363=EncodedUnderlyingIssuer
364=EncodedUnderlyingSecurityDescLen 365=EncodedUnderlyingSecurityDesc 370=OnBehalfOfSendingTime
376=ComplianceID 377=SolicitedFlag 388=DiscretionInst 389=DiscretionOffset 393=TotNoRelatedSym 423=PriceType
427=GTBookingInst 435=UnderlyingCouponRate 436=UnderlyingContractMultiplier 454=NoSecurityAltID
455=SecurityAltID 456=SecurityAltIDSource 457=NoUnderlyingSecurityAltID 458=UnderlyingSecurityAltID
459=UnderlyingSecurityAltIDSource 460=Product 462=UnderlyingProduct 463=UnderlyingCFICode
464=TestMessageIndicator 467=IndividualAllocID 468=RoundingDirection 469=RoundingModulus 470=CountryOfIssue
471=StateOrProvinceOfIssue 472=LocaleOfIssue 479=CommCurrency 480=CancellationRights 481=MoneyLaunderingStatus
494=Designation 497=FundRenewWaiv 513=RegistID 516=OrderPercent 523=PartySubID 524=NestedPartyID
525=NestedPartyIDSource 526=SecondaryClOrdID 531=MassCancelResponse 532=MassCancelRejectReason
533=TotalAffectedOrders 538=NestedPartyRole 539=NoNestedPartyIDs 542=UnderlyingMaturityDate 543=InstrRegistry
544=CashMargin 545=NestedPartySubID 556=LegCurrency 560=SecurityRequestResult 563=MultiLegRptTypeReq
565=LegCoveredOrUncovered 566=LegPrice 581=AccountType 583=ClOrdLinkID 586=OrigOrdModTime 587=LegSettlType
588=LegSettlDate 589=DayBookingInst 590=BookingUnit 591=PreallocMethod 592=UnderlyingCountryOfIssue
593=UnderlyingStateOrProvinceOfIssue 594=UnderlyingLocaleOfIssue 595=UnderlyingInstrRegistry
596=LegCountryOfIssue 597=LegStateOrProvinceOfIssue 598=LegLocaleOfIssue 599=LegInstrRegistry 601=LegSymbolSfx
604=NoLegSecurityAltID 605=LegSecurityAltID 606=LegSecurityAltIDSource 607=LegProduct 613=LegOptAttribute
615=LegCouponRate 616=LegSecurityExchange 617=LegIssuer 618=EncodedLegIssuerLen 619=EncodedLegIssuer
620=LegSecurityDesc 621=EncodedLegSecurityDescLen 622=EncodedLegSecurityDesc 625=TradingSessionSubID
627=NoHops 628=HopCompID 629=HopSendingTime 630=HopRefID 635=ClearingFeeIndicator 640=Price2
659=SideComplianceID 660=AcctIDSource 661=AllocAcctIDSource 662=BenchmarkPrice 663=BenchmarkPriceType
667=ContractSettlMonth 670=NoLegAllocs 671=LegAllocAccount 672=LegIndividualAllocID 673=LegAllocQty
674=LegAllocAcctIDSource 675=LegSettlCurrency 683=NoLegStipulations 688=LegStipulationType
689=LegStipulationValue 690=LegSwapType 691=Pool 696=YieldRedemptionDate 697=YieldRedemptionPrice
698=YieldRedemptionPriceType 699=BenchmarkSecurityID 701=YieldCalcDate 711=NoUnderlyings
736=AllocSettlCurrency 739=LegDatedDate 740=LegPool 756=NoNested2PartyIDs 757=Nested2PartyID
758=Nested2PartyIDSource 759=Nested2PartyRole 760=Nested2PartySubID 761=BenchmarkSecurityIDSource
762=SecuritySubType 763=UnderlyingSecuritySubType 764=LegSecuritySubType 775=BookingType 788=TerminationType
789=NextExpectedMsgSeqNum 802=NoPartySubIDs 803=PartySubIDType 804=NoNestedPartySubIDs
805=NestedPartySubIDType 806=NoNested2PartySubIDs 807=Nested2PartySubIDType 810=UnderlyingPx 835=PegMoveType
836=PegOffsetType 837=PegLimitType 838=PegRoundDirection 840=PegScope 841=DiscretionMoveType
842=DiscretionOffsetType 843=DiscretionLimitType 844=DiscretionRoundDirection 846=DiscretionScope
847=TargetStrategy 848=TargetStrategyParameters 849=ParticipationRate 854=QtyType 864=NoEvents 865=EventType
866=EventDate 867=EventPx 868=EventText 873=DatedDate 874=InterestAccrualDate 875=CPProgram 876=CPRegType
877=UnderlyingCPProgram 878=UnderlyingCPRegType 879=UnderlyingQty 882=UnderlyingDirtyPrice
883=UnderlyingEndPrice 884=UnderlyingStartValue 885=UnderlyingCurrentValue 886=UnderlyingEndValue
887=NoUnderlyingStips 888=UnderlyingStipType 889=UnderlyingStipValue 893=LastFragment 898=MarginRatio
911=TotNumReports 912=LastRptRequested 913=AgreementDesc 914=AgreementID 915=AgreementDate 916=StartDate
917=EndDate 918=AgreementCurrency 919=DeliveryType 941=UnderlyingStrikeCurrency 942=LegStrikeCurrency
947=StrikeCurrency 948=NoNested3PartyIDs 949=Nested3PartyID 950=Nested3PartyIDSource 951=Nested3PartyRole
952=NoNested3PartySubIDs 953=Nested3PartySubID 954=Nested3PartySubIDType 955=LegContractSettlMonth
956=LegInterestAccrualDate 1028=ManualOrderIndicator 1137=DefaultApplVerID 1407=DefaultApplExtID
1408=DefaultCstmApplVerID 1409=SessionStatus
"""
_CBOE = """
9465=OrderOrigin 20012=Held 21005=FLEXHedgeExecInst 21008=FLEXPreFacilPrice 21010=FLEXAuctionDuration
22002=StrategyID 22004=MultiClassSprd 22005=ComboOrder 22008=EquityPartyID 22011=EquityTradePrice
22012=EquityTradeSize 22013=EquityTradeVenue 22014=EquityBuyClearingFirm 22015=EquitySellClearingFirm
22016=EquityExDestination 22018=TiedHedge 22021=TerminalOperatorId 22022=AdditionalClientInfo 22023=Delta
22024=LegDelta 22025=ReferencePrice 22026=CrossInitiator 22027=AllocAdditionalClientInfo
22028=CrossOnBehalfOfID 22060=EquityTransactTime 22100=FloorDestination 22303=FloorRoutingInst
"""

NAMES = {int(tag): name for tag, name in (pair.split("=") for pair in (_STANDARD + _CBOE).split())}

# Each length field among them, and the data field that follows it.
ENCODED = {348: 349, 350: 351, 362: 363, 364: 365, 618: 619, 621: 622}
