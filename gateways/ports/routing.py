"""What a simple order's routing fields ask for, alike over FIX and BOE."""

from typing import Literal

# By RoutingInst's first character: when a resting order leaves the book for an away quote.
REROUTES: dict[str, Literal["lock", "cross"]] = {"S": "lock", "X": "cross"}


def step_up_of(routing_inst: str, strategy: str) -> bool | None:
    """The ticket's `step_up`. Unless RoutingInst says, only ROUT is exposed, not the default SWPA."""
    asked = routing_inst[1:2]
    if asked and strategy != "DIRC":
        return asked == "S"
    return None if strategy == "ROUT" else False
