"""The FIX pages: their conversations and programs run, and their tables are the code's."""

import asyncio
import re
import shutil
from importlib.resources import files
from pathlib import Path

import pytest

from crosspit.server.settings import load_settings
from gateways.clock import RealClock
from gateways.fix.settings import FixLogin
from protocol.fix import checks, uses
from tests.gateways.fix.harness import Market, until
from tests.gateways.fix.stock import QUICKFIX_PYTHON, needs_quickfix, stock_file
from tests.gateways.fix.test_auctions import CROSS
from tests.protocol.fix.wire import pairs

DOCS = Path(__file__).parents[3] / "docs"


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", (DOCS / page).read_text(), re.DOTALL)


async def converse(market, client, conversation):
    """`ID` stands for an auction's id, and `...` for fields that are not shown."""
    auction = ""
    for line in conversation.splitlines():
        if line.startswith(">"):
            kind, _, body = line.removeprefix("> 35=").replace("=ID", f"={auction}").partition("|")
            client.send(kind, body)
            continue
        if "35=6" in line:
            (await market.log_on("FIRM2")).send("s", CROSS.replace("|9946=FRMA", ""))
        elif auction:
            await client.expect("150=0")
            market.pass_ms(100)
        shown = set(pairs(line[2:].replace("|...", "").replace("|23=ID", "")))
        while not shown <= set((seen := await client.next()).pairs):
            assert seen[35] == "X" or seen[150] == "0", seen.text
        auction = seen.get(23, auction)


async def test_the_conversations_in_cboes_dialect(market):
    await converse(market, await market.connect(), "".join(blocks("fix.md", "text")))


async def test_the_conversation_in_standard_fix(market, firm):
    await firm.order("44=1.00|47=M")
    await firm.order("11=offer|54=2|38=50|47=M")
    plain = await market.log_on("PLAIN1", begin="FIX.4.4")
    await converse(market, plain, blocks("standard-fix.md", "text")[0])


async def first_lines(market, folder, page, settings, count):
    """What the page's program prints, while the market's time passes whenever an auction has its response."""
    (folder / settings).write_text(blocks(page, "ini")[0].replace("9878", str(market.port)))
    process = await asyncio.create_subprocess_exec(
        QUICKFIX_PYTHON, "-uc", blocks(page, "python")[0], cwd=folder, stdout=asyncio.subprocess.PIPE
    )
    try:
        return [(await asyncio.wait_for(process.stdout.readline(), 30)).decode() for _ in range(count)]
    finally:
        process.kill()  # stopping an initiator takes seconds
        await process.wait()


@needs_quickfix
async def test_the_quickfix_program_starts_an_auction_that_c1_would_take(tmp_path):
    shutil.copy(files("protocol.fix") / "dictionaries/crosspit-FIX42.xml", tmp_path)
    login = FixLogin(comp_id="FIRM1", efids=("FRMA",), refuse_as="c1", current_reports=True)
    async with Market([login], wall=RealClock()) as market:
        printed = asyncio.create_task(first_lines(market, tmp_path, "quickfix.md", "client.cfg", 4))
        await until(market.venue.engine.view.auctions)
        market.pass_ms(100)
        assert [re.search(r"\|39=(.)", line)[1] for line in await printed] == ["0", "0", "2", "2"]


@needs_quickfix
async def test_the_standard_program_wins_an_auction(tmp_path):
    shutil.copy(stock_file("4.4"), tmp_path)
    async with Market(wall=RealClock()) as market:
        printed = asyncio.create_task(first_lines(market, tmp_path, "standard-fix.md", "plain.cfg", 1))
        await until(lambda: market.venue.ports["PLAIN1"].link)
        (await market.log_on()).send("s", CROSS)
        await until(lambda: market.venue.engine.view.has_orders("PLAIN1"))
        market.pass_ms(100)
        assert await printed == ["sold 100 at 1.02\n"]


def test_the_drop_copys_settings(tmp_path):
    (tmp_path / "a.toml").write_text(blocks("fix.md", "toml")[0])
    assert [login.role for login in load_settings(tmp_path / "a.toml").fix.logins] == ["drop"]


@pytest.mark.parametrize("use", uses.Use)
def test_the_table_of_tags(use):
    rows = re.findall(
        rf"^\| {use.value} \| ([\d -]+) \|(.*?)\|", (DOCS / "fix-tags.md").read_text(), re.MULTILINE
    )
    shown = {tag: tuple(re.findall("`(.+?)`", only)) for tags, only in rows for tag in uses.numbers(tags)}
    assert shown == {tag: uses.ROWS[tag].only for tag in uses.having(use)}


def test_the_table_of_checks():
    table = (DOCS / "fix.md").read_text().partition("### What Cboe refuses")[2].partition("\n## ")[0]
    assert set(re.findall(r"^\| `(.+?)` \|", table, re.MULTILINE)) == {check.name for check in checks.CHECKS}
