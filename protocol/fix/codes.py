"""The longer code sets: each value on the wire, and what it means."""

SIDE = {"1": "buy", "2": "sell", "5": "sell short", "6": "sell short exempt"}
POSITION_EFFECT = {"O": "open", "C": "close", "N": "none"}
CAPACITY = {
    "C": "customer",
    "U": "professional customer",
    "F": "firm",
    "B": "broker dealer",
    "M": "market maker",
    "N": "away market maker",
    "J": "joint back office",
    "L": "affiliate",
}
TIME_IN_FORCE = {
    "0": "day",
    "1": "good till cancel",
    "2": "at the open",
    "3": "immediate or cancel",
    "4": "fill or kill",
    "6": "good till date",
    "7": "at the close",
}
EXEC_INST = {
    "f": "intermarket sweep",
    "G": "all or none",
    "s": "sweep",
    "1": "not held",
    "r": "settlement liquidity",
}
DISPLAY_INDICATOR = {
    "V": "port default",
    "P": "price adjust",
    "m": "repeated price adjust",
    "R": "cancel back",
}
AUTO_MATCH = {
    "0": "off",
    "1": "at any price",
    "2": "up to a limit",
    "3": "at any price from a fixed start",
    "4": "up to a limit from a fixed start",
}
EXEC_TYPE = {
    "0": "new",
    "1": "partial fill",
    "2": "fill",
    "3": "done for day",
    "4": "canceled",
    "5": "replaced",
    "8": "rejected",
    "D": "restated",
    "F": "trade",
    "G": "trade correct",
    "H": "trade cancel",
    "M": "mass cancel done",
    "P": "purge notification",
}
ORD_STATUS = {
    "0": "new",
    "1": "partially filled",
    "2": "filled",
    "3": "done for day",
    "4": "canceled",
    "5": "replaced",
    "6": "pending cancel",
    "8": "rejected",
    "A": "pending new",
    "E": "pending replace",
}
ORD_REJ_REASON = {
    "0": "other",
    "1": "unknown symbol",
    "2": "exchange closed",
    "3": "over a limit",
    "5": "unknown order",
    "6": "duplicate order",
    "8": "stale order",
}
RESTATEMENT_REASON = {
    "1": "carried over",
    "3": "repriced",
    "4": "state change",
    "5": "size reduced",
    "6": "price slide",
}
SCOPE = {
    "1": "security",
    "2": "underlying",
    "3": "product",
    "4": "CFI code",
    "5": "security type",
    "6": "trading session",
    "7": "all",
}
BUSINESS_REJECT_REASON = {
    "0": "other",
    "1": "unknown id",
    "2": "unknown security",
    "3": "unsupported message type",
}

# These double as the opening words of a Reject's Text.
SESSION_REJECT_REASON = {
    "0": "Invalid tag number",
    "1": "Required tag missing",
    "2": "Tag not defined for this message type",
    "4": "Tag specified without a value",
    "5": "Value is incorrect (out of range) for this tag",
    "6": "Incorrect data format for value",
    "9": "CompID problem",
    "10": "SendingTime accuracy problem",
    "11": "Invalid MsgType",
    "13": "Tag appears more than once",
    "14": "Tag specified out of required order",
    "15": "Repeating group fields out of order",
    "16": "Incorrect NumInGroup count for repeating group",
    "99": "Other",
}
