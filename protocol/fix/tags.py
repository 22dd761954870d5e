"""Every field of the dialect: its tag, name, data type and code set."""

from typing import NamedTuple

from protocol.fix import codes
from protocol.fix import values as v
from protocol.fix.names import ENCODED, NAMES


class Field(NamedTuple):
    tag: int
    name: str
    kind: v.Kind
    meanings: dict[str, str]  # empty when any value of the type will do


FIELDS: dict[int, Field] = {}


def _field(tag: int, name: str, kind: v.Kind, meanings: dict[str, str] | None = None) -> int:
    FIELDS[tag] = Field(tag, name, kind, meanings or {})
    return tag


def label(tag: int) -> str:
    """A tag as error texts name it: `Side (54)`."""
    return f"{FIELDS[tag].name} ({tag})" if tag in FIELDS else f"tag {tag}"


# Header and trailer
BEGIN_STRING = _field(8, "BeginString", v.STRING)
BODY_LENGTH = _field(9, "BodyLength", v.LENGTH)
MSG_TYPE = _field(35, "MsgType", v.STRING)
MSG_SEQ_NUM = _field(34, "MsgSeqNum", v.SEQNUM)
POSS_DUP_FLAG = _field(43, "PossDupFlag", v.BOOLEAN)
SENDER_COMP_ID = _field(49, "SenderCompID", v.STRING)
SENDER_SUB_ID = _field(50, "SenderSubID", v.STRING)
SENDING_TIME = _field(52, "SendingTime", v.TIMESTAMP)
TARGET_COMP_ID = _field(56, "TargetCompID", v.STRING)
TARGET_SUB_ID = _field(57, "TargetSubID", v.STRING)
SECURE_DATA_LEN = _field(90, "SecureDataLen", v.LENGTH)
SECURE_DATA = _field(91, "SecureData", v.DATA)
POSS_RESEND = _field(97, "PossResend", v.BOOLEAN)
ON_BEHALF_OF_COMP_ID = _field(115, "OnBehalfOfCompID", v.STRING)
ON_BEHALF_OF_SUB_ID = _field(116, "OnBehalfOfSubID", v.STRING)
ORIG_SENDING_TIME = _field(122, "OrigSendingTime", v.TIMESTAMP)
DELIVER_TO_COMP_ID = _field(128, "DeliverToCompID", v.STRING)
DELIVER_TO_SUB_ID = _field(129, "DeliverToSubID", v.STRING)
SENDER_LOCATION_ID = _field(142, "SenderLocationID", v.STRING)
TARGET_LOCATION_ID = _field(143, "TargetLocationID", v.STRING)
ON_BEHALF_OF_LOCATION_ID = _field(144, "OnBehalfOfLocationID", v.STRING)
DELIVER_TO_LOCATION_ID = _field(145, "DeliverToLocationID", v.STRING)
XML_DATA_LEN = _field(212, "XmlDataLen", v.LENGTH)
XML_DATA = _field(213, "XmlData", v.DATA)
MESSAGE_ENCODING = _field(347, "MessageEncoding", v.STRING)
LAST_MSG_SEQ_NUM_PROCESSED = _field(369, "LastMsgSeqNumProcessed", v.SEQNUM)
SIGNATURE_LENGTH = _field(93, "SignatureLength", v.LENGTH)
SIGNATURE = _field(89, "Signature", v.DATA)
CHECK_SUM = _field(10, "CheckSum", v.STRING)

