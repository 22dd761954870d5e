from exchange.complex.triggers import Triggers
from tests.exchange.properties.markets import random_market
from tests.exchange.properties.properties import digest


def test_triggers_miss_nothing_that_a_look_after_every_quote_would_find(monkeypatch):
    markets = [random_market(seed, 500) for seed in range(220, 232)]
    with_triggers = [digest(*market) for market in markets]
    monkeypatch.setattr(Triggers, "tripped", lambda self, leg: leg.dependents)
    assert [digest(*market) for market in markets] == with_triggers
