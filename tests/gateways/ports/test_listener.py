"""The limits of a TLS port hold from its first byte."""

import asyncio
import contextlib
import shutil
import subprocess

import pytest

from gateways.ports.door import Door
from gateways.ports.listener import listen
from gateways.ports.settings import Limits, Tls
from tests.gateways.fix.harness import until

pytestmark = pytest.mark.skipif(not shutil.which("openssl"), reason="needs openssl to make a certificate")


@pytest.fixture(scope="module")
def tls(tmp_path_factory):
    both = tmp_path_factory.mktemp("tls") / "exchange.pem"
    request = "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=localhost -days 2"
    subprocess.run(
        ["openssl", *request.split(), "-keyout", both, "-out", both], check=True, capture_output=True
    )
    return Tls(certificate=str(both))


@contextlib.asynccontextmanager
async def knocking(tls, limits, count, say=b""):
    """Yields the causes of the refusals so far, and each connection's reader."""
    door = Door("FIX", limits)
    server, port = await listen("FIX", asyncio.Protocol, "127.0.0.1", 0, tls, door)
    ends = [await asyncio.open_connection("127.0.0.1", port) for _ in range(count)]
    for _, writer in ends:
        writer.write(say)
    yield door.refusals.latest, [reader for reader, _ in ends]
    for _, writer in ends:
        writer.close()
    await until(lambda: not door.links)
    server.close()


@pytest.mark.parametrize(
    ("limits", "say", "cause"),
    [
        (Limits(sources=("192.0.2.0/24",)), b"", "127.0.0.1 is not among limits.sources"),
        (Limits(logon_seconds=0.01), b"", "no TLS handshake within 0.01 s"),
        (Limits(), b"8=FIX.4.2\x019=5\x01", "the TLS handshake failed: WRONG_VERSION_NUMBER"),
    ],
)
async def test_a_refusal_has_its_cause(tls, limits, say, cause):
    async with knocking(tls, limits, 1, say) as (refusals, [reader]):
        await until(lambda: refusals)
        assert refusals[0].cause == cause
        with contextlib.suppress(ConnectionError):
            await reader.read()


async def test_the_oldest_silent_handshakes_give_way(tls):
    async with knocking(tls, Limits(connections=2), 5) as (refusals, readers):
        await until(lambda: len(refusals) == 3 and readers[2].at_eof())
        assert [reader.at_eof() for reader in readers] == [True, True, True, False, False]
