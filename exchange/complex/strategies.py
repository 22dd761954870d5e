"""K1: which strategies may be listed, and their canonical form."""

from math import gcd

from exchange.events import StrategyListed
from exchange.instruments import Leg, Strategy
from exchange.listing import Listing
from exchange.market import Market
from exchange.terms import MAX_QTY, Reason

MAX_LEGS = 16
_ROUND_LOT = 100


def common_factor(legs: tuple[Leg, ...]) -> int:
    """What reduces the legs to lowest terms. Whole round lots of stock stay whole."""
    return gcd(
        *(leg.ratio // _ROUND_LOT if leg.stock and leg.ratio % _ROUND_LOT == 0 else leg.ratio for leg in legs)
    )


def check_legs(listing: Listing, legs: tuple[Leg, ...]) -> Reason | None:
    if not 2 <= len(legs) <= MAX_LEGS:
        return _refuse(f"a strategy has 2 to {MAX_LEGS} legs, not {len(legs)}")
    if len({leg.symbol for leg in legs}) < len(legs):
        return _refuse("a leg appears twice")
    for leg in legs:
        if not 0 < abs(leg.ratio) <= MAX_QTY:
            return _refuse(f"a leg's ratio must be 1 to {MAX_QTY}, not {abs(leg.ratio)}")
        if not leg.stock and leg.symbol not in listing.series:
            return Reason("unknown_symbol", "K1", f"leg {leg.symbol} is not a listed series")
    options = [leg for leg in legs if not leg.stock]
    stocks = [leg for leg in legs if leg.stock]
    if len(stocks) > 1:
        return _refuse("at most one leg may be stock")
    roots = sorted({listing.series[leg.symbol].root for leg in options})
    if len(roots) > 1:
        return _refuse(f"the legs must be in one class, not {' and '.join(roots)}")
    rules = listing.classes[roots[0]]
    ratios = [abs(leg.ratio) for leg in options]
    if 0 < rules.max_leg_ratio * min(ratios) < max(ratios):
        return _refuse(
            f"option ratios must lie within 1:{rules.max_leg_ratio}, not {min(ratios)}:{max(ratios)}"
        )
    contracts = min(ratios) if rules.stock_ratio_on_smallest_leg else sum(ratios)
    for stock in stocks:
        if stock.symbol != rules.stock:
            return _refuse(f"the stock leg must be {rules.stock}, not {stock.symbol}")
        if contracts * rules.multiplier > 8 * abs(stock.ratio):
            most = rules.contracts(8)
            return _refuse(f"at most {most} contracts per 100 shares, not {contracts} per {abs(stock.ratio)}")
    return None


def canonical(listing: Listing, legs: tuple[Leg, ...]) -> tuple[Leg, ...]:
    """Lowest terms; buys first, then calls before puts, by expiry and strike; stock last.

    The orientation is the one asked for, unless that would buy no option.
    """
    factor = common_factor(legs)
    sign = 1 if any(leg.ratio > 0 for leg in legs if not leg.stock) else -1

    def place(leg: Leg) -> tuple[bool, bool, str, int, int]:
        if leg.stock:
            return True, False, "", 0, 0
        series = listing.series[leg.symbol]
        return False, leg.ratio < 0, series.right, series.expiry, series.strike

    return tuple(sorted((Leg(leg.symbol, sign * leg.ratio // factor, leg.stock) for leg in legs), key=place))


def define(market: Market, port: str, legs: tuple[Leg, ...]) -> Strategy | Reason:
    """The strategy with these legs or their mirror image, listed now if it is new."""
    listing = market.listing
    if reason := check_legs(listing, legs):
        return reason
    legs = canonical(listing, legs)
    if strategy := listing.find_strategy(legs):
        return strategy
    member, limits = market.members[port], market.limits
    if len(listing.strategies) >= limits.strategies:
        return Reason("admin", "", f"the limit of {limits.strategies} strategies is reached")
    if member.strategies >= limits.strategies_per_port:
        return Reason("admin", "", f"a login may create {limits.strategies_per_port} strategies a day")
    strategy = Strategy(listing.next_symbol(), listing.series[legs[0].symbol].root, legs)
    listing.add_strategy(strategy)
    member.strategies += 1
    market.events.append(StrategyListed(strategy, port))
    return strategy


def is_inverted(strategy: Strategy, legs: tuple[Leg, ...]) -> bool:
    first = strategy.legs[0]
    return any(leg.symbol == first.symbol and leg.ratio * first.ratio < 0 for leg in legs)


def _refuse(text: str) -> Reason:
    return Reason("rule", "K1", text)
