"""The values that FIX and BOE spell alike."""

from crosspit.clients.orders import ListedStrategy, Order
from exchange.terms import Prevention

CROSS_TYPES = {"aim": "1", "qcc": "2", "sam": "3"}
SWEEPS = {"": "", "iso": "f", "route": "s"}  # ExecInst
TIMES_IN_FORCE = {"day": "0", "gtc": "1", "opening": "2", "ioc": "3", "fok": "4", "gtd": "6", "close": "7"}
SESSIONS = {"regular": "R", "curb": "B", "all": "A"}  # SessionEligibility
DISPLAY_INDICATORS = {"route": "", "adjust": "", "readjust": "m", "cancel": "R"}  # by `Order.away`
_ROUTABLE = {"": "R", "lock": "S", "cross": "X"}  # by `Order.reroute`


def leg_effects(open_close: str, strategy: ListedStrategy) -> str:
    """One position effect for each leg."""
    if len(open_close) > 1:
        return open_close
    return "".join("N" if leg.stock else open_close or "N" for leg in strategy.legs)


def routing_instruction(order: Order) -> str:
    """RoutingInst."""
    if isinstance(order.instrument, ListedStrategy):
        return ("P" if order.post_only else "B" if order.legging else "D") + ("S" if order.coa else "L")
    routable = order.away == "route" and not order.iso  # Cboe refuses an ISO that may route
    place = "P" if order.post_only else _ROUTABLE[order.reroute] if routable else "B"
    if order.step_up is None:
        return place if place in "BP" else f"{place}S"
    return place + "LS"[order.step_up]


def order_type(order: Order) -> str:
    """OrdType."""
    return ("12" if order.stop_price is None else "34")[order.price is not None]


def prevent_match(prevention: Prevention | None) -> str:
    """PreventMatch."""
    if prevention is None:
        return ""
    mode = "d" if prevention.mode == "decrement_leaves" else prevention.mode[0].upper()
    return mode + ("F" if prevention.level == "firm" else "M") + prevention.group
