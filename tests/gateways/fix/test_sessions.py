import asyncio
import errno

import pytest
from structlog.testing import capture_logs

from exchange.terms import SECOND
from gateways.fix.settings import FixLogin
from gateways.store import MemoryJournal
from tests.gateways.fix.harness import Market, until
from tests.protocol.fix.wire import ORDER, changed, message

LOCKED = FixLogin(comp_id="FIRM1", efids=("FRMA",), password="hünter2")
PASSWORD = "554=" + "hünter2".encode().decode("latin-1")


@pytest.mark.parametrize(
    ("frame", "why"),
    [
        (message("A", 1, "108=30|141=Y|554=guess"), "wrong password"),
        (message("A", 1, f"108=30|{PASSWORD}", sender="WHO"), "SenderCompID (49) is 'WHO'"),
        (message("A", 1, f"108=30|141=Y|{PASSWORD}", target="EDGX"), "TargetCompID (56) is 'EDGX'"),
        (message("A", 1, f"108=30|141=Y|{PASSWORD}", begin="FIX.4.3"), "uses FIX.4.2 or FIX.4.4"),
        (message("D", 1, ORDER), "must be a Logon"),
        (message("A", 1, f"108=30|{PASSWORD}").replace(b"108=30", b"108=31"), "CheckSum (10)"),
        (b"\x16\x03\x01 not FIX", "garbled"),
    ],
)
async def test_a_refused_logon_is_silent_is_logged_and_changes_nothing(frame, why):
    async with Market([LOCKED]) as market:
        first = await market.log_on(body=f"108=30|553=me|{PASSWORD}")
        await first.ask("5", "", "35=5")
        with capture_logs() as logs:
            client = await market.connect()
            client.writer.write(frame)
            assert await client.next() is None
        assert any(why in entry.get("reason", "") for entry in logs), logs
        (await market.log_on(body=f"108=30|{PASSWORD}", seq=3)).logon.check("34=3")
        kept = repr((logs, market.venue.ports["FIRM1"].messages))
        assert "nter2" not in kept and "guess" not in kept


async def test_a_second_logon_leaves_the_first_alone(market, firm):
    await firm.order()
    second = await market.connect()
    second.send("A", "108=30|141=Y")
    assert await second.next() is None
    await firm.order("11=a2", "150=0|34=3")


async def test_a_low_logon_is_told_why_under_a_number_of_its_own(market, other):
    firm = await market.log_on("FIRM7")
    await firm.order()
    await firm.ask("5", "", "35=5")
    again = await market.connect("FIRM7")
    await again.ask("A", "108=30", "35=5|34=4", "expecting 4 but received 1")
    assert await again.next() is None
    await other.order("54=2")
    firm = await market.log_on("FIRM7", seq=4)
    await firm.ask("2", "7=5|16=5", "34=5|150=2")


async def test_a_report_is_addressed_to_the_trader_whose_order_it_is(firm, other):
    await firm.ask("D", f"50=ANN|57=TEST|{ORDER}", "57=ANN|50=TEST")
    await firm.ask("D", "50=BOB|" + changed(ORDER, "11=b|44=1.00"), "57=BOB|50=")
    await other.order("54=2")
    await firm.expect("150=2|34=4|57=ANN|50=TEST")
    await firm.ask("2", "50=BOB|7=4|16=4", "150=2|43=Y|57=ANN|50=TEST")


@pytest.mark.parametrize(
    "damage",
    [
        lambda frame: frame.replace(b"44=1.05", b"44=1.06"),
        lambda frame: frame.replace(b"\x019=", b"\x019=1", 1),
        lambda frame: frame.replace(b"\x019=1", b"\x019=", 1),
        lambda frame: frame[:60],
        lambda frame: frame[12:],
    ],
    ids=["checksum", "too long", "too short", "cut off", "headless"],
)
async def test_a_garbled_message_is_skipped_and_asked_for_again(market, firm, damage):
    firm.writer.write(damage(firm.frame("D", ORDER)))
    await firm.ask("D", changed(ORDER, "11=a2"), "35=2|7=2|16=2")
    firm.writer.write(message("4", 2, "43=Y|123=Y|36=3"))
    await firm.expect("150=0|11=a2")
    assert {"garbled_message", "sequence_gap"} <= market.venue.ports["FIRM1"].findings.keys()


