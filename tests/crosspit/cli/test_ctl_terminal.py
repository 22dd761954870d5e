"""What `ctl` does only on a terminal, or until it is stopped."""

import os
import pty
import subprocess

import pytest

from tests.crosspit.serving import CROSSPIT, PATIENCE
from tests.gateways.control.rig import A


@pytest.mark.parametrize(("answer", "status", "trades"), [(b"n\n", 1, 1), (b"y\n", 0, 0)])
def test_a_bust_is_confirmed(crosspit_exchange, answer, status, trades):
    control = crosspit_exchange.control
    control.order(A, "buy", 1, "1.00")
    control.order(A, "sell", 1, "1.00")
    command = [*CROSSPIT, "ctl", "bust", control.trades()[0].fills[0].exec_id, "--url", control.url]
    keyboard, terminal = pty.openpty()
    os.write(keyboard, answer)
    done = subprocess.run(command, stdin=terminal, stdout=terminal, stderr=terminal, timeout=PATIENCE)
    shown = os.read(keyboard, 4096)
    os.close(keyboard)
    os.close(terminal)
    assert (done.returncode, len(control.trades())) == (status, trades) and b"[y/N]" in shown


def test_the_blotter_follows(crosspit_exchange):
    command = [*CROSSPIT, "ctl", "blotter", "--follow", "--url", crosspit_exchange.url]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
        try:
            assert process.stdout.readline() == "no orders\n"
            entered = crosspit_exchange.control.order(A, "buy", 7, "1.00")
            assert "STATUS" in process.stdout.readline() and entered.order_id in process.stdout.readline()
        finally:
            process.terminate()