# Session messages
BEGIN_SEQ_NO = _field(7, "BeginSeqNo", v.SEQNUM)
END_SEQ_NO = _field(16, "EndSeqNo", v.SEQNUM)
NEW_SEQ_NO = _field(36, "NewSeqNo", v.SEQNUM)
REF_SEQ_NUM = _field(45, "RefSeqNum", v.SEQNUM)
TEXT = _field(58, "Text", v.STRING)
RAW_DATA_LENGTH = _field(95, "RawDataLength", v.LENGTH)
RAW_DATA = _field(96, "RawData", v.DATA)
ENCRYPT_METHOD = _field(98, "EncryptMethod", v.INT)
HEART_BT_INT = _field(108, "HeartBtInt", v.INT)
TEST_REQ_ID = _field(112, "TestReqID", v.STRING)
GAP_FILL_FLAG = _field(123, "GapFillFlag", v.BOOLEAN)
RESET_SEQ_NUM_FLAG = _field(141, "ResetSeqNumFlag", v.BOOLEAN)
ENCODED_TEXT_LEN = _field(354, "EncodedTextLen", v.LENGTH)
ENCODED_TEXT = _field(355, "EncodedText", v.DATA)
REF_TAG_ID = _field(371, "RefTagID", v.INT)
REF_MSG_TYPE = _field(372, "RefMsgType", v.STRING)
SESSION_REJECT_REASON = _field(373, "SessionRejectReason", v.INT, codes.SESSION_REJECT_REASON)
BUSINESS_REJECT_REF_ID = _field(379, "BusinessRejectRefID", v.STRING)
BUSINESS_REJECT_REASON = _field(380, "BusinessRejectReason", v.INT, codes.BUSINESS_REJECT_REASON)
MAX_MESSAGE_SIZE = _field(383, "MaxMessageSize", v.LENGTH)
NO_MSG_TYPES = _field(384, "NoMsgTypes", v.COUNT)
MSG_DIRECTION = _field(385, "MsgDirection", v.CHAR)
USERNAME = _field(553, "Username", v.STRING)
PASSWORD = _field(554, "Password", v.STRING)
NEW_PASSWORD = _field(925, "NewPassword", v.STRING)
ENCRYPTED_PASSWORD_LEN = _field(1401, "EncryptedPasswordLen", v.LENGTH)
ENCRYPTED_PASSWORD = _field(1402, "EncryptedPassword", v.DATA)
ENCRYPTED_NEW_PASSWORD_LEN = _field(1403, "EncryptedNewPasswordLen", v.LENGTH)
ENCRYPTED_NEW_PASSWORD = _field(1404, "EncryptedNewPassword", v.DATA)

# Instruments
SYMBOL = _field(55, "Symbol", v.STRING)
SECURITY_TYPE = _field(167, "SecurityType", v.STRING, {"OPT": "option", "MLEG": "multileg", "EQ": "stock"})
MATURITY_MONTH_YEAR = _field(200, "MaturityMonthYear", v.MONTH)
PUT_OR_CALL = _field(201, "PutOrCall", v.INT, {"0": "put", "1": "call"})
STRIKE_PRICE = _field(202, "StrikePrice", v.PRICE)
MATURITY_DAY = _field(205, "MaturityDay", v.DAY)
SECURITY_EXCHANGE = _field(207, "SecurityExchange", v.STRING)
CFI_CODE = _field(461, "CFICode", v.STRING)
MATURITY_DATE = _field(541, "MaturityDate", v.DATE)
SECURITY_ID = _field(48, "SecurityID", v.STRING)
SECURITY_ID_SOURCE = _field(22, "SecurityIDSource", v.STRING)
CONTRACT_MULTIPLIER = _field(231, "ContractMultiplier", v.QTY)
NO_LEGS = _field(555, "NoLegs", v.COUNT)
LEG_POSITION_EFFECT = _field(564, "LegPositionEffect", v.CHAR, codes.POSITION_EFFECT)
LEG_SYMBOL = _field(600, "LegSymbol", v.STRING)
LEG_SECURITY_ID = _field(602, "LegSecurityID", v.STRING)
LEG_SECURITY_ID_SOURCE = _field(603, "LegSecurityIDSource", v.STRING)
LEG_SECURITY_TYPE = _field(609, "LegSecurityType", v.STRING)
LEG_MATURITY_MONTH_YEAR = _field(610, "LegMaturityMonthYear", v.MONTH)
LEG_CONTRACT_MULTIPLIER = _field(614, "LegContractMultiplier", v.QTY)
LEG_QTY = _field(687, "LegQty", v.QTY)
LEG_CFI_CODE = _field(608, "LegCFICode", v.STRING)
LEG_MATURITY_DATE = _field(611, "LegMaturityDate", v.DATE)
LEG_STRIKE_PRICE = _field(612, "LegStrikePrice", v.PRICE)
LEG_RATIO_QTY = _field(623, "LegRatioQty", v.QTY)
LEG_SIDE = _field(624, "LegSide", v.CHAR, codes.SIDE)
LEG_REF_ID = _field(654, "LegRefID", v.STRING)
SECURITY_REQ_ID = _field(320, "SecurityReqID", v.STRING)
SECURITY_REQUEST_TYPE = _field(321, "SecurityRequestType", v.INT)
SECURITY_RESPONSE_TYPE = _field(
    323,
    "SecurityResponseType",
    v.INT,
    {"1": "accepted as sent", "2": "accepted with changes", "5": "refused"},
)
NO_OF_SECURITIES = _field(8641, "NoOfSecurities", v.INT)

