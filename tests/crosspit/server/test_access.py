"""Who gets in, from the settings file to the socket."""

import contextlib
import os
import shutil
import ssl
import subprocess
from urllib.error import HTTPError

import pytest

from crosspit.clients.boe import BoeClient
from tests.crosspit.serving import connect, get, log_on, run, serving
from tests.protocol.boe.wire import login

SECRETS = {"DESK_PASSWORD": "s3cret-pw", "API_TOKEN": "s3cret-token"}

GUARDED = """
limits.sources = ["127.0.0.1", "127.0.0.2"]
http.token = "${API_TOKEN}"
log.level = "debug"

[[fix.logins]]
comp_id = "DESK"
efids = ["DESK"]
password = "${DESK_PASSWORD}"

[[fix.logins]]
comp_id = "BRANCH"
efids = ["BRCH"]
sources = ["127.0.0.2"]

[[boe.logins]]
username = "DESK"
efids = ["DESK"]
password = "${DESK_PASSWORD}"

[[boe.logins]]
username = "BRCH"
efids = ["BRCH"]
password = "TEST"
sources = ["127.0.0.2"]
"""


@pytest.fixture(scope="module")
def guarded(tmp_path_factory):
    folder = tmp_path_factory.mktemp("guarded")
    (folder / "crosspit.toml").write_text(GUARDED)
    with serving(folder, env=os.environ | SECRETS) as (_, ready):
        yield folder, ready


def gets_in(port, source="127.0.0.1", **identity):
    with connect(port, source) as client:
        return log_on(client, **identity) == "A"


def boe_status(client, user="FRMA"):
    """The LoginResponseStatus, or None if there is no Login Response."""
    with contextlib.suppress(ConnectionError):
        client.sendall(login(user=user))
        with client.makefile("rb") as stream:
            if (answer := stream.read(11))[:2] == b"\xba\xba" and answer[4] == 0x24:
                return chr(answer[10])
    return None


def test_fix_password(guarded):
    folder, ready = guarded
    assert not gets_in(ready["fix"], comp_id="DESK")
    assert not gets_in(ready["fix"], comp_id="DESK", password="s3cret-guess")
    assert gets_in(ready["fix"], comp_id="DESK", password="s3cret-pw")
    assert "wrong password for login DESK" in (folder / "output").read_text()
    written = [folder / "output", *(folder / "crosspit-data").rglob("*")]
    assert not [path for path in written if path.is_file() and b"s3cret" in path.read_bytes()]


async def test_boe_password(guarded):
    port = guarded[1]["boe"]
    with pytest.raises(ConnectionError):
        await BoeClient("DESK", password="TEST").connect("127.0.0.1", port)
    client = BoeClient("DESK", password="s3cret-pw")
    await client.connect("127.0.0.1", port)
    assert client.connected
    await client.close()


def test_own_logins_replace_the_default_ones(guarded):
    assert not gets_in(guarded[1]["fix"], comp_id="FIRM1")


def test_a_logins_sources(guarded):
    port = guarded[1]["fix"]
    assert not gets_in(port, "127.0.0.1", comp_id="BRANCH")
    assert gets_in(port, "127.0.0.2", comp_id="BRANCH")


@pytest.mark.parametrize(("source", "status"), [("127.0.0.1", "N"), ("127.0.0.2", "A")])
def test_a_boe_logins_sources(guarded, source, status):
    with connect(guarded[1]["boe"], source) as client:
        assert boe_status(client, "BRCH") == status


@pytest.mark.parametrize("listener", ["fix", "boe", "http"])
def test_other_addresses_are_turned_away_at_every_port(guarded, listener):
    with connect(guarded[1][listener], "127.0.0.3") as client:
        client.settimeout(5)  # under the time allowed to log on, after which any connection is closed
        with contextlib.suppress(ConnectionResetError):
            assert client.recv(4096) == b""


def test_http_token(guarded):
    api = f"http://127.0.0.1:{guarded[1]['http']}/api"
    assert get(f"{api}/health")
    assert get(f"{api}/market", "s3cret-token")
    for token in ("", "s3cret-guess"):
        with pytest.raises(HTTPError, match="401"):
            get(f"{api}/market", token)


@pytest.mark.skipif(not shutil.which("openssl"), reason="needs openssl to make a certificate")
@pytest.mark.parametrize(("listener", "knock"), [("fix", log_on), ("boe", boe_status)])
def test_tls_with_client_certificates(tmp_path, listener, knock):
    (tmp_path / "etc").mkdir()
    request = "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=localhost -days 2"
    subprocess.run(
        ["openssl", *request.split(), "-keyout", "key.pem", "-out", "cert.pem"],
        cwd=tmp_path / "etc",
        check=True,
        capture_output=True,
    )
    (tmp_path / "etc/tls.toml").write_text(
        f'[{listener}.tls]\ncertificate = "cert.pem"\nkey = "key.pem"\nclient_ca = "cert.pem"\n'
    )
    context = ssl.create_default_context(cafile=tmp_path / "etc/cert.pem")

    def gets_in_over_tls():
        try:
            with context.wrap_socket(connect(ready[listener]), server_hostname="localhost") as client:
                return knock(client) == "A"
        except ssl.SSLError:
            return False

    with serving(tmp_path, "--config", "etc/tls.toml") as (_, ready):
        with connect(ready[listener]) as plain:
            assert knock(plain) is None
        assert not gets_in_over_tls()
        context.load_cert_chain(tmp_path / "etc/cert.pem", tmp_path / "etc/key.pem")
        assert gets_in_over_tls()


def test_a_missing_certificate_is_named(tmp_path):
    (tmp_path / "crosspit.toml").write_text('boe.tls.certificate = "absent.pem"')
    result = run("serve", "--ports", "auto", cwd=tmp_path)
    assert (result.returncode, "absent.pem" in result.stderr) == (2, True)
