from decimal import Decimal

import pytest

from crosspit import PrivateExchange
from crosspit.server.settings import Settings
from gateways.control.settings import HttpSettings
from tests.gateways.control.rig import A, B, Firm, refusal


def send(firm, *orders):
    """Their OrderIDs."""
    for order in orders:
        firm.order(**order)
    return [firm.next()[37] for _ in orders]


def rows(control, *login, **filters):
    return [(row.cl_ord_id, row.status, row.filled) for row in control.blotter(*login, **filters)]


def test_every_fate_is_listed_newest_first_and_can_be_filtered(control, firm):
    done, gone, _, _ = send(
        firm,
        {"cl_ord_id": "done"},
        {"cl_ord_id": "gone"},
        {"cl_ord_id": "live", "side": 2, "price": "2.00", "more": {1: "ALPHA", 59: 1}},
        {"cl_ord_id": "odd", "price": "1.005"},
    )
    control.fill(done, 4)
    control.fill(done, price="0.95")
    control.fill(gone, 3)
    control.cancel(gone)
    control.order(B, "buy", 1, "0.10", cl_ord_id="mine")
    theirs = [("odd", "rejected", 0), ("live", "open", 0), ("gone", "cancelled", 3), ("done", "filled", 10)]
    assert (rows(control), rows(control, "FIRM1")) == ([("mine", "open", 0), *theirs], theirs)
    assert rows(control, status="filled") == theirs[3:]
    assert rows(control, side="sell") == rows(control, search="alpha 100 gtc") == theirs[1:2]
    odd, live, _, whole = control.blotter("FIRM1")
    assert ("multiple of 0.01" in odd.note, live.instructions) == (True, ["GTC"])
    assert whole.average_price == Decimal("0.97")  # (4 x 1.00 + 6 x 0.95) / 10


def test_a_fill_is_a_real_trade_with_that_order_alone(control, firm):
    control.order(A, "buy", 50, "1.05", cl_ord_id="ahead", efid="MM1")
    (order_id,) = send(firm, {"cl_ord_id": "one"})
    fill = control.fill(order_id, 4, efid="OTHR")
    report = firm.next()
    assert (report[17], report[32], Decimal(report[31]), report[151]) == (fill.exec_id, "4", 1, "6")
    assert [(one.efid, one.side) for one in control.trades()[0].fills] == [("FRMA", "buy"), ("OTHR", "sell")]
    assert [level.size for level in control.book(A).bids] == [50, 6]
    assert [(one.last, one.volume) for one in control.series("XYZ") if one.volume] == [(1, 4)]


def test_a_fill_keeps_to_the_orders_own_terms(control):
    order_id = control.order(A, "buy", 10, "1.00", aon=True).order_id
    for terms, cause in (((11,), "1 to 10"), ((5,), "all or none"), ((10, "1.01"), "worse")):
        assert cause in str(refusal(control.fill, order_id, *terms))
    control.halt("XYZ")
    assert "halted" in str(refusal(control.fill, order_id))


def test_a_mirrored_strategy_is_filled_in_its_own_terms(control):
    control.order({A: 1, B: -1}, "buy", 1, "0.10")
    order_id = control.order({A: -1, B: 1}, "buy", 5, "-0.50").order_id
    fill = control.fill(order_id, 2, "-0.52")
    assert (fill.side, fill.qty, str(fill.price)) == ("buy", 2, "-0.52")


def test_a_busy_login_does_not_push_out_anothers_orders():
    with PrivateExchange(Settings(http=HttpSettings(kept_orders=2))) as exchange, Firm(exchange) as firm:
        control = exchange.control
        control.cancel(*send(firm, {"cl_ord_id": "old"}))
        for name in "abc":
            control.order(A, "buy", 1, "1.00", tif="ioc", cl_ord_id=name)
        assert [row.cl_ord_id for row in control.blotter()] == ["c", "b", "old"]
        control.reset()
        assert control.blotter() == []