# Orders
ACCOUNT = _field(1, "Account", v.STRING)
CL_ORD_ID = _field(11, "ClOrdID", v.STRING)
EXEC_INST = _field(18, "ExecInst", v.WORDS, codes.EXEC_INST)
HANDL_INST = _field(
    21, "HandlInst", v.CHAR, {"1": "automated private", "2": "automated public", "3": "manual"}
)
ORDER_QTY = _field(38, "OrderQty", v.QTY)
ORD_TYPE = _field(40, "OrdType", v.CHAR, {"1": "market", "2": "limit", "3": "stop", "4": "stop limit"})
ORIG_CL_ORD_ID = _field(41, "OrigClOrdID", v.STRING)
PRICE = _field(44, "Price", v.PRICE)
CAPACITY = _field(47, "Rule80A", v.CHAR, codes.CAPACITY)
SIDE = _field(54, "Side", v.CHAR, codes.SIDE)
TIME_IN_FORCE = _field(59, "TimeInForce", v.CHAR, codes.TIME_IN_FORCE)
TRANSACT_TIME = _field(60, "TransactTime", v.TIMESTAMP)
OPEN_CLOSE = _field(77, "OpenClose", v.CHAR, codes.POSITION_EFFECT)
STOP_PX = _field(99, "StopPx", v.PRICE)
EX_DESTINATION = _field(100, "ExDestination", v.STRING)
CLIENT_ID = _field(109, "ClientID", v.STRING)
MIN_QTY = _field(110, "MinQty", v.QTY)
MAX_FLOOR = _field(111, "MaxFloor", v.QTY)
EXPIRE_TIME = _field(126, "ExpireTime", v.TIMESTAMP)
TRADING_SESSION_ID = _field(336, "TradingSessionID", v.STRING)
NO_TRADING_SESSIONS = _field(386, "NoTradingSessions", v.COUNT)
CLEARING_FIRM = _field(439, "ClearingFirm", v.STRING)
CLEARING_ACCOUNT = _field(440, "ClearingAccount", v.STRING)
PARTY_ID_SOURCE = _field(447, "PartyIDSource", v.CHAR)
PARTY_ID = _field(448, "PartyID", v.STRING)
PARTY_ROLE = _field(452, "PartyRole", v.INT)
NO_PARTY_IDS = _field(453, "NoPartyIDs", v.COUNT)
ORDER_CAPACITY = _field(528, "OrderCapacity", v.CHAR)
TARGET_PARTY_ID = _field(1462, "TargetPartyID", v.STRING)
DRILL_THRU_PROTECTION = _field(6253, "DrillThruProtection", v.PRICE)
RISK_RESET = _field(7692, "RiskReset", v.STRING)
CUSTOM_GROUP_ID = _field(7699, "CustomGroupID", v.INT)
PREVENT_MATCH = _field(7928, "PreventMatch", v.STRING)
ROUTING_FIRM_ID = _field(7933, "RoutingFirmID", v.STRING)
DISPLAY_RANGE = _field(8020, "DisplayRange", v.QTY)
ROUTING_INST = _field(9303, "RoutingInst", v.STRING)
CLEARING_OPTIONAL_DATA = _field(9324, "ClearingOptionalData", v.STRING)
ROUT_DELIVERY_METHOD = _field(9350, "RoutDeliveryMethod", v.STRING)
AUCTION_ID = _field(9370, "AuctionID", v.STRING)
ROUT_STRATEGY = _field(9400, "RoutStrategy", v.STRING)
DISPLAY_INDICATOR = _field(9479, "DisplayIndicator", v.CHAR, codes.DISPLAY_INDICATOR)
CANCEL_ORIG_ON_REJECT = _field(9619, "CancelOrigOnReject", v.BOOLEAN)
ATTRIBUTED_QUOTE = _field(
    9732, "AttributedQuote", v.CHAR, {"N": "none", "Y": "firm", "C": "client", "Z": "firm and client"}
)
FREQUENT_TRADER_ID = _field(21097, "FrequentTraderID", v.STRING)
ORS = _field(22003, "ORS", v.STRING)
COMPRESSION = _field(22006, "Compression", v.STRING)
SESSION_ELIGIBILITY = _field(22017, "SessionEligibility", v.STRING)
EQUITY_LEG_SHORT_SELL = _field(22624, "EquityLegShortSell", v.CHAR, {"5": "short", "6": "short exempt"})

