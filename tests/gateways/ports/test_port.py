"""What is refused, and what is only a finding."""

import pytest

from crosspit.server.settings import Settings, with_profile
from exchange.engine import Engine
from exchange.terms import BUY, MILLISECOND, SELL
from gateways.boe.port import BoePort
from gateways.boe.settings import BoeLogin
from gateways.ports.settings import Limits
from gateways.ports.throttle import Throttle
from gateways.venue import Venue
from protocol.checks import Check, Kind
from tests.crosspit.markets import exchange, order, symbol_of

ONLY_C1 = Check("a", Kind.VENUE, "The rule.", "The source", frozenset({"c1"}))
POOR = Check("b", Kind.CONDUCT, "The rule.", "The source")


def port_of(login):
    return BoePort(Venue(Engine()), login, Limits())


@pytest.mark.parametrize(("profile", "refused"), [("lenient", False), ("c1", True), ("edgx", False)])
def test_a_breach_is_always_a_finding_and_is_refused_where_that_exchange_refuses_it(profile, refused):
    port = port_of(with_profile(Settings(profile=profile)).boe.logins[0])
    objection = port.objection([POOR.breach("first"), ONLY_C1.breach("second"), POOR.breach("third")])
    assert objection == (ONLY_C1.breach("second") if refused else None)
    assert [(f.kind, f.count, f.text, f.rule, f.source) for f in port.findings.values()] == [
        ("b", 2, "third", "The rule.", "The source"),
        ("a", 1, "second", "The rule.", "The source"),
    ]


def test_one_check_can_be_enforced_or_waived():
    assert port_of(BoeLogin(efids=("A",), enforced_checks=("a",))).breach(ONLY_C1.breach(""))
    assert not port_of(BoeLogin(efids=("A",), refuse_as="c1", waived_checks=("a",))).breach(
        ONLY_C1.breach("")
    )


def test_a_rate_window_begins_with_its_first_message():
    throttle = Throttle(2)
    exceeded = [throttle.exceeded(ms * MILLISECOND) for ms in (900, 1100, 1899, 1900, 1901, 1902)]
    assert exceeded == [False, False, True, False, False, True]


async def test_the_lenient_profile_lets_a_fat_finger_through_with_a_finding():
    async with exchange() as server:
        server.venue.run(order(symbol_of(server), SELL, 1, "1.10"))
        server.venue.run(order(symbol_of(server), BUY, 1, "50.00"))
        finding = server.venue.ports["FIRM1"].findings["fat_finger"]
        assert server.venue.engine.view.open_order_count == 0 and "1.6.7.4" in finding.source