def test_open_orders_are_there_after_a_restart(tmp_path):
    with PrivateExchange(data=tmp_path) as exchange:
        order_id = exchange.control.order(A, "buy", 10, "1.00", cl_ord_id="kept").order_id
        exchange.control.fill(order_id, 3)
    with PrivateExchange(data=tmp_path) as exchange:
        assert rows(exchange.control) == [("kept", "open", 3)]
        exchange.control.fill(order_id)
        assert rows(exchange.control) == [("kept", "filled", 10)]


def test_amended_trades_are_marked_and_trades_can_be_searched(control, firm):
    (order_id,) = send(firm, {"cl_ord_id": "wanted"})
    first, second, _ = (control.fill(order_id, qty).exec_id for qty in (1, 2, 3))
    control.fill(control.order(B, "buy", 9, "0.50").order_id)
    control.bust(first)
    control.correct(second, price="0.99")
    control.correct(second, qty=1)
    marked = [(one.qty, one.status, one.was) for one in control.trades(login="FIRM1", busted=True)]
    assert marked == [(1, "busted", "1@1.00"), (1, "corrected", "2@1.00"), (3, "done", "")]
    assert [one.qty for one in control.trades()] == [1, 3, 9]
    assert [one.qty for one in control.trades(1, search="WANTED")] == [3]
    assert control.blotter("FIRM1")[0].note == "a fill was busted; a fill was corrected to 1 at 0.99"


def test_messages_have_their_number_and_instrument_and_can_be_searched(control, firm):
    send(firm, {"cl_ord_id": "needle"}, {"cl_ord_id": "hay"})
    found = [(one.direction, one.instrument) for one in control.messages("FIRM1", search="NEEDLE")]
    assert found == [("in", "XYZ 20Dec30 100 C"), ("out", "XYZ 20Dec30 100 C")]
    assert control.messages("FIRM1", search="hay")[0].sequence == 3


@pytest.mark.parametrize(
    "instrument", [A, {A: 1, B: -1}, {A: -1, B: 2}, {A: -1, "XYZ": 100}, {A: 1, "XYZ 301220P00090000": 1}]
)
def test_a_printed_name_is_taken_back(control, instrument):
    first = control.order(instrument, "buy", 1, "0.05")
    again = control.order(first.name.lower(), "buy", 1, "0.05")
    assert (again.symbol, again.name, control.book(first.name).symbol) == (
        first.symbol,
        first.name,
        first.symbol,
    )


def test_sequence_numbers_are_set(exchange, control, firm):
    assert refusal(control.set_sequences, "FIRM1", 1, 50).field == "log_out"
    assert control.set_sequences("FIRM1", 1, 50, log_out=True).sequences == {"next_in": 1, "next_out": 50}
    with Firm(exchange):
        logons = control.messages("FIRM1", search="35=A")
        assert [one.sequence for one in logons[-2:]] == [1, 50]
    assert control.set_sequences("FRMA", 8).sequences["last_received"] == 7
    assert refusal(control.set_sequences, "FIRM2", 1, unit=1).field == "unit"


@pytest.mark.parametrize(
    ("search", "sizes"),
    [("XYZ 100 C", [1]), ("xyz 100", [1, 2]), ("p", [2]), ("1.1", [3]), ("1.00", [1]), ("0dec3", [1, 2, 3])],
)
def test_a_search_finds_a_strike_or_a_right_whole_and_not_inside_an_id(control, search, sizes):
    for qty, (contract, price) in enumerate((("100 C", "1.00"), ("100 P", "1.15"), ("105 C", "1.10")), 1):
        control.fill(control.order(f"XYZ 20Dec30 {contract}", "buy", qty, price).order_id)
    assert [one.qty for one in control.trades(search=search)] == sizes


@pytest.mark.parametrize(("profile", "shown"), [("lenient", []), ("edgx", ["step up"])])
def test_step_up_is_shown_only_in_a_class_that_has_it(profile, shown):
    with PrivateExchange(profile=profile) as exchange:
        exchange.control.order(A, "buy", 1, "1.00", step_up=True)
        assert exchange.control.blotter()[0].instructions == shown


def test_a_boe_username_is_enough_to_list_its_open_orders(control):
    assert control.orders("FRMA") == control.blotter("FRMA") == []