# The standard's ways to say what Cboe says with other tags
IOI_ID = _field(23, "IOIID", v.STRING)
CUSTOMER_OR_FIRM = _field(204, "CustomerOrFirm", v.INT, {"0": "customer", "1": "firm"})
EXPIRE_DATE = _field(432, "ExpireDate", v.DATE)
ORDER_RESTRICTIONS = _field(529, "OrderRestrictions", v.STRING)
CUST_ORDER_CAPACITY = _field(582, "CustOrderCapacity", v.STRING)

# Crosses
NO_ALLOCS = _field(78, "NoAllocs", v.COUNT)
ALLOC_QTY = _field(80, "AllocQty", v.QTY)
CROSS_ID = _field(548, "CrossID", v.STRING)
CROSS_TYPE = _field(549, "CrossType", v.INT, {"1": "AIM", "2": "QCC", "3": "SAM"})
CROSS_PRIORITIZATION = _field(550, "CrossPrioritization", v.INT, {"1": "buy", "2": "sell"})
NO_SIDES = _field(552, "NoSides", v.COUNT)
AUTO_MATCH = _field(9040, "AutoMatch", v.INT, codes.AUTO_MATCH)
AUTO_MATCH_PRICE = _field(9044, "AutoMatchPrice", v.PRICE)
LAST_PRIORITY = _field(9849, "LastPriority", v.INT, {"0": "off", "1": "on"})
GIVE_UP_FIRM_ID = _field(9946, "GiveUpFirmID", v.STRING)
LEG_POSITION_EFFECTS = _field(22019, "LegPositionEffects", v.STRING)

# Mass cancels
MASS_CANCEL_ID = _field(7695, "MassCancelID", v.STRING)
CANCELLED_ORDER_COUNT = _field(7696, "CancelledOrderCount", v.INT)
CUSTOM_GROUP_ID_CNT = _field(7698, "CustomGroupIDCnt", v.COUNT)
MASS_CANCEL_INST = _field(7700, "MassCancelInst", v.STRING)
MATCHING_UNIT = _field(25017, "MatchingUnit", v.INT)