async def test_an_oversized_message_ends_the_session_with_its_cause(firm):
    firm.writer.write(b"8=FIX.4.2\x019=99999999\x0135=D")
    await firm.expect("35=5", "at most 16384 bytes")
    assert await firm.next() is None


async def test_many_held_orders_are_all_handled_in_order(firm):
    firm.seq = 3
    firm.writer.write(b"".join(firm.frame("D", changed(ORDER, f"11=o{n}")) for n in range(300)))
    firm.writer.write(message("0", 2))
    await firm.expect("35=2|7=2|16=2")
    for number in range(300):
        await firm.expect(f"150=0|11=o{number}")


async def test_timers_run_on_the_wall_clock(market, firm):
    market.wall.advance(SECOND)
    await firm.expect("35=0")
    market.wall.advance(61 * SECOND)
    await firm.expect("35=1")
    await firm.expect("35=5", "TestRequest")
    assert await firm.next() is None
    assert market.venue.ports["FIRM1"].findings["missed_heartbeat"].count == 2


@pytest.mark.parametrize(("name", "missed"), [("FIRM1", "150=4|14=0"), ("FIRM7", "150=2|14=10")])
async def test_what_happens_while_away_is_resent(market, other, name, missed):
    client = await market.log_on(name)
    ack = await client.order()
    client.writer.close()
    await market.gone(name)
    await other.order("54=2")
    back = await market.log_on(name, seq=3)
    back.logon.check("34=4")
    await back.ask("2", "7=2|16=0", f"34=2|43=Y|122={ack[52]}|17={ack[17]}")
    await back.expect(f"34=3|43=Y|11=a1|{missed}")
    await back.expect("35=4|34=4|123=Y|36=5")
    assert "no_logout" in market.venue.ports[name].findings


@pytest.mark.parametrize(("strict", "answer"), [(False, "150=0"), (True, "150=8")])
async def test_new_reports_wait_behind_a_long_resend(strict, answer):
    async with Market([FixLogin(comp_id="FIRM1", efids=("FRMA",), reject_during_resend=strict)]) as market:
        firm = await market.log_on()
        for number in range(200):
            firm.send("D", changed(ORDER, f"11=o{number}"))
        assert len(await firm.rest()) == 200
        firm.writer.write(firm.frame("2", "7=2|16=201") + firm.frame("D", ORDER))
        *resent, new = await firm.rest()
        assert [int(seen.check("43=Y")[34]) for seen in resent] == list(range(2, 202))
        new.check(f"11=a1|43=|{answer}")


async def test_numbers_reports_and_exec_ids_survive_a_restart():
    journal = MemoryJournal()
    async with Market(journal=journal) as market:
        firm = await market.log_on("FIRM7")
        before = await firm.order()
        market.venue.close()
        closing = asyncio.create_task(market.gateway.close())
        await firm.expect("35=5|34=3", "shutting down")
        firm.writer.write(firm.frame("0") + firm.frame("5"))
        await closing
    async with Market(journal=journal, engine=market.venue.engine) as market:
        firm = await market.log_on("FIRM7", seq=5)
        firm.logon.check("34=4")
        await firm.ask("2", "7=2|16=2", f"43=Y|17={before[17]}")
        after = await firm.ask("F", "11=c|41=a1", f"150=4|37={before[37]}|202=100")
        assert after[17] > before[17]


async def test_a_pinned_login_takes_no_other_version():
    async with Market([FixLogin(comp_id="FIRM1", efids=("FRMA",), version="4.2")]) as market:
        client = await market.connect(begin="FIX.4.4")
        client.send("A", "108=30|141=Y")
        assert await client.next() is None
        assert "uses FIX.4.2" in market.venue.ports["FIRM1"].findings["refused_logon"].text


