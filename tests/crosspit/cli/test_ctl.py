import json
import re
import shlex
import socket

import pytest
from typer.testing import CliRunner

from crosspit import PrivateExchange
from crosspit.cli.ctl import app
from crosspit.server.settings import Settings
from gateways.control.settings import HttpSettings
from tests.gateways.control.rig import Firm


def run(url, command):
    return CliRunner().invoke(app, [*shlex.split(command), "--url", url])


@pytest.fixture
def exchange():
    with PrivateExchange() as running:
        yield running


def test_a_first_auction_in_one_command(exchange):
    output = run(exchange.url, "cross buy 100 1.04 --respond 20@1.03 --respond mm2:100@1.04").output
    fills = re.findall(r"^(\w+) .* (\d+) +(1\.0\d) +A[78]", output, re.MULTILINE)
    assert fills == [("R1", "20", "1.03"), ("INIT", "40", "1.04"), ("MM2", "40", "1.04")]
    assert "$20.00 better" in output


def test_a_cross_without_a_stop_takes_the_middle(exchange):
    run(exchange.url, "away 2.00 2.10")
    assert json.loads(run(exchange.url, "cross --json").output)["auction"]["price"] == "2.05"


def test_a_credit_is_a_price_and_not_an_option(exchange):
    run(exchange.url, "order buy 5 -0.50 --leg -1:XYZ301220C00100000 --leg 1:XYZ301220C00105000")
    assert [order["price"] for order in json.loads(run(exchange.url, "orders --json").output)] == ["-0.50"]


def test_choices_may_be_in_any_letter_case(exchange):
    assert "5 open" in run(exchange.url, "order BUY 5 1.00 --tif GTC --prevent Newest --open-close o").output
    added = run(exchange.url, "add-rule FILL --side BUY --contra-efid abc --contra-capacity f").output
    assert added == "rule-1: fill --side buy --contra-efid ABC --contra-capacity F\n"


def test_each_command_says_what_happened():
    expected = {
        "status": "manual clock",
        "classes": "all-penny",
        "classes xyz": 'auction_tick = "0.01"',
        "add-series NEW301220C00010000": "NEW   301220C00010000",
        "series new": "NEW   301220C00010000",
        "order sell 7 1.10": "7 open",
        "order buy 3 1.10 --efid frmb": "filled",
        "book": "1.10     4",
        "trades": "FRMB buys",
        "fill ORDER_ID 1": "sells 1 at 1.10",
        "blotter --status filled --search frmb": "ctl-2",
        "add-rule fill --account X --parts 3 --every-ms 200": "X --parts 3 --every-ms 200",
        "use-rule reject-88": "--qty 88",
        "rules --shipped": "HALFCXL",
        "remove-rule --all": "no rules",
        "sequences FIRM2 --in 7": "next in: 7",
        "correct EXEC_ID --qty 2": "corrected",
        "cancel ORDER_ID": "cancelled",
        "cross sell 100 1.00": "responses are hidden",
        "auctions": "running",
        "step": "running auctions 0",
        "auction": "E1",
        "strategies": "no strategies",
        "stock xyz 99 101 --bands 90 110": "XYZ is 99 x 101",
        "halt XYZ": "halted: XYZ",
        "resume XYZ": "open,",
        "fault FIRM1 skip-sequence --probability 0.1": "injected",
        "connections": "skip_sequence",
        "fault FIRM1 clear": "no faults",
        "delay FIRM1 20 --jitter 2": "20 ms away",
        "findings": "no findings",
        "feed-faults depth --loss 0.1": "loss 0.1",
        "feed-faults top --loss 1 --line b": "top, line B: loss 1",
        "feeds": "no subscribers",
        "opra --limit 1000": "last_sale",
        "close": "closed,",
        "preopen": "preopen,",
        "open": "open,",
        "roll 2029-01-02": "2029-01-02",
        "reset --sessions": "open orders 0",
    }
    with PrivateExchange(clock="manual") as exchange:
        for command, text in expected.items():
            for trade in exchange.control.trades()[:1]:
                resting = next(fill for fill in trade.fills if fill.side == "sell")
                command = command.replace("EXEC_ID", resting.exec_id).replace("ORDER_ID", resting.order_id)
            result = run(exchange.url, command)
            assert (result.exit_code, text in result.output) == (0, True), (command, result.output)


def test_a_clients_text_cannot_steer_the_terminal(exchange):
    with Firm(exchange) as firm:
        firm.order("\x1b[2J")
        firm.next()
    output = run(exchange.url, "messages FIRM1").output
    assert ("\x1b" in output, "\\x1b[2J" in output) == (False, True)


@pytest.mark.parametrize(
    ("command", "code", "text"),
    [
        ("order hold 1", 2, "side: must be one of buy, sell"),
        ("cross buy 100 1.00 --kind sam", 1, "S1"),
        ("cross --respond lots", 2, "QTY@PRICE"),
        ("step 1", 1, "--clock manual"),
    ],
)
def test_a_refusal_is_one_line(exchange, command, code, text):
    result = run(exchange.url, command)
    assert (result.exit_code, text in result.stderr, result.stderr.count("\n")) == (code, True, 1)


def test_no_exchange():
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        result = run(f"127.0.0.1:{deaf.getsockname()[1]}", "status")
    assert (result.exit_code, "crosspit serve" in result.stderr) == (2, True)


def test_a_missing_token_names_the_option():
    with PrivateExchange(Settings(http=HttpSettings(token="s3cret"))) as exchange:
        assert "--token, or set CROSSPIT_TOKEN" in run(exchange.url, "status").stderr
