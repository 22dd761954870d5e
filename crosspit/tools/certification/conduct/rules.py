"""The checks of a whole conversation, each under the item of the checklist that it bears on."""

from protocol.checks import Check, Kind

ITEMS: dict[Check, str] = {}

_ERROR, _WARNING, _VENUE = Kind.PROTOCOL, Kind.CONDUCT, Kind.VENUE
_FORMAT = "FIX 4.2, Message Format and Data Types; Cboe BOE 2.10.11, section 1"
_SEQUENCE = "FIX 4.2, Sequence Numbers; Cboe BOE 2.10.11, section 2"
_LOGON = "FIX 4.2, Logon; Cboe BOE 2.10.11, section 2"
_LOGOUT = "FIX 4.2, Logout; Cboe BOE 2.10.11, section 2"
_HEARTBEAT = "FIX 4.2, Heartbeat; Cboe BOE 2.10.11, section 2"
_RECOVERY = "FIX 4.2, Message Recovery"
_DUPLICATES = "FIX 4.2, Standard Message Header"
_RESET = "FIX 4.2, Sequence Reset"
_BOE_SESSION = "Cboe BOE 2.10.11, section 2"
_ORDER = "FIX 4.2, New Order - Single; Cboe BOE 2.10.11, section 4.1"
_CHANGE = "FIX 4.2, Order Cancel and Cancel/Replace Request; Cboe BOE 2.10.11, section 4.1"
_CBOE_ORDER = "Cboe FIX 2.8.7, New Order Single"
_CROSS = "FIX 4.4, New Order - Cross; Cboe BOE 2.10.11, section 4.1"


def _check(item: str, name: str, kind: Kind, source: str, rule: str) -> Check:
    check = Check(name, kind, rule, source)
    ITEMS[check] = item
    return check


# fmt: off
FRAMING = _check("messages", "framing", _ERROR, _FORMAT,
    "A message begins and ends as its protocol says, with the right length and checksum.")
HEADER = _check("messages", "header", _ERROR, _FORMAT,
    "The header comes first, and names the same version and parties throughout.")
FIELD_FORMAT = _check("messages", "field-format", _ERROR, _FORMAT,
    "A field has a value, of its data type and among its codes.")
REQUIRED_FIELD = _check("messages", "required-field", _ERROR, _FORMAT,
    "A message has the fields that its type and its other fields call for.")
REPEATED_FIELD = _check("messages", "repeated-field", _ERROR, _FORMAT,
    "A tag appears once, unless it is in a repeating group.")
GROUP = _check("messages", "repeating-group", _ERROR, _FORMAT,
    "A repeating group has as many entries as its count says, each opened by the same tag.")
PLACEHOLDER = _check("messages", "placeholder", _WARNING, _FORMAT,
    "A field with no value is left out, and not sent as None or null.")
MALFORMED = _check("messages", "rejected-as-malformed", _ERROR, "FIX 4.2, Reject",
    "No message is rejected for its form, nor for that of its id.")
UNSUPPORTED = _check("messages", "unsupported", _VENUE, "FIX 4.2, Reject and Business Message Reject",
    "A client sends only the messages, tags and values that its exchange takes.")
REPORT_REJECTED = _check("messages", "report-rejected", _WARNING, "FIX 4.2, Reject",
    "A client can read all that its exchange sends: a report that it rejects is lost.")

CLOCK = _check("clock", "clock", _ERROR, "FIX 4.2, SendingTime (52) and TransactTime (60)",
    "Times are the present time, in UTC.")
CLOCK_STEP = _check("clock", "clock-step", _WARNING, "FIX 4.2, SendingTime (52)",
    "SendingTime does not go back.")
CLOCK_DRIFT = _check("clock", "clock-drift", _WARNING, "FIX 4.2, SendingTime (52)",
    "A client's clock is within a few seconds of its exchange's.")

LOGON_FIRST = _check("logon", "logon-first", _ERROR, _LOGON,
    "A connection begins with a logon, and has no second one.")
LOGON_REFUSED = _check("logon", "logon-refused", _ERROR, _LOGON,
    "A logon has the ids, password and numbers that the exchange expects.")
LOGON_TURNED_AWAY = _check("logon", "logon-turned-away", _WARNING, _LOGON,
    "A client logs on when the session is open, and not already in use.")
EARLY_REQUEST = _check("logon", "early-request", _WARNING, "FIX 4.2, Logon",
    "A client waits for the answer to its Logon before it trades.")
LOGON_STORM = _check("reconnect", "logon-storm", _WARNING, _LOGON,
    "A client pauses between attempts to log on.")
