import asyncio
import json
import subprocess
import sys

from crosspit.clients.control import ControlClient
from exchange.terms import BUY
from gateways.opra.settings import OpraSettings
from tests.gateways.feeds.rig import serving, until

COMMAND = [sys.executable, "-m", "crosspit", "opra-stub", "--port", "0", "--http-port", "0"]


async def test_the_exchange_shows_what_an_outside_stub_received(tmp_path):
    ready = tmp_path / "ready.json"
    with subprocess.Popen([*COMMAND, "--ready-file", ready], stdout=subprocess.DEVNULL) as stub:
        try:
            await until(ready.exists)
            ports = json.loads(ready.read_text())
            outside = OpraSettings(stub=f"127.0.0.1:{ports['opra']}", stub_http=f"127.0.0.1:{ports['http']}")
            async with serving(opra=outside) as rig:
                rig.order(BUY, 7, "1.05")
                answer = await asyncio.to_thread(ControlClient(rig.url).request, "GET", "/api/opra")
        finally:
            stub.terminate()
    assert [(x["fields"]["bid_price"], x["fields"]["bid_size"]) for x in answer["messages"]] == [("1.05", 7)]
    assert stub.returncode == 0


def test_beyond_loopback_it_must_be_told_who_may_connect():
    result = subprocess.run([*COMMAND, "--host", "0.0.0.0"], capture_output=True, text=True, timeout=60)
    assert (result.returncode, "--allow NETWORK" in result.stderr) == (2, True)
