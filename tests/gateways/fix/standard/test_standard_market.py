"""What a standard login sees of the market: instruments, books, trades and auctions."""

import asyncio
import random
from decimal import Decimal

import pytest

from exchange.commands import AdminCancel, BulkQuote, Halt, ListSeries, NewOrder, Resume
from exchange.instruments import Series
from gateways.fix.connection import FixLink
from tests.gateways.fix.harness import VERTICAL
from tests.gateways.fix.standard.test_standard_orders import LEGS, OSI, order
from tests.gateways.fix.test_auctions import CROSS
from tests.gateways.fix.test_complex import SIDES

ALL = "267=3|269=0|269=1|269=2"


def values(messages, tag):
    return [value for seen in messages for each, value in seen.pairs if each == tag]


def entries(seen):
    """Of a snapshot or an update: the action, type, price and size of each."""
    found = []
    for tag, value in seen.pairs:
        if tag == (279 if seen[35] == "X" else 269):
            found.append({})
        if found:
            found[-1][tag] = value
    return [(each.get(279, "0"), each[269], each[270], each.get(271)) for each in found]


async def answers(client, kind, body):
    client.send(kind, body)
    return await client.rest()


@pytest.mark.parametrize(
    ("wanted", "count"),
    [("4", 6), ("0|55=XYZ", 6), ("0|55=XYZ|201=0", 3), (f"0|48={OSI}", 1), ("0|55=NO", 0)],
)
async def test_a_security_list(plain, version, wanted, count):
    heard = await answers(plain, "x", f"320=L|559={wanted}")
    assert len(values(heard, 48)) == count
    heard[-1].check(f"320=L|393={count}|" + ("35=y|893=Y" if version == "4.4" else "35=d"))
    for name in values(heard, 48):
        await order(plain, f"11={name}|55=XYZ|48={name}|22=8")


async def test_a_long_list_leaves_in_turns_and_ahead_of_later_answers(market, plain):
    market.venue.run(ListSeries(tuple(Series("BIG", 20301220, "C", n * 10_000) for n in range(1, 601))))
    flushes, flush = [], market.venue.flush
    market.venue.flush = lambda: flushes.append(flush())
    assert len(set(values(await answers(plain, "x", "320=L|559=0|55=BIG"), 48))) == 600
    assert len(flushes) > 2


async def test_a_strategy_is_defined_in_either_versions_fields(plain, version):
    underlyings = f"146=2|311={OSI}|319=1|54=1|311=XYZ|313=203012|314=20|315=1|316=105|319=1|54=2"
    defined = await plain.ask("c", f"320=D|321=1|{LEGS if version == '4.4' else underlyings}", "35=d|323=1")
    defined.check(f"320=D|107=+1 {OSI} -1 XYZ301220C00105000")
    assert values(await answers(plain, "x", "320=L|559=1|167=MLEG"), 48) == [defined[55]]


async def test_security_status(market, plain):
    await plain.ask("e", f"324=S|263=1|55={OSI}", f"35=f|324=S|48={OSI}|326=17|325=N")
    market.venue.run(Halt("XYZ"))
    await plain.expect("35=f|326=2|325=Y")
    assert await answers(plain, "e", f"324=S|263=2|55={OSI}") == []
    market.venue.run(Resume("XYZ"))
    await plain.ask("e", "324=T|263=0|55=NOPE", "35=f|324=T|326=20")


async def test_a_snapshot_and_then_updates(plain, firm):
    await firm.order()
    await firm.order("11=b|44=1.00|38=7")
    snapshot = await plain.ask("V", f"262=M|263=1|264=0|265=1|{ALL}|146=1|55={OSI}", f"35=W|262=M|55={OSI}")
    assert entries(snapshot) == [("0", "0", "1.05", "10"), ("0", "0", "1.00", "7")]
    await firm.order("11=s|54=2|38=12|44=1.05")
    update = entries(await plain.expect("35=X|262=M"))
    assert update == [("0", "2", "1.05", "10"), ("2", "0", "1.05", None), ("0", "1", "1.05", "2")]
    again = await plain.ask("V", f"262=N|263=0|264=1|{ALL}|146=1|55=XYZ|48={OSI}", "35=W|262=N")
    assert entries(again) == [("0", "0", "1.00", "7"), ("0", "1", "1.05", "2"), ("0", "2", "1.05", "10")]
    assert await answers(plain, "V", "262=M|263=2") == []
    await firm.rest()
    await firm.order("11=c|44=1.01")
    assert await plain.rest() == []


async def test_a_bulk_quote_that_moves_is_an_update(market, plain):
    def quote(price):
        ticket = NewOrder("maker", "q", "MAKE", market.symbol(), 1, 5, price, "M", quote=True)
        market.venue.run(BulkQuote("maker", "q", (ticket,)))

    quote(10_000)
    await answers(plain, "V", f"262=a|263=1|264=0|{ALL}|146=1|55={OSI}")
    quote(10_100)
    assert entries(await plain.expect("35=X")) == [("2", "0", "1.00", None), ("0", "0", "1.01", "5")]


