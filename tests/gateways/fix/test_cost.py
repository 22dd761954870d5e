"""What the usual requests cost the FIX layer, in Python calls."""

import sys
from pathlib import Path

import pytest

from tests.gateways.fix.test_auctions import CROSS
from tests.protocol.fix.wire import ORDER, TIME


@pytest.mark.parametrize(
    ("kind", "body", "sent", "most"),
    [("D", ORDER, 3, 30), ("s", CROSS, 3, 72), ("D", f"{ORDER}|60={TIME}", 20, 19), ("s", CROSS, 20, 50)],
)
async def test_a_known_layout_is_not_checked_or_translated_again(market, firm, kind, body, sent, most):
    link, calls = market.venue.ports["FIRM1"].link, []

    def count(frame, event, _):
        folder = Path(frame.f_code.co_filename).parent
        if event == "call" and folder.name == "fix" and "tests" not in folder.parts[-3:]:
            calls.append(frame.f_code.co_name)

    for number in range(sent):
        frame = firm.frame(kind, body.replace("11=", f"11={number}").replace("548=", f"548={number}"))
        calls.clear()
        sys.setprofile(count)
        link.data_received(frame)
        market.pass_ms(100)
        sys.setprofile(None)
    assert {seen[39] for seen in await firm.rest()} <= {"0", "2"}
    assert len(calls) <= most, calls
