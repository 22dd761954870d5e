"""Every field of the dialect: its tag, name, data type and code set."""

from typing import NamedTuple

from protocol.fix import codes, values
from protocol.fix.values import (
    BOOLEAN,
    CHAR,
    COUNT,
    DATA,
    DATE,
    INT,
    LENGTH,
    MONTH,
    QTY,
    SEQNUM,
    STRING,
    TIMESTAMP,
    WORDS,
    Kind,
)


class Field(NamedTuple):
    tag: int
    name: str
    kind: Kind
    meanings: dict[str, str]  # empty when any value of the type will do


FIELDS: dict[int, Field] = {}


def _field(tag: int, name: str, kind: Kind, meanings: dict[str, str] | None = None) -> int:
    FIELDS[tag] = Field(tag, name, kind, meanings or {})
    return tag


def label(tag: int) -> str:
    """A tag as error texts name it: `Side (54)`."""
    return f"{FIELDS[tag].name} ({tag})" if tag in FIELDS else f"tag {tag}"


# Header and trailer
BEGIN_STRING = _field(8, "BeginString", STRING)
BODY_LENGTH = _field(9, "BodyLength", LENGTH)
MSG_TYPE = _field(35, "MsgType", STRING)
MSG_SEQ_NUM = _field(34, "MsgSeqNum", SEQNUM)
POSS_DUP_FLAG = _field(43, "PossDupFlag", BOOLEAN)
SENDER_COMP_ID = _field(49, "SenderCompID", STRING)
SENDER_SUB_ID = _field(50, "SenderSubID", STRING)
SENDING_TIME = _field(52, "SendingTime", TIMESTAMP)
TARGET_COMP_ID = _field(56, "TargetCompID", STRING)
TARGET_SUB_ID = _field(57, "TargetSubID", STRING)
SECURE_DATA_LEN = _field(90, "SecureDataLen", LENGTH)
SECURE_DATA = _field(91, "SecureData", DATA)
POSS_RESEND = _field(97, "PossResend", BOOLEAN)
ON_BEHALF_OF_COMP_ID = _field(115, "OnBehalfOfCompID", STRING)
ON_BEHALF_OF_SUB_ID = _field(116, "OnBehalfOfSubID", STRING)
ORIG_SENDING_TIME = _field(122, "OrigSendingTime", TIMESTAMP)
DELIVER_TO_COMP_ID = _field(128, "DeliverToCompID", STRING)
DELIVER_TO_SUB_ID = _field(129, "DeliverToSubID", STRING)
SENDER_LOCATION_ID = _field(142, "SenderLocationID", STRING)
TARGET_LOCATION_ID = _field(143, "TargetLocationID", STRING)
ON_BEHALF_OF_LOCATION_ID = _field(144, "OnBehalfOfLocationID", STRING)
DELIVER_TO_LOCATION_ID = _field(145, "DeliverToLocationID", STRING)
XML_DATA_LEN = _field(212, "XmlDataLen", LENGTH)
XML_DATA = _field(213, "XmlData", DATA)
MESSAGE_ENCODING = _field(347, "MessageEncoding", STRING)
LAST_MSG_SEQ_NUM_PROCESSED = _field(369, "LastMsgSeqNumProcessed", SEQNUM)
SIGNATURE_LENGTH = _field(93, "SignatureLength", LENGTH)
SIGNATURE = _field(89, "Signature", DATA)
CHECK_SUM = _field(10, "CheckSum", STRING)

