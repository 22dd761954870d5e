"""The samples in the pages on the feeds, OPRA and instruments."""

import asyncio
import json
import re
import shlex
import socket
import subprocess
import sys
from pathlib import Path

import aiohttp
import pytest
import typer

from crosspit.cli import feed, feed_relay, opra_stub, serve
from crosspit.clients.control import DEFAULT_URL
from crosspit.server.listings.symbols import to_series
from crosspit.server.settings import load_settings
from exchange.terms import BUY
from protocol.pitch.codec import MESSAGES, layout
from tests.gateways.feeds.rig import serving

DOCS = Path(__file__).parents[3] / "docs"
PAGES = {
    name: (DOCS / f"{name}.md").read_text() for name in ("feeds", "feeds-messages", "opra", "instruments")
}
APPS = {"feed": feed.app, "relay": feed_relay.app, "opra-stub": opra_stub.app, "serve": serve.app}


def samples(language):
    return [
        found for page in PAGES.values() for found in re.findall(rf"```{language}\n(.*?)```", page, re.DOTALL)
    ]


def commands(program):
    lines = (line for sample in samples("sh") for line in sample.replace("\\\n", "").splitlines())
    return [words[1:] for line in lines if (words := shlex.split(line, comments=True))[0] == program]


async def test_the_python_sample():
    async with serving() as rig:
        rig.order(BUY, 7, "1.00")
        [code] = samples("python")
        process = await asyncio.create_subprocess_exec(
            sys.executable, "-c", code, rig.url, stdout=subprocess.PIPE
        )
        assert await process.stdout.readline() == b"XYZ   301220C00100000 [(10000, 7)]\n"
        await process.stdout.readline()
        rig.auction(100, "1.10")
        assert (await process.communicate())[0] == b"XYZ   301220C00100000 B 100\n"


async def test_the_curl_commands():
    ports = {}
    async with serving() as rig:
        for port in (40001, 40002):  # ports of our own stand in for these
            rig.opened.append(taken := socket.socket(type=socket.SOCK_DGRAM))
            taken.bind(("127.0.0.1", 0))
            ports[str(port)] = str(taken.getsockname()[1])
        rig.auction(70, "1.10")
        rig.wait(100)
        for words in commands("curl"):
            words = [re.sub("4000[12]", lambda found: ports[found[0]], word) for word in words]
            method = words[words.index("-X") + 1] if "-X" in words else "POST" if "-d" in words else "GET"
            body = words[words.index("-d") + 1].encode() if "-d" in words else None
            async with aiohttp.request(
                method, words[-1].replace(DEFAULT_URL, rig.url), data=body
            ) as response:
                assert response.ok, words
                text = await response.text()
        [shown], [real] = (json.loads(each)["messages"] for each in (*samples("json"), text))
        assert (shown.keys(), shown["fields"]) == (real.keys(), real["fields"])
        assert rig.feeds.line("depth", "B").faults.loss == 0.1


@pytest.mark.parametrize("words", commands("crosspit"), ids=" ".join)
def test_the_commands_have_those_options(words):
    name, *arguments = words[1:] if "relay" in words else words
    with typer.main.get_command(APPS[name]).make_context(name, arguments) as context:
        assert context.args == []


def test_the_settings(tmp_path):
    loaded = []
    for sample in samples("toml"):
        (tmp_path / "a.toml").write_text(sample)
        loaded.append(load_settings(tmp_path / "a.toml"))
    assert (len(loaded[0].feeds.multicast.addresses), loaded[1].opra.stub) == (2, "127.0.0.1:9883")


def test_the_spellings_of_a_symbol():
    spellings = re.findall(
        "`(.*?)`", PAGES["instruments"].partition("A symbol may also")[2].partition("\n\n")[0]
    )
    assert {to_series(spelling).osi for spelling in spellings} == {"ABC   301220C00097500"}


def test_each_message_has_the_length_that_the_page_gives():
    rows = re.findall(r"^\| (0x[^|]+) \| [^|]+ \| ([\d, ]+) \|", PAGES["feeds-messages"], re.MULTILINE)
    given = {
        int(code, 16): int(size)
        for row in rows
        for code, size in zip(*(x.split(",") for x in row), strict=True)
    }
    assert len(given) > 35
    assert given == {code: 2 + layout(MESSAGES[code]).size for code in given}