# Reports
AVG_PX = _field(6, "AvgPx", v.PRICE)
CUM_QTY = _field(14, "CumQty", v.QTY)
EXEC_ID = _field(17, "ExecID", v.STRING)
EXEC_REF_ID = _field(19, "ExecRefID", v.STRING)
EXEC_TRANS_TYPE = _field(
    20, "ExecTransType", v.CHAR, {"0": "new", "1": "cancel", "2": "correct", "3": "status"}
)
LAST_PX = _field(31, "LastPx", v.PRICE)
LAST_SHARES = _field(32, "LastShares", v.QTY)
ORDER_ID = _field(37, "OrderID", v.STRING)
ORD_STATUS = _field(39, "OrdStatus", v.CHAR, codes.ORD_STATUS)
ORIG_TIME = _field(42, "OrigTime", v.TIMESTAMP)
TRADE_DATE = _field(75, "TradeDate", v.DATE)
CXL_REJ_REASON = _field(
    102, "CxlRejReason", v.INT, {"0": "too late", "1": "unknown order", "2": "other", "3": "already pending"}
)
ORD_REJ_REASON = _field(103, "OrdRejReason", v.INT, codes.ORD_REJ_REASON)
EXEC_TYPE = _field(150, "ExecType", v.CHAR, codes.EXEC_TYPE)
LEAVES_QTY = _field(151, "LeavesQty", v.QTY)
SECONDARY_ORDER_ID = _field(198, "SecondaryOrderID", v.STRING)
CONTRA_TRADER = _field(337, "ContraTrader", v.STRING)
CONTRA_BROKER = _field(375, "ContraBroker", v.STRING)
EXEC_RESTATEMENT_REASON = _field(378, "ExecRestatementReason", v.INT, codes.RESTATEMENT_REASON)
NO_CONTRA_BROKERS = _field(382, "NoContraBrokers", v.COUNT)
CXL_REJ_RESPONSE_TO = _field(434, "CxlRejResponseTo", v.CHAR, {"1": "cancel", "2": "replace"})
MULTI_LEG_REPORTING_TYPE = _field(
    442, "MultiLegReportingType", v.CHAR, {"1": "simple", "2": "leg", "3": "package"}
)
SECONDARY_EXEC_ID = _field(527, "SecondaryExecID", v.STRING)
NO_AFFECTED_ORDERS = _field(534, "NoAffectedOrders", v.COUNT)
AFFECTED_ORIG_CL_ORD_ID = _field(1824, "AffectedOrigClOrdID", v.STRING)
CROSS_EXCLUSION_INDICATOR = _field(6438, "CrossExclusionIndicator", v.BOOLEAN)
CORRECTED_SIZE = _field(6655, "CorrectedSize", v.QTY)
CONTRA_CAPACITY = _field(7694, "ContraCapacity", v.CHAR, codes.CAPACITY)
MODIFY_SEQUENCE = _field(9617, "ModifySequence", v.STRING)
CORRECTED_PRICE = _field(9620, "CorrectedPrice", v.PRICE)
ORIG_COMP_ID = _field(9688, "OrigCompID", v.STRING)
ORIG_SUB_ID = _field(9689, "OrigSubID", v.STRING)
WORKING_PRICE = _field(9690, "WorkingPrice", v.PRICE)
INITIAL_DISPLAY_PRICE = _field(9691, "InitialDisplayPrice", v.PRICE)
TRADE_LIQUIDITY_INDICATOR = _field(9730, "TradeLiquidityIndicator", v.STRING)
FEE_CODE = _field(9882, "FeeCode", v.STRING)
MARKETING_FEE_CODE = _field(5937, "MarketingFeeCode", v.STRING)
SUBREASON_TEXT = _field(22058, "SubreasonText", v.STRING)
DAY_ORDER_QTY = _field(424, "DayOrderQty", v.QTY)
DAY_CUM_QTY = _field(425, "DayCumQty", v.QTY)
DAY_AVG_PX = _field(426, "DayAvgPx", v.PRICE)

