"""Every message of the dialect: the fields and repeating groups that it may hold."""

from collections.abc import Iterable
from string import ascii_lowercase, ascii_uppercase
from typing import NamedTuple

from protocol.fix import tags as t
from protocol.fix.fields import Reader, request_reader
from protocol.fix.uses import Use, having


class Group(NamedTuple):
    """A repeating group. The first required field of `entry` opens each entry."""

    tag: int
    entry: Block
    most: int
    standard_openers: tuple[int, ...] = ()  # what may open an entry instead, where standard order is taken


class Block:
    """The fields of a message body, or of one entry of a group."""

    def __init__(self, required: Iterable[int | Group] = (), optional: Iterable[int | Group] = ()) -> None:
        required = tuple(required)
        members = (*required, *optional)
        self.groups = {member.tag: member for member in members if isinstance(member, Group)}
        self.tags = dict.fromkeys(member.tag if isinstance(member, Group) else member for member in members)
        self.required = tuple(self.tags)[: len(required)]
        self.within: frozenset[int] = frozenset(self.tags).union(
            *(group.entry.within for group in self.groups.values())
        )


class MessageType(NamedTuple):
    code: str
    name: str
    body: Block
    admin: bool = False
    inbound: bool = True


class Dialect(NamedTuple):
    messages: dict[str, MessageType]
    read: Reader
    standard_order_in: tuple[str, ...]  # the BeginStrings under which groups may open as the standard has it
    hint: str  # for the sender of a type that is not offered


MAX_LEGS = 16
MAX_ALLOCATIONS = 10

# fmt: off
HEADER = Block(
    [t.BEGIN_STRING, t.BODY_LENGTH, t.MSG_TYPE, t.MSG_SEQ_NUM, t.SENDER_COMP_ID, t.SENDING_TIME,
     t.TARGET_COMP_ID],
    [t.POSS_DUP_FLAG, t.SENDER_SUB_ID, t.TARGET_SUB_ID, t.SECURE_DATA_LEN, t.SECURE_DATA, t.POSS_RESEND,
     t.ON_BEHALF_OF_COMP_ID, t.ON_BEHALF_OF_SUB_ID, t.ORIG_SENDING_TIME, t.DELIVER_TO_COMP_ID,
     t.DELIVER_TO_SUB_ID, t.SENDER_LOCATION_ID, t.TARGET_LOCATION_ID, t.ON_BEHALF_OF_LOCATION_ID,
     t.DELIVER_TO_LOCATION_ID, t.XML_DATA_LEN, t.XML_DATA, t.MESSAGE_ENCODING, t.LAST_MSG_SEQ_NUM_PROCESSED],
)
TRAILER = Block([t.CHECK_SUM], [t.SIGNATURE_LENGTH, t.SIGNATURE])

_TEXT = (t.TEXT, t.ENCODED_TEXT_LEN, t.ENCODED_TEXT)
SERIES = (t.SYMBOL, t.SECURITY_TYPE, t.MATURITY_MONTH_YEAR, t.MATURITY_DAY, t.PUT_OR_CALL, t.STRIKE_PRICE,
           t.MATURITY_DATE, t.CFI_CODE, t.SECURITY_ID, t.SECURITY_ID_SOURCE, t.CONTRACT_MULTIPLIER)
_CLEARING = (t.ACCOUNT, t.CLEARING_FIRM, t.CLEARING_ACCOUNT, t.CLEARING_OPTIONAL_DATA, t.FREQUENT_TRADER_ID)
CAPACITIES = (t.CAPACITY, t.ORDER_CAPACITY, t.CUSTOMER_OR_FIRM, t.ORDER_RESTRICTIONS, t.CUST_ORDER_CAPACITY)
MARKS = having(Use.ECHOED)
_AGENCY_OPTIONS = (t.ATTRIBUTED_QUOTE, t.CLIENT_ID, t.TARGET_PARTY_ID, t.PREVENT_MATCH)

