"""The values that FIX and BOE spell alike."""

from crosspit.clients.orders import ListedStrategy, Order
from exchange.terms import Prevention

CROSS_TYPES = {"aim": "1", "qcc": "2", "sam": "3"}
SWEEPS = {"": "", "iso": "f", "route": "s"}  # ExecInst


def leg_effects(open_close: str, strategy: ListedStrategy) -> str:
    """One position effect for each leg."""
    if len(open_close) > 1:
        return open_close
    return "".join("N" if leg.stock else open_close or "N" for leg in strategy.legs)


def routing_instruction(order: Order) -> str:
    """RoutingInst."""
    if isinstance(order.instrument, ListedStrategy):
        return ("P" if order.post_only else "B" if order.legging else "D") + ("S" if order.coa else "L")
    return "P" if order.post_only else "R" if order.away == "route" else "B"


def prevent_match(prevention: Prevention | None) -> str:
    """PreventMatch."""
    if prevention is None:
        return ""
    mode = "d" if prevention.mode == "decrement_leaves" else prevention.mode[0].upper()
    return mode + ("F" if prevention.level == "firm" else "M") + prevention.group