# Session messages
BEGIN_SEQ_NO = _field(7, "BeginSeqNo", SEQNUM)
END_SEQ_NO = _field(16, "EndSeqNo", SEQNUM)
NEW_SEQ_NO = _field(36, "NewSeqNo", SEQNUM)
REF_SEQ_NUM = _field(45, "RefSeqNum", SEQNUM)
TEXT = _field(58, "Text", STRING)
RAW_DATA_LENGTH = _field(95, "RawDataLength", LENGTH)
RAW_DATA = _field(96, "RawData", DATA)
ENCRYPT_METHOD = _field(98, "EncryptMethod", INT)
HEART_BT_INT = _field(108, "HeartBtInt", INT)
TEST_REQ_ID = _field(112, "TestReqID", STRING)
GAP_FILL_FLAG = _field(123, "GapFillFlag", BOOLEAN)
RESET_SEQ_NUM_FLAG = _field(141, "ResetSeqNumFlag", BOOLEAN)
ENCODED_TEXT_LEN = _field(354, "EncodedTextLen", LENGTH)
ENCODED_TEXT = _field(355, "EncodedText", DATA)
REF_TAG_ID = _field(371, "RefTagID", INT)
REF_MSG_TYPE = _field(372, "RefMsgType", STRING)
SESSION_REJECT_REASON = _field(373, "SessionRejectReason", INT, codes.SESSION_REJECT_REASON)
BUSINESS_REJECT_REF_ID = _field(379, "BusinessRejectRefID", STRING)
BUSINESS_REJECT_REASON = _field(380, "BusinessRejectReason", INT, codes.BUSINESS_REJECT_REASON)
USERNAME = _field(553, "Username", STRING)
PASSWORD = _field(554, "Password", STRING)
NEW_PASSWORD = _field(925, "NewPassword", STRING)
ENCRYPTED_PASSWORD_LEN = _field(1401, "EncryptedPasswordLen", LENGTH)
ENCRYPTED_PASSWORD = _field(1402, "EncryptedPassword", DATA)
ENCRYPTED_NEW_PASSWORD_LEN = _field(1403, "EncryptedNewPasswordLen", LENGTH)
ENCRYPTED_NEW_PASSWORD = _field(1404, "EncryptedNewPassword", DATA)

# Instruments
SYMBOL = _field(55, "Symbol", STRING)
SECURITY_TYPE = _field(167, "SecurityType", STRING, {"OPT": "option", "MLEG": "multileg", "EQ": "stock"})
MATURITY_MONTH_YEAR = _field(200, "MaturityMonthYear", MONTH)
PUT_OR_CALL = _field(201, "PutOrCall", INT, {"0": "put", "1": "call"})
STRIKE_PRICE = _field(202, "StrikePrice", values.PRICE)
MATURITY_DAY = _field(205, "MaturityDay", values.DAY)
SECURITY_EXCHANGE = _field(207, "SecurityExchange", STRING)
CFI_CODE = _field(461, "CFICode", STRING)
MATURITY_DATE = _field(541, "MaturityDate", DATE)
NO_LEGS = _field(555, "NoLegs", COUNT)
LEG_POSITION_EFFECT = _field(564, "LegPositionEffect", CHAR, codes.POSITION_EFFECT)
LEG_SYMBOL = _field(600, "LegSymbol", STRING)
LEG_CFI_CODE = _field(608, "LegCFICode", STRING)
LEG_MATURITY_DATE = _field(611, "LegMaturityDate", DATE)
LEG_STRIKE_PRICE = _field(612, "LegStrikePrice", values.PRICE)
LEG_RATIO_QTY = _field(623, "LegRatioQty", QTY)
LEG_SIDE = _field(624, "LegSide", CHAR, codes.SIDE)
LEG_REF_ID = _field(654, "LegRefID", STRING)
SECURITY_REQ_ID = _field(320, "SecurityReqID", STRING)
SECURITY_REQUEST_TYPE = _field(321, "SecurityRequestType", INT)
SECURITY_RESPONSE_TYPE = _field(
    323, "SecurityResponseType", INT, {"1": "accepted as sent", "2": "accepted with changes", "5": "refused"}
)
NO_OF_SECURITIES = _field(8641, "NoOfSecurities", INT)

