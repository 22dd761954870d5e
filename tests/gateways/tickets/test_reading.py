from pathlib import Path

import pytest
from msgspec import structs

from crosspit.clients import orders
from crosspit.tools.scenarios import steps
from exchange.commands import NewCross, NewOrder
from exchange.terms import BUY, Prevention
from gateways.control.requests import CrossEntry, OrderEntry
from gateways.tickets.instruments import Instrument
from gateways.tickets.reading import described, in_words, instructed
from gateways.tickets.terms import CrossTerms, OrderTerms

PLAIN = NewOrder("P", "1", "FRMA", "000001", BUY, 10, 10_000, "F")


@pytest.mark.parametrize(
    ("group", "commands", "spellings"),
    [
        (OrderTerms, (NewOrder, orders.Order), (OrderEntry, steps.Order)),
        (CrossTerms, (NewCross, orders.Cross), (CrossEntry, steps.Cross)),
    ],
)
def test_every_term_can_be_written_everywhere_and_sent(group, commands, spellings):
    for field, about in described(group):
        assert all(field.name in kind.__struct_fields__ for kind in spellings)
        assert all(about.get("sets", field.name) in kind.__struct_fields__ for kind in commands)


def test_no_terms_change_nothing():
    assert (instructed(PLAIN, OrderTerms()), list(in_words(OrderTerms()))) == (PLAIN, [])


def test_terms_refer_to_a_strategy_as_written():
    terms = OrderTerms(max_floor=3, prevent="both", tif="gtc")
    ticket = instructed(PLAIN, terms, Instrument("V", "c00001", factor=-2))
    assert ticket == structs.replace(PLAIN, max_floor=6, prevention=Prevention("both"), tif="gtc")
    assert list(in_words(terms)) == ["prevention: both", "GTC", "showing 3"]


def test_the_manual_has_every_instruction():
    manual = (Path(__file__).parents[3] / "docs/scenarios.md").read_text()
    assert [name for name in OrderTerms.__struct_fields__ if f"`{name}`" not in manual] == []