async def test_the_version_changes_only_with_an_empty_or_reset_session(market):
    firm = await market.log_on(begin="FIX.4.4")
    await firm.order("", "8=FIX.4.4|150=0|20=")
    await firm.ask("5", "", "35=5")
    refused = await market.connect()
    refused.seq = 4
    await refused.ask("A", "108=30", "8=FIX.4.2|35=5", "today's session is in FIX.4.4")
    assert await refused.next() is None
    firm = await market.log_on(seq=4, begin="FIX.4.4")
    await firm.ask("2", "7=2|16=2", "8=FIX.4.4|150=0|43=Y")
    await firm.ask("5", "", "35=5")
    firm = await market.log_on(body="108=30|141=Y")
    await firm.order("", "8=FIX.4.2|34=2|150=0|20=0")
    firm.begin = "FIX.4.4"
    await firm.ask("A", "108=30|141=Y", "8=FIX.4.2|35=5", "Incorrect BeginString")


async def test_the_version_outlives_the_day_and_a_restart():
    journal = MemoryJournal()
    async with Market(journal=journal) as market:
        await (await market.log_on("FIRM7", begin="FIX.4.4")).order("59=1")
        market.venue.roll_day(20300103)
    async with Market(journal=journal, engine=market.venue.engine) as market:
        await (await market.log_on("FIRM2")).order("54=2")
        firm = await market.log_on("FIRM7", begin="FIX.4.4")
        await firm.ask("2", "7=1|16=1", "8=FIX.4.4|150=F|39=2|20=")


async def test_the_day_roll_logs_out_and_restarts_numbers(market):
    firm = await market.log_on("FIRM7")
    await firm.order()
    await firm.order("11=gtc|59=1")
    market.venue.roll_day(20300103)
    await firm.expect("150=4|11=a1", "X: ")
    await firm.expect("35=5", "day")
    firm = await market.log_on("FIRM7")
    await firm.ask("F", "11=c|41=gtc", "150=4|34=2")


@pytest.mark.parametrize("reset", [True, False])
async def test_a_fill_that_was_never_sent_follows_its_login_into_the_next_day(market, other, reset):
    firm = await market.log_on("FIRM7")
    await firm.ask("D", f"50=ANN|{ORDER}|59=1", "150=0")
    await firm.ask("5", "", "35=5")
    await other.order("54=2")
    market.venue.roll_day(20300103)
    market.venue.roll_day(20300104)
    firm = await market.log_on("FIRM7", "108=30|141=Y" if reset else "108=30")
    if not reset:
        firm.send("2", "7=1|16=1")
    [fill] = await firm.rest()
    fill.check("11=a1|150=2|97=Y|57=ANN")
    market.venue.roll_day(20300105)
    (await market.log_on("FIRM7")).logon.check("34=1")


@pytest.mark.parametrize(("next_out", "resent"), [(50, "34=4|97="), (2, "34=2|97=Y")])
async def test_setting_the_numbers_loses_no_report(market, firm, next_out, resent):
    await firm.order()
    await firm.ask("5", "", "35=5")
    market.venue.ports["FIRM1"].set_sequences(20, next_out)
    firm = await market.log_on(seq=20)
    firm.logon.check(f"34={max(next_out, 3)}")
    firm.send("2", "7=1|16=0")
    [cancel] = [seen for seen in await firm.rest() if seen.get(150) == "4"]
    cancel.check(resent)


async def test_nothing_is_acknowledged_once_the_journal_fails(market, firm):
    def full(steps):
        raise OSError(errno.ENOSPC, "No space left on device")

    market.venue.journal.commit = full
    await firm.order("", "35=5|34=2", "No space left")
    assert await firm.next() is None


async def test_fault_hooks(market, firm):
    port = market.venue.ports["FIRM1"]
    port.lose_messages(1)
    firm.send("D", ORDER)
    await firm.order("11=a2", "11=a2|34=3")
    await firm.ask("2", "7=2|16=2", "11=a1|34=2|43=Y")
    port.duplicate_last()
    await firm.expect("11=a2|34=3|43=Y")
    port.send_low_sequence()
    await firm.expect("35=0|34=3|43=")
    port.send_test_request("ping")
    await firm.expect("35=1|34=4|112=ping")
    port.send_resend_request(2, 0)
    await firm.expect("35=2|7=2|16=0")
    port.log_out("bye")
    await firm.expect("35=5|58=bye")
    firm.send("5")
    await until(lambda: port.link is None)
    assert port.sequences()["next_in"] == 6
    assert port.describe(port.messages[-1][2])["name"] == "Logout"
