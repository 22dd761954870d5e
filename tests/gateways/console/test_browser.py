import shutil

import pytest

from crosspit import PrivateExchange
from crosspit.server.settings import Settings
from gateways.control.settings import HttpSettings
from gateways.tickets.terms import OrderTerms
from tests.gateways.control.rig import A, B, Firm

playwright = pytest.importorskip("playwright.sync_api", reason="playwright is not installed")
expect = playwright.expect
expect.set_options(timeout=30_000)

MARKUP = "<img/src=x><b>hi</b>"


@pytest.fixture(scope="module")
def browser():
    chromium = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
    if chromium is None:
        pytest.skip("Chromium is not on the PATH")
    with playwright.sync_playwright() as driver:
        yield driver.chromium.launch(executable_path=chromium)


@pytest.fixture
def page(browser):
    """Fails the test on a script error, a breach of the content policy, or a request to anywhere else."""
    page, wrong = browser.new_page(viewport={"width": 1440, "height": 900}), []
    page.on("pageerror", lambda error: wrong.append(error))
    page.on("console", lambda message: "Content Security" in message.text and wrong.append(message.text))
    page.on("request", lambda request: "//127.0.0.1:" in request.url or wrong.append(request.url))
    yield page
    page.close()
    assert wrong == []


def panel(page, title):
    return page.get_by_role("region", name=title, exact=True)


def submit(page, title, button, **values):
    for name, value in values.items():
        panel(page, title).locator(f"[name={name}]").fill(value)
    panel(page, title).get_by_role("button", name=button, exact=True).click()
    return panel(page, title).locator("output")


def test_the_chain_and_the_books_are_live(exchange, control, page):
    page.goto(exchange.url)
    expect(panel(page, "Option chain")).to_contain_text("2030-12-20")
    for series, bid, ask in ((A, "2.01", "2.20"), (B, "1.00", "1.10")):
        control.order(series, "buy", 77, bid)
        control.order(series, "sell", 10, ask)
    panel(page, "Option chain").get_by_text("2.01").click()
    expect(panel(page, "Depth")).to_contain_text("2.01 × 2.20")  # noqa: RUF001
    control.order({A: 1, B: -1}, "buy", 5, "1.00")
    page.get_by_role("link", name="Strategies").click()
    expect(panel(page, "Depth")).to_contain_text("SBBO0.91 × 1.20")  # noqa: RUF001


def test_a_long_chain_opens_at_the_money(exchange, control, page):
    control.add_series(*(f"BIG301220C{strike * 1000:08}" for strike in range(1, 251)))
    control.set_stock("BIG", "199.90", "200.10")
    page.goto(f"{exchange.url}/#chain?root=BIG")
    expect(panel(page, "Depth")).to_contain_text("BIG 20Dec30 200 C")
    expect(panel(page, "Option chain").locator(".chosen").first).to_be_in_viewport()


def test_long_prices_fit_the_chain_and_its_ticket_names_the_series(exchange, control, page):
    (series,) = control.add_series("BIG301220C01000000")
    control.order(series.symbol, "buy", 1, "4234.50")
    page.goto(f"{exchange.url}/#chain?root=BIG")
    bid = panel(page, "Option chain").get_by_role("cell", name="4234.50")
    assert bid.evaluate("cell => cell.scrollWidth <= cell.clientWidth")
    page.get_by_role("link", name="ticket").click()
    expect(panel(page, "Order").locator("[name=instrument]")).to_have_value("BIG 20Dec30 1000 C")


def test_the_time_zone_stays_beside_the_clock_in_a_narrower_window(exchange, page):
    page.goto(exchange.url)
    expect(page.locator("#status")).to_contain_text("open")
    for width in range(1100, 1441, 40):
        page.set_viewport_size({"width": width, "height": 700})
        assert page.locator("#zone").bounding_box()["x"] > page.locator("#status").bounding_box()["x"]