# The standard dialect's own messages
VALID_UNTIL_TIME = _field(62, "ValidUntilTime", v.TIMESTAMP)
NO_RELATED_SYM = _field(146, "NoRelatedSym", v.COUNT)
MD_REQ_ID = _field(262, "MDReqID", v.STRING)
SUBSCRIPTION_REQUEST_TYPE = _field(
    263, "SubscriptionRequestType", v.CHAR, {"0": "snapshot", "1": "subscribe", "2": "unsubscribe"}
)
MARKET_DEPTH = _field(264, "MarketDepth", v.INT)
MD_UPDATE_TYPE = _field(265, "MDUpdateType", v.INT, {"0": "full refresh", "1": "incremental"})
AGGREGATED_BOOK = _field(266, "AggregatedBook", v.BOOLEAN)
NO_MD_ENTRY_TYPES = _field(267, "NoMDEntryTypes", v.COUNT)
MD_ENTRY_TYPE = _field(269, "MDEntryType", v.CHAR)
MD_REQ_REJ_REASON = _field(281, "MDReqRejReason", v.CHAR)
UNDERLYING_SECURITY_ID = _field(309, "UnderlyingSecurityID", v.STRING)
UNDERLYING_SECURITY_TYPE = _field(310, "UnderlyingSecurityType", v.STRING)
UNDERLYING_SYMBOL = _field(311, "UnderlyingSymbol", v.STRING)
UNDERLYING_MATURITY_MONTH_YEAR = _field(313, "UnderlyingMaturityMonthYear", v.MONTH)
UNDERLYING_MATURITY_DAY = _field(314, "UnderlyingMaturityDay", v.DAY)
UNDERLYING_PUT_OR_CALL = _field(315, "UnderlyingPutOrCall", v.INT, {"0": "put", "1": "call"})
UNDERLYING_STRIKE_PRICE = _field(316, "UnderlyingStrikePrice", v.PRICE)
RATIO_QTY = _field(319, "RatioQty", v.QTY)
SECURITY_STATUS_REQ_ID = _field(324, "SecurityStatusReqID", v.STRING)
MASS_CANCEL_REQUEST_TYPE = _field(530, "MassCancelRequestType", v.CHAR, codes.SCOPE)
SECURITY_LIST_REQUEST_TYPE = _field(559, "SecurityListRequestType", v.INT)
MASS_STATUS_REQ_ID = _field(584, "MassStatusReqID", v.STRING)
MASS_STATUS_REQ_TYPE = _field(585, "MassStatusReqType", v.CHAR, codes.SCOPE | {"8": "party"})
ORD_STATUS_REQ_ID = _field(790, "OrdStatusReqID", v.STRING)
LAST_LIQUIDITY_IND = _field(851, "LastLiquidityInd", v.INT, {"1": "added", "2": "removed", "3": "routed"})

for _tag, _name in NAMES.items():
    _field(_tag, _name, v.DATA if _tag in ENCODED.values() else v.STRING)

# A data field may hold any byte, so the field before it gives its length.
DATA_AFTER = {
    **ENCODED,
    SECURE_DATA_LEN: SECURE_DATA,
    XML_DATA_LEN: XML_DATA,
    SIGNATURE_LENGTH: SIGNATURE,
    RAW_DATA_LENGTH: RAW_DATA,
    ENCODED_TEXT_LEN: ENCODED_TEXT,
    ENCRYPTED_PASSWORD_LEN: ENCRYPTED_PASSWORD,
    ENCRYPTED_NEW_PASSWORD_LEN: ENCRYPTED_NEW_PASSWORD,
}
SECRETS = frozenset(
    {PASSWORD, NEW_PASSWORD, RAW_DATA, SECURE_DATA, ENCRYPTED_PASSWORD, ENCRYPTED_NEW_PASSWORD}
)
