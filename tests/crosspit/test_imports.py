"""crosspit beside a firm's modules of the same names."""

import os
import subprocess
import sys

import pytest

FIRMS_TESTS = """
import asyncio

import exchange.book, gateways, protocol
from crosspit.clients import BUY, FixClient, Order, parse_osi, to_price


def test_both_are_there(crosspit_exchange):
    async def buy():
        client = FixClient("FIRM1")
        await client.connect(crosspit_exchange.host, crosspit_exchange.fix_port)
        order = client.order(Order(parse_osi("XYZ301220C00100000"), BUY, 10, to_price("1.05")))
        await client.sync()
        await client.close()
        return order.filled

    crosspit_exchange.control.order("XYZ301220C00100000", "sell", 4, "1.05")
    assert asyncio.run(buy()) == 4
    import exchange.prices
    assert exchange.book.OURS and exchange.prices.OURS and gateways.OURS and protocol.OURS
"""


@pytest.fixture
def project(tmp_path):
    (tmp_path / "exchange").mkdir()
    for name in ("exchange/__init__", "exchange/book", "exchange/prices", "gateways", "protocol"):
        (tmp_path / f"{name}.py").write_text("OURS = True\n")
    return tmp_path


def python(project, *words):
    environment = os.environ | {"PYTHONPATH": str(project)}
    done = subprocess.run(
        [sys.executable, *words], cwd=project, env=environment, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def test_the_fixture_and_the_clients(project):
    (project / "test_firm.py").write_text(FIRMS_TESTS)
    assert "1 passed" in python(project, "-m", "pytest")


def test_the_command_and_the_reference_driver_by_its_released_name(project):
    driver = (sys.executable, "-m", "crosspit.certification.driver")
    run = ("certify", "run", "--suite", "fix-orders", "--test", "limit-order")
    assert "pass" in python(project, "-m", "crosspit", *run, "--", *driver).lower()