def test_an_auction_from_ticket_to_allocation(exchange, control, page):
    page.goto(f"{exchange.url}/#controls")
    expect(submit(page, "Cross", "Send cross", price="1.045678")).to_contain_text("four decimals")
    expect(panel(page, "Cross").locator("[aria-invalid]")).to_have_attribute("name", "price")
    expect(submit(page, "Cross", "Send cross", price="1.04")).to_contain_text("has started")
    expect(panel(page, "Response")).to_contain_text("AIM buy 100")
    expect(submit(page, "Response", "Send response", qty="30", price="1.03", efid="MM1")).to_contain_text(
        "30 open"
    )
    page.get_by_role("link", name="Auctions").click()
    expect(panel(page, "Timeline")).to_contain_text("Responses stay hidden")
    assert "MM1" not in page.content()
    control.step()
    expect(panel(page, "Timeline")).to_contain_text("30 @ 1.03")
    expect(panel(page, "Allocation").locator("tbody tr").first).to_contain_text("A7")
    page.get_by_role("link", name="Feeds").click()
    expect(panel(page, "Feed")).to_contain_text("auction notification")
    expect(panel(page, "OPRA").get_by_role("row", name="70 1.04 SLAN")).to_be_visible()


def test_the_levers(exchange, control, page):
    page.goto(f"{exchange.url}/#controls")
    start = control.market().now
    expect(submit(page, "Away quote", "Set quote", bid="1.00", ask="1.20")).to_contain_text("is set")
    expect(submit(page, "Order", "Send order", instrument=f"+1 {A}, -1 {B}", price="0.10")).to_contain_text(
        "open"
    )
    expect(submit(page, "Clock", "Step", ms="25")).to_contain_text("It is")
    expect(submit(page, "Halts", "Halt", target="ACME")).to_contain_text("ACME")
    expect(submit(page, "Login fault", "Inject", probability="0.5")).to_contain_text("FIRM1")
    market = control.market()
    assert (market.now - start, market.halts, market.strategies) == (25_000_000, ["ACME"], 1)
    assert (str(control.book(A).nbbo.ask), control.connections()[0].faults[0].fault.probability) == (
        "1.20",
        0.5,
    )


def test_enter_never_does_what_the_fields_do_not_say(exchange, control, page):
    control.order(A, "buy", 10, "1.05")
    exec_id = control.order(A, "sell", 10, "1.05").fills[0].exec_id
    page.goto(f"{exchange.url}/#controls")
    panel(page, "Halts").locator("[name=target]").press("Enter")
    for title in ("Bust a trade", "Correct a trade"):
        panel(page, title).locator("[name=exec_id]").fill(exec_id)
    panel(page, "Bust a trade").locator("[name=exec_id]").press("Enter")
    expect(page.get_by_role("dialog")).to_contain_text("cannot be undone")
    page.keyboard.press("Enter")
    panel(page, "Correct a trade").locator("[name=price]").fill("1.03")
    page.keyboard.press("Enter")
    page.get_by_role("dialog").get_by_role("button", name="Correct").click()
    expect(panel(page, "Correct a trade")).to_contain_text("corrected to price 1.03")
    assert ([str(trade.price) for trade in control.trades()], control.market().halts) == (["1.03"], [])


def answer(page, verb, **values):
    for name, value in values.items():
        page.get_by_role("dialog").locator(f"[name={name}]").fill(value)
    page.get_by_role("dialog").get_by_role("button", name=verb, exact=True).click()
    expect(page.get_by_role("dialog")).to_have_count(0)