# What stock FIX engines add to any request. None of it changes the request's meaning here.
STOCK: tuple[int | Group, ...] = (
    t.TRANSACT_TIME, t.HANDL_INST, t.SECURITY_EXCHANGE, *_TEXT,
    Group(t.NO_TRADING_SESSIONS, Block([t.TRADING_SESSION_ID]), 10),
    Group(t.NO_PARTY_IDS, Block([t.PARTY_ID], [t.PARTY_ID_SOURCE, t.PARTY_ROLE]), 20),
)
ORDER = (
    *SERIES, t.SIDE, t.ORDER_QTY, t.ORD_TYPE, t.PRICE, *CAPACITIES, t.OPEN_CLOSE,
    t.TIME_IN_FORCE, t.EXPIRE_TIME, t.EXEC_INST, t.STOP_PX, t.MIN_QTY, t.MAX_FLOOR, t.DISPLAY_RANGE,
    t.ROUTING_INST, t.DISPLAY_INDICATOR, t.AUCTION_ID, t.RISK_RESET, t.CUSTOM_GROUP_ID, t.ROUTING_FIRM_ID,
    t.DRILL_THRU_PROTECTION, t.ROUT_STRATEGY, t.EX_DESTINATION, t.SESSION_ELIGIBILITY,
    t.EQUITY_LEG_SHORT_SELL, t.EXPIRE_DATE, t.IOI_ID, *_AGENCY_OPTIONS, *_CLEARING, *MARKS,
)
LEGS = Group(
    t.NO_LEGS,
    Block([t.LEG_REF_ID],
          [t.LEG_SYMBOL, t.LEG_CFI_CODE, t.LEG_MATURITY_DATE, t.LEG_STRIKE_PRICE, t.LEG_RATIO_QTY, t.LEG_SIDE,
           t.LEG_POSITION_EFFECT, t.LEG_SECURITY_ID, t.LEG_SECURITY_ID_SOURCE, t.LEG_SECURITY_TYPE,
           t.LEG_MATURITY_MONTH_YEAR, t.LEG_CONTRACT_MULTIPLIER, t.LEG_QTY]),
    MAX_LEGS,
    standard_openers=(t.LEG_SYMBOL, t.LEG_SECURITY_ID),
)
_ALLOC_CLIENT_INFO = 22027
_ALLOCATIONS = Group(
    t.NO_ALLOCS,
    Block([t.ALLOC_QTY, t.CL_ORD_ID],
          [*CAPACITIES, t.OPEN_CLOSE, t.LEG_POSITION_EFFECTS, t.GIVE_UP_FIRM_ID, t.EQUITY_LEG_SHORT_SELL,
           _ALLOC_CLIENT_INFO, *_CLEARING]),
    MAX_ALLOCATIONS,
)
_SIDES = Group(t.NO_SIDES, Block([t.SIDE, _ALLOCATIONS], _AGENCY_OPTIONS), 2)
CROSS: tuple[int | Group, ...] = (
    t.CROSS_PRIORITIZATION, *SERIES, t.ORD_TYPE, t.EXEC_INST, t.AUTO_MATCH, t.AUTO_MATCH_PRICE,
    t.LAST_PRIORITY, t.ROUTING_FIRM_ID, t.ROUTING_INST, t.TIME_IN_FORCE, t.SESSION_ELIGIBILITY,
    *_AGENCY_OPTIONS, *MARKS, *STOCK,
)
_CUSTOM_GROUPS = Group(t.CUSTOM_GROUP_ID_CNT, Block([t.CUSTOM_GROUP_ID]), 10)

# An Execution Report that sums up a mass cancel names no order, so only its type is always there.
_REPORT: tuple[int | Group, ...] = (
    t.ORDER_ID, t.EXEC_ID, t.EXEC_TRANS_TYPE, t.ORD_STATUS, t.CL_ORD_ID, t.ORIG_CL_ORD_ID, *ORDER,
    t.LAST_SHARES, t.LAST_PX, t.LEAVES_QTY, t.CUM_QTY, t.AVG_PX, t.TRANSACT_TIME, t.TRADE_DATE, t.TEXT,
    t.ORD_REJ_REASON, t.EXEC_RESTATEMENT_REASON, t.SECONDARY_ORDER_ID, t.WORKING_PRICE,
    t.INITIAL_DISPLAY_PRICE, t.MULTI_LEG_REPORTING_TYPE, t.SECONDARY_EXEC_ID, t.LEG_REF_ID, t.CROSS_ID,
    t.CROSS_TYPE, t.CROSS_PRIORITIZATION, t.CROSS_EXCLUSION_INDICATOR, t.GIVE_UP_FIRM_ID,
    t.LEG_POSITION_EFFECTS, t.TRADE_LIQUIDITY_INDICATOR, t.CONTRA_CAPACITY, t.FEE_CODE, t.MASS_CANCEL_ID,
    t.CANCELLED_ORDER_COUNT, t.EXEC_REF_ID, t.ORIG_TIME, t.ORIG_COMP_ID, t.ORIG_SUB_ID, t.MODIFY_SEQUENCE,
    t.MARKETING_FEE_CODE, t.SUBREASON_TEXT, t.DAY_ORDER_QTY, t.DAY_CUM_QTY, t.DAY_AVG_PX, t.MATCHING_UNIT,
    Group(t.NO_CONTRA_BROKERS, Block([t.CONTRA_BROKER], [t.CONTRA_TRADER]), 1),
    Group(t.NO_AFFECTED_ORDERS, Block([t.AFFECTED_ORIG_CL_ORD_ID]), MAX_ALLOCATIONS + 1),
)

