import os
import subprocess
import sys
from collections import Counter
from pathlib import Path

import pytest

from tests.exchange.properties.markets import random_market
from tests.exchange.properties.properties import digest, rules_hold
from tests.exchange.properties.search import PROPERTIES, counterexample


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.parametrize("name", PROPERTIES)
def test_property(name, seed):
    if found := counterexample(name, seed, 300):
        pytest.fail(found[1], pytrace=False)


def test_the_markets_reach_every_mechanism_and_ending():
    seen = sum((rules_hold(*random_market(seed, 400)) for seed in range(100, 112)), Counter())
    simple = [(mechanism, True) for mechanism in ("book", "opening", "route", "aim", "sam", "cross", "qcc")]
    complex_ = [(mechanism, False) for mechanism in ("book", "legging", "aim", "sam", "coa", "cross", "qcc")]
    auctions = [("aim", True), ("sam", True), ("aim", False), ("sam", False), ("coa", False)]
    endings = [(*auction, ending) for auction in auctions for ending in ("timer", "early")]
    assert [case for case in simple + complex_ + endings if not seen[case]] == []
    assert {"halt", "close"} <= {case[-1] for case in seen}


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