def test_a_clients_order_is_filled_amended_and_cancelled_from_the_blotter(exchange, control, firm, page):
    firm.order("big", qty=3000)
    firm.order("other", price="0.50")
    page.goto(f"{exchange.url}/#blotter")
    orders, trades = panel(page, "Orders"), panel(page, "Trades")
    orders.get_by_label("Search orders").fill("big")
    expect(orders.locator("tbody tr")).to_have_count(1)
    orders.get_by_role("button", name="Part").click()
    answer(page, "Fill", qty="1,000")
    expect(orders).to_contain_text("part filled")
    trades.get_by_role("button", name="Correct").click()
    answer(page, "Correct", price="0.98")
    expect(trades.locator("tbody")).to_contain_text("corrected")
    trades.get_by_role("button", name="Bust").click()
    answer(page, "Bust")
    expect(trades.locator("tbody")).to_contain_text("busted")
    orders.get_by_role("button", name="Cancel").click()
    answer(page, "Cancel order")
    assert [(row.status, row.filled) for row in control.blotter()] == [("open", 0), ("cancelled", 1000)]
    panel(page, "Counterparty").get_by_role("button", name="New rule").click()
    answer(page, "Add rule", account="X", parts="3", every_ms="200")
    expect(panel(page, "Counterparty").locator("tbody")).to_contain_text(
        "on account X, in 3 parts 200 ms apart"
    )


def test_the_ticket_has_every_instruction_and_times_are_exact(exchange, control, page):
    page.goto(f"{exchange.url}/#controls")
    panel(page, "Order").get_by_text("More instructions").click()
    for name in OrderTerms.__struct_fields__:
        expect(panel(page, "Order").locator(f"[name={name}]")).to_be_visible()
    told = submit(page, "Order", "Send order", instrument="XYZ 20Dec30 100 C", price="1.00", max_floor="5")
    expect(told).to_contain_text("100 open")
    assert control.blotter()[0].instructions == ["showing 5"]
    shown = """async () => {
        const { time } = await import("./console/format.js");
        const at = (ms) => Number(1797825524000000000n + BigInt(ms) * 1000000n);
        return Array.from({ length: 1000 }, (_, ms) => time(at(ms)));
    }"""
    assert page.evaluate(shown) == [f"03:58:44.{ms:03}" for ms in range(1000)]


def test_markup_in_a_cl_ord_id_stays_text(exchange, control, firm, page):
    for _ in range(2):
        firm.order(MARKUP, price="0.50")
        firm.next()
    auction_id = control.cross(A, "buy", 100, "1.04").auction_id
    control.respond(auction_id, 10, "1.03", cl_ord_id=MARKUP)
    control.step()
    for view, titles in (
        ("connections", ("Messages", "Findings")),
        ("auctions", ("Allocation",)),
        ("blotter", ("Orders",)),
    ):
        page.goto(f"{exchange.url}/#{view}")
        for title in titles:
            expect(panel(page, title)).to_contain_text(MARKUP)
        assert page.locator("main img, main b").count() == 0


def test_a_reject_is_explained(exchange, control, firm, page):
    control.inject("FIRM1", "reject", text="not today")
    firm.order("one")
    page.goto(f"{exchange.url}/#connections")
    panel(page, "Messages").get_by_text("not today").click()
    expect(panel(page, "Decoded")).to_contain_text("ExecType")


def test_guided_certification(exchange, page):
    page.goto(f"{exchange.url}/#certification")
    panel(page, "Certification").locator("select").select_option("fix-session")
    submit(page, "Certification", "Start")
    expect(panel(page, "Instruction")).to_contain_text("Log on")
    with Firm(exchange):
        expect(panel(page, "Tests")).to_contain_text("1 passed")


def test_latency_is_plotted(exchange, firm, page):
    firm.order("one")
    firm.next()
    page.goto(f"{exchange.url}/#latency")
    expect(panel(page, "Latency by percentile").locator("polyline").first).to_be_attached()


def test_it_asks_for_the_token_and_tells_when_the_exchange_is_gone(page):
    with PrivateExchange(Settings(http=HttpSettings(token="s3cret"))) as exchange:
        page.goto(exchange.url)
        expect(submit(page, "This exchange needs its token", "Continue", token="guess")).to_contain_text(
            "wrong"
        )
        submit(page, "This exchange needs its token", "Continue", token="s3cret")
        expect(panel(page, "Option chain")).to_contain_text("2030-12-20")
    expect(page.get_by_role("alert")).to_contain_text("does not answer")
