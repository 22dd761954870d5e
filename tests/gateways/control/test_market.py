import datetime
from decimal import Decimal

from crosspit import PrivateExchange
from crosspit.files import convert
from crosspit.server.settings import load_settings
from crosspit.server.settings.market import ClassSettings
from crosspit.server.settings.profiles import Profile
from gateways.store import MemoryJournal
from tests.gateways.control.rig import A, B, Firm, fetch, refusal


def test_health(exchange):
    assert fetch(exchange, "GET", "/api/health") == (200, {"status": "ok"})


def test_orders_queue_before_the_opening_and_cross_at_it(control):
    assert control.preopen().phase == "preopen"
    control.order(A, "buy", 10, "1.00")
    control.order(A, "sell", 10, "1.00", efid="OTHR")
    assert control.trades() == []
    assert control.open_market().phase == "open"
    assert [(trade.qty, trade.price) for trade in control.trades()] == [(10, Decimal("1.00"))]


def test_the_close_expires_day_orders(control):
    control.order(A, "buy", 1, "1.00")
    kept = control.order(A, "buy", 1, "0.90", tif="gtc")
    control.close_market()
    assert [order.order_id for order in control.orders()] == [kept.order_id]


def test_a_halt_takes_an_osi_symbol_or_an_underlying(control):
    control.halt(A)
    assert (control.book(A).status, control.book(B).status) == ("halted", "open")
    assert refusal(control.order, A, "buy", 1, "1.00").status == 422
    control.resume(A)
    assert control.halt("xyz").halts == ["XYZ"]
    assert control.book(B).status == "halted"
    assert refusal(control.halt, "NOPE").field == "target"


def test_an_away_quote_makes_the_nbbo(control):
    control.order(A, "buy", 5, "1.01")
    control.set_away(A, 1, "1.10")
    nbbo = control.book(A).nbbo
    assert (nbbo.bid, nbbo.ask) == (Decimal("1.01"), Decimal("1.10"))
    assert refusal(control.set_away, A, "-1", "1.10").field == "bid"


def test_a_stock_and_its_bands(control):
    control.set_stock("xyz", "99.99", "100.01", lower_band=95, upper_band=105)
    (listed,) = control.request("GET", "/api/classes", root="XYZ")["classes"]
    assert listed["stock"] == {
        "bid": "99.99",
        "ask": "100.01",
        "lower_band": "95.00",
        "upper_band": "105.00",
        "short_sale_test": False,
    }
    assert refusal(control.set_stock, "XYZ", 1, 2, lower_band=9, upper_band=8).field == "lower_band"


def test_series_are_listed_once_and_come_in_pages(control):
    symbols = [f"NEW301220C{strike * 1000:08}" for strike in range(1, 1001)]
    first = control.add_series(*symbols)
    again = control.add_series(symbols[0], "NEW301220P00001000")
    assert again[0].symbol == first[0].symbol
    page = control.request("GET", "/api/series", root="NEW")
    assert (len(page["series"]), page["total"]) == (1000, 1001)
    assert len({series.symbol for series in control.series("new", "2030-12-20")}) == 1001


def test_one_bad_symbol_lists_nothing(control):
    before = control.market().series
    assert refusal(control.add_series, "NEW301220C00001000", "NEW301340C00001000").field == "symbols[1]"
    assert "expired" in str(refusal(control.add_series, "NEW200117C00001000"))
    assert control.market().series == before


def test_the_clock_moves_only_when_stepped(control):
    start = control.market().now
    assert control.step(0.25).now == start + 250_000
    assert control.step(3_600_000).now == start + 250_000 + 3600 * 10**9
    assert refusal(control.step).field == "ms"


def test_a_real_clock_cannot_be_stepped():
    with PrivateExchange() as exchange:
        assert "--clock manual" in str(refusal(exchange.control.step, 1))


def test_the_day_roll_logs_out_and_expires(control, firm):
    today = control.market().date
    control.order(A, "buy", 1, "1.00")
    market = control.roll_day()
    assert (market.date, market.open_orders) == (today + datetime.timedelta(1), 0)
    assert firm.next()[35] == "5"
    assert refusal(control.roll_day, today).field == "date"


def test_a_reset_leaves_nothing_behind(control, firm):
    firm.order("one")
    assert firm.next()[150] == "0"
    control.cross(B, "buy", 100, "1.00")
    control.set_away(A, "0.50", "2.00")
    control.halt("ACME")
    control.inject("FIRM1", "reject")
    market = control.reset()
    assert (market.open_orders, market.running_auctions, market.halts) == (0, 0, [])
    assert control.auctions().finished == []
    assert control.book(A).nbbo.ask is None
    assert firm.next()[150] == "4"
    firm.order("two")
    assert firm.next()[150] == "0"


def test_a_reset_can_restart_sequence_numbers(exchange, control, firm):
    control.reset(sessions=True)
    assert firm.next()[35] == "5"
    with Firm(exchange):
        assert [message.fields[0].value for message in control.messages("FIRM1")[:2]] == ["FIX.4.2"] * 2
        assert control.connections()[0].sequences["next_in"] == 2


def test_a_stopped_exchange_tells_no_counts(exchange, control, firm, monkeypatch):
    def full(*_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(MemoryJournal, "commit", full)
    firm.order("one")
    assert firm.next()[35] == "5"
    for path in ("health", "market", "orders", "trades", "auctions", "series", "books/XYZ301220C00100000"):
        status, body = fetch(exchange, "GET", f"/api/{path}")
        assert (status, "No space left" in body["error"]) == (503, True), path
    metrics = fetch(exchange, "GET", "/metrics")[1].decode()
    assert ("crosspit_stopped 1" in metrics, "open_orders" in metrics) == (True, False)
    assert control.messages("FIRM1")


def test_a_class_shows_its_rules_as_settings_spell_them():
    settings = load_settings(None, profile="c1")
    with PrivateExchange(settings) as exchange:
        shown = convert(exchange.control.classes("XYZ")[0].rules, ClassSettings)
        assert exchange.control.market().profile == "c1"
    expected = Profile("c1").values(ClassSettings, "XYZ")
    assert {key: getattr(shown, key) for key in expected} == expected


def test_a_class_shows_its_wide_market_widths_in_dollars(tmp_path):
    path = tmp_path / "crosspit.toml"
    path.write_text('[[classes]]\nroot = "XYZ"\nwide_market_widths = [0.50, 2]\n')
    with PrivateExchange(path) as exchange:
        assert exchange.control.classes("XYZ")[0].rules["wide_market_widths"] == ["0.50", "2.00"]
