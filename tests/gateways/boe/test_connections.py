import datetime

import pytest

from crosspit.server.settings import Settings
from crosspit.server.settings.loading import with_free_ports
from crosspit.server.wiring import Server
from exchange.terms import SECOND
from gateways.boe.settings import BoeLogin
from gateways.dates import calendar_date, date_number
from tests.gateways.boe.harness import ORDER, SELL, Market, pick
from tests.protocol.boe import wire
from tests.protocol.boe.wire import order, returned, units


@pytest.mark.parametrize(
    ("request_", "status"),
    [
        (wire.login(password="test"), "N"),
        (wire.login(user="NONE"), "N"),
        (wire.login(sub_id="0002"), "S"),
        (wire.login(sub_id="0002", password="guess"), "N"),
        (wire.login(units(u1=1)), "Q"),
        (wire.login(units(u9=0)), "I"),
        (wire.login(returned(0x25, 0x02)), "F"),
        (wire.login(b"\x05\x00\x82\x00\x00"), "M"),
        (wire.frame(0x37, b"0001FRMA"), "M"),
    ],
)
async def test_refused_login(market, request_, status):
    client = await market.connect()
    client.writer.write(request_)
    response = await client.expect(0x24)
    assert (response.text(10), response[76]) == (status, 0)
    assert await client.next() is None
    assert market.port().logons == 0


async def test_a_second_connection_leaves_the_first_alone(market, firm):
    await firm.ask(0x38, order("a", market.a), 0x25)
    second = await market.connect()
    second.writer.write(wire.login())
    assert (await second.expect(0x24)).text(10) == "B"
    assert await second.next() is None
    assert await firm.rest() == []
    assert market.venue.engine.view.open_order_count == 1


async def test_the_first_message_must_be_a_login(market):
    client = await market.connect()
    client.send(0x38, order("a", market.a))
    assert "Login Request" in (await client.expect(0x08)).text(11, 60)
    assert await client.next() is None


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"8=FIX.4.2", "StartOfMessage"),
        (b"\xba\xba\x02\x00", "MessageLength 2"),
        (b"\xba\xba\xff\xff", "MessageLength 65535"),
        (wire.frame(0x77), "0x77 is unknown"),
        (wire.frame(0x09), "ServerHeartbeat"),
        (wire.frame(0x03, b"x"), "ClientHeartbeat MessageLength is 9, not 8"),
        (wire.frame(0x38, order("b", "000001")[:-1]), "NewOrder MessageLength"),
        (wire.frame(0x38, order("b", "000001") + b"\0"), "NewOrder MessageLength"),
        (wire.frame(0x38, order("b", "000001"), seq=1), "SequenceNumber 1 is not above 1"),
        (wire.login(), "LoginRequest"),
    ],
)
async def test_a_breach_ends_that_connection_alone(market, firm, other, data, cause):
    firm.writer.write(firm.frame(0x38, order("a", market.a)) + data + wire.frame(0x38, order("c", market.a)))
    await firm.expect(0x25)
    logout = await firm.expect(0x08)
    assert (logout.text(10), logout.number(71, 4)) == ("!", 1)
    assert cause in logout.text(11, 60)
    assert await firm.next() is None
    await other.ask(0x38, order("a", market.a), 0x25)
    assert not any(b"TEST" in frame for _, _, frame in market.port().messages)


async def test_logout_cancels_and_the_next_login_is_told(market, firm):
    await firm.ask(0x38, order("a", market.a), 0x25)
    firm.writer.write(wire.frame(0x02) + firm.frame(0x38, order("ignored", market.a)))
    logout = await firm.expect(0x08)
    assert (logout.text(10), logout[75:]) == ("U", bytes([1, market.unit, 1, 0, 0, 0]))
    assert await firm.next() is None
    again = await market.log_in(units(**{f"u{market.unit}": 1}))
    assert [(seen.kind, seen.seq, seen.text(18, 20)) for seen in again.replayed] == [(0x2A, 2, "a")]
    assert again.seq == 1


async def test_replay_is_byte_for_byte_and_leaves_out_rejects(market, other):
    away = await market.log_in(returned(0x2C, 0x01), user="FRMG")
    acknowledgment = await away.ask(0x38, order("a", market.a), 0x25)
    await away.ask(0x38, order("a", market.a), 0x26)
    away.writer.close()
    await market.gone("FRMG")
    await other.ask(0x38, order("hit", market.a, side="2"), 0x25)
    first, fill = (await market.log_in(user="FRMG")).replayed
    assert first == acknowledgment
    assert (fill.kind, fill.seq, fill[69:]) == (0x2C, 2, b"\x01\x011")


async def test_an_order_during_the_replay_is_rejected(market):
    away = await market.log_in(user="FRMG")
    away.writer.write(b"".join(away.frame(0x38, order(f"o{n}", market.a)) for n in range(300)))
    assert len(await away.rest()) == 300
    away.writer.close()
    await market.gone("FRMG")
    again = await market.connect()
    again.writer.write(wire.login(user="FRMG") + wire.frame(0x38, order("early", market.a)))
    await again.expect(0x24)
    assert [(await again.expect(0x25)).seq for _ in range(300)] == list(range(1, 301))
    await again.expect(0x13)
    assert (await again.expect(0x26)).text(38) == "y"


