import time

import pytest

from crosspit import PrivateExchange
from tests.crosspit.serving import wait_until
from tests.gateways.control.rig import Firm, refusal


def answers(firm, count):
    for number in range(count):
        firm.order(f"o{number}")
    return "".join(firm.next()[150] for _ in range(count))


def test_a_disconnect_has_no_logout_and_cancels_orders(control, firm):
    answers(firm, 1)
    control.inject("FIRM1", "disconnect")
    assert firm.next() is None
    assert control.orders() == []
    assert refusal(control.inject, "FIRM1", "disconnect").status == 409


def test_a_disconnect_can_wait_for_a_request(control, firm):
    control.inject("FIRM1", "disconnect", after=1)
    assert answers(firm, 1) == "0"
    firm.order("last")
    assert (firm.next()[11], firm.next()) == ("last", None)


def test_a_logout_has_its_text(control, firm):
    control.inject("FIRM1", "logout", text="go home")
    assert firm.next()[58] == "go home"


def test_a_silence_holds_output_until_it_is_cleared(control, firm):
    control.inject("FIRM1", "silence")
    firm.order("one")
    wait_until(control.orders)
    assert not firm.has_input()
    control.clear_faults("FIRM1")
    assert firm.next()[11] == "one"


def test_a_delay_holds_the_next_answer(control, firm):
    control.inject("FIRM1", "delay", ms=60)
    sent = time.monotonic()
    assert answers(firm, 1) == "0"
    assert time.monotonic() - sent >= 0.06


def test_skipped_messages_can_be_resent(control, firm):
    control.inject("FIRM1", "skip_sequence", count=2, times=1)
    for name in ("one", "two", "three"):
        firm.order(name)
    third = firm.next()
    assert third[11] == "three"
    firm.send("2", {7: int(third[34]) - 2, 16: int(third[34]) - 1})
    assert [(message[11], message[43]) for message in (firm.next(), firm.next())] == [
        ("one", "Y"),
        ("two", "Y"),
    ]


def test_a_lowered_number_is_not_marked_as_a_duplicate(control, firm):
    firm.order("one")
    seen = {1, int(firm.next()[34])}
    control.inject("FIRM1", "lower_sequence")
    while int((message := firm.next(heartbeats=True))[34]) not in seen:
        seen.add(int(message[34]))
    assert 43 not in message


def test_a_duplicate_has_poss_dup(control, firm):
    control.inject("FIRM1", "duplicate", times=1)
    firm.order("one")
    first, second = firm.next(), firm.next()
    assert (second[34], second[17], second[43]) == (first[34], first[17], "Y")


def test_fragments_lose_nothing(control, firm):
    control.inject("FIRM1", "fragment", probability=1)
    firm.reads.clear()
    assert "".join(firm.order(f"o{number}") or firm.next()[150] for number in range(10)) == "0" * 10
    assert len(firm.reads) > 10


def test_a_forced_reject_never_reaches_the_book(control, firm):
    control.inject("FIRM1", "reject", after=1, times=2, text="not today")
    assert answers(firm, 4) == "0880"
    assert [order.cl_ord_id for order in control.orders()] == ["o0", "o3"]
    assert control.connections()[0].faults == []


def test_unsolicited_cancels(control, firm):
    assert refusal(control.inject, "FIRM1", "cancel").status == 409
    answers(firm, 3)
    control.inject("FIRM1", "cancel", count=2)
    assert [firm.next()[150] for _ in range(2)] == ["4", "4"]
    control.inject("FIRM1", "cancel", times=1)
    firm.order("doomed")
    assert [(message[11], message[150]) for message in (firm.next(), firm.next())] == [
        ("doomed", "0"),
        ("doomed", "4"),
    ]


def test_a_seed_repeats():
    def run(seed):
        with PrivateExchange() as exchange, Firm(exchange) as firm:
            exchange.control.inject("FIRM1", "reject", probability=0.5, seed=seed)
            return answers(firm, 60)

    first = run(7)
    assert first == run(7) != run(8)
    assert first.count("8") == pytest.approx(30, abs=15)


def test_another_login_is_untouched(exchange, control):
    control.inject("FIRM1", "reject", probability=1)
    with Firm(exchange, "FIRM2") as other:
        assert answers(other, 2) == "00"
