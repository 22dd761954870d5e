"""The letter that tells how a trade came about."""

from exchange.terms import Condition

OPRA_LETTERS: dict[Condition, bytes] = {
    "regular": b"I",
    "opening": b"I",
    "routed": b"I",
    "iso": b"S",
    "auction": b"a",
    "auction_iso": b"b",
    "cross": b"c",
    "cross_iso": b"d",
    "complex": b"f",
    "complex_auction": b"g",
    "complex_cross": b"h",
    "complex_against_legs": b"j",
    "stock_option": b"n",
    "stock_option_auction": b"k",
    "stock_option_cross": b"o",
    "curb": b"v",
}

# Cboe's own feeds use OPRA's letters, and have one more.
FEED_LETTERS: dict[Condition, bytes] = {**OPRA_LETTERS, "opening": b"O"}