async def test_heartbeats_then_a_logout_for_silence():
    async with Market(one_clock=True) as market:
        firm = await market.log_in()
        market.pass_ms(999)
        assert await firm.rest() == []
        market.pass_ms(4999)
        assert [(await firm.next()).kind for _ in range(4)] == [0x09] * 4
        market.pass_ms(1)
        assert (await firm.expect(0x08)).text(10) == "!"
        assert "missed_heartbeat" in market.port().findings


async def test_silence_is_only_noted_under_a_manual_market_clock(market, firm):
    market.wall.advance(6 * SECOND)
    assert {message["name"] for message in await firm.rest()} == {"ServerHeartbeat"}
    assert "missed_heartbeat" in market.port().findings


async def test_the_day_roll_restarts_both_directions(market, firm):
    await firm.ask(0x38, order("a", market.a), 0x25)
    market.venue.roll_day(20300103)
    assert (await firm.expect(0x2A)).text(38) == "X"
    assert (await firm.expect(0x08)).text(10) == "E"
    again = await market.log_in()
    assert (again.seq, again.replayed) == (0, [])
    assert (await again.ask(0x38, order("a", market.a), 0x25)).seq == 1


async def test_faults(market, firm):
    port = market.port()
    port.lose_messages(1)
    firm.send(0x38, order("a", market.a))
    assert (await firm.ask(0x38, order("b", market.a), 0x25)).seq == 2
    port.duplicate_last()
    port.send_low_sequence()
    assert pick(await firm.rest(), "ClOrdID", "SequenceNumber") == [("b", 2), ("b", 1)]


@pytest.mark.parametrize(
    ("role", "name", "answer"),
    [
        ("orders", "QuoteUpdate", "QuoteUpdateRejected"),
        ("orders", "PurgeOrders", "PurgeRejected"),
        ("quotes", "NewOrderCross", "CrossOrderRejected"),
        ("purge", "NewOrder", "OrderRejected"),
    ],
)
async def test_port_kinds(role, name, answer):
    async with Market(BoeLogin(efids=("FRMA",), role=role)) as market:
        (reject,) = await (await market.log_in()).tell(name)
        assert reject["name"] == answer
        assert f"takes no {name}" in market.port().findings["invalid_message"].text


async def test_numbers_reports_and_bitfields_survive_a_restart(tmp_path):
    market = Market()
    settings = with_free_ports(Settings())
    async with Server(settings, data=tmp_path) as server:
        market.address = "127.0.0.1", server.addresses["boe"]
        symbol = server.venue.engine.listing.find("XYZ", 20301220, "C", 1_000_000).symbol
        firm = await market.log_in(returned(0x2C, 0x01))
        firm.seq = 40
        acknowledgment = await firm.ask(0x38, order("a", symbol), 0x25)
    firm.writer.close()
    async with Server(settings, data=tmp_path) as server:
        market.address = "127.0.0.1", server.addresses["boe"]
        other = await market.log_in(user="FRMB")
        await other.ask(0x38, order("hit", symbol, side="2"), 0x25)
        firm = await market.log_in()
        assert (firm.seq, firm.replayed[0]) == (41, acknowledgment)
        assert (firm.replayed[1].seq, firm.replayed[1][69:]) == (2, b"\x01\x011")
    for client in (firm, other):
        client.writer.close()


async def test_an_unsent_fill_outlasts_new_numbers_a_roll_and_a_restart(tmp_path):
    market = Market()
    settings = with_free_ports(Settings())
    async with Server(settings, data=tmp_path) as server:
        market.address, market.venue = ("127.0.0.1", server.addresses["boe"]), server.venue
        firm, other = await market.log_in(user="FRMG"), await market.log_in(user="FRMB")
        await firm.tell("NewOrder", **ORDER, TimeInForce="1")
        firm.writer.close()
        await market.gone("FRMG")
        await other.tell("NewOrder", **SELL)
        market.port("FRMG").set_sequences(None, 50)
        tomorrow = calendar_date(server.venue.engine.view.date) + datetime.timedelta(days=1)
        server.venue.roll_day(date_number(tomorrow))
    async with Server(settings, data=tmp_path) as server:
        market.address = "127.0.0.1", server.addresses["boe"]
        stale = await market.connect()
        stale.writer.write(wire.login(units(**{f"u{server.venue.unit_of_root('XYZ')}": 1}), user="FRMG"))
        assert (await stale.expect(0x24)).text(10) == "Q"
        firm = await market.log_in(user="FRMG")
        assert [(seen.kind, seen.seq) for seen in firm.replayed] == [(0x2C, 1)]
    for client in (firm, other, stale):
        client.writer.close()
