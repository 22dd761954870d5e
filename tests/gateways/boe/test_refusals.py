"""What Cboe's ports refuse is rejected under its profiles, and is otherwise a finding."""

import pytest

from protocol.boe.checks import breaches
from protocol.boe.codec import decode, encode
from tests.gateways.boe.harness import AS_CBOE, ORDER, Market, login, pick

DAY = 86_400 * 10**9
SIDE = {"Symbol": "000001", "Side": "1", "OpenClose": "O", "Price": 100, "OrderQty": 5}
QUOTE = {"QuoteUpdateID": "q", "ClearingAccount": "MM01", "Capacity": "M", "SendTime": 1}
QUOTE |= {"PostingInstruction": "P", "Quotes": [SIDE]}
CASES = [
    ("NewOrder", ORDER | {"RoutStrategy": "DIRC"}, "directed-order", "A"),
    ("NewOrder", ORDER | {"ExecInst": "f"}, "routable-iso", "A"),
    ("NewOrder", ORDER | {"ClOrdID": "~a"}, "reserved-id", "A"),
    ("NewOrder", ORDER | {"Account": "\x1b[2J"}, "field-characters", "A"),
    ("CancelOrder", {"MassCancelInst": "AS", "MassCancelID": "m"}, "boe-send-time", "A"),
    ("CancelOrder", {"MassCancel": "3", "MassCancelID": "m", "SendTime": 1}, "older-mass-cancel", "A"),
    ("QuoteUpdate", QUOTE | {"Capacity": "F"}, "quote-capacity", "c"),
    ("QuoteUpdate", QUOTE | {"ClearingAccount": ""}, "quote-account", "C"),
    ("QuoteUpdate", QUOTE | {"SendTime": 0}, "boe-send-time", "t"),
]


def letter_of(message):
    rejected = message["name"].endswith("Rejected")
    return next(value for name, value in message.items() if name.endswith("Reason")) if rejected else None


@pytest.mark.parametrize("settings", [{}, AS_CBOE])
@pytest.mark.parametrize(("name", "fields", "check", "letter"), CASES)
async def test_refused_or_found_every_time(settings, name, fields, check, letter):
    async with Market(login(**settings)) as market:
        firm = await market.log_in()
        await firm.tell("NewOrder", **ORDER | {"ClOrdID": "clean"})  # the fast paths know these
        await firm.tell("QuoteUpdate", **QUOTE)
        for suffix in "12":
            ids = {"ClOrdID": fields["ClOrdID"] + suffix} if name == "NewOrder" else {}
            heard = await firm.tell(name, **fields | ids)
            assert letter_of(heard[0]) == (letter if settings else None)
        (finding,) = market.port().findings.values()
        assert (finding.kind, finding.count) == (check, 2)
        assert "Cboe" in finding.source


@pytest.mark.parametrize(("name", "fields", "check", "letter"), CASES)
def test_the_same_checks_need_no_exchange(name, fields, check, letter):
    assert [breach.check.name for breach in breaches(decode(encode(name, fields)))] == [check]


def test_an_invalid_message_has_one_breach():
    (breach,) = breaches(decode(encode("NewOrder", ORDER | {"Side": "7", "RoutStrategy": "DIRC"})))
    assert (breach.check.name, breach.field, breach.check.is_error("lenient")) == ("boe-fields", "Side", True)
    assert breaches(decode(encode("ClientHeartbeat"))) == []


async def test_an_orders_instructions_do_not_vouch_for_a_response():
    async with Market(login(**AS_CBOE)) as market:
        firm = await market.log_in()
        await firm.tell("NewOrder", **ORDER, PreventMatch="OM", AuctionId=0)
        (reject,) = await firm.tell("NewOrder", **ORDER | {"ClOrdID": "r"}, PreventMatch="OM", AuctionId=9)
        assert "a response takes PreventMatch N" in reject["Text"]


@pytest.mark.parametrize(
    ("fields", "lasts_ns", "letter"),
    [
        ({}, 0, None),
        ({"TimeInForce": "6"}, 1000, None),
        ({"TimeInForce": "6"}, 2 * DAY, "A"),
        ({"TimeInForce": "6"}, 1 << 63, "A"),
        ({"TimeInForce": "1"}, 0, "A"),
        ({"TimeInForce": "3"}, 0, "A"),
        ({"PreventMatch": "DM"}, 0, "A"),
        ({"Capacity": "F", "OpenClose": "O"}, 0, "A"),
        ({"Capacity": "F", "OpenClose": "O", "RoutingInst": "P"}, 0, None),
    ],
)
async def test_orders_on_a_quoting_port(fields, lasts_ns, letter):
    async with Market(login(role="quotes", **AS_CBOE)) as market:
        firm = await market.log_in()
        (answer,) = await firm.tell("NewOrder", **ORDER | fields, ExpireTime=market.clock.now() + lasts_ns)
        assert letter_of(answer) == letter


async def test_a_purge_port_takes_no_risk_reset():
    async with Market(login(role="purge", **AS_CBOE)) as market:
        purger = await market.log_in()
        assert pick(await purger.tell("ResetRisk", RiskReset="E"), "RiskResetResult") == [("D",)]


@pytest.mark.parametrize("setting", [{"cancel_on_disconnect": "none"}, {"prevent_match": "SM"}])
def test_settings_that_a_quoting_port_cannot_have(setting):
    with pytest.raises(ValueError, match=next(iter(setting))):
        login(role="quotes", **AS_CBOE, **setting)


@pytest.mark.parametrize(("counted", "answer"), [(True, "OrderRejected"), (False, "OrderAcknowledgment")])
async def test_quotes_need_not_count_as_open_orders(counted, answer):
    async with Market(login(max_open_orders=1, count_quotes=counted)) as market:
        firm = await market.log_in()
        await firm.tell("QuoteUpdate", **QUOTE | {"Quotes": [QUOTE["Quotes"][0] | {"Symbol": market.b}]})
        assert pick(await firm.tell("NewOrder", **ORDER), "name") == [(answer,)]


async def test_a_market_makers_position_effects_do_not_vouch_for_a_firms():
    async with Market(login()) as market:
        firm, rejected = await market.log_in(), []
        for capacity, effect in ("MN", "FO", "FN", "MN", "MX"):
            update = QUOTE | {"Capacity": capacity, "Quotes": [SIDE | {"OpenClose": effect}]}
            [answer] = await firm.tell("QuoteUpdate", **update)
            rejected.append(answer["name"] == "QuoteUpdateRejected")
        assert rejected == [False, False, True, False, True]
