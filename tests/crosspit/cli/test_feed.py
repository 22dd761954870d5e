import asyncio
import json
import shutil
import subprocess
import sys

import pytest
from typer.testing import CliRunner

from crosspit.cli import decode, feed
from protocol.pitch.blocks import decode_block
from protocol.pitch.messages import AuctionNotification
from tests.gateways.feeds.rig import Listener, serving, until


async def record(pcap):
    async with serving() as rig:
        arguments = ["feed", "auction", "--url", rig.url, "--count", "1", "--json", "--pcap", pcap]
        process = await asyncio.create_subprocess_exec(
            sys.executable, "-m", "crosspit", *arguments, stdout=subprocess.PIPE, stderr=subprocess.PIPE
        )
        assert b"Listening to auction" in await process.stderr.readline()
        rig.auction(100, "1.10")
        output, _ = await process.communicate()
        assert (process.returncode, rig.feeds.subscribers("auction")) == (0, [])
        return json.loads(output)["message"]


@pytest.fixture(scope="module")
def recorded(tmp_path_factory):
    pcap = tmp_path_factory.mktemp("feed") / "auction.pcap"
    return pcap, asyncio.run(record(pcap))


def test_it_prints_the_notification_that_decode_finds_in_its_recording(recorded):
    pcap, printed = recorded
    assert (printed["name"], printed["fields"]["instrument"]) == (
        "auction_notification",
        "XYZ   301220C00100000",
    )
    result = CliRunner().invoke(decode.app, [str(pcap), "--json"])
    assert (result.exit_code, json.loads(result.stdout.splitlines()[-1])["message"]) == (0, printed)


@pytest.mark.skipif(not shutil.which("tshark"), reason="tshark is not installed")
def test_tshark_reads_the_recording(recorded):
    checks = ["-o", "ip.check_checksum:TRUE", "-o", "udp.check_checksum:TRUE"]
    fields = ["-T", "fields", "-e", "ip.checksum.status", "-e", "udp.checksum.status", "-e", "udp.payload"]
    result = subprocess.run(
        ["tshark", "-n", "-r", recorded[0], *checks, *fields], capture_output=True, check=True
    )
    rows = [line.split() for line in result.stdout.decode().splitlines()]
    assert {(ip, udp) for ip, udp, _ in rows} == {("1", "1")}
    assert isinstance(decode_block(bytes.fromhex(rows[-1][2])).messages[-1], AuctionNotification)


def test_without_an_exchange_it_says_so_and_leaves_the_file_alone(tmp_path, unused_tcp_port):
    pcap = tmp_path / "earlier.pcap"
    pcap.write_bytes(b"kept")
    result = CliRunner().invoke(
        feed.app, ["depth", "--url", f"127.0.0.1:{unused_tcp_port}", "--pcap", str(pcap)]
    )
    assert (result.exit_code, str(unused_tcp_port) in result.output, pcap.read_bytes()) == (2, True, b"kept")


async def test_the_relay_turns_the_http_stream_back_into_the_same_datagrams():
    async with serving() as rig:
        handler = Listener()
        rig.opened.append(handler.socket)
        arguments = ["feed", "relay", "depth", "--line", "b", "--to", str(handler.port), "--url", rig.url]
        process = await asyncio.create_subprocess_exec(
            sys.executable, "-m", "crosspit", *arguments, stderr=subprocess.PIPE
        )
        assert b"Relaying line B of depth" in await process.stderr.readline()
        direct, relayed = rig.listen("depth", line="B"), []
        rig.auction(100, "1.10")
        rig.wait(100)
        sent = [datagram for datagram in direct.datagrams() if datagram[2]]
        await until(
            lambda: relayed.extend(x for x in handler.datagrams() if x[2]) or relayed[-len(sent) :] == sent
        )
        process.terminate()
        assert await process.wait() == 0


@pytest.mark.parametrize("target", ["example.com:1", "70000", "239.1.1.1:65535", ""])
def test_the_relay_refuses_what_is_no_address(target):
    result = CliRunner().invoke(feed.app, ["relay", "depth", "--to", target])
    assert (result.exit_code, "is not a port" in result.output) == (2, True)
