<fix type="FIX" major="4" minor="4" servicepack="0">
  <header>
    <field name="BeginString" required="Y" />
    <field name="BodyLength" required="Y" />
    <field name="MsgType" required="Y" />
    <field name="MsgSeqNum" required="Y" />
    <field name="SenderCompID" required="Y" />
    <field name="SendingTime" required="Y" />
    <field name="TargetCompID" required="Y" />
    <field name="PossDupFlag" required="N" />
    <field name="SenderSubID" required="N" />
    <field name="TargetSubID" required="N" />
    <field name="SecureDataLen" required="N" />
    <field name="SecureData" required="N" />
    <field name="PossResend" required="N" />
    <field name="OnBehalfOfCompID" required="N" />
    <field name="OnBehalfOfSubID" required="N" />
    <field name="OrigSendingTime" required="N" />
    <field name="DeliverToCompID" required="N" />
    <field name="DeliverToSubID" required="N" />
    <field name="SenderLocationID" required="N" />
    <field name="TargetLocationID" required="N" />
    <field name="OnBehalfOfLocationID" required="N" />
    <field name="DeliverToLocationID" required="N" />
    <field name="XmlDataLen" required="N" />
    <field name="XmlData" required="N" />
    <field name="MessageEncoding" required="N" />
    <field name="LastMsgSeqNumProcessed" required="N" />
  </header>
  <messages>
    <message name="Heartbeat" msgtype="0" msgcat="admin">
      <field name="TestReqID" required="N" />
    </message>
    <message name="TestRequest" msgtype="1" msgcat="admin">
      <field name="TestReqID" required="Y" />
    </message>
    <message name="ResendRequest" msgtype="2" msgcat="admin">
      <field name="BeginSeqNo" required="Y" />
      <field name="EndSeqNo" required="Y" />
    </message>
    <message name="Reject" msgtype="3" msgcat="admin">
      <field name="RefSeqNum" required="Y" />
      <field name="RefTagID" required="N" />
      <field name="RefMsgType" required="N" />
      <field name="SessionRejectReason" required="N" />
      <field name="Text" required="N" />
      <field name="EncodedTextLen" required="N" />
      <field name="EncodedText" required="N" />
    </message>
    <message name="SequenceReset" msgtype="4" msgcat="admin">
      <field name="NewSeqNo" required="Y" />
      <field name="GapFillFlag" required="N" />
    </message>
    <message name="Logout" msgtype="5" msgcat="admin">
      <field name="Text" required="N" />
      <field name="EncodedTextLen" required="N" />
      <field name="EncodedText" required="N" />
    </message>
    <message name="Logon" msgtype="A" msgcat="admin">
      <field name="HeartBtInt" required="Y" />
      <field name="EncryptMethod" required="N" />
      <field name="ResetSeqNumFlag" required="N" />
      <field name="Username" required="N" />
      <field name="Password" required="N" />
      <field name="RawDataLength" required="N" />
      <field name="RawData" required="N" />
      <field name="NewPassword" required="N" />
      <field name="MaxMessageSize" required="N" />
      <field name="Text" required="N" />
      <field name="EncodedTextLen" required="N" />
      <field name="EncodedText" required="N" />
      <group name="NoMsgTypes" required="N">
        <field name="RefMsgType" required="Y" />
        <field name="MsgDirection" required="N" />
      </group>
    </message>
    <message name="NewOrderSingle" msgtype="D" msgcat="app">
      <field name="ClOrdID" required="Y" />
      <field name="Symbol" required="Y" />
      <field name="Side" required="Y" />
      <field name="OrderQty" required="Y" />
      <field name="OrdType" required="Y" />
      <field name="SecurityType" required="N" />
      <field name="MaturityMonthYear" required="N" />
      <field name="MaturityDay" required="N" />
      <field name="PutOrCall" required="N" />
      <field name="StrikePrice" required="N" />
      <field name="MaturityDate" required="N" />
      <field name="CFICode" required="N" />
      <field name="SecurityID" required="N" />
      <field name="SecurityIDSource" required="N" />
      <field name="ContractMultiplier" required="N" />
      <field name="Price" required="N" />
      <field name="Rule80A" required="N" />
      <field name="OrderCapacity" required="N" />
      <field name="CustomerOrFirm" required="N" />
      <field name="OrderRestrictions" required="N" />
      <field name="CustOrderCapacity" required="N" />
      <field name="PositionEffect" required="N" />
      <field name="TimeInForce" required="N" />
      <field name="ExpireTime" required="N" />
      <field name="ExecInst" required="N" />
      <field name="StopPx" required="N" />
      <field name="MinQty" required="N" />
      <field name="MaxFloor" required="N" />
      <field name="DisplayRange" required="N" />
      <field name="RoutingInst" required="N" />
      <field name="DisplayIndicator" required="N" />
      <field name="AuctionID" required="N" />
      <field name="RiskReset" required="N" />
      <field name="CustomGroupID" required="N" />
      <field name="RoutingFirmID" required="N" />
      <field name="DrillThruProtection" required="N" />
      <field name="RoutStrategy" required="N" />
      <field name="ExDestination" required="N" />
      <field name="SessionEligibility" required="N" />
      <field name="EquityLegShortSell" required="N" />
      <field name="ExpireDate" required="N" />
      <field name="IOIID" required="N" />
      <field name="AttributedQuote" required="N" />
      <field name="ClientID" required="N" />
      <field name="TargetPartyID" required="N" />
      <field name="PreventMatch" required="N" />
      <field name="Account" required="N" />
      <field name="ClearingFirm" required="N" />
      <field name="ClearingAccount" required="N" />
      <field name="ClearingOptionalData" required="N" />
      <field name="FrequentTraderID" required="N" />
      <field name="Commission" required="N" />
      <field name="CommType" required="N" />
      <field name="Currency" required="N" />
      <field name="SettlType" required="N" />
      <field name="AllocID" required="N" />
      <field name="ExecBroker" required="N" />
      <field name="SettlCurrency" required="N" />
      <field name="CoveredOrUncovered" required="N" />
      <field name="TradeOriginationDate" required="N" />
      <field name="ComplianceID" required="N" />
      <field name="SolicitedFlag" required="N" />
      <field name="PriceType" required="N" />
      <field name="GTBookingInst" required="N" />
      <field name="CommCurrency" required="N" />
      <field name="CancellationRights" required="N" />
      <field name="MoneyLaunderingStatus" required="N" />
      <field name="Designation" required="N" />
      <field name="FundRenewWaiv" required="N" />
      <field name="RegistID" required="N" />
      <field name="SecondaryClOrdID" required="N" />
      <field name="CashMargin" required="N" />
      <field name="AccountType" required="N" />
      <field name="ClOrdLinkID" required="N" />
      <field name="DayBookingInst" required="N" />
      <field name="BookingUnit" required="N" />
      <field name="PreallocMethod" required="N" />
      <field name="ClearingFeeIndicator" required="N" />
      <field name="SideComplianceID" required="N" />
      <field name="AcctIDSource" required="N" />
      <field name="BookingType" required="N" />
      <field name="QtyType" required="N" />
      <field name="RoutDeliveryMethod" required="N" />
      <field name="OrderOrigin" required="N" />
      <field name="Held" required="N" />
      <field name="StrategyID" required="N" />
      <field name="ORS" required="N" />
      <field name="MultiClassSprd" required="N" />
      <field name="ComboOrder" required="N" />
      <field name="Compression" required="N" />
      <field name="EquityPartyID" required="N" />
      <field name="EquityTradePrice" required="N" />
      <field name="EquityTradeSize" required="N" />
      <field name="EquityTradeVenue" required="N" />
      <field name="EquityBuyClearingFirm" required="N" />
      <field name="EquitySellClearingFirm" required="N" />
      <field name="EquityExDestination" required="N" />
      <field name="TiedHedge" required="N" />
      <field name="TerminalOperatorId" required="N" />
      <field name="AdditionalClientInfo" required="N" />
      <field name="CrossInitiator" required="N" />
      <field name="AllocAdditionalClientInfo" required="N" />
      <field name="CrossOnBehalfOfID" required="N" />
      <field name="EquityTransactTime" required="N" />
      <field name="FloorDestination" required="N" />
      <field name="FloorRoutingInst" required="N" />
      <field name="TransactTime" required="N" />
      <field name="HandlInst" required="N" />
      <field name="SecurityExchange" required="N" />
      <field name="Text" required="N" />
      <field name="EncodedTextLen" required="N" />
      <field name="EncodedText" required="N" />
      <group name="NoTradingSessions" required="N">
        <field name="TradingSessionID" required="Y" />
      </group>
      <group name="NoPartyIDs" required="N">
        <field name="PartyID" required="Y" />
        <field name="PartyIDSource" required="N" />
        <field name="PartyRole" required="N" />
      </group>
    </message>
    <message name="NewOrderMultileg" msgtype="AB" msgcat="app">
      <field name="ClOrdID" required="Y" />
      <field name="OrderQty" required="Y" />
      <field name="OrdType" required="Y" />
      <group name="NoLegs" required="N">
        <field name="LegRefID" required="Y" />
        <field name="LegSymbol" required="N" />
        <field name="LegCFICode" required="N" />
        <field name="LegMaturityDate" required="N" />
        <field name="LegStrikePrice" required="N" />
        <field name="LegRatioQty" required="N" />
        <field name="LegSide" required="N" />
        <field name="LegPositionEffect" required="N" />
        <field name="LegSecurityID" required="N" />
        <field name="LegSecurityIDSource" required="N" />
        <field name="LegSecurityType" required="N" />
        <field name="LegMaturityMonthYear" required="N" />
        <field name="LegContractMultiplier" required="N" />
        <field name="LegQty" required="N" />
      </group>
      <field name="Symbol" required="N" />
      <field name="SecurityType" required="N" />
      <field name="MaturityMonthYear" required="N" />
      <field name="MaturityDay" required="N" />
      <field name="PutOrCall" required="N" />
      <field name="StrikePrice" required="N" />
      <field name="MaturityDate" required="N" />
      <field name="CFICode" required="N" />
      <field name="SecurityID" required="N" />
      <field name="SecurityIDSource" required="N" />
      <field name="ContractMultiplier" required="N" />
      <field name="Side" required="N" />
      <field name="Price" required="N" />
      <field name="Rule80A" required="N" />
      <field name="OrderCapacity" required="N" />
      <field name="CustomerOrFirm" required="N" />
      <field name="OrderRestrictions" required="N" />
      <field name="CustOrderCapacity" required="N" />
      <field name="PositionEffect" required="N" />
      <field name="TimeInForce" required="N" />
      <field name="ExpireTime" required="N" />
      <field name="ExecInst" required="N" />
      <field name="StopPx" required="N" />
      <field name="MinQty" required="N" />
      <field name="MaxFloor" required="N" />
      <field name="DisplayRange" required="N" />
      <field name="RoutingInst" required="N" />
      <field name="DisplayIndicator" required="N" />
      <field name="AuctionID" required="N" />
      <field name="RiskReset" required="N" />
      <field name="CustomGroupID" required="N" />
      <field name="RoutingFirmID" required="N" />
      <field name="DrillThruProtection" required="N" />
      <field name="RoutStrategy" required="N" />
      <field name="ExDestination" required="N" />
      <field name="SessionEligibility" required="N" />
      <field name="EquityLegShortSell" required="N" />
      <field name="ExpireDate" required="N" />
      <field name="IOIID" required="N" />
      <field name="AttributedQuote" required="N" />
      <field name="ClientID" required="N" />
      <field name="TargetPartyID" required="N" />
      <field name="PreventMatch" required="N" />
      <field name="Account" required="N" />
      <field name="ClearingFirm" required="N" />
      <field name="ClearingAccount" required="N" />
      <field name="ClearingOptionalData" required="N" />
      <field name="FrequentTraderID" required="N" />
      <field name="Commission" required="N" />
      <field name="CommType" required="N" />
      <field name="Currency" required="N" />
      <field name="SettlType" required="N" />
      <field name="AllocID" required="N" />
      <field name="ExecBroker" required="N" />
      <field name="SettlCurrency" required="N" />
      <field name="CoveredOrUncovered" required="N" />
      <field name="TradeOriginationDate" required="N" />
      <field name="ComplianceID" required="N" />
      <field name="SolicitedFlag" required="N" />
      <field name="PriceType" required="N" />
      <field name="GTBookingInst" required="N" />
      <field name="CommCurrency" required="N" />
      <field name="CancellationRights" required="N" />
      <field name="MoneyLaunderingStatus" required="N" />
      <field name="Designation" required="N" />
      <field name="FundRenewWaiv" required="N" />
      <field name="RegistID" required="N" />
      <field name="SecondaryClOrdID" required="N" />
      <field name="CashMargin" required="N" />
      <field name="AccountType" required="N" />
      <field name="ClOrdLinkID" required="N" />
      <field name="DayBookingInst" required="N" />
      <field name="BookingUnit" required="N" />
      <field name="PreallocMethod" required="N" />
      <field name="ClearingFeeIndicator" required="N" />
      <field name="SideComplianceID" required="N" />
      <field name="AcctIDSource" required="N" />
      <field name="BookingType" required="N" />
      <field name="QtyType" required="N" />
      <field name="RoutDeliveryMethod" required="N" />
      <field name="OrderOrigin" required="N" />
      <field name="Held" required="N" />
      <field name="StrategyID" required="N" />
      <field name="ORS" required="N" />
      <field name="MultiClassSprd" required="N" />
      <field name="ComboOrder" required="N" />
      <field name="Compression" required="N" />
      <field name="EquityPartyID" required="N" />
      <field name="EquityTradePrice" required="N" />
      <field name="EquityTradeSize" required="N" />
      <field name="EquityTradeVenue" required="N" />
      <field name="EquityBuyClearingFirm" required="N" />
      <field name="EquitySellClearingFirm" required="N" />
      <field name="EquityExDestination" required="N" />
      <field name="TiedHedge" required="N" />
      <field name="TerminalOperatorId" required="N" />
      <field name="AdditionalClientInfo" required="N" />
      <field name="CrossInitiator" required="N" />
      <field name="AllocAdditionalClientInfo" required="N" />
      <field name="CrossOnBehalfOfID" required="N" />
      <field name="EquityTransactTime" required="N" />
      <field name="FloorDestination" required="N" />
      <field name="FloorRoutingInst" required="N" />
      <field name="TransactTime" required="N" />
      <field name="HandlInst" required="N" />
      <field name="SecurityExchange" required="N" />
      <field name="Text" required="N" />
      <field name="EncodedTextLen" required="N" />
      <field name="EncodedText" required="N" />
      <group name="NoTradingSessions" required="N">
        <field name="TradingSessionID" required="Y" />
      </group>
      <group name="NoPartyIDs" required="N">
        <field name="PartyID" required="Y" />
        <field name="PartyIDSource" required="N" />
        <field name="PartyRole" required="N" />
      </group>
    </message>
    <message name="NewOrderCross" msgtype="s" msgcat="app">
      <field name="CrossID" required="Y" />
      <field name="CrossType" required="Y" />
      <field name="CrossPrioritization" required="Y" />
      <field name="Symbol" required="Y" />
      <field name="OrderQty" required="Y" />
      <field name="Price" required="Y" />
      <group name="NoSides" required="Y">
        <field name="Side" required="Y" />
        <group name="NoAllocs" required="Y">
          <field name="AllocQty" required="Y" />
          <field name="ClOrdID" required="Y" />
          <field name="Rule80A" required="N" />
          <field name="OrderCapacity" required="N" />
          <field name="CustomerOrFirm" required="N" />
          <field name="OrderRestrictions" required="N" />
          <field name="CustOrderCapacity" required="N" />
          <field name="PositionEffect" required="N" />
          <field name="LegPositionEffects" required="N" />
          <field name="GiveUpFirmID" required="N" />
          <field name="EquityLegShortSell" required="N" />
          <field name="AllocAdditionalClientInfo" required="N" />
          <field name="Account" required="N" />
          <field name="ClearingFirm" required="N" />
          <field name="ClearingAccount" required="N" />
          <field name="ClearingOptionalData" required="N" />
          <field name="FrequentTraderID" required="N" />
        </group>
        <field name="AttributedQuote" required="N" />
        <field name="ClientID" required="N" />
        <field name="TargetPartyID" required="N" />
        <field name="PreventMatch" required="N" />
      </group>
      <field name="SecurityType" required="N" />
      <field name="MaturityMonthYear" required="N" />
      <field name="MaturityDay" required="N" />
      <field name="PutOrCall" required="N" />
      <field name="StrikePrice" required="N" />
      <field name="MaturityDate" required="N" />
      <field name="CFICode" required="N" />
      <field name="SecurityID" required="N" />
      <field name="SecurityIDSource" required="N" />
      <field name="ContractMultiplier" required="N" />
      <field name="OrdType" required="N" />
      <field name="ExecInst" required="N" />
      <field name="AutoMatch" required="N" />
      <field name="AutoMatchPrice" required="N" />
      <field name="LastPriority" required="N" />
      <field name="RoutingFirmID" required="N" />
      <field name="RoutingInst" required="N" />
      <field name="TimeInForce" required="N" />
      <field name="SessionEligibility" required="N" />
      <field name="AttributedQuote" required="N" />
      <field name="ClientID" required="N" />
      <field name="TargetPartyID" required="N" />
      <field name="PreventMatch" required="N" />
      <field name="Commission" required="N" />
      <field name="CommType" required="N" />
      <field name="Currency" required="N" />
      <field name="SettlType" required="N" />
      <field name="AllocID" required="N" />
      <field name="ExecBroker" required="N" />
      <field name="SettlCurrency" required="N" />
      <field name="CoveredOrUncovered" required="N" />
      <field name="TradeOriginationDate" required="N" />
      <field name="ComplianceID" required="N" />
      <field name="SolicitedFlag" required="N" />
      <field name="PriceType" required="N" />
      <field name="GTBookingInst" required="N" />
      <field name="ClearingFirm" required="N" />
      <field name="ClearingAccount" required="N" />
      <field name="CommCurrency" required="N" />
      <field name="CancellationRights" required="N" />
      <field name="MoneyLaunderingStatus" required="N" />
      <field name="Designation" required="N" />
      <field name="FundRenewWaiv" required="N" />
      <field name="RegistID" required="N" />
      <field name="SecondaryClOrdID" required="N" />
      <field name="CashMargin" required="N" />
      <field name="AccountType" required="N" />
      <field name="ClOrdLinkID" required="N" />
      <field name="DayBookingInst" required="N" />
      <field name="BookingUnit" required="N" />
      <field name="PreallocMethod" required="N" />
      <field name="ClearingFeeIndicator" required="N" />
      <field name="SideComplianceID" required="N" />
      <field name="AcctIDSource" required="N" />
      <field name="BookingType" required="N" />
      <field name="QtyType" required="N" />
      <field name="ClearingOptionalData" required="N" />
      <field name="RoutDeliveryMethod" required="N" />
      <field name="OrderOrigin" required="N" />
      <field name="Held" required="N" />
      <field name="FrequentTraderID" required="N" />
      <field name="StrategyID" required="N" />
      <field name="ORS" required="N" />
      <field name="MultiClassSprd" required="N" />
      <field name="ComboOrder" required="N" />
      <field name="Compression" required="N" />
      <field name="EquityPartyID" required="N" />
      <field name="EquityTradePrice" required="N" />
      <field name="EquityTradeSize" required="N" />
      <field name="EquityTradeVenue" required="N" />
      <field name="EquityBuyClearingFirm" required="N" />
      <field name="EquitySellClearingFirm" required="N" />
      <field name="EquityExDestination" required="N" />
      <field name="TiedHedge" required="N" />
      <field name="TerminalOperatorId" required="N" />
      <field name="AdditionalClientInfo" required="N" />
      <field name="CrossInitiator" required="N" />
      <field name="AllocAdditionalClientInfo" required="N" />
      <field name="CrossOnBehalfOfID" required="N" />
      <field name="EquityTransactTime" required="N" />
      <field name="FloorDestination" required="N" />
      <field name="FloorRoutingInst" required="N" />
      <field name="TransactTime" required="N" />
      <field name="HandlInst" required="N" />
      <field name="SecurityExchange" required="N" />
      <field name="Text" required="N" />
      <field name="EncodedTextLen" required="N" />
      <field name="EncodedText" required="N" />
      <group name="NoTradingSessions" required="N">
        <field name="TradingSessionID" required="Y" />
      </group>
      <group name="NoPartyIDs" required="N">
        <field name="PartyID" required="Y" />
        <field name="PartyIDSource" required="N" />
        <field name="PartyRole" required="N" />
      </group>
    </message>
    <message name="NewOrderCrossMultileg" msgtype="As" msgcat="app">
      <field name="CrossID" required="Y" />
      <field name="CrossType" required="Y" />
      <field name="OrderQty" required="Y" />
      <field name="Price" required="Y" />
      <group name="NoSides" required="Y">
        <field name="Side" required="Y" />
        <group name="NoAllocs" required="Y">
          <field name="AllocQty" required="Y" />
          <field name="ClOrdID" required="Y" />
          <field name="Rule80A" required="N" />
          <field name="OrderCapacity" required="N" />
          <field name="CustomerOrFirm" required="N" />
          <field name="OrderRestrictions" required="N" />
          <field name="CustOrderCapacity" required="N" />
          <field name="PositionEffect" required="N" />
          <field name="LegPositionEffects" required="N" />
          <field name="GiveUpFirmID" required="N" />
          <field name="EquityLegShortSell" required="N" />
          <field name="AllocAdditionalClientInfo" required="N" />
          <field name="Account" required="N" />
          <field name="ClearingFirm" required="N" />
          <field name="ClearingAccount" required="N" />
          <field name="ClearingOptionalData" required="N" />
          <field name="FrequentTraderID" required="N" />
        </group>
        <field name="AttributedQuote" required="N" />
        <field name="ClientID" required="N" />
        <field name="TargetPartyID" required="N" />
        <field name="PreventMatch" required="N" />
      </group>
      <field name="Side" required="N" />
      <group name="NoLegs" required="N">
        <field name="LegRefID" required="Y" />
        <field name="LegSymbol" required="N" />
        <field name="LegCFICode" required="N" />
        <field name="LegMaturityDate" required="N" />
        <field name="LegStrikePrice" required="N" />
        <field name="LegRatioQty" required="N" />
        <field name="LegSide" required="N" />
        <field name="LegPositionEffect" required="N" />
        <field name="LegSecurityID" required="N" />
        <field name="LegSecurityIDSource" required="N" />
        <field name="LegSecurityType" required="N" />
        <field name="LegMaturityMonthYear" required="N" />
        <field name="LegContractMultiplier" required="N" />
        <field name="LegQty" required="N" />
      </group>
      <field name="DrillThruProtection" required="N" />
      <field name="EquityLegShortSell" required="N" />
      <field name="CrossPrioritization" required="N" />
      <field name="Symbol" required="N" />
      <field name="SecurityType" required="N" />
      <field name="MaturityMonthYear" required="N" />
      <field name="MaturityDay" required="N" />
      <field name="PutOrCall" required="N" />
      <field name="StrikePrice" required="N" />
      <field name="MaturityDate" required="N" />
      <field name="CFICode" required="N" />
      <field name="SecurityID" required="N" />
      <field name="SecurityIDSource" required="N" />
      <field name="ContractMultiplier" required="N" />
      <field name="OrdType" required="N" />
      <field name="ExecInst" required="N" />
      <field name="AutoMatch" required="N" />
      <field name="AutoMatchPrice" required="N" />
      <field name="LastPriority" required="N" />
      <field name="RoutingFirmID" required="N" />
      <field name="RoutingInst" required="N" />
      <field name="TimeInForce" required="N" />
      <field name="SessionEligibility" required="N" />
      <field name="AttributedQuote" required="N" />
      <field name="ClientID" required="N" />
      <field name="TargetPartyID" required="N" />
      <field name="PreventMatch" required="N" />
      <field name="Commission" required="N" />
      <field name="CommType" required="N" />
      <field name="Currency" required="N" />
      <field name="SettlType" required="N" />
      <field name="AllocID" required="N" />
      <field name="ExecBroker" required="N" />
      <field name="SettlCurrency" required="N" />
      <field name="CoveredOrUncovered" required="N" />
      <field name="TradeOriginationDate" required="N" />
      <field name="ComplianceID" required="N" />
      <field name="SolicitedFlag" required="N" />
      <field name="PriceType" required="N" />
      <field name="GTBookingInst" required="N" />
      <field name="ClearingFirm" required="N" />
      <field name="ClearingAccount" required="N" />
      <field name="CommCurrency" required="N" />
      <field name="CancellationRights" required="N" />
      <field name="MoneyLaunderingStatus" required="N" />
      <field name="Designation" required="N" />
      <field name="FundRenewWaiv" required="N" />
      <field name="RegistID" required="N" />
      <field name="SecondaryClOrdID" required="N" />
      <field name="CashMargin" required="N" />
      <field name="AccountType" required="N" />
      <field name="ClOrdLinkID" required="N" />
      <field name="DayBookingInst" required="N" />
      <field name="BookingUnit" required="N" />
      <field name="PreallocMethod" required="N" />
      <field name="ClearingFeeIndicator" required="N" />
      <field name="SideComplianceID" required="N" />
      <field name="AcctIDSource" required="N" />
      <field name="BookingType" required="N" />
      <field name="QtyType" required="N" />
      <field name="ClearingOptionalData" required="N" />
      <field name="RoutDeliveryMethod" required="N" />
      <field name="OrderOrigin" required="N" />
      <field name="Held" required="N" />
      <field name="FrequentTraderID" required="N" />
      <field name="StrategyID" required="N" />
      <field name="ORS" required="N" />
      <field name="MultiClassSprd" required="N" />
      <field name="ComboOrder" required="N" />
      <field name="Compression" required="N" />
      <field name="EquityPartyID" required="N" />
      <field name="EquityTradePrice" required="N" />
      <field name="EquityTradeSize" required="N" />
      <field name="EquityTradeVenue" required="N" />
      <field name="EquityBuyClearingFirm" required="N" />
      <field name="EquitySellClearingFirm" required="N" />
      <field name="EquityExDestination" required="N" />
      <field name="TiedHedge" required="N" />
      <field name="TerminalOperatorId" required="N" />
      <field name="AdditionalClientInfo" required="N" />
      <field name="CrossInitiator" required="N" />
      <field name="AllocAdditionalClientInfo" required="N" />
      <field name="CrossOnBehalfOfID" required="N" />
      <field name="EquityTransactTime" required="N" />
      <field name="FloorDestination" required="N" />
      <field name="FloorRoutingInst" required="N" />
      <field name="TransactTime" required="N" />
      <field name="HandlInst" required="N" />
      <field name="SecurityExchange" required="N" />
      <field name="Text" required="N" />
      <field name="EncodedTextLen" required="N" />
      <field name="EncodedText" required="N" />
      <group name="NoTradingSessions" required="N">
        <field name="TradingSessionID" required="Y" />
      </group>
      <group name="NoPartyIDs" required="N">
        <field name="PartyID" required="Y" />
        <field name="PartyIDSource" required="N" />
        <field name="PartyRole" required="N" />
      </group>
    </message>
    <message name="OrderCancelRequest" msgtype="F" msgcat="app">
      <field name="ClOrdID" required="N" />
      <field name="OrigClOrdID" required="N" />
      <field name="OrderID" required="N" />
      <field name="MassCancelInst" required="N" />
      <field name="MassCancelID" required="N" />
      <field name="MatchingUnit" required="N" />
      <group name="CustomGroupIDCnt" required="N">
        <field name="CustomGroupID" required="Y" />
      </group>
      <group name="NoLegs" required="N">
        <field name="LegRefID" required="Y" />
        <field name="LegSymbol" required="N" />
        <field name="LegCFICode" required="N" />
        <field name="LegMaturityDate" required="N" />
        <field name="LegStrikePrice" required="N" />
        <field name="LegRatioQty" required="N" />
        <field name="LegSide" required="N" />
        <field name="LegPositionEffect" required="N" />
        <field name="LegSecurityID" required="N" />
        <field name="LegSecurityIDSource" required="N" />
        <field name="LegSecurityType" required="N" />
        <field name="LegMaturityMonthYear" required="N" />
        <field name="LegContractMultiplier" required="N" />
        <field name="LegQty" required="N" />
      </group>
      <field name="Symbol" required="N" />
      <field name="SecurityType" required="N" />
      <field name="MaturityMonthYear" required="N" />
      <field name="MaturityDay" required="N" />
      <field name="PutOrCall" required="N" />
      <field name="StrikePrice" required="N" />
      <field name="MaturityDate" required="N" />
      <field name="CFICode" required="N" />
      <field name="SecurityID" required="N" />
      <field name="SecurityIDSource" required="N" />
      <field name="ContractMultiplier" required="N" />
      <field name="Side" required="N" />
      <field name="OrderQty" required="N" />
      <field name="OrdType" required="N" />
      <field name="Price" required="N" />
      <field name="Rule80A" required="N" />
      <field name="OrderCapacity" required="N" />
      <field name="CustomerOrFirm" required="N" />
      <field name="OrderRestrictions" required="N" />
      <field name="CustOrderCapacity" required="N" />
      <field name="PositionEffect" required="N" />
      <field name="TimeInForce" required="N" />
      <field name="ExpireTime" required="N" />
      <field name="ExecInst" required="N" />
      <field name="StopPx" required="N" />
      <field name="MinQty" required="N" />
      <field name="MaxFloor" required="N" />
      <field name="DisplayRange" required="N" />
      <field name="RoutingInst" required="N" />
      <field name="DisplayIndicator" required="N" />
      <field name="AuctionID" required="N" />
      <field name="RiskReset" required="N" />
      <field name="CustomGroupID" required="N" />
      <field name="RoutingFirmID" required="N" />
      <field name="DrillThruProtection" required="N" />
      <field name="RoutStrategy" required="N" />
      <field name="ExDestination" required="N" />
      <field name="SessionEligibility" required="N" />
      <field name="EquityLegShortSell" required="N" />
      <field name="ExpireDate" required="N" />
      <field name="IOIID" required="N" />
      <field name="AttributedQuote" required="N" />
      <field name="ClientID" required="N" />
      <field name="TargetPartyID" required="N" />
      <field name="PreventMatch" required="N" />
      <field name="Account" required="N" />
      <field name="ClearingFirm" required="N" />
      <field name="ClearingAccount" required="N" />
      <field name="ClearingOptionalData" required="N" />
      <field name="FrequentTraderID" required="N" />
      <field name="Commission" required="N" />
      <field name="CommType" required="N" />
      <field name="Currency" required="N" />
      <field name="SettlType" required="N" />
      <field name="AllocID" required="N" />
      <field name="ExecBroker" required="N" />
      <field name="SettlCurrency" required="N" />
      <field name="CoveredOrUncovered" required="N" />
      <field name="TradeOriginationDate" required="N" />
      <field name="ComplianceID" required="N" />
      <field name="SolicitedFlag" required="N" />
      <field name="PriceType" required="N" />
      <field name="GTBookingInst" required="N" />
      <field name="CommCurrency" required="N" />
      <field name="CancellationRights" required="N" />
      <field name="MoneyLaunderingStatus" required="N" />
      <field name="Designation" required="N" />
      <field name="FundRenewWaiv" required="N" />
      <field name="RegistID" required="N" />
      <field name="SecondaryClOrdID" required="N" />
      <field name="CashMargin" required="N" />
      <field name="AccountType" required="N" />
      <field name="ClOrdLinkID" required="N" />
      <field name="DayBookingInst" required="N" />
      <field name="BookingUnit" required="N" />
      <field name="PreallocMethod" required="N" />
      <field name="ClearingFeeIndicator" required="N" />
      <field name="SideComplianceID" required="N" />
      <field name="AcctIDSource" required="N" />
      <field name="BookingType" required="N" />
      <field name="QtyType" required="N" />
      <field name="RoutDeliveryMethod" required="N" />
      <field name="OrderOrigin" required="N" />
      <field name="Held" required="N" />
      <field name="StrategyID" required="N" />
      <field name="ORS" required="N" />
      <field name="MultiClassSprd" required="N" />
      <field name="ComboOrder" required="N" />
      <field name="Compression" required="N" />
      <field name="EquityPartyID" required="N" />
      <field name="EquityTradePrice" required="N" />
      <field name="EquityTradeSize" required="N" />
      <field name="EquityTradeVenue" required="N" />
      <field name="EquityBuyClearingFirm" required="N" />
      <field name="EquitySellClearingFirm" required="N" />
      <field name="EquityExDestination" required="N" />
      <field name="TiedHedge" required="N" />
      <field name="TerminalOperatorId" required="N" />
      <field name="AdditionalClientInfo" required="N" />
      <field name="CrossInitiator" required="N" />
      <field name="AllocAdditionalClientInfo" required="N" />
      <field name="CrossOnBehalfOfID" required="N" />
      <field name="EquityTransactTime" required="N" />
      <field name="FloorDestination" required="N" />
      <field name="FloorRoutingInst" required="N" />
      <field name="TransactTime" required="N" />
      <field name="HandlInst" required="N" />
      <field name="SecurityExchange" required="N" />
      <field name="Text" required="N" />
      <field name="EncodedTextLen" required="N" />
      <field name="EncodedText" required="N" />
      <group name="NoTradingSessions" required="N">
        <field name="TradingSessionID" required="Y" />
      </group>
      <group name="NoPartyIDs" required="N">
        <field name="PartyID" required="Y" />
        <field name="PartyIDSource" required="N" />
        <field name="PartyRole" required="N" />
      </group>
    </message>
    <message name="OrderCancelReplaceRequest" msgtype="G" msgcat="app">
      <field name="ClOrdID" required="Y" />
      <field name="OrderQty" required="Y" />
      <field name="OrigClOrdID" required="N" />
      <field name="OrderID" required="N" />
      <field name="CancelOrigOnReject" required="N" />
      <group name="NoLegs" required="N">
        <field name="LegRefID" required="Y" />
        <field name="LegSymbol" required="N" />
        <field name="LegCFICode" required="N" />
        <field name="LegMaturityDate" required="N" />
        <field name="LegStrikePrice" required="N" />
        <field name="LegRatioQty" required="N" />
        <field name="LegSide" required="N" />
        <field name="LegPositionEffect" required="N" />
        <field name="LegSecurityID" required="N" />
        <field name="LegSecurityIDSource" required="N" />
        <field name="LegSecurityType" required="N" />
        <field name="LegMaturityMonthYear" required="N" />
        <field name="LegContractMultiplier" required="N" />
        <field name="LegQty" required="N" />
      </group>
      <field name="Symbol" required="N" />
      <field name="SecurityType" required="N" />
      <field name="MaturityMonthYear" required="N" />
      <field name="MaturityDay" required="N" />
      <field name="PutOrCall" required="N" />
      <field name="StrikePrice" required="N" />
      <field name="MaturityDate" required="N" />
      <field name="CFICode" required="N" />
      <field name="SecurityID" required="N" />
      <field name="SecurityIDSource" required="N" />
      <field name="ContractMultiplier" required="N" />
      <field name="Side" required="N" />
      <field name="OrdType" required="N" />
      <field name="Price" required="N" />
      <field name="Rule80A" required="N" />
      <field name="OrderCapacity" required="N" />
      <field name="CustomerOrFirm" required="N" />
      <field name="OrderRestrictions" required="N" />
      <field name="CustOrderCapacity" required="N" />
      <field name="PositionEffect" required="N" />
      <field name="TimeInForce" required="N" />
      <field name="ExpireTime" required="N" />
      <field name="ExecInst" required="N" />
      <field name="StopPx" required="N" />
      <field name="MinQty" required="N" />
      <field name="MaxFloor" required="N" />
      <field name="DisplayRange" required="N" />
      <field name="RoutingInst" required="N" />
      <field name="DisplayIndicator" required="N" />
      <field name="AuctionID" required="N" />
      <field name="RiskReset" required="N" />
      <field name="CustomGroupID" required="N" />
      <field name="RoutingFirmID" required="N" />
      <field name="DrillThruProtection" required="N" />
      <field name="RoutStrategy" required="N" />
      <field name="ExDestination" required="N" />
      <field name="SessionEligibility" required="N" />
      <field name="EquityLegShortSell" required="N" />
      <field name="ExpireDate" required="N" />
      <field name="IOIID" required="N" />
      <field name="AttributedQuote" required="N" />
      <field name="ClientID" required="N" />
      <field name="TargetPartyID" required="N" />
      <field name="PreventMatch" required="N" />
      <field name="Account" required="N" />
      <field name="ClearingFirm" required="N" />
      <field name="ClearingAccount" required="N" />
      <field name="ClearingOptionalData" required="N" />
      <field name="FrequentTraderID" required="N" />
      <field name="Commission" required="N" />
      <field name="CommType" required="N" />
      <field name="Currency" required="N" />
      <field name="SettlType" required="N" />
      <field name="AllocID" required="N" />
      <field name="ExecBroker" required="N" />
      <field name="SettlCurrency" required="N" />
      <field name="CoveredOrUncovered" required="N" />
      <field name="TradeOriginationDate" required="N" />
      <field name="ComplianceID" required="N" />
      <field name="SolicitedFlag" required="N" />
      <field name="PriceType" required="N" />
      <field name="GTBookingInst" required="N" />
      <field name="CommCurrency" required="N" />
      <field name="CancellationRights" required="N" />
      <field name="MoneyLaunderingStatus" required="N" />
      <field name="Designation" required="N" />
      <field name="FundRenewWaiv" required="N" />
      <field name="RegistID" required="N" />
      <field name="SecondaryClOrdID" required="N" />
      <field name="CashMargin" required="N" />
      <field name="AccountType" required="N" />
      <field name="ClOrdLinkID" required="N" />
      <field name="DayBookingInst" required="N" />
      <field name="BookingUnit" required="N" />
      <field name="PreallocMethod" required="N" />
      <field name="ClearingFeeIndicator" required="N" />
      <field name="SideComplianceID" required="N" />
      <field name="AcctIDSource" required="N" />
      <field name="BookingType" required="N" />
      <field name="QtyType" required="N" />
      <field name="RoutDeliveryMethod" required="N" />
      <field name="OrderOrigin" required="N" />
      <field name="Held" required="N" />
      <field name="StrategyID" required="N" />
      <field name="ORS" required="N" />
      <field name="MultiClassSprd" required="N" />
      <field name="ComboOrder" required="N" />
      <field name="Compression" required="N" />
      <field name="EquityPartyID" required="N" />
      <field name="EquityTradePrice" required="N" />
      <field name="EquityTradeSize" required="N" />
      <field name="EquityTradeVenue" required="N" />
      <field name="EquityBuyClearingFirm" required="N" />
      <field name="EquitySellClearingFirm" required="N" />
      <field name="EquityExDestination" required="N" />
      <field name="TiedHedge" required="N" />
      <field name="TerminalOperatorId" required="N" />
      <field name="AdditionalClientInfo" required="N" />
      <field name="CrossInitiator" required="N" />
      <field name="AllocAdditionalClientInfo" required="N" />
      <field name="CrossOnBehalfOfID" required="N" />
      <field name="EquityTransactTime" required="N" />
      <field name="FloorDestination" required="N" />
      <field name="FloorRoutingInst" required="N" />
      <field name="TransactTime" required="N" />
      <field name="HandlInst" required="N" />
      <field name="SecurityExchange" required="N" />
      <field name="Text" required="N" />
      <field name="EncodedTextLen" required="N" />
      <field name="EncodedText" required="N" />
      <group name="NoTradingSessions" required="N">
        <field name="TradingSessionID" required="Y" />
      </group>
      <group name="NoPartyIDs" required="N">
        <field name="PartyID" required="Y" />
        <field name="PartyIDSource" required="N" />
        <field name="PartyRole" required="N" />
      </group>
    </message>
    <message name="SecurityDefinitionRequest" msgtype="c" msgcat="app">
      <field name="ClOrdID" required="Y" />
      <group name="NoLegs" required="Y">
        <field name="LegRefID" required="Y" />
        <field name="LegSymbol" required="N" />
        <field name="LegCFICode" required="N" />
        <field name="LegMaturityDate" required="N" />
        <field name="LegStrikePrice" required="N" />
        <field name="LegRatioQty" required="N" />
        <field name="LegSide" required="N" />
        <field name="LegPositionEffect" required="N" />
        <field name="LegSecurityID" required="N" />
        <field name="LegSecurityIDSource" required="N" />
        <field name="LegSecurityType" required="N" />
        <field name="LegMaturityMonthYear" required="N" />
        <field name="LegContractMultiplier" required="N" />
        <field name="LegQty" required="N" />
      </group>
      <field name="SecurityType" required="N" />
      <field name="Symbol" required="N" />
      <field name="Account" required="N" />
      <field name="SecurityReqID" required="N" />
      <field name="SecurityRequestType" required="N" />
      <field name="Commission" required="N" />
      <field name="CommType" required="N" />
      <field name="Currency" required="N" />
      <field name="SettlType" required="N" />
      <field name="AllocID" required="N" />
      <field name="ExecBroker" required="N" />
      <field name="SettlCurrency" required="N" />
      <field name="CoveredOrUncovered" required="N" />
      <field name="TradeOriginationDate" required="N" />
      <field name="ComplianceID" required="N" />
      <field name="SolicitedFlag" required="N" />
      <field name="PriceType" required="N" />
      <field name="GTBookingInst" required="N" />
      <field name="ClearingFirm" required="N" />
      <field name="ClearingAccount" required="N" />
      <field name="CommCurrency" required="N" />
      <field name="CancellationRights" required="N" />
      <field name="MoneyLaunderingStatus" required="N" />
      <field name="Designation" required="N" />
      <field name="FundRenewWaiv" required="N" />
      <field name="RegistID" required="N" />
      <field name="SecondaryClOrdID" required="N" />
      <field name="CashMargin" required="N" />
      <field name="AccountType" required="N" />
      <field name="ClOrdLinkID" required="N" />
      <field name="DayBookingInst" required="N" />
      <field name="BookingUnit" required="N" />
      <field name="PreallocMethod" required="N" />
      <field name="ClearingFeeIndicator" required="N" />
      <field name="SideComplianceID" required="N" />
      <field name="AcctIDSource" required="N" />
      <field name="BookingType" required="N" />
      <field name="QtyType" required="N" />
      <field name="ClearingOptionalData" required="N" />
      <field name="RoutDeliveryMethod" required="N" />
      <field name="OrderOrigin" required="N" />
      <field name="Held" required="N" />
      <field name="FrequentTraderID" required="N" />
      <field name="StrategyID" required="N" />
      <field name="ORS" required="N" />
      <field name="MultiClassSprd" required="N" />
      <field name="ComboOrder" required="N" />
      <field name="Compression" required="N" />
      <field name="EquityPartyID" required="N" />
      <field name="EquityTradePrice" required="N" />
      <field name="EquityTradeSize" required="N" />
      <field name="EquityTradeVenue" required="N" />
      <field name="EquityBuyClearingFirm" required="N" />
      <field name="EquitySellClearingFirm" required="N" />
      <field name="EquityExDestination" required="N" />
      <field name="TiedHedge" required="N" />
      <field name="TerminalOperatorId" required="N" />
      <field name="AdditionalClientInfo" required="N" />
      <field name="CrossInitiator" required="N" />
      <field name="AllocAdditionalClientInfo" required="N" />
      <field name="CrossOnBehalfOfID" required="N" />
      <field name="EquityTransactTime" required="N" />
      <field name="FloorDestination" required="N" />
      <field name="FloorRoutingInst" required="N" />
      <field name="TransactTime" required="N" />
      <field name="HandlInst" required="N" />
      <field name="SecurityExchange" required="N" />
      <field name="Text" required="N" />
      <field name="EncodedTextLen" required="N" />
      <field name="EncodedText" required="N" />
      <group name="NoTradingSessions" required="N">
        <field name="TradingSessionID" required="Y" />
      </group>
      <group name="NoPartyIDs" required="N">
        <field name="PartyID" required="Y" />
        <field name="PartyIDSource" required="N" />
        <field name="PartyRole" required="N" />
      </group>
    </message>
    <message name="BusinessMessageReject" msgtype="j" msgcat="app">
      <field name="RefMsgType" required="Y" />
      <field name="RefSeqNum" required="N" />
      <field name="BusinessRejectRefID" required="N" />
      <field name="BusinessRejectReason" required="N" />
      <field name="Text" required="N" />
      <field name="EncodedTextLen" required="N" />
      <field name="EncodedText" required="N" />
    </message>
    <message name="ExecutionReport" msgtype="8" msgcat="app">
      <field name="ExecType" required="Y" />
      <field name="OrderID" required="N" />
      <field name="ExecID" required="N" />
      <field name="OrdStatus" required="N" />
      <field name="ClOrdID" required="N" />
      <field name="OrigClOrdID" required="N" />
      <field name="Symbol" required="N" />
      <field name="SecurityType" required="N" />
      <field name="MaturityMonthYear" required="N" />
      <field name="MaturityDay" required="N" />
      <field name="PutOrCall" required="N" />
      <field name="StrikePrice" required="N" />
      <field name="MaturityDate" required="N" />
      <field name="CFICode" required="N" />
      <field name="SecurityID" required="N" />
      <field name="SecurityIDSource" required="N" />
      <field name="ContractMultiplier" required="N" />
      <field name="Side" required="N" />
      <field name="OrderQty" required="N" />
      <field name="OrdType" required="N" />
      <field name="Price" required="N" />
      <field name="Rule80A" required="N" />
      <field name="OrderCapacity" required="N" />
      <field name="CustomerOrFirm" required="N" />
      <field name="OrderRestrictions" required="N" />
      <field name="CustOrderCapacity" required="N" />
      <field name="PositionEffect" required="N" />
      <field name="TimeInForce" required="N" />
      <field name="ExpireTime" required="N" />
      <field name="ExecInst" required="N" />
      <field name="StopPx" required="N" />
      <field name="MinQty" required="N" />
      <field name="MaxFloor" required="N" />
      <field name="DisplayRange" required="N" />
      <field name="RoutingInst" required="N" />
      <field name="DisplayIndicator" required="N" />
      <field name="AuctionID" required="N" />
      <field name="RiskReset" required="N" />
      <field name="CustomGroupID" required="N" />
      <field name="RoutingFirmID" required="N" />
      <field name="DrillThruProtection" required="N" />
      <field name="RoutStrategy" required="N" />
      <field name="ExDestination" required="N" />
      <field name="SessionEligibility" required="N" />
      <field name="EquityLegShortSell" required="N" />
      <field name="ExpireDate" required="N" />
      <field name="IOIID" required="N" />
      <field name="AttributedQuote" required="N" />
      <field name="ClientID" required="N" />
      <field name="TargetPartyID" required="N" />
      <field name="PreventMatch" required="N" />
      <field name="Account" required="N" />
      <field name="ClearingFirm" required="N" />
      <field name="ClearingAccount" required="N" />
      <field name="ClearingOptionalData" required="N" />
      <field name="FrequentTraderID" required="N" />
      <field name="Commission" required="N" />
      <field name="CommType" required="N" />
      <field name="Currency" required="N" />
      <field name="SettlType" required="N" />
      <field name="AllocID" required="N" />
      <field name="ExecBroker" required="N" />
      <field name="SettlCurrency" required="N" />
      <field name="CoveredOrUncovered" required="N" />
      <field name="TradeOriginationDate" required="N" />
      <field name="ComplianceID" required="N" />
      <field name="SolicitedFlag" required="N" />
      <field name="PriceType" required="N" />
      <field name="GTBookingInst" required="N" />
      <field name="CommCurrency" required="N" />
      <field name="CancellationRights" required="N" />
      <field name="MoneyLaunderingStatus" required="N" />
      <field name="Designation" required="N" />
      <field name="FundRenewWaiv" required="N" />
      <field name="RegistID" required="N" />
      <field name="SecondaryClOrdID" required="N" />
      <field name="CashMargin" required="N" />
      <field name="AccountType" required="N" />
      <field name="ClOrdLinkID" required="N" />
      <field name="DayBookingInst" required="N" />
      <field name="BookingUnit" required="N" />
      <field name="PreallocMethod" required="N" />
      <field name="ClearingFeeIndicator" required="N" />
      <field name="SideComplianceID" required="N" />
      <field name="AcctIDSource" required="N" />
      <field name="BookingType" required="N" />
      <field name="QtyType" required="N" />
      <field name="RoutDeliveryMethod" required="N" />
      <field name="OrderOrigin" required="N" />
      <field name="Held" required="N" />
      <field name="StrategyID" required="N" />
      <field name="ORS" required="N" />
      <field name="MultiClassSprd" required="N" />
      <field name="ComboOrder" required="N" />
      <field name="Compression" required="N" />
      <field name="EquityPartyID" required="N" />
      <field name="EquityTradePrice" required="N" />
      <field name="EquityTradeSize" required="N" />
      <field name="EquityTradeVenue" required="N" />
      <field name="EquityBuyClearingFirm" required="N" />
      <field name="EquitySellClearingFirm" required="N" />
      <field name="EquityExDestination" required="N" />
      <field name="TiedHedge" required="N" />
      <field name="TerminalOperatorId" required="N" />
      <field name="AdditionalClientInfo" required="N" />
      <field name="CrossInitiator" required="N" />
      <field name="AllocAdditionalClientInfo" required="N" />
      <field name="CrossOnBehalfOfID" required="N" />
      <field name="EquityTransactTime" required="N" />
      <field name="FloorDestination" required="N" />
      <field name="FloorRoutingInst" required="N" />
      <field name="LastQty" required="N" />
      <field name="LastPx" required="N" />
      <field name="LeavesQty" required="N" />
      <field name="CumQty" required="N" />
      <field name="AvgPx" required="N" />
      <field name="TransactTime" required="N" />
      <field name="TradeDate" required="N" />
      <field name="Text" required="N" />
      <field name="OrdRejReason" required="N" />
      <field name="ExecRestatementReason" required="N" />
      <field name="SecondaryOrderID" required="N" />
      <field name="WorkingPrice" required="N" />
      <field name="InitialDisplayPrice" required="N" />
      <field name="MultiLegReportingType" required="N" />
      <field name="SecondaryExecID" required="N" />
      <field name="LegRefID" required="N" />
      <field name="CrossID" required="N" />
      <field name="CrossType" required="N" />
      <field name="CrossPrioritization" required="N" />
      <field name="CrossExclusionIndicator" required="N" />
      <field name="GiveUpFirmID" required="N" />
      <field name="LegPositionEffects" required="N" />
      <field name="TradeLiquidityIndicator" required="N" />
      <field name="ContraCapacity" required="N" />
      <field name="FeeCode" required="N" />
      <field name="MassCancelID" required="N" />
      <field name="CancelledOrderCount" required="N" />
      <field name="ExecRefID" required="N" />
      <field name="OrigTime" required="N" />
      <field name="OrigCompID" required="N" />
      <field name="OrigSubID" required="N" />
      <field name="ModifySequence" required="N" />
      <field name="MarketingFeeCode" required="N" />
      <field name="SubreasonText" required="N" />
      <field name="DayOrderQty" required="N" />
      <field name="DayCumQty" required="N" />
      <field name="DayAvgPx" required="N" />
      <field name="MatchingUnit" required="N" />
      <group name="NoContraBrokers" required="N">
        <field name="ContraBroker" required="Y" />
        <field name="ContraTrader" required="N" />
      </group>
      <group name="NoAffectedOrders" required="N">
        <field name="AffectedOrigClOrdID" required="Y" />
      </group>
    </message>
    <message name="OrderCancelReject" msgtype="9" msgcat="app">
      <field name="OrdStatus" required="Y" />
      <field name="CxlRejResponseTo" required="Y" />
      <field name="ClOrdID" required="N" />
      <field name="OrigClOrdID" required="N" />
      <field name="OrderID" required="N" />
      <field name="Account" required="N" />
      <field name="CxlRejReason" required="N" />
      <field name="Text" required="N" />
      <field name="MassCancelID" required="N" />
      <field name="TransactTime" required="N" />
      <field name="SubreasonText" required="N" />
    </message>
    <message name="SecurityDefinition" msgtype="d" msgcat="app">
      <field name="SecurityResponseType" required="Y" />
      <field name="ClOrdID" required="N" />
      <field name="Symbol" required="N" />
      <field name="SecurityType" required="N" />
      <field name="Account" required="N" />
      <field name="SecurityReqID" required="N" />
      <group name="NoLegs" required="N">
        <field name="LegRefID" required="Y" />
        <field name="LegSymbol" required="N" />
        <field name="LegCFICode" required="N" />
        <field name="LegMaturityDate" required="N" />
        <field name="LegStrikePrice" required="N" />
        <field name="LegRatioQty" required="N" />
        <field name="LegSide" required="N" />
        <field name="LegPositionEffect" required="N" />
        <field name="LegSecurityID" required="N" />
        <field name="LegSecurityIDSource" required="N" />
        <field name="LegSecurityType" required="N" />
        <field name="LegMaturityMonthYear" required="N" />
        <field name="LegContractMultiplier" required="N" />
        <field name="LegQty" required="N" />
      </group>
      <field name="NoOfSecurities" required="N" />
      <field name="Text" required="N" />
      <field name="TransactTime" required="N" />
      <field name="OrigCompID" required="N" />
      <field name="OrigSubID" required="N" />
    </message>
  </messages>
  <trailer>
    <field name="SignatureLength" required="N" />
    <field name="Signature" required="N" />
    <field name="CheckSum" required="Y" />
  </trailer>
  <components />
  <fields>
    <field number="1" name="Account" type="STRING" />
    <field number="6" name="AvgPx" type="PRICE" />
    <field number="7" name="BeginSeqNo" type="SEQNUM" />
    <field number="8" name="BeginString" type="STRING" />
    <field number="9" name="BodyLength" type="LENGTH" />
    <field number="10" name="CheckSum" type="STRING" />
    <field number="11" name="ClOrdID" type="STRING" />
    <field number="12" name="Commission" type="STRING" />
    <field number="13" name="CommType" type="STRING" />
    <field number="14" name="CumQty" type="QTY" />
    <field number="15" name="Currency" type="STRING" />
    <field number="16" name="EndSeqNo" type="SEQNUM" />
    <field number="17" name="ExecID" type="STRING" />
    <field number="18" name="ExecInst" type="MULTIPLEVALUESTRING">
      <value enum="f" description="INTERMARKET_SWEEP" />
      <value enum="G" description="ALL_OR_NONE" />
      <value enum="s" description="SWEEP" />
      <value enum="1" description="NOT_HELD" />
      <value enum="r" description="SETTLEMENT_LIQUIDITY" />
    </field>
    <field number="19" name="ExecRefID" type="STRING" />
    <field number="21" name="HandlInst" type="CHAR">
      <value enum="1" description="AUTOMATED_PRIVATE" />
      <value enum="2" description="AUTOMATED_PUBLIC" />
      <value enum="3" description="MANUAL" />
    </field>
    <field number="22" name="SecurityIDSource" type="STRING" />
    <field number="23" name="IOIID" type="STRING" />
    <field number="31" name="LastPx" type="PRICE" />
    <field number="32" name="LastQty" type="QTY" />
    <field number="34" name="MsgSeqNum" type="SEQNUM" />
    <field number="35" name="MsgType" type="STRING">
      <value enum="0" description="HEARTBEAT" />
      <value enum="1" description="TEST_REQUEST" />
      <value enum="2" description="RESEND_REQUEST" />
      <value enum="3" description="REJECT" />
      <value enum="4" description="SEQUENCE_RESET" />
      <value enum="5" description="LOGOUT" />
      <value enum="A" description="LOGON" />
      <value enum="D" description="NEW_ORDER_SINGLE" />
      <value enum="AB" description="NEW_ORDER_MULTILEG" />
      <value enum="s" description="NEW_ORDER_CROSS" />
      <value enum="As" description="NEW_ORDER_CROSS_MULTILEG" />
      <value enum="F" description="ORDER_CANCEL_REQUEST" />
      <value enum="G" description="ORDER_CANCEL_REPLACE_REQUEST" />
      <value enum="c" description="SECURITY_DEFINITION_REQUEST" />
      <value enum="j" description="BUSINESS_MESSAGE_REJECT" />
      <value enum="8" description="EXECUTION_REPORT" />
      <value enum="9" description="ORDER_CANCEL_REJECT" />
      <value enum="d" description="SECURITY_DEFINITION" />
    </field>
    <field number="36" name="NewSeqNo" type="SEQNUM" />
    <field number="37" name="OrderID" type="STRING" />
    <field number="38" name="OrderQty" type="QTY" />
    <field number="39" name="OrdStatus" type="CHAR">
      <value enum="0" description="NEW" />
      <value enum="1" description="PARTIALLY_FILLED" />
      <value enum="2" description="FILLED" />
      <value enum="3" description="DONE_FOR_DAY" />
      <value enum="4" description="CANCELED" />
      <value enum="6" description="PENDING_CANCEL" />
      <value enum="8" description="REJECTED" />
      <value enum="A" description="PENDING_NEW" />
      <value enum="E" description="PENDING_REPLACE" />
    </field>
    <field number="40" name="OrdType" type="CHAR">
      <value enum="1" description="MARKET" />
      <value enum="2" description="LIMIT" />
      <value enum="3" description="STOP" />
      <value enum="4" description="STOP_LIMIT" />
    </field>
    <field number="41" name="OrigClOrdID" type="STRING" />
    <field number="42" name="OrigTime" type="UTCTIMESTAMP" />
    <field number="43" name="PossDupFlag" type="BOOLEAN" />
    <field number="44" name="Price" type="PRICE" />
    <field number="45" name="RefSeqNum" type="SEQNUM" />
    <field number="47" name="Rule80A" type="CHAR">
      <value enum="C" description="CUSTOMER" />
      <value enum="U" description="PROFESSIONAL_CUSTOMER" />
      <value enum="F" description="FIRM" />
      <value enum="B" description="BROKER_DEALER" />
      <value enum="M" description="MARKET_MAKER" />
      <value enum="N" description="AWAY_MARKET_MAKER" />
      <value enum="J" description="JOINT_BACK_OFFICE" />
      <value enum="L" description="AFFILIATE" />
    </field>
    <field number="48" name="SecurityID" type="STRING" />
    <field number="49" name="SenderCompID" type="STRING" />
    <field number="50" name="SenderSubID" type="STRING" />
    <field number="52" name="SendingTime" type="UTCTIMESTAMP" />
    <field number="54" name="Side" type="CHAR">
      <value enum="1" description="BUY" />
      <value enum="2" description="SELL" />
      <value enum="5" description="SELL_SHORT" />
      <value enum="6" description="SELL_SHORT_EXEMPT" />
    </field>
    <field number="55" name="Symbol" type="STRING" />
    <field number="56" name="TargetCompID" type="STRING" />
    <field number="57" name="TargetSubID" type="STRING" />
    <field number="58" name="Text" type="STRING" />
    <field number="59" name="TimeInForce" type="CHAR">
      <value enum="0" description="DAY" />
      <value enum="1" description="GOOD_TILL_CANCEL" />
      <value enum="2" description="AT_THE_OPEN" />
      <value enum="3" description="IMMEDIATE_OR_CANCEL" />
      <value enum="4" description="FILL_OR_KILL" />
      <value enum="6" description="GOOD_TILL_DATE" />
      <value enum="7" description="AT_THE_CLOSE" />
    </field>
    <field number="60" name="TransactTime" type="UTCTIMESTAMP" />
    <field number="63" name="SettlType" type="STRING" />
    <field number="70" name="AllocID" type="STRING" />
    <field number="75" name="TradeDate" type="LOCALMKTDATE" />
    <field number="76" name="ExecBroker" type="STRING" />
    <field number="77" name="PositionEffect" type="CHAR">
      <value enum="O" description="OPEN" />
      <value enum="C" description="CLOSE" />
      <value enum="N" description="NONE" />
    </field>
    <field number="78" name="NoAllocs" type="NUMINGROUP" />
    <field number="80" name="AllocQty" type="QTY" />
    <field number="89" name="Signature" type="DATA" />
    <field number="90" name="SecureDataLen" type="LENGTH" />
    <field number="91" name="SecureData" type="DATA" />
    <field number="93" name="SignatureLength" type="LENGTH" />
    <field number="95" name="RawDataLength" type="LENGTH" />
    <field number="96" name="RawData" type="DATA" />
    <field number="97" name="PossResend" type="BOOLEAN" />
    <field number="98" name="EncryptMethod" type="INT" />
    <field number="99" name="StopPx" type="PRICE" />
    <field number="100" name="ExDestination" type="STRING" />
    <field number="102" name="CxlRejReason" type="INT">
      <value enum="0" description="TOO_LATE" />
      <value enum="1" description="UNKNOWN_ORDER" />
      <value enum="2" description="OTHER" />
      <value enum="3" description="ALREADY_PENDING" />
    </field>
    <field number="103" name="OrdRejReason" type="INT">
      <value enum="0" description="OTHER" />
      <value enum="1" description="UNKNOWN_SYMBOL" />
      <value enum="2" description="EXCHANGE_CLOSED" />
      <value enum="3" description="OVER_A_LIMIT" />
      <value enum="5" description="UNKNOWN_ORDER" />
      <value enum="6" description="DUPLICATE_ORDER" />
      <value enum="8" description="STALE_ORDER" />
    </field>
    <field number="108" name="HeartBtInt" type="INT" />
    <field number="109" name="ClientID" type="STRING" />
    <field number="110" name="MinQty" type="QTY" />
    <field number="111" name="MaxFloor" type="QTY" />
    <field number="112" name="TestReqID" type="STRING" />
    <field number="115" name="OnBehalfOfCompID" type="STRING" />
    <field number="116" name="OnBehalfOfSubID" type="STRING" />
    <field number="120" name="SettlCurrency" type="STRING" />
    <field number="122" name="OrigSendingTime" type="UTCTIMESTAMP" />
    <field number="123" name="GapFillFlag" type="BOOLEAN" />
    <field number="126" name="ExpireTime" type="UTCTIMESTAMP" />
    <field number="128" name="DeliverToCompID" type="STRING" />
    <field number="129" name="DeliverToSubID" type="STRING" />
    <field number="141" name="ResetSeqNumFlag" type="BOOLEAN" />
    <field number="142" name="SenderLocationID" type="STRING" />
    <field number="143" name="TargetLocationID" type="STRING" />
    <field number="144" name="OnBehalfOfLocationID" type="STRING" />
    <field number="145" name="DeliverToLocationID" type="STRING" />
    <field number="150" name="ExecType" type="CHAR">
      <value enum="0" description="NEW" />
      <value enum="3" description="DONE_FOR_DAY" />
      <value enum="4" description="CANCELED" />
      <value enum="5" description="REPLACED" />
      <value enum="8" description="REJECTED" />
      <value enum="D" description="RESTATED" />
      <value enum="F" description="TRADE" />
      <value enum="G" description="TRADE_CORRECT" />
      <value enum="H" description="TRADE_CANCEL" />
      <value enum="M" description="MASS_CANCEL_DONE" />
      <value enum="P" description="PURGE_NOTIFICATION" />
    </field>
    <field number="151" name="LeavesQty" type="QTY" />
    <field number="167" name="SecurityType" type="STRING">
      <value enum="OPT" description="OPTION" />
      <value enum="MLEG" description="MULTILEG" />
      <value enum="EQ" description="STOCK" />
    </field>
    <field number="198" name="SecondaryOrderID" type="STRING" />
    <field number="200" name="MaturityMonthYear" type="MONTHYEAR" />
    <field number="201" name="PutOrCall" type="INT">
      <value enum="0" description="PUT" />
      <value enum="1" description="CALL" />
    </field>
    <field number="202" name="StrikePrice" type="PRICE" />
    <field number="203" name="CoveredOrUncovered" type="STRING" />
    <field number="204" name="CustomerOrFirm" type="INT">
      <value enum="0" description="CUSTOMER" />
      <value enum="1" description="FIRM" />
    </field>
    <field number="205" name="MaturityDay" type="DAYOFMONTH" />
    <field number="207" name="SecurityExchange" type="STRING" />
    <field number="212" name="XmlDataLen" type="LENGTH" />
    <field number="213" name="XmlData" type="DATA" />
    <field number="229" name="TradeOriginationDate" type="STRING" />
    <field number="231" name="ContractMultiplier" type="QTY" />
    <field number="320" name="SecurityReqID" type="STRING" />
    <field number="321" name="SecurityRequestType" type="INT" />
    <field number="323" name="SecurityResponseType" type="INT">
      <value enum="1" description="ACCEPTED_AS_SENT" />
      <value enum="2" description="ACCEPTED_WITH_CHANGES" />
      <value enum="5" description="REFUSED" />
    </field>
    <field number="336" name="TradingSessionID" type="STRING" />
    <field number="337" name="ContraTrader" type="STRING" />
    <field number="347" name="MessageEncoding" type="STRING" />
    <field number="354" name="EncodedTextLen" type="LENGTH" />
    <field number="355" name="EncodedText" type="DATA" />
    <field number="369" name="LastMsgSeqNumProcessed" type="SEQNUM" />
    <field number="371" name="RefTagID" type="INT" />
    <field number="372" name="RefMsgType" type="STRING" />
    <field number="373" name="SessionRejectReason" type="INT">
      <value enum="0" description="INVALID_TAG_NUMBER" />
      <value enum="1" description="REQUIRED_TAG_MISSING" />
      <value enum="2" description="TAG_NOT_DEFINED_FOR_THIS_MESSAGE_TYPE" />
      <value enum="4" description="TAG_SPECIFIED_WITHOUT_A_VALUE" />
      <value enum="5" description="VALUE_IS_INCORRECT_OUT_OF_RANGE_FOR_THIS_TAG" />
      <value enum="6" description="INCORRECT_DATA_FORMAT_FOR_VALUE" />
      <value enum="9" description="COMP_ID_PROBLEM" />
      <value enum="10" description="SENDING_TIME_ACCURACY_PROBLEM" />
      <value enum="11" description="INVALID_MSG_TYPE" />
      <value enum="13" description="TAG_APPEARS_MORE_THAN_ONCE" />
      <value enum="14" description="TAG_SPECIFIED_OUT_OF_REQUIRED_ORDER" />
      <value enum="15" description="REPEATING_GROUP_FIELDS_OUT_OF_ORDER" />
      <value enum="16" description="INCORRECT_NUM_IN_GROUP_COUNT_FOR_REPEATING_GROUP" />
      <value enum="99" description="OTHER" />
    </field>
    <field number="375" name="ContraBroker" type="STRING" />
    <field number="376" name="ComplianceID" type="STRING" />
    <field number="377" name="SolicitedFlag" type="STRING" />
    <field number="378" name="ExecRestatementReason" type="INT">
      <value enum="1" description="CARRIED_OVER" />
      <value enum="3" description="REPRICED" />
      <value enum="4" description="STATE_CHANGE" />
      <value enum="5" description="SIZE_REDUCED" />
      <value enum="6" description="PRICE_SLIDE" />
    </field>
    <field number="379" name="BusinessRejectRefID" type="STRING" />
    <field number="380" name="BusinessRejectReason" type="INT">
      <value enum="0" description="OTHER" />
      <value enum="1" description="UNKNOWN_ID" />
      <value enum="2" description="UNKNOWN_SECURITY" />
      <value enum="3" description="UNSUPPORTED_MESSAGE_TYPE" />
    </field>
    <field number="382" name="NoContraBrokers" type="NUMINGROUP" />
    <field number="383" name="MaxMessageSize" type="LENGTH" />
    <field number="384" name="NoMsgTypes" type="NUMINGROUP" />
    <field number="385" name="MsgDirection" type="CHAR" />
    <field number="386" name="NoTradingSessions" type="NUMINGROUP" />
    <field number="423" name="PriceType" type="STRING" />
    <field number="424" name="DayOrderQty" type="QTY" />
    <field number="425" name="DayCumQty" type="QTY" />
    <field number="426" name="DayAvgPx" type="PRICE" />
    <field number="427" name="GTBookingInst" type="STRING" />
    <field number="432" name="ExpireDate" type="LOCALMKTDATE" />
    <field number="434" name="CxlRejResponseTo" type="CHAR">
      <value enum="1" description="CANCEL" />
      <value enum="2" description="REPLACE" />
    </field>
    <field number="439" name="ClearingFirm" type="STRING" />
    <field number="440" name="ClearingAccount" type="STRING" />
    <field number="442" name="MultiLegReportingType" type="CHAR">
      <value enum="1" description="SIMPLE" />
      <value enum="2" description="LEG" />
      <value enum="3" description="PACKAGE" />
    </field>
    <field number="447" name="PartyIDSource" type="CHAR" />
    <field number="448" name="PartyID" type="STRING" />
    <field number="452" name="PartyRole" type="INT" />
    <field number="453" name="NoPartyIDs" type="NUMINGROUP" />
    <field number="461" name="CFICode" type="STRING" />
    <field number="479" name="CommCurrency" type="STRING" />
    <field number="480" name="CancellationRights" type="STRING" />
    <field number="481" name="MoneyLaunderingStatus" type="STRING" />
    <field number="494" name="Designation" type="STRING" />
    <field number="497" name="FundRenewWaiv" type="STRING" />
    <field number="513" name="RegistID" type="STRING" />
    <field number="526" name="SecondaryClOrdID" type="STRING" />
    <field number="527" name="SecondaryExecID" type="STRING" />
    <field number="528" name="OrderCapacity" type="CHAR" />
    <field number="529" name="OrderRestrictions" type="STRING" />
    <field number="534" name="NoAffectedOrders" type="NUMINGROUP" />
    <field number="541" name="MaturityDate" type="LOCALMKTDATE" />
    <field number="544" name="CashMargin" type="STRING" />
    <field number="548" name="CrossID" type="STRING" />
    <field number="549" name="CrossType" type="INT">
      <value enum="1" description="AIM" />
      <value enum="2" description="QCC" />
      <value enum="3" description="SAM" />
    </field>
    <field number="550" name="CrossPrioritization" type="INT">
      <value enum="1" description="BUY" />
      <value enum="2" description="SELL" />
    </field>
    <field number="552" name="NoSides" type="NUMINGROUP" />
    <field number="553" name="Username" type="STRING" />
    <field number="554" name="Password" type="STRING" />
    <field number="555" name="NoLegs" type="NUMINGROUP" />
    <field number="564" name="LegPositionEffect" type="CHAR">
      <value enum="O" description="OPEN" />
      <value enum="C" description="CLOSE" />
      <value enum="N" description="NONE" />
    </field>
    <field number="581" name="AccountType" type="STRING" />
    <field number="582" name="CustOrderCapacity" type="STRING" />
    <field number="583" name="ClOrdLinkID" type="STRING" />
    <field number="589" name="DayBookingInst" type="STRING" />
    <field number="590" name="BookingUnit" type="STRING" />
    <field number="591" name="PreallocMethod" type="STRING" />
    <field number="600" name="LegSymbol" type="STRING" />
    <field number="602" name="LegSecurityID" type="STRING" />
    <field number="603" name="LegSecurityIDSource" type="STRING" />
    <field number="608" name="LegCFICode" type="STRING" />
    <field number="609" name="LegSecurityType" type="STRING" />
    <field number="610" name="LegMaturityMonthYear" type="MONTHYEAR" />
    <field number="611" name="LegMaturityDate" type="LOCALMKTDATE" />
    <field number="612" name="LegStrikePrice" type="PRICE" />
    <field number="614" name="LegContractMultiplier" type="QTY" />
    <field number="623" name="LegRatioQty" type="QTY" />
    <field number="624" name="LegSide" type="CHAR">
      <value enum="1" description="BUY" />
      <value enum="2" description="SELL" />
      <value enum="5" description="SELL_SHORT" />
      <value enum="6" description="SELL_SHORT_EXEMPT" />
    </field>
    <field number="635" name="ClearingFeeIndicator" type="STRING" />
    <field number="654" name="LegRefID" type="STRING" />
    <field number="659" name="SideComplianceID" type="STRING" />
    <field number="660" name="AcctIDSource" type="STRING" />
    <field number="687" name="LegQty" type="QTY" />
    <field number="775" name="BookingType" type="STRING" />
    <field number="854" name="QtyType" type="STRING" />
    <field number="925" name="NewPassword" type="STRING" />
    <field number="1462" name="TargetPartyID" type="STRING" />
    <field number="1824" name="AffectedOrigClOrdID" type="STRING" />
    <field number="5937" name="MarketingFeeCode" type="STRING" />
    <field number="6253" name="DrillThruProtection" type="PRICE" />
    <field number="6438" name="CrossExclusionIndicator" type="BOOLEAN" />
    <field number="7692" name="RiskReset" type="STRING" />
    <field number="7694" name="ContraCapacity" type="CHAR">
      <value enum="C" description="CUSTOMER" />
      <value enum="U" description="PROFESSIONAL_CUSTOMER" />
      <value enum="F" description="FIRM" />
      <value enum="B" description="BROKER_DEALER" />
      <value enum="M" description="MARKET_MAKER" />
      <value enum="N" description="AWAY_MARKET_MAKER" />
      <value enum="J" description="JOINT_BACK_OFFICE" />
      <value enum="L" description="AFFILIATE" />
    </field>
    <field number="7695" name="MassCancelID" type="STRING" />
    <field number="7696" name="CancelledOrderCount" type="INT" />
    <field number="7698" name="CustomGroupIDCnt" type="NUMINGROUP" />
    <field number="7699" name="CustomGroupID" type="INT" />
    <field number="7700" name="MassCancelInst" type="STRING" />
    <field number="7928" name="PreventMatch" type="STRING" />
    <field number="7933" name="RoutingFirmID" type="STRING" />
    <field number="8020" name="DisplayRange" type="QTY" />
    <field number="8641" name="NoOfSecurities" type="INT" />
    <field number="9040" name="AutoMatch" type="INT">
      <value enum="0" description="OFF" />
      <value enum="1" description="AT_ANY_PRICE" />
      <value enum="2" description="UP_TO_A_LIMIT" />
      <value enum="3" description="AT_ANY_PRICE_FROM_A_FIXED_START" />
      <value enum="4" description="UP_TO_A_LIMIT_FROM_A_FIXED_START" />
    </field>
    <field number="9044" name="AutoMatchPrice" type="PRICE" />
    <field number="9303" name="RoutingInst" type="STRING" />
    <field number="9324" name="ClearingOptionalData" type="STRING" />
    <field number="9350" name="RoutDeliveryMethod" type="STRING" />
    <field number="9370" name="AuctionID" type="STRING" />
    <field number="9400" name="RoutStrategy" type="STRING" />
    <field number="9465" name="OrderOrigin" type="STRING" />
    <field number="9479" name="DisplayIndicator" type="CHAR">
      <value enum="V" description="PORT_DEFAULT" />
      <value enum="P" description="PRICE_ADJUST" />
      <value enum="m" description="REPEATED_PRICE_ADJUST" />
      <value enum="R" description="CANCEL_BACK" />
    </field>
    <field number="9617" name="ModifySequence" type="STRING" />
    <field number="9619" name="CancelOrigOnReject" type="BOOLEAN" />
    <field number="9688" name="OrigCompID" type="STRING" />
    <field number="9689" name="OrigSubID" type="STRING" />
    <field number="9690" name="WorkingPrice" type="PRICE" />
    <field number="9691" name="InitialDisplayPrice" type="PRICE" />
    <field number="9730" name="TradeLiquidityIndicator" type="STRING" />
    <field number="9732" name="AttributedQuote" type="CHAR">
      <value enum="N" description="NONE" />
      <value enum="Y" description="FIRM" />
      <value enum="C" description="CLIENT" />
      <value enum="Z" description="FIRM_AND_CLIENT" />
    </field>
    <field number="9849" name="LastPriority" type="INT">
      <value enum="0" description="OFF" />
      <value enum="1" description="ON" />
    </field>
    <field number="9882" name="FeeCode" type="STRING" />
    <field number="9946" name="GiveUpFirmID" type="STRING" />
    <field number="20012" name="Held" type="STRING" />
    <field number="21097" name="FrequentTraderID" type="STRING" />
    <field number="22002" name="StrategyID" type="STRING" />
    <field number="22003" name="ORS" type="STRING" />
    <field number="22004" name="MultiClassSprd" type="STRING" />
    <field number="22005" name="ComboOrder" type="STRING" />
    <field number="22006" name="Compression" type="STRING" />
    <field number="22008" name="EquityPartyID" type="STRING" />
    <field number="22011" name="EquityTradePrice" type="STRING" />
    <field number="22012" name="EquityTradeSize" type="STRING" />
    <field number="22013" name="EquityTradeVenue" type="STRING" />
    <field number="22014" name="EquityBuyClearingFirm" type="STRING" />
    <field number="22015" name="EquitySellClearingFirm" type="STRING" />
    <field number="22016" name="EquityExDestination" type="STRING" />
    <field number="22017" name="SessionEligibility" type="STRING" />
    <field number="22018" name="TiedHedge" type="STRING" />
    <field number="22019" name="LegPositionEffects" type="STRING" />
    <field number="22021" name="TerminalOperatorId" type="STRING" />
    <field number="22022" name="AdditionalClientInfo" type="STRING" />
    <field number="22026" name="CrossInitiator" type="STRING" />
    <field number="22027" name="AllocAdditionalClientInfo" type="STRING" />
    <field number="22028" name="CrossOnBehalfOfID" type="STRING" />
    <field number="22058" name="SubreasonText" type="STRING" />
    <field number="22060" name="EquityTransactTime" type="STRING" />
    <field number="22100" name="FloorDestination" type="STRING" />
    <field number="22303" name="FloorRoutingInst" type="STRING" />
    <field number="22624" name="EquityLegShortSell" type="CHAR">
      <value enum="5" description="SHORT" />
      <value enum="6" description="SHORT_EXEMPT" />
    </field>
    <field number="25017" name="MatchingUnit" type="INT" />
  </fields>
</fix>