RESET_LOSES_REPORTS = _check("reconnect", "reset-loses-reports", _WARNING, _RECOVERY,
    "With orders open, a client that reconnects recovers what it missed, and does not start afresh.")

SEQUENCE_LOW = _check("sequence", "sequence-reused", _ERROR, _SEQUENCE,
    "A sequence number is used once, also across connections, unless both sides reset.")
SEQUENCE_SKIP = _check("sequence", "sequence-skipped", _WARNING, _SEQUENCE,
    "Each message takes the next number.")
SEQUENCE_BROKEN = _check("sequence", "sequence-broken", _ERROR, _SEQUENCE,
    "Numbers are not skipped again and again, nor left unaccounted for.")
RESET_NUMBER = _check("sequence", "reset-number", _ERROR, _RESET,
    "A Logon that resets has number 1, and a Sequence Reset only ever raises the number.")
HARD_RESET = _check("resend-request", "hard-reset", _WARNING, _RESET,
    "A Sequence Reset without GapFillFlag is for disasters only.")
LOW_IGNORED = _check("sequence", "low-sequence-ignored", _ERROR, _RECOVERY,
    "A number that is too low, without PossDupFlag, ends the session.")

HEARTBEAT_MISSED = _check("heartbeat", "heartbeat-missed", _ERROR, _HEARTBEAT,
    "A client with nothing to say sends a heartbeat in each interval, unasked.")
HEARTBEAT_LATE = _check("heartbeat", "heartbeat-late", _WARNING, _HEARTBEAT,
    "Heartbeats are on time.")
HEARTBEAT_FLOOD = _check("heartbeat", "heartbeat-flood", _WARNING, _HEARTBEAT,
    "Heartbeats are sent by the interval, and not in a stream.")
TEST_UNANSWERED = _check("test-request", "test-request-unanswered", _ERROR, "FIX 4.2, Test Request",
    "A Test Request is answered with a Heartbeat that has its TestReqID.")
TEST_ID_UNASKED = _check("test-request", "test-req-id-unasked", _WARNING, "FIX 4.2, Heartbeat",
    "Only the answer to a Test Request has a TestReqID.")
DEAD_LINE = _check("dead-line", "dead-line-kept", _ERROR, "FIX 4.2, Heartbeat",
    "When the exchange falls silent, a client sends a Test Request, and then hangs up.")

GAP_IGNORED = _check("gap", "gap-ignored", _ERROR, _RECOVERY,
    "A gap in the exchange's numbers is answered with a Resend Request for all of it.")
RESEND_RANGE = _check("gap", "resend-range", _ERROR, "FIX 4.2, Resend Request",
    "A Resend Request names a range of messages that the exchange has sent.")
RESEND_STORM = _check("gap", "resend-storm", _WARNING, _RECOVERY,
    "A client asks for a gap once, and waits for the answer.")
RESEND_NEEDLESS = _check("gap", "resend-needless", _WARNING, _RECOVERY,
    "A client reads every message that reaches it, whole or in pieces, and need not ask for it again.")
RESEND_UNANSWERED = _check("resend-request", "resend-unanswered", _ERROR, _RECOVERY,
    "Every number in a Resend Request is sent again or gap filled, in order.")
POSS_DUP = _check("resend-request", "poss-dup", _ERROR, _DUPLICATES,
    "A resent message has PossDupFlag, a new SendingTime, and its first SendingTime as OrigSendingTime.")
POSS_DUP_UNSENT = _check("resend-request", "poss-dup-on-new", _WARNING, _DUPLICATES,
    "A message under a new number has no PossDupFlag.")
RESEND_CHANGED = _check("resend-request", "resend-changed", _ERROR, _DUPLICATES,
    "A resent message is the one that was first sent under that number.")
RESEND_ADMIN = _check("resend-request", "session-message-resent", _ERROR, _RECOVERY,
    "Session messages other than Reject are gap filled, and never resent.")
GAP_FILL = _check("resend-request", "gap-fill", _ERROR, _RESET,
    "A gap fill has the first number that it stands for, and NewSeqNo is the one after the last.")
RESENT_AS_NEW = _check("resend-request", "resent-as-new", _ERROR, _DUPLICATES,
    "An order is not sent again as a new one.")
DUPLICATE_REFUSED = _check("duplicate", "duplicate-refused", _ERROR, _DUPLICATES,
    "A possible duplicate of a message that has been seen is ignored.")
HUNG_UP = _check("reconnect", "hung-up", _WARNING, _RECOVERY,
    "A gap, a duplicate or a request of the exchange's is handled without hanging up.")

LOGOUT_UNANSWERED = _check("logout", "logout-unanswered", _ERROR, _LOGOUT,
    "The exchange's Logout is answered with a Logout.")
