"""The pages' programs run, and their tables cover the protocol."""

import asyncio
import re
import sys
from pathlib import Path

import pytest

from protocol.boe.bitfields import REQUESTABLE
from protocol.boe.fields import FIELDS
from protocol.boe.layouts import LAYOUTS

DOCS = Path(__file__).parents[3] / "docs"


@pytest.mark.parametrize(("page", "printed"), [("boe.md", b"0x25\n"), ("clients.md", b"open 10\n")])
async def test_the_first_program_runs(market, page, printed):
    program = re.search(r"```python\n(.*?)```", (DOCS / page).read_text(), re.DOTALL)[1]
    program = program.replace("9879", str(market.address[1]))
    process = await asyncio.create_subprocess_exec(
        sys.executable, "-c", program, stdout=asyncio.subprocess.PIPE
    )
    assert (await process.communicate())[0] == printed


def test_the_tables_are_complete():
    page = (DOCS / "boe.md").read_text()
    for layout in LAYOUTS.values():
        assert f"| 0x{layout.kind:02X} | {layout.name} |" in page
        assert all(f" {name} |" in page for name in layout.bits or () if name in FIELDS)
    assert all(mask.hex(" ").upper() in page for mask in REQUESTABLE.values())
