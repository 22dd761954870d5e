import json
import signal
import socket

import pytest
from typer.testing import CliRunner

from crosspit.cli import serve
from tests.crosspit.serving import PATIENCE, connect, get, log_on, run, serving


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_it_needs_no_settings_and_stops_cleanly(tmp_path, number):
    with serving(tmp_path) as (process, ready), connect(ready["fix"]) as client:
        assert get(f"http://127.0.0.1:{ready['http']}/api/health")
        assert log_on(client) == "A"
        process.send_signal(number)
        assert process.wait(PATIENCE) == 0
        assert b"shutting down" in b"".join(iter(lambda: client.recv(4096), b""))
    output = (tmp_path / "output").read_text()
    for fact in (
        *(f"127.0.0.1:{ready[name]}" for name in ("fix", "boe", "http")),
        "FIRM8",
        "FRMH:0001",
        "TEST",
    ):
        assert fact in output
    assert "Traceback" not in output
    assert (tmp_path / "crosspit-data").is_dir()
    assert not (tmp_path / "ready.json").exists()


def test_the_file_that_init_writes_is_used_and_never_overwritten(tmp_path):
    assert run("init", cwd=tmp_path).returncode == 0
    file = tmp_path / "crosspit.toml"
    file.write_text(file.read_text().replace('"FIRM1"', '"DESK"'))
    again = run("init", cwd=tmp_path)
    assert (again.returncode, "--force" in again.stderr) == (2, True)
    with serving(tmp_path) as (_, ready), connect(ready["fix"]) as client:
        assert log_on(client, "DESK") == "A"


def refusal(folder, *arguments):
    result = run("serve", *arguments, cwd=folder)
    assert result.returncode == 2
    [line] = result.stderr.splitlines()
    return line


def test_a_wrong_setting_is_refused_before_anything_is_stored(tmp_path):
    (tmp_path / "a.toml").write_text('[[classes]]\nroot = "XYZ"\nauction_period_ms = 50\n')
    (tmp_path / "ready.json").write_text("{}")
    line = refusal(tmp_path, "--config", "a.toml", "--ready-file", "ready.json")
    assert "a.toml, line 3: classes[1].auction_period_ms: 50" in line
    assert "100 to 1000" in line
    assert [path.name for path in tmp_path.iterdir()] == ["a.toml"]


def test_a_bad_instrument_file_is_refused(tmp_path):
    (tmp_path / "series.txt").write_text("XYZ 301220C00100000\nXYZ 301220C001\n")
    assert "series.txt, line 2" in refusal(tmp_path, "--ports", "auto", "--instruments", "series.txt")


def test_a_port_in_use_is_named(tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        (tmp_path / "crosspit.toml").write_text(f"fix.port = {port}\n")
        assert f"FIX port {port} is in use" in refusal(tmp_path)


def test_a_data_folder_has_one_server(tmp_path):
    with serving(tmp_path):
        assert "crosspit-data" in refusal(tmp_path, "--ports", "auto")


def test_a_refused_second_start_leaves_the_running_servers_ready_file(tmp_path):
    with serving(tmp_path) as (_, ready):
        refusal(tmp_path, "--ports", "auto", "--ready-file", "ready.json")
        assert json.loads((tmp_path / "ready.json").read_text()) == ready


def test_a_profile_and_some_roots_of_recorded_quotes(tmp_path):
    lines = (f"2027-01-04 10:00:00,{root}351221C00100000,1.00,1.10" for root in ("ABC", "DEF"))
    (tmp_path / "q.csv").write_text("\n".join(("time,symbol,bid,ask", *lines)))
    with serving(tmp_path, "--profile", "C1", "--quotes", "q.csv", "--quotes-speed", "60", "--roots", "abc"):
        banner = " ".join((tmp_path / "output").read_text().split())
    assert "Profile c1 Quotes q.csv, replayed as the away markets at 60x" in banner
    assert "ABC" in banner and "DEF" not in banner


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--profile c2", "'c2' is not allowed"),
        ("--roots SPX", "--roots needs"),
        ("--quotes-speed 2", "needs --quotes"),
        ("--quotes q.csv --quotes-speed nan", "must be above 0"),
    ],
)
def test_options_that_cannot_be_met(tmp_path, monkeypatch, options, message):
    monkeypatch.chdir(tmp_path)
    result = CliRunner().invoke(serve.app, options.split())
    assert (result.exit_code, message in result.stderr) == (2, True)
