"""What the usual requests cost the FIX layer, in Python calls."""

import sys
from pathlib import Path

import pytest

from tests.gateways.fix.test_auctions import CROSS
from tests.protocol.fix.wire import ORDER


@pytest.mark.parametrize(("kind", "body", "most"), [("D", ORDER, 26), ("s", CROSS, 72)])
async def test_a_known_layout_is_not_checked_or_translated_again(market, firm, kind, body, most):
    link, calls = market.venue.ports["FIRM1"].link, []

    def count(frame, event, _):
        folder = Path(frame.f_code.co_filename).parent
        if event == "call" and folder.name == "fix" and "tests" not in folder.parts[-3:]:
            calls.append(frame.f_code.co_name)

    for number in range(3):
        frame = firm.frame(kind, body.replace("11=", f"11={number}").replace("548=", f"548={number}"))
        calls.clear()
        sys.setprofile(count)
        link.data_received(frame)
        market.pass_ms(100)
        sys.setprofile(None)
    assert {seen[39] for seen in await firm.rest()} <= {"0", "2"}
    assert len(calls) <= most, calls