# Orders
ACCOUNT = _field(1, "Account", STRING)
CL_ORD_ID = _field(11, "ClOrdID", STRING)
EXEC_INST = _field(18, "ExecInst", WORDS, codes.EXEC_INST)
HANDL_INST = _field(21, "HandlInst", CHAR, {"1": "automated private", "2": "automated public", "3": "manual"})
ORDER_QTY = _field(38, "OrderQty", QTY)
ORD_TYPE = _field(40, "OrdType", CHAR, {"1": "market", "2": "limit", "3": "stop", "4": "stop limit"})
ORIG_CL_ORD_ID = _field(41, "OrigClOrdID", STRING)
PRICE = _field(44, "Price", values.PRICE)
CAPACITY = _field(47, "Rule80A", CHAR, codes.CAPACITY)
SIDE = _field(54, "Side", CHAR, codes.SIDE)
TIME_IN_FORCE = _field(59, "TimeInForce", CHAR, codes.TIME_IN_FORCE)
TRANSACT_TIME = _field(60, "TransactTime", TIMESTAMP)
OPEN_CLOSE = _field(77, "OpenClose", CHAR, codes.POSITION_EFFECT)
STOP_PX = _field(99, "StopPx", values.PRICE)
EX_DESTINATION = _field(100, "ExDestination", STRING)
CLIENT_ID = _field(109, "ClientID", STRING)
MIN_QTY = _field(110, "MinQty", QTY)
MAX_FLOOR = _field(111, "MaxFloor", QTY)
EXPIRE_TIME = _field(126, "ExpireTime", TIMESTAMP)
TRADING_SESSION_ID = _field(336, "TradingSessionID", STRING)
NO_TRADING_SESSIONS = _field(386, "NoTradingSessions", COUNT)
CLEARING_FIRM = _field(439, "ClearingFirm", STRING)
CLEARING_ACCOUNT = _field(440, "ClearingAccount", STRING)
PARTY_ID_SOURCE = _field(447, "PartyIDSource", CHAR)
PARTY_ID = _field(448, "PartyID", STRING)
PARTY_ROLE = _field(452, "PartyRole", INT)
NO_PARTY_IDS = _field(453, "NoPartyIDs", COUNT)
ORDER_CAPACITY = _field(528, "OrderCapacity", CHAR)
TARGET_PARTY_ID = _field(1462, "TargetPartyID", STRING)
DRILL_THRU_PROTECTION = _field(6253, "DrillThruProtection", values.PRICE)
RISK_RESET = _field(7692, "RiskReset", STRING)
CUSTOM_GROUP_ID = _field(7699, "CustomGroupID", INT)
PREVENT_MATCH = _field(7928, "PreventMatch", STRING)
ROUTING_FIRM_ID = _field(7933, "RoutingFirmID", STRING)
DISPLAY_RANGE = _field(8020, "DisplayRange", QTY)
ROUTING_INST = _field(9303, "RoutingInst", STRING)
CLEARING_OPTIONAL_DATA = _field(9324, "ClearingOptionalData", STRING)
ROUT_DELIVERY_METHOD = _field(9350, "RoutDeliveryMethod", STRING)
AUCTION_ID = _field(9370, "AuctionID", STRING)
ROUT_STRATEGY = _field(9400, "RoutStrategy", STRING)
DISPLAY_INDICATOR = _field(9479, "DisplayIndicator", CHAR, codes.DISPLAY_INDICATOR)
CANCEL_ORIG_ON_REJECT = _field(9619, "CancelOrigOnReject", BOOLEAN)
ATTRIBUTED_QUOTE = _field(
    9732, "AttributedQuote", CHAR, {"N": "none", "Y": "firm", "C": "client", "Z": "firm and client"}
)
FREQUENT_TRADER_ID = _field(21097, "FrequentTraderID", STRING)
ORS = _field(22003, "ORS", STRING)
COMPRESSION = _field(22006, "Compression", STRING)
SESSION_ELIGIBILITY = _field(22017, "SessionEligibility", STRING)

# Standard tags that would change an order, and that Cboe's dialect lacks
CASH_ORDER_QTY = _field(152, "CashOrderQty", STRING)
EFFECTIVE_TIME = _field(168, "EffectiveTime", STRING)
MAX_SHOW = _field(210, "MaxShow", STRING)
PEG_DIFFERENCE = _field(211, "PegDifference", STRING)
DISCRETION_INST = _field(388, "DiscretionInst", STRING)
DISCRETION_OFFSET = _field(389, "DiscretionOffset", STRING)
EXPIRE_DATE = _field(432, "ExpireDate", STRING)

# Crosses
NO_ALLOCS = _field(78, "NoAllocs", COUNT)
ALLOC_QTY = _field(80, "AllocQty", QTY)
CROSS_ID = _field(548, "CrossID", STRING)
CROSS_TYPE = _field(549, "CrossType", INT, {"1": "AIM", "2": "QCC", "3": "SAM"})
CROSS_PRIORITIZATION = _field(550, "CrossPrioritization", INT, {"1": "buy", "2": "sell"})
NO_SIDES = _field(552, "NoSides", COUNT)
AUTO_MATCH = _field(9040, "AutoMatch", INT, {"0": "off", "1": "at any price", "2": "up to a limit"})
AUTO_MATCH_PRICE = _field(9044, "AutoMatchPrice", values.PRICE)
LAST_PRIORITY = _field(9849, "LastPriority", INT, {"0": "off", "1": "on"})
GIVE_UP_FIRM_ID = _field(9946, "GiveUpFirmID", STRING)
LEG_POSITION_EFFECTS = _field(22019, "LegPositionEffects", STRING)

