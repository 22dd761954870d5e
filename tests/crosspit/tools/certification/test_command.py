import json
import os
import re
import shlex
import signal
import socket
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from xml.etree import ElementTree

import pytest
from typer.testing import CliRunner

from crosspit.cli.certify import app
from crosspit.clients.fix_session import FixSession
from crosspit.server.settings import load_settings
from crosspit.tools.certification.running.ports import free_unless_named
from tests.crosspit.tools.certification.exchanges import SUITES
from tests.gateways.fix.stock import QUICKFIX_PYTHON, needs_quickfix

ROOT = Path(__file__).parents[4]
CERTIFY = [sys.executable, "-m", "crosspit", "certify"]
REFERENCE = [*CERTIFY, "driver"]
PATIENT = ["--timeout", "60", "--window-ms", "60000"]


def certify(folder, *arguments):
    return subprocess.run([*CERTIFY, *arguments], cwd=folder, input="", capture_output=True, text=True)


def failed_here(folder, *arguments):
    """The failures of a run in this process, which is quicker to start."""
    done = CliRunner().invoke(app, ["run", "--junit", str(folder / "j.xml"), *arguments])
    assert done.exit_code == 1, done.output
    return summaries(folder / "j.xml")


def summaries(path):
    return [failure.get("message") for failure in ElementTree.parse(path).iter("failure")]


def test_the_reference_driver_passes_under_c1_and_gets_its_reports(tmp_path):
    chosen = ["--profile", "c1", "--suite", "fix-session", "--suite", "boe-session"]
    chosen += ["--test", "logon", "--test", "kill-and-resend", "--test", "gap"]
    reports = ["--junit", "out/junit.xml", "--json", "report.json", "--html", "report.html"]
    done = certify(tmp_path, "run", *chosen, *PATIENT, *reports, "--", *REFERENCE)
    assert (done.returncode, done.stderr) == (0, ""), done.stdout
    suites = ElementTree.parse(tmp_path / "out/junit.xml").getroot()
    assert {suite.get("name"): int(suite.get("tests")) for suite in suites} == {
        "fix-session": 3,
        "boe-session": 2,
    }
    assert json.loads((tmp_path / "report.json").read_text())["ok"]
    assert ">Passed" in (tmp_path / "report.html").read_text()
    assert sorted(path.name for path in tmp_path.iterdir()) == ["out", "report.html", "report.json"]


@needs_quickfix
def test_quickfix_passes_the_session_and_order_suites(tmp_path):
    driver = [
        ROOT / "scripts/certification/quickfix_driver.py",
        ROOT / "protocol/fix/dictionaries/crosspit-FIX42.xml",
    ]
    # The session tests mostly wait for QuickFIX's timers, so they go in three runs at once.
    session = [f"--test={test.name}" for test in SUITES["fix-session"]]
    parts = [["--suite=fix-orders"], *(["--suite=fix-session", *session[at::3]] for at in range(3))]

    def take(part):
        return certify(tmp_path, "run", *part, *PATIENT, "--", QUICKFIX_PYTHON, *driver)

    with ThreadPoolExecutor(len(parts)) as pool:
        for done in pool.map(take, parts):
            assert done.returncode == 0, done.stdout + done.stderr


def test_own_logins_and_own_tests_as_in_the_docs(tmp_path):
    example = re.search(r"```toml\n(.*?)```", (ROOT / "docs/certification-tests.md").read_text(), re.S)
    (tmp_path / "desk.toml").write_text(example[1])
    (tmp_path / "own.toml").write_text(
        '[http]\ntoken = "hush-token"\n[fix]\ncomp_id = "EDGX"\n'
        '[[fix.logins]]\ncomp_id = "DESK"\nefids = ["DSK"]\npassword = "hush-word"\nversion = "4.4"\n'
    )
    options = ["--config", "own.toml", "--tests", "desk.toml", "--suite", "fix-desk", "--json", "report.json"]
    done = certify(
        tmp_path,
        "run",
        *options,
        *PATIENT,
        "--",
        sys.executable,
        "-m",
        "crosspit.certification.driver",
        "--password=hush-word",
    )
    report = (tmp_path / "report.json").read_text()
    assert done.returncode == 0, done.stdout + done.stderr
    assert "49=DESK" in report
    assert "hush" not in report + done.stdout


def test_a_port_that_the_settings_name_is_kept_and_the_rest_are_free(tmp_path):
    (path := tmp_path / "own.toml").write_text("FIX.port = 9878\n[feeds]\nspin-port = 7001\n")
    settings = free_unless_named(load_settings(path), path)
    ports = settings.fix.port, settings.boe.port, settings.feeds.spin_port, settings.feeds.gap_port
    assert ports == (9878, 0, 7001, 0)


def test_the_docs_first_driver_fails_each_test_at_once(tmp_path):
    example = re.search(r"```python\n(.*?)```", (ROOT / "docs/certification-drivers.md").read_text(), re.S)
    found = failed_here(tmp_path, "--suite", "boe-session", "--", sys.executable, "-c", example[1])
    assert found == ["The client gave up: logon is not wired up yet"] * len(SUITES["boe-session"])


