import json
import logging

import pytest
import structlog

from crosspit.logs import LogSettings, configure_logging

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
