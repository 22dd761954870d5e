"""The manual's samples of `ctl` and the control client, each page's against one exchange."""

import re
import shlex
from pathlib import Path

import pytest
from typer.testing import CliRunner

from crosspit import PrivateExchange
from crosspit.cli.ctl import app
from tests.gateways.control.rig import Firm

DOCS = Path(__file__).parents[3] / "docs"


def samples(page, language):
    found = re.findall(f"```{language}\n(.*?)```", (DOCS / page).read_text(), re.DOTALL)
    assert found
    return found


@pytest.mark.parametrize("page", ["control-api.md", "counterparty.md"])
def test_every_command_succeeds(page):
    with PrivateExchange(clock="manual") as exchange, Firm(exchange) as firm:
        firm.order("one", price="0.90")
        order_id = firm.next()[37]
        for line in "".join(samples(page, "sh")).splitlines():
            exec_id = "".join(trade.fills[0].exec_id for trade in exchange.control.trades(1))
            words = shlex.split(line.replace("ORDER_ID", order_id).replace("EXEC_ID", exec_id), comments=True)
            result = CliRunner().invoke(app, [*words[2:], "--url", exchange.url])
            assert result.exit_code == 0, (line, result.output)


def test_the_python_sample():
    with PrivateExchange() as exchange:
        names = {}
        exec(samples("control-api.md", "python")[0].replace("http://127.0.0.1:9880", exchange.url), names)
        assert (names["entered"].leaves, names["spread"].leaves) == (10, 5)