async def test_top_of_book_in_full_refreshes_is_silent_about_deeper_prices(plain, firm):
    await plain.ask("V", f"262=M|263=1|264=1|265=0|267=1|269=0|146=1|55={OSI}", "35=W|268=0")
    for changes in ("", "11=deep|44=0.90", "11=offer|54=2|44=2"):
        await firm.order(changes)
    assert [entries(seen.check("35=W")) for seen in await plain.rest()] == [[("0", "0", "1.05", "10")]]


@pytest.mark.parametrize(
    ("fields", "reason"),
    [
        (f"262=N|{ALL}|146=1|55=NOPE", 0),
        (f"262=M|{ALL}|146=1|55=XYZ", 1),
        (f"262=N|264=-1|{ALL}|146=1|55=XYZ", 5),
        (f"262=N|266=N|{ALL}|146=1|55=XYZ", 7),
        ("262=N|267=1|269=4|146=1|55=XYZ", 8),
    ],
)
async def test_a_refused_subscription(plain, fields, reason):
    assert len(await answers(plain, "V", f"262=M|263=1|{ALL}|146=1|55=XYZ")) == 6
    await plain.ask("V", f"263=1|{fields}", f"35=Y|281={reason}")


@pytest.mark.parametrize("slow", [False, True])
async def test_updates_rebuild_the_book_and_its_volume_however_slow_the_reader(market, monkeypatch, slow):
    plain, venue, rng = await market.log_on("PLAIN1"), market.venue, random.Random(7)
    await plain.ask("V", f"262=M|263=1|264=3|{ALL}|146=1|55={OSI}", "35=W")
    monkeypatch.setattr(FixLink, "congested", slow)
    for number in range(400):
        side, size, price = rng.choice([1, -1]), rng.randint(1, 9), rng.randint(95, 105) * 100
        venue.run(NewOrder("other", str(number), "FRMZ", market.symbol(), side, size, price, "M"))
        if number % 3 == 0 and (resting := list(venue.engine.view.orders())):
            venue.run(AdminCancel(rng.choice(resting).order_id))
        await asyncio.sleep(0)
    monkeypatch.setattr(FixLink, "congested", False)
    updates, book, volume = [await plain.next(), *await plain.rest()], {}, 0
    for action, kind, price, size in (entry for seen in updates for entry in entries(seen)):
        if kind == "2":
            volume += int(size)
        elif action == "2":
            del book[kind, Decimal(price) * 10_000]
        else:
            assert ((kind, Decimal(price) * 10_000) in book) == (action == "1")
            book[kind, Decimal(price) * 10_000] = int(size)
    sides = zip("01", venue.engine.view.depth(market.symbol(), 3), strict=True)
    assert book == {(kind, level.price): level.size for kind, levels in sides for level in levels}
    assert volume == sum(trade.fills[0].qty for trade in venue.engine.view.trades()) > 0
    assert (len(updates) == 1) == slow


async def test_market_data_is_not_resent_but_keeps_its_numbers(market, plain):
    await plain.ask("V", f"262=M|263=1|{ALL}|146=1|55={OSI}", "35=W|34=2")
    await order(plain, "", "150=0|34=3")
    await plain.expect("35=X|34=4")
    resent = await answers(plain, "2", "7=2|16=0")
    assert [(seen[35], seen[34], seen.get(36)) for seen in resent] == [
        ("4", "2", "3"),
        ("8", "3", None),
        ("4", "4", "5"),
    ]
    await plain.ask("V", f"262=N|263=0|{ALL}|146=1|55={OSI}", "35=W|34=6")
    assert market.venue.journal.stream("fix:PLAIN1").last == 6


async def test_an_auction_is_announced_after_the_feeds_and_won_by_its_ioi(market, firm, version):
    sent_before_the_feeds = []
    port = market.venue.ports["PLAIN1"]
    market.venue.after_batch(lambda steps: sent_before_the_feeds.append(port.sent_count))
    plain = await market.log_on("PLAIN1", begin=f"FIX.{version}")
    firm.send("s", CROSS)
    notice = await plain.expect(f"35=6|28=N|48={OSI}|54=1|27=M|44=|58=AIM 100 customer")
    assert notice.get(38) == ("100" if version == "4.4" else None)
    assert sent_before_the_feeds[-1] == 1
    await order(plain, f"54=2|38=100|44=1.03|23={notice[23]}")
    market.pass_ms(100)
    [fill] = await plain.rest()
    fill.check("39=2|32=100|31=1.03")
    await order(plain, f"11=late|54=2|23={notice[23]}", "150=8", f"IOIID (23) is '{notice[23]}'")


async def test_a_complex_auction_names_its_legs_and_is_cancelled_if_unfilled(market, plain, firm):
    firm.send("As", f"548=X|549=1|54=1|38=100|44=0.50|{VERTICAL}|{SIDES}")
    notice = await plain.expect(f"35=6|44=0.50|107=+1 {OSI} -1 XYZ301220C00105000", "C-AIM 100")
    market.venue.run(Halt("XYZ"))
    await plain.expect(f"35=6|28=C|26={notice[23]}")
