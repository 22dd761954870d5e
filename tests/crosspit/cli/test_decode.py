import json

import pytest
from typer.testing import CliRunner

from crosspit.cli.decode import app
from protocol.fix.framing import seal
from protocol.pitch import messages as m
from protocol.pitch.blocks import Block, encode_block

MAPPING = m.SymbolMapping("000001", "XYZ   301220C00100000", "N", "XYZ")
AUCTION = m.AuctionNotification(5, "000001", 36, "S", "B", 10_500, 500, "C", "", 100_000_005)
FEED = encode_block(Block(2, 0, (MAPPING, AUCTION))).hex()


def run(data, *options):
    return CliRunner().invoke(app, list(options), input=data)


def test_a_feed_message_takes_one_line_with_names_for_its_values():
    result = run(FEED)
    assert (result.exit_code, result.stdout.splitlines()[1]) == (
        0,
        "line 1  PITCH  unit 2 auction_notification  time_offset=5 symbol=000001 auction_id=000000000010 "
        "auction_type=S (SAM) side=B (buy) price=1.05 quantity=500 customer_indicator=C (customer) "
        "auction_end_offset=100000005 instrument=XYZ   301220C00100000",
    )


def test_json_lines():
    lines = [json.loads(line) for line in run(FEED, "--json").stdout.splitlines()]
    assert [line["message"]["name"] for line in lines] == ["symbol_mapping", "auction_notification"]


def test_a_fix_log_is_named_without_its_password_or_control_characters():
    result = run(seal("FIX.4.4", "35=A\x0134=1\x01554=hunter2\x0158=\x1b[2J\x01"))
    assert result.exit_code == 0
    assert ["MsgType", "(35)", "A", "(Logon)"] in [line.split() for line in result.stdout.splitlines()]
    assert ("hunter2" in result.stdout, "\x1b" in result.stdout, "\\x1b[2J" in result.stdout) == (
        False,
        False,
        True,
    )


def test_a_boe_login_is_named_without_its_password():
    result = run((bytes.fromhex("baba 1b00 37 00 00000000") + b"0001FRMAhunter2\0\0\0\0").hex())
    assert (result.exit_code, "FRMA" in result.stdout, "hunter2" in result.stdout) == (0, True, False)


@pytest.mark.parametrize(
    ("data", "code", "cause"),
    [
        ("", 2, "holds no whole"),
        ("Dear Sir", 2, "line 1: 'Dear' is neither"),
        ("ff" * 20, 2, "no FIX, BOE, PITCH or OPRA message begins ff ff"),
        (FEED + FEED[:40], 1, "a PITCH message is cut short, after 20 bytes"),
    ],
)
def test_what_cannot_be_read_is_said(data, code, cause):
    result = run(data)
    assert (result.exit_code, cause in result.output) == (code, True)


def test_a_missing_file_is_named(tmp_path):
    result = run("", str(tmp_path / "absent.pcap"))
    assert (result.exit_code, "absent.pcap: No such file" in result.output) == (2, True)