AFTER_LOGOUT = _check("own-logout", "after-logout", _ERROR, _LOGOUT,
    "A client sends no request after its Logout.")
NO_LOGOUT = _check("own-logout", "no-logout", _WARNING, _LOGOUT,
    "A client logs out, and waits for the answer, before it disconnects.")
CRASH = _check("own-logout", "exit-status", _WARNING, "POSIX, exit status",
    "An application that ends by itself does so with status 0.")

UNIT_SEQUENCE = _check("replay", "unit-sequence", _ERROR, _BOE_SESSION,
    "A login gives, for each unit, the last number that the client received.")
REPLAY_NEEDLESS = _check("replay", "replay-needless", _WARNING, _BOE_SESSION,
    "A client that names a unit does not ask again for what it has long had.")
DURING_REPLAY = _check("replay", "request-during-replay", _ERROR, _BOE_SESSION,
    "A client sends no request until Replay Complete.")

ID_IN_USE = _check("order", "id-in-use", _ERROR, "FIX 4.2, ClOrdID (11); Cboe BOE 2.10.11, section 7",
    "Each request has an id of its own. Cboe lets the id of a finished order be used again.")
ID_REUSED = _check("order", "id-reused", _WARNING, "FIX 4.2, ClOrdID (11)",
    "An id is used once a day.")
FLOAT_NOISE = _check("order", "float-noise", _ERROR, _FORMAT,
    "Prices, strikes and sizes are exact decimals, and an option's price is in whole cents.")
ORDER_TERMS = _check("order", "order-terms", _ERROR, _ORDER,
    "An order's size, price, type and times make sense together.")
REFUSED = _check("order", "request-refused", _VENUE, _ORDER,
    "A request names a listed instrument, and keeps within the port's limits.")
REJECTED = _check("order", "request-rejected", _WARNING, _ORDER,
    "A client sends what its exchange will accept.")
NOTHING_ACCEPTED = _check("order", "nothing-accepted", _ERROR, _ORDER,
    "An application that is watched has at least one of its orders accepted.")
REJECT_LOOP = _check("order", "reject-loop", _WARNING, _ORDER,
    "A rejected order is not sent again and again.")
CBOE_ID = _check("instructions", "cboe-id", _VENUE, _CBOE_ORDER,
    'A ClOrdID has up to 20 printable characters, none of space , ; | @ ", and no leading tilde.')
CBOE_REQUIRED = _check("instructions", "cboe-required", _VENUE, _CBOE_ORDER,
    "An order has a capacity and, unless it is a market maker's, a position effect.")
ORDER_SIZE = _check("instructions", "order-size", _VENUE, "Cboe BOE 2.10.11, section 10",
    "An order is for at most 25,000, unless its port is set to take more.")

UNKNOWN_ORDER = _check("cancel", "unknown-order", _ERROR, _CHANGE,
    "A cancel or replace names an order that the client has sent.")
UNSEEN_ORDER = _check("cancel", "unseen-order", _WARNING, _CHANGE,
    "A cancel or replace of an order from before the recording names one that is open.")
STALE_ID = _check("replace", "stale-id", _ERROR, _CHANGE,
    "OrigClOrdID is the order's latest ClOrdID that was not rejected.")
CONTRADICTS = _check("cancel", "contradicts-order", _ERROR, _CHANGE,
    "A cancel or replace repeats the order's side, instrument and OrderID, and a cancel its size.")
CHANGED_TERMS = _check("cancel", "changed-terms", _WARNING, _CHANGE,
    "A cancel or replace keeps the order's account, capacity and position effect, and gives its whole size.")
FINISHED_ORDER = _check("cancel", "finished-order", _WARNING, _CHANGE,
    "A client does not cancel or replace an order that it knows to be finished.")
CANCEL_STORM = _check("cancel", "cancel-repeated", _WARNING, _CHANGE,
    "A client waits for the answer to a cancel before it sends another.")
REPLACE_SIZE = _check("partial-fill", "replace-size", _WARNING, _CHANGE,
    "A replace gives the new total size, which includes what has been filled.")

LEGS = _check("complex", "legs", _ERROR, "FIX 4.4, New Order - Multileg; Cboe BOE 2.10.11, section 4.1",
    "A strategy has two or more different legs, each with a side and a positive ratio.")
CROSS_SIDES = _check("cross", "cross-sides", _ERROR, _CROSS,
    "A cross has a buying and a selling side, each of which adds up to its size.")
QUOTE_TERMS = _check("quote", "quote-terms", _ERROR, "Cboe BOE 2.10.11, section 4.1",
    "A quote has a size and a price or neither, and no bid in an update meets its own offer.")
# fmt: on
