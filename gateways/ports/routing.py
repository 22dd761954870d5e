"""What an order's coded instructions ask for, alike over FIX and BOE."""

from typing import Literal

from exchange.terms import BUY, SELL, AwayInstruction, Eligibility, TimeInForce

LAST_TIME = (1 << 63) - 1
SIDES = {"1": BUY, "2": SELL}
SESSIONS: dict[str, Eligibility] = {"A": "all", "B": "curb"}
TIMES_IN_FORCE: dict[str, TimeInForce] = {
    "0": "day",
    "1": "gtc",
    "2": "opening",
    "3": "ioc",
    "4": "fok",
    "6": "gtd",
    "7": "close",
}
# By RoutingInst's first character: when a resting order leaves the book for an away quote.
REROUTES: dict[str, Literal["lock", "cross"]] = {"S": "lock", "X": "cross"}

_UNROUTED: dict[str, AwayInstruction] = {"R": "cancel", "m": "readjust"}


def away_of(place: str, display: str, default: str) -> AwayInstruction:
    """By RoutingInst's first character, the order's DisplayIndicator, and its login's."""
    return _UNROUTED.get(default if display in ("", "V") else display, "adjust") if place in "BP" else "route"


def wants_coa(place: str, auction: str, tif: TimeInForce) -> bool:
    """Of a complex order, by RoutingInst's two characters."""
    return auction == "S" or (not auction and place != "P" and tif not in ("ioc", "fok"))


def step_up_of(routing_inst: str, strategy: str) -> bool | None:
    """The ticket's `step_up`. Unless RoutingInst says, only ROUT is exposed, not the default SWPA."""
    asked = routing_inst[1:2]
    if asked and strategy != "DIRC":
        return asked == "S"
    return None if strategy == "ROUT" else False
