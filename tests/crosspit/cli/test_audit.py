import gzip
import json
import tracemalloc

import pytest
from typer.testing import CliRunner

from crosspit.cli.audit import app
from crosspit.tools.certification.conduct import ids
from crosspit.tools.certification.conduct.fix import sent
from tests.crosspit.tools.certification.conduct.captures import capture
from tests.crosspit.tools.certification.conduct.logs import (
    FILL,
    LOGON,
    LOGOUT,
    ORDER,
    START,
    audit,
    log,
    messages,
)

GOOD = f"{ORDER}; <1 112=x; >0 112=x; >F; <8 11=c 41=a 150=4 39=4; {LOGOUT}"
BAD = GOOD.replace(">F", ">F 54=2")


@pytest.fixture
def run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def run(files, *options):
        for name, data in files.items():
            (tmp_path / name).write_bytes(data)
        return CliRunner().invoke(app, [*files, *options])

    return run


def lines(frames):
    return b"".join(frame + b"\n" for _, _, frame in frames)


def test_a_finding_has_its_place_message_cause_and_rule(run, tmp_path):
    result = run({"day.log": log(BAD)}, "--json", "r.json", "--junit", "r.xml", "--html", "r.html")
    headline, message, rule = result.stdout.splitlines()[:3]
    assert headline == "day.log, line 7: error: Side (54) is '2', but that of a is '1' [contradicts-order]"
    assert "|35=F|" in message
    assert rule.startswith("    Rule: A cancel or replace repeats the order's side")
    assert result.stdout.splitlines()[-1].startswith("Failed: 1 error, 0 warnings;")
    report = json.loads((tmp_path / "r.json").read_text())
    assert (result.exit_code, report["ok"], report["about"]["Login"]) == (1, False, "FIRM1")
    assert [(found["check"], found["place"]) for found in report["findings"]] == [
        ("contradicts-order", "day.log, line 7")
    ]
    assert all("day.log, line 7" in (tmp_path / name).read_text() for name in ("r.xml", "r.html"))


@pytest.mark.parametrize(
    ("script", "options", "code", "said"),
    [
        (GOOD, "", 0, "Passed: 0 errors, 0 warnings"),
        (f"{LOGON}; >D 18=f", "", 0, "Passed: 0 errors, 1 warning"),
        (f"{LOGON}; >D 18=f", "--profile edgx", 1, "error: a routable ISO"),
        (f"{LOGON}; >D 11={'x' * 21} 47=-", "--profile c1", 1, "Failed: 2 errors"),
        (BAD, "--ignore contradicts-order", 0, "The check contradicts-order was switched off."),
        (GOOD, "--require cancel,test-request", 0, "Passed"),
        (GOOD, "--require gap", 1, "It is required"),
        (GOOD, "--require replay", 1, "It is required"),
        (GOOD, "--require gaps", 2, "Did you mean 'gap'?"),
        (f"{LOGON}; {LOGOUT}", "", 2, "No order was seen."),
        ("<A; <8; <1 112=x; +60; <5", "", 2, "Not graded: 0 errors"),
        ("", "", 2, "no FIX or BOE message"),
        (GOOD, "absent.log", 2, "absent.log: No such file"),
        (GOOD, "--json day.log", 2, "would overwrite it"),
        (f"{LOGON}; >D 11=a 38=0; >D 11=b 38=0; >D 11=c 38=0", "--most 1", 1, "2 more of order-terms"),
    ],
)
def test_the_verdict(run, script, options, code, said):
    result = run({"day.log": log(script)}, *options.split())
    assert (result.exit_code, said in result.output) == (code, True), result.output


def test_no_secret_or_control_character_is_shown(run):
    result = run({"day.log": log(">A 554=hunter2; <5 58=password\x1b[2J")})
    assert (result.exit_code, "hunter2" in result.output, "\x1b" in result.output) == (1, False, False)


@pytest.mark.parametrize(("script", "code"), [(GOOD, 0), (BAD, 1)])
@pytest.mark.parametrize(
    "save",
    [
        lambda frames: {"1.log.gz": gzip.compress(lines(frames[:4])), "2.log": lines(frames[4:])},
        lambda frames: {way: lines(one for one in frames if one[0] == way) for way in "<>"},
        lambda frames: {"both-ends.log": lines(one for one in frames for _ in "12")},
        lambda frames: {"monday": lines(frames), "again": lines(frames)},
        lambda frames: {"cut.log": lines(frames)[:-20]},
        lambda frames: {"day.pcap": capture([(">", START, "open"), *frames, (">", START, "close")])},
        lambda frames: {"late.pcap": capture(frames[1:])},
        lambda frames: {"no-clock.pcap": capture((way, 0, frame) for way, _, frame in frames)},
    ],
)
def test_however_the_conversation_was_recorded(run, save, script, code):
    result = run(save(list(messages(script))))
    assert (result.exit_code, "0 warnings" in result.stdout) == (code, True), result.output


def test_a_hole_in_a_capture_is_said_and_is_not_the_clients_fault(run):
    result = run({"day.pcap": capture(messages(GOOD), lost=[5])})
    assert (result.exit_code, "packet 6: the capture lacks" in result.stdout) == (0, True), result.output


def test_sessions_in_one_log_are_graded_apart(run):
    other = (step + (" 50=0002" if step.strip()[0] == ">" else " 57=0002") for step in GOOD.split(";"))
    sessions = messages(GOOD), messages(";".join(other)), messages(BAD, client="FIRM2")
    files = {"all.log": lines(one for together in zip(*sessions, strict=True) for one in together)}
    assert "Failed: 1 error, 0 warnings" in run(files).stdout
    assert "Passed: 0 errors, 0 warnings" in run(files, "--client", "FIRM1").stdout


def test_memory_follows_the_open_orders(monkeypatch):
    monkeypatch.setattr(ids, "PAST_IDS", 64)
    monkeypatch.setattr(sent, "_KEPT", 32)
    peaks = []
    for count in (600, 600, 1800):
        data = log(LOGON + "".join(f"; >D 11={n}; <8 11={n} 37={n}; {FILL} 11={n}" for n in range(count)))
        tracemalloc.start()
        assert audit(data).ok
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[2] - peaks[1] < 100 * 1200