_TYPES = (
    MessageType("0", "Heartbeat", Block([], [t.TEST_REQ_ID]), admin=True),
    MessageType("1", "TestRequest", Block([t.TEST_REQ_ID]), admin=True),
    MessageType("2", "ResendRequest", Block([t.BEGIN_SEQ_NO, t.END_SEQ_NO]), admin=True),
    MessageType("3", "Reject",
                Block([t.REF_SEQ_NUM], [t.REF_TAG_ID, t.REF_MSG_TYPE, t.SESSION_REJECT_REASON, *_TEXT]),
                admin=True),
    MessageType("4", "SequenceReset", Block([t.NEW_SEQ_NO], [t.GAP_FILL_FLAG]), admin=True),
    MessageType("5", "Logout", Block([], _TEXT), admin=True),
    MessageType("A", "Logon",
                Block([t.HEART_BT_INT],
                      [t.ENCRYPT_METHOD, t.RESET_SEQ_NUM_FLAG, t.USERNAME, t.PASSWORD, t.RAW_DATA_LENGTH,
                       t.RAW_DATA, t.NEW_PASSWORD, t.MAX_MESSAGE_SIZE, *_TEXT,
                       Group(t.NO_MSG_TYPES, Block([t.REF_MSG_TYPE], [t.MSG_DIRECTION]), 200)]),
                admin=True),
    MessageType("D", "NewOrderSingle",
                Block([t.CL_ORD_ID, t.SYMBOL, t.SIDE, t.ORDER_QTY, t.ORD_TYPE], [*ORDER, *STOCK])),
    MessageType("AB", "NewOrderMultileg",
                Block([t.CL_ORD_ID, t.ORDER_QTY, t.ORD_TYPE], [LEGS, *ORDER, *STOCK])),
    MessageType("s", "NewOrderCross",
                Block([t.CROSS_ID, t.CROSS_TYPE, t.CROSS_PRIORITIZATION, t.SYMBOL, t.ORDER_QTY, t.PRICE,
                       _SIDES],
                      CROSS)),
    MessageType("As", "NewOrderCrossMultileg",
                Block([t.CROSS_ID, t.CROSS_TYPE, t.ORDER_QTY, t.PRICE, _SIDES],
                      [t.SIDE, LEGS, t.DRILL_THRU_PROTECTION, t.EQUITY_LEG_SHORT_SELL, *CROSS])),
    MessageType("F", "OrderCancelRequest",
                Block([],
                      [t.CL_ORD_ID, t.ORIG_CL_ORD_ID, t.ORDER_ID, t.MASS_CANCEL_INST, t.MASS_CANCEL_ID,
                       t.MATCHING_UNIT, _CUSTOM_GROUPS, LEGS, *ORDER, *STOCK])),
    MessageType("G", "OrderCancelReplaceRequest",
                Block([t.CL_ORD_ID, t.ORDER_QTY],
                      [t.ORIG_CL_ORD_ID, t.ORDER_ID, t.CANCEL_ORIG_ON_REJECT, LEGS, *ORDER, *STOCK])),
    MessageType("c", "SecurityDefinitionRequest",
                Block([t.CL_ORD_ID, LEGS],
                      [t.SECURITY_TYPE, t.SYMBOL, t.ACCOUNT, t.SECURITY_REQ_ID, t.SECURITY_REQUEST_TYPE,
                       *MARKS, *STOCK])),
    MessageType("j", "BusinessMessageReject",
                Block([t.REF_MSG_TYPE],
                      [t.REF_SEQ_NUM, t.BUSINESS_REJECT_REF_ID, t.BUSINESS_REJECT_REASON, *_TEXT])),
    MessageType("8", "ExecutionReport", Block([t.EXEC_TYPE], _REPORT), inbound=False),
    MessageType("9", "OrderCancelReject",
                Block([t.ORD_STATUS, t.CXL_REJ_RESPONSE_TO],
                      [t.CL_ORD_ID, t.ORIG_CL_ORD_ID, t.ORDER_ID, t.ACCOUNT, t.CXL_REJ_REASON, t.TEXT,
                       t.MASS_CANCEL_ID, t.TRANSACT_TIME, t.SUBREASON_TEXT]),
                inbound=False),
    MessageType("d", "SecurityDefinition",
                Block([t.SECURITY_RESPONSE_TYPE],
                      [t.CL_ORD_ID, t.SYMBOL, t.SECURITY_TYPE, t.ACCOUNT, t.SECURITY_REQ_ID, LEGS,
                       t.NO_OF_SECURITIES, t.TEXT, t.TRANSACT_TIME, t.ORIG_COMP_ID, t.ORIG_SUB_ID]),
                inbound=False),
    MessageType("UCC", "TradeCancelCorrect",
                Block([t.EXEC_TRANS_TYPE, t.EXEC_ID, t.EXEC_REF_ID],
                      [t.CORRECTED_PRICE, t.CORRECTED_SIZE, *_REPORT]),
                inbound=False),
)
# fmt: on

MESSAGES = {message.code: message for message in _TYPES}
CBOE = Dialect(
    MESSAGES,
    request_reader(t.FIELDS),
    standard_order_in=("FIX.4.4",),
    hint='Cboe has prices and series on its feeds; a login with dialect = "standard" has them in FIX',
)

# Those of FIX 4.2 and 4.4, and those of Cboe's floor.
VALID_TYPES = frozenset(
    {*"0123456789ABCDEFGHJKLMNPQRSTVWXYZ", *ascii_lowercase, "U01", "U02", "U03"}
    | {f"A{letter}" for letter in ascii_uppercase}
    | {f"B{letter}" for letter in "ABCDEFGH"}
)