@pytest.mark.parametrize(
    ("command", "cause"),
    [
        (["true"], "the driver exited early, with status 0"),
        (["./absent"], "the driver './absent' cannot start"),
    ],
)
def test_without_a_driver_every_test_fails_at_once(tmp_path, command, cause):
    found = failed_here(tmp_path, "--suite", "fix-session", "--timeout", "3000", "--", *command)
    assert [cause in summary for summary in found] == [True] * len(SUITES["fix-session"])


def test_an_idle_driver_times_out_and_is_ended(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    idle = ["sh", "-c", "echo $$ > pid; exec sleep 600"]
    first, *rest = failed_here(tmp_path, "--suite", "feed", "--timeout", "0.2", "--", *idle)
    assert first == "The client did not reply within 0.4 s."
    assert len(rest) == len(SUITES["feed"]) - 1
    assert all(summary.startswith("Not run: the driver timed out") for summary in rest)
    with pytest.raises(ProcessLookupError):
        os.kill(int((tmp_path / "pid").read_text()), 0)


def test_a_cancelled_job_still_gets_its_report(tmp_path):
    command = [
        *CERTIFY,
        "run",
        "--suite",
        "feed",
        "--junit",
        "j.xml",
        "--",
        "sh",
        "-c",
        "echo up; exec sleep 600",
    ]
    with subprocess.Popen(command, cwd=tmp_path, stdout=subprocess.PIPE, text=True) as job:
        assert job.stdout.readline() == "up\n"
        job.send_signal(signal.SIGTERM)
        job.communicate()
    assert job.returncode == 1
    assert summaries(tmp_path / "j.xml")[-1] == "Not run: the run was interrupted."


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["--suite", "fix"], "no suite 'fix'"),
        (["--suite", "feed", "--tests", "absent.toml"], "absent.toml"),
        (["--suite", "feed", "--profile", "nyse"], "nyse"),
        (["--suite", "feed", "--resume", __file__], "not a report that --json wrote"),
        (["--suite", "feed", "--junit", "."], ".: cannot write it"),
    ],
)
def test_a_refusal_is_one_line(arguments, cause):
    done = CliRunner().invoke(app, ["run", *arguments, "--", "true"])
    assert (done.exit_code, len(done.output.splitlines())) == (2, 1)
    assert cause in done.output


def test_the_docs_own_series():
    command = re.search(
        r"crosspit certify (list .*--series.*)", (ROOT / "docs/certification.md").read_text()
    )[1]
    listed = CliRunner().invoke(app, shlex.split(command)).output
    strikes = re.findall(r"SPY +301220([CP])00(\d{3})000", listed)
    assert strikes == [("C", "600"), ("C", "605"), ("P", "595"), ("P", "600")]


def test_list():
    listed = CliRunner().invoke(app, ["list"]).output
    assert re.findall(r"^(\S+) \(\d+ tests\)", listed, re.M) == list(SUITES)
    assert re.search(r"kill-and-resend +Recover the fills", listed)


def test_guided_with_a_retry_of_one_test(tmp_path):
    ports = "".join(f"{name}_port = 0\n" for name in ("gap", "spin", "complex_gap", "complex_spin"))
    listeners = "".join(f"[{name}]\nport = 0\n" for name in ("fix", "boe", "http"))
    (tmp_path / "free.toml").write_text(f"{listeners}[feeds]\n{ports}")
    command = [*CERTIFY, "run", "--config", "free.toml", "--suite", "fix-orders", "--test", "limit-order"]
    with subprocess.Popen(
        command, cwd=tmp_path, stdin=subprocess.PIPE, stdout=subprocess.PIPE, bufsize=0
    ) as job:

        def read_to(words, answer=None):
            shown = b""
            while words.encode() not in shown:
                shown += (character := job.stdout.read(1))
                assert character, shown
            if answer is not None:
                job.stdin.write(f"{answer}\n".encode())
            return shown.decode()

        def enter_order(open_size):
            session = FixSession("FIRM1", on_message=print, on_end=print)
            with socket.create_connection(("127.0.0.1", port)) as wire:
                wire.sendall(session.frame("A", 1, [(98, 0), (108, 30)]))
                symbol = re.search(
                    r"buy 10 CERT 2030-12-20 100 call \((\w+)\) at 1.05", read_to("capacity F.")
                )[1]
                order = [
                    (11, "A1"),
                    (55, symbol),
                    (54, 1),
                    (38, 10),
                    (40, 2),
                    (44, "1.05"),
                    (47, "F"),
                    (77, "O"),
                ]
                wire.sendall(session.frame("D", 2, order))
                read_to("or rejected): ", "opne 0 10")
                read_to("'opne' is not a status")
                read_to("or rejected): ", "new")
                read_to("so far): ", 0)
                read_to("still open): ", open_size)

        try:
            port = int(re.search(r"FIX 127.0.0.1:(\d+)", read_to("Log on as FIRM1"))[1])
            read_to(".", "skip")
            read_to("take it again): ", "y")
            read_to("Log on as FIRM1")
            enter_order(9)
            assert "open is 9, expected 10" in read_to("take it again): ", "")
            read_to("Enter to finish: ", "limit-order")
            read_to("Press Enter when ready: ", "")
            read_to("Log on as FIRM1")
            enter_order(10)
            read_to("tests of fix-orders.\n1 passed, 0 failed")
            assert job.wait() == 0
        finally:
            job.kill()
