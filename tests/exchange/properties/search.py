"""Runs a property on a seeded market, and cuts a failure down to the moves that matter.

For a long hunt: python -m tests.exchange.properties.search FIRST_SEED LAST_SEED [PROPERTY...]
"""

import sys
import traceback

from crosspit.server.settings.profiles import PROFILES
from tests.exchange.properties import properties
from tests.exchange.properties.markets import random_market

PROPERTIES = (
    "rules_hold",
    "mirroring_mirrors",
    "outcomes_rebuild_the_state",
    "a_snapshot_carries_on",
    "shortcuts_miss_nothing",
)
# Cboe's protections are percentages and tiers of the price, so they have no mirror image.
CASES = [
    (name, profile)
    for name in PROPERTIES
    for profile in PROFILES
    if name != "mirroring_mirrors" or profile == "lenient"
]


def failure(check, rules, moves):
    """Where the check fails, as a way to tell one failure from another, and the error."""
    try:
        check(rules, moves)
    except Exception as error:
        frame = traceback.extract_tb(error.__traceback__)[-1]
        return f"{frame.name}: {frame.line}", error
    return None, None


def minimised(check, rules, moves, kept=0):
    """Takes out ever shorter runs of moves, as long as the check still fails in the same place."""
    place, _ = failure(check, rules, moves)
    size = len(moves) // 2
    while size:
        length = len(moves)
        for start in reversed(range(kept, length, size)):
            fewer = moves[:start] + moves[start + size :]
            if failure(check, rules, fewer)[0] == place:
                moves = fewer
        size = size // 2 or int(len(moves) < length)
    return moves


def counterexample(name, profile, seed, length, known=()):
    """The place of a failure and its description, or None."""
    check, symmetric = getattr(properties, name), name == "mirroring_mirrors"
    rules, moves = random_market(seed, length, symmetric=symmetric, profile=profile)
    place, error = failure(check, rules, moves)
    if place is None or place in known:
        return None
    anchors = sum(getattr(move.command, "port", "") == "DEEP" for move in moves) + 1
    moves = minimised(check, rules, moves, anchors if symmetric else 0)
    lines = [f"{name} fails on seed {seed} under {profile} in {place}", repr(error), _brief(rules)]
    lines += [f"  +{move.wait_ms} ms {_brief(move.command)} {move.to}" for move in moves]
    return place, "\n".join(lines)


def _brief(value):
    """A struct without the fields that have their default."""
    if isinstance(value, tuple):
        return f"({', '.join(map(_brief, value))})"
    if not hasattr(value, "__struct_fields__"):
        return repr(value)
    names, defaults = value.__struct_fields__, value.__struct_defaults__
    required = len(names) - len(defaults)
    shown = [_brief(getattr(value, name)) for name in names[:required]]
    optional = zip(names[required:], defaults, strict=True)
    shown += [
        f"{name}={_brief(getattr(value, name))}" for name, usual in optional if getattr(value, name) != usual
    ]
    return f"{type(value).__name__}({', '.join(shown)})"


if __name__ == "__main__":
    places = set()
    for seed in range(int(sys.argv[1]), int(sys.argv[2]) + 1):
        for name, profile in CASES:
            if name in (sys.argv[3:] or PROPERTIES) and (
                found := counterexample(name, profile, seed, 400, places)
            ):
                places.add(found[0])
                print(found[1], end="\n\n", flush=True)
    sys.exit(bool(places))
