import random
from fractions import Fraction

import pytest

from exchange.books.allocation import divide
from exchange.commands import Cancel
from exchange.reports import Filled
from exchange.terms import BUY, SELL
from tests.exchange.desk import Desk, only


def by_the_book(qty, sizes):
    """B2 word for word, in exact fractions."""
    exact = [min(Fraction(qty * size, sum(sizes)), size) for size in sizes]
    shares = [int(share) for share in exact]
    ranked = sorted(range(len(sizes)), key=lambda i: (-sizes[i], i))
    fractions = {i: exact[i] - shares[i] for i in ranked if exact[i] != shares[i]}
    turn = [i for i in fractions if fractions[i] >= 0.5] + [i for i in fractions if fractions[i] < 0.5]
    for index in turn[: min(qty, sum(sizes)) - sum(shares)]:
        shares[index] += 1
    return shares


@pytest.mark.parametrize(
    ("qty", "sizes", "shares"),
    [
        (20, [30, 20, 10], [10, 7, 3]),
        (1, [5, 5], [1, 0]),
        (2, [1, 1, 1, 2], [1, 0, 0, 1]),
        (9, [2, 3], [2, 3]),
    ],
)
def test_pro_rata(qty, sizes, shares):
    assert divide(qty, sizes, True) == shares


def test_a_deep_level_allocates_by_the_rule_as_orders_come_trade_and_go():
    draw, desk, sizes = random.Random(7), Desk(), {}
    for number in range(1500):
        chance = draw.random()
        if chance < 0.6 or len(sizes) < 50:
            sizes[f"s{number}"] = size = draw.choice((1, 5, 10, 10, draw.randint(1, 300)))
            desk.order(SELL, size, 1.05, name=f"s{number}")
        elif chance < 0.8:
            name = draw.choice(list(sizes))
            desk.do(Cancel("p", "", name))
            del sizes[name]
        else:
            qty = draw.choice((1, 3, 20, 150))
            expected = {n: s for n, s in zip(sizes, by_the_book(qty, list(sizes.values())), strict=True) if s}
            fills = only(Filled, desk.order(BUY, qty, 1.05, tif="ioc"))
            assert {fill.order.cl_ord_id: fill.qty for fill in fills if fill.order.side == SELL} == expected
            sizes = {
                name: size - expected.get(name, 0)
                for name, size in sizes.items()
                if size > expected.get(name, 0)
            }
