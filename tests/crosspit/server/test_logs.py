import json
import logging
import os
import sys

import pytest
import structlog

from crosspit.server.process.logs import LogSettings, configure_logging

FORGERY = "FIRM1\n2030-01-01 error forged \x1b[2J"


@pytest.fixture(autouse=True)
def restore_logging(monkeypatch):
    monkeypatch.setattr(logging.root, "handlers", [])
    yield
    structlog.reset_defaults()


def test_a_clients_text_stays_on_its_line(capsys):
    configure_logging(LogSettings())
    structlog.get_logger().warning(f"logon refused: {FORGERY}", login=FORGERY, size="9" * 5000)
    logging.getLogger("aiohttp.server").error("bad request %s", FORGERY)
    ours, theirs = capsys.readouterr().err.splitlines()
    assert r"login='FIRM1\n2030-01-01 error forged \x1b[2J'" in ours
    assert "bad request FIRM1" in theirs
    assert "\x1b" not in ours + theirs
    assert len(ours) < 1300


def test_json_and_level(capsys):
    configure_logging(LogSettings(level="warning", format="json"))
    structlog.get_logger().info("quiet")
    structlog.get_logger().warning("loud", login=FORGERY)
    line = json.loads(capsys.readouterr().err)
    assert (line["event"], line["level"], line["login"]) == ("loud", "warning", FORGERY)


def test_an_unread_log_does_not_block_and_owns_up_to_what_it_dropped(monkeypatch):
    reading, writing = os.pipe()
    with open(reading, "rb", buffering=0) as reader, open(writing, "w") as writer:
        monkeypatch.setattr(sys, "stderr", writer)
        configure_logging(LogSettings())
        for _ in range(2000):
            structlog.get_logger().info("x" * 900)
        kept = reader.read(1 << 22).count(b"\n")
        structlog.get_logger().info("again")
        assert f"again lines_dropped_before={2000 - kept}".encode() in reader.read(1 << 22)
