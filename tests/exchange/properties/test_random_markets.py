import os
import subprocess
import sys
from collections import Counter
from pathlib import Path

import pytest

from crosspit.server.settings.profiles import PROFILES
from tests.exchange.properties.markets import random_market
from tests.exchange.properties.properties import digest, rules_hold
from tests.exchange.properties.search import CASES, counterexample


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize(("name", "profile"), CASES)
def test_property(name, profile, seed):
    if found := counterexample(name, profile, 10 * PROFILES.index(profile) + seed, 300):
        pytest.fail(found[1], pytrace=False)


def test_the_markets_reach_every_mechanism_and_ending():
    markets = (random_market(seed, 400, profile=PROFILES[seed % 3]) for seed in range(100, 115))
    seen = sum((rules_hold(*market) for market in markets), Counter())
    simple = [
        (mechanism, True) for mechanism in ("book", "opening", "route", "aim", "sam", "sum", "cross", "qcc")
    ]
    complex_ = [(mechanism, False) for mechanism in ("book", "legging", "aim", "sam", "coa", "cross", "qcc")]
    auctions = [("aim", True), ("sam", True), ("aim", False), ("sam", False), ("coa", False), ("sum", True)]
    endings = [(*auction, ending) for auction in auctions for ending in ("timer", "early")]
    assert [case for case in simple + complex_ + endings if not seen[case]] == []
    assert {"halt", "close"} <= {case[-1] for case in seen}
    assert all(seen["event", kind] for kind in ("Elected", "Capped", "Advised", "WaitChanged"))


def test_the_same_input_gives_the_same_output_in_another_process():
    code = (
        "from tests.exchange.properties import markets, properties\n"
        "print(properties.digest(*markets.random_market(1, 1500)))"
    )
    for hash_seed in ("1", "2"):
        printed = subprocess.run(
            [sys.executable, "-c", code],
            cwd=Path(__file__).parents[3],
            env=os.environ | {"PYTHONHASHSEED": hash_seed},
            capture_output=True,
            check=True,
            text=True,
        )
        assert printed.stdout.strip() == digest(*random_market(1, 1500))