# Mass cancels
MASS_CANCEL_ID = _field(7695, "MassCancelID", STRING)
CANCELLED_ORDER_COUNT = _field(7696, "CancelledOrderCount", INT)
CUSTOM_GROUP_ID_CNT = _field(7698, "CustomGroupIDCnt", COUNT)
MASS_CANCEL_INST = _field(7700, "MassCancelInst", STRING)

# Reports
AVG_PX = _field(6, "AvgPx", values.PRICE)
CUM_QTY = _field(14, "CumQty", QTY)
EXEC_ID = _field(17, "ExecID", STRING)
EXEC_REF_ID = _field(19, "ExecRefID", STRING)
EXEC_TRANS_TYPE = _field(
    20, "ExecTransType", CHAR, {"0": "new", "1": "cancel", "2": "correct", "3": "status"}
)
LAST_PX = _field(31, "LastPx", values.PRICE)
LAST_SHARES = _field(32, "LastShares", QTY)
ORDER_ID = _field(37, "OrderID", STRING)
ORD_STATUS = _field(39, "OrdStatus", CHAR, codes.ORD_STATUS)
ORIG_TIME = _field(42, "OrigTime", TIMESTAMP)
TRADE_DATE = _field(75, "TradeDate", DATE)
CXL_REJ_REASON = _field(
    102, "CxlRejReason", INT, {"0": "too late", "1": "unknown order", "2": "other", "3": "already pending"}
)
ORD_REJ_REASON = _field(103, "OrdRejReason", INT, codes.ORD_REJ_REASON)
EXEC_TYPE = _field(150, "ExecType", CHAR, codes.EXEC_TYPE)
LEAVES_QTY = _field(151, "LeavesQty", QTY)
SECONDARY_ORDER_ID = _field(198, "SecondaryOrderID", STRING)
CONTRA_TRADER = _field(337, "ContraTrader", STRING)
CONTRA_BROKER = _field(375, "ContraBroker", STRING)
EXEC_RESTATEMENT_REASON = _field(378, "ExecRestatementReason", INT, codes.RESTATEMENT_REASON)
NO_CONTRA_BROKERS = _field(382, "NoContraBrokers", COUNT)
CXL_REJ_RESPONSE_TO = _field(434, "CxlRejResponseTo", CHAR, {"1": "cancel", "2": "replace"})
MULTI_LEG_REPORTING_TYPE = _field(
    442, "MultiLegReportingType", CHAR, {"1": "simple", "2": "leg", "3": "package"}
)
SECONDARY_EXEC_ID = _field(527, "SecondaryExecID", STRING)
NO_AFFECTED_ORDERS = _field(534, "NoAffectedOrders", COUNT)
AFFECTED_ORIG_CL_ORD_ID = _field(1824, "AffectedOrigClOrdID", STRING)
CROSS_EXCLUSION_INDICATOR = _field(6438, "CrossExclusionIndicator", BOOLEAN)
CORRECTED_SIZE = _field(6655, "CorrectedSize", QTY)
CONTRA_CAPACITY = _field(7694, "ContraCapacity", CHAR, codes.CAPACITY)
MODIFY_SEQUENCE = _field(9617, "ModifySequence", STRING)
CORRECTED_PRICE = _field(9620, "CorrectedPrice", values.PRICE)
ORIG_COMP_ID = _field(9688, "OrigCompID", STRING)
ORIG_SUB_ID = _field(9689, "OrigSubID", STRING)
WORKING_PRICE = _field(9690, "WorkingPrice", values.PRICE)
INITIAL_DISPLAY_PRICE = _field(9691, "InitialDisplayPrice", values.PRICE)
TRADE_LIQUIDITY_INDICATOR = _field(9730, "TradeLiquidityIndicator", STRING)
FEE_CODE = _field(9882, "FeeCode", STRING)

# A data field may hold any byte, so the field before it gives its length.
DATA_AFTER = {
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
