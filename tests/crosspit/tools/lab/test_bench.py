import json
import socket
import threading
import time

import pytest
from hdrh.histogram import HdrHistogram
from hdrh.log import HistogramLogReader
from typer.testing import CliRunner

from crosspit import PrivateExchange
from crosspit.cli.bench import app
from crosspit.files import convert
from crosspit.server.settings import Settings
from crosspit.tools.lab.bench import generator
from crosspit.tools.lab.bench.generator import Generator, new_histogram
from crosspit.tools.lab.bench.wires import Target
from crosspit.tools.lab.launch import LabError
from exchange.instruments import parse_osi
from exchange.terms import MILLISECOND
from tests.crosspit.markets import CALL
from tests.crosspit.serving import run


@pytest.fixture(scope="module")
def exchange():
    slow = {"comp_id": "SLOW", "efids": ["SLOW"], "messages_per_second": 1}
    logins = [{"comp_id": "FIRM6", "efids": ["FRMF"]}, slow]
    with PrivateExchange(convert({"fix": {"logins": logins}}, Settings)) as exchange:
        yield exchange


def logged_on(exchange, protocol="fix", login="FIRM6", password="TEST"):
    target = Target(protocol, exchange.host, exchange.addresses[protocol], login, password, parse_osi(CALL))
    session = Generator(target)
    try:
        session.log_on()
    except LabError:
        session.close()
        raise
    return session


def latencies(intervals):
    total = new_histogram()
    for interval in intervals:
        total.add(HdrHistogram.decode(interval.latency))
    return total


@pytest.mark.parametrize("profile", ["lenient", "c1"])
def test_its_own_exchange(tmp_path, monkeypatch, profile):
    monkeypatch.setenv("CROSSPIT_PROFILE", profile)
    result = run("bench", "--rate", "200,100", "--seconds", "0.2", "--json", cwd=tmp_path)
    assert result.returncode == 0, result.stderr
    runs = json.loads(result.stdout)
    assert [
        (one["protocol"], one["offered"], one["answered"] + one["unsent"], one["rejected"]) for one in runs
    ] == [
        ("fix", 100, 20, 0),
        ("fix", 200, 40, 0),
        ("boe", 100, 20, 0),
        ("boe", 200, 40, 0),
    ]
    reader, logged = (
        HistogramLogReader(tmp_path / "crosspit-bench/boe-200.hlog", new_histogram()),
        new_histogram(),
    )
    while reader.add_next_interval_histogram(logged):
        pass
    reader.close()
    assert logged.get_total_count() == 40
    assert logged.get_value_at_percentile(50) == runs[-1]["latency_ns"]["50"]


def test_a_running_exchange_is_left_without_orders(exchange, tmp_path):
    result = run("bench", "--boe", exchange.boe_port, "--rate", "50", "--seconds", "0.1", cwd=tmp_path)
    assert result.stdout.splitlines()[1].split()[:2] == ["BOE", "50"], result.stderr
    assert "FIX" not in result.stdout
    assert exchange.control.orders() == []


def test_a_stall_is_charged_to_every_request_that_it_held_up(exchange):
    session = logged_on(exchange)
    write, stalls = session._write, [0.3]

    def stalling(*arguments):
        if stalls:
            time.sleep(stalls.pop())
        write(*arguments)

    session._write = stalling
    found = latencies(session.run(1000, 200))
    session.close()
    # Request n was due at n ms, and none left before 300 ms.
    assert found.get_total_count() == 200
    assert found.get_min_value() >= 100 * MILLISECOND
    assert found.get_value_at_percentile(50) >= 199 * MILLISECOND


def test_sending_does_not_wait_for_answers(exchange):
    session, control = logged_on(exchange, "boe", "FRMA"), exchange.control
    control.inject("FRMA:0001", "silence")

    def release():
        while control.request("GET", "/api/connections/FRMA:0001")["received"] < 100:
            time.sleep(0.01)
        control.clear_faults("FRMA:0001")

    threading.Thread(target=release, daemon=True).start()
    intervals = list(session.run(1000, 100))
    session.close()
    assert sum(interval.answered for interval in intervals) == 100
    assert latencies(intervals).get_max_value() >= 98 * MILLISECOND


def test_requests_that_never_left_still_count(exchange, monkeypatch):
    monkeypatch.setattr(generator, "_GRACE_NS", 0)
    session = logged_on(exchange)
    intervals = list(session.run(1_000_000_000, 100_000))
    session.close()
    assert intervals[-1].unsent > 0
    assert intervals[-1].unsent + sum(interval.answered for interval in intervals) == 100_000
    assert latencies(intervals).get_total_count() == 100_000


def test_rejects_are_counted(exchange):
    session = logged_on(exchange, login="SLOW")
    intervals = [interval for interval in session.run(10_000, 50) if interval.rejected]
    session.close()
    assert intervals and intervals[0].reason


@pytest.mark.parametrize(
    ("protocol", "login", "password", "cause"),
    [
        ("fix", "NOBODY", "", "logon|refused"),
        ("boe", "FRMB", "wrong", "refused"),
        ("boe", "TOOLONG", "", "4 char"),
    ],
)
def test_a_refused_logon(exchange, protocol, login, password, cause):
    with pytest.raises(LabError, match=cause):
        logged_on(exchange, protocol, login, password)


def test_failures_name_their_cause(exchange, tmp_path):
    unlisted = run(
        "bench",
        "--fix",
        exchange.fix_port,
        "--series",
        "NO301220C00100000",
        "--seconds",
        "0.01",
        cwd=tmp_path,
    )
    assert unlisted.returncode == 1 and "every order is rejected" in unlisted.stderr
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        port = closed.getsockname()[1]
        refused = run("bench", "--fix", port, cwd=tmp_path)
    assert refused.stderr == f"crosspit: FIX at 127.0.0.1:{port}: Connection refused\n"


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("--rate 0", "--rate takes"),
        ("--rate 10,000", "--rate takes"),
        ("--seconds nan", "--seconds must"),
        ("--series XYZ", "not an OSI symbol"),
        ("--fix host", "--fix takes a port"),
    ],
)
def test_bad_options(arguments, cause):
    result = CliRunner().invoke(app, arguments.split())
    assert result.exit_code == 2 and cause in result.output
