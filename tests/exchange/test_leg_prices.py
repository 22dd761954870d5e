import itertools
import random

from exchange.complex.leg_prices import Span, price_legs
from exchange.prices import CENT


def value_of(spans, prices):
    return sum(
        (1 if spans[i].ratio > 0 else -1) * count * spans[i].shares * price for i, count, price in prices
    )


def test_every_price_in_range_is_met_exactly_and_split_only_when_it_must_be():
    draw = random.Random(3)
    for _ in range(120):
        spans = []
        for _ in range(draw.randint(2, 3)):
            low = draw.randint(1, 300) * CENT
            spans.append(
                Span(draw.choice((1, 2, 3, -1, -2, -3)), 100, CENT, low, low + draw.randint(0, 5) * CENT)
            )
        grids = [range(span.low, span.high + 1, CENT) for span in spans]
        whole = {
            sum(s.weight * p for s, p in zip(spans, each, strict=True)) for each in itertools.product(*grids)
        }
        for value in range(min(whole), max(whole) + 1, 100 * CENT):
            prices = price_legs(spans, value)
            assert value_of(spans, prices) == value
            assert all(spans[i].low <= price <= spans[i].high and price % CENT == 0 for i, _, price in prices)
            assert len(prices) == len(spans) + (value not in whole)
        assert price_legs(spans, max(whole) + 100 * CENT) is None
        assert price_legs(spans, min(whole) - 100 * CENT) is None


def test_a_customers_price_is_avoided_where_another_leg_can_give():
    spans = [Span(1, 100, CENT, 30_000, 31_000, avoid_high=True), Span(-1, 100, CENT, 15_000, 16_000)]
    assert price_legs(spans, 100 * 15_900) == ((0, 1, 30_900), (1, 1, 15_000))


def test_legs_without_offers_reach_any_net_price():
    spans = [Span(2, 100, CENT, CENT, None), Span(-3, 100, CENT, CENT, None)]
    for net in (-2_500_000, -100, 0, 100, 14_500, 9_990_000):
        prices = price_legs(spans, 100 * net)
        assert value_of(spans, prices) == 100 * net
        assert min(price for _, _, price in prices) > 0


def test_an_odd_lot_of_stock_takes_up_the_remainder():
    spans = [Span(-1, 100, CENT, 30_000, 31_000), Span(47, 1, 1, 1_000_000, 1_000_500)]
    prices = price_legs(spans, 100 * 439_650)
    assert value_of(spans, prices) == 100 * 439_650
    assert sum(count for index, count, _ in prices if index == 1) == 47
