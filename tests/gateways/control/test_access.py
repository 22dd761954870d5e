import json
import shutil
import socket
import subprocess

import pytest

from crosspit import PrivateExchange
from crosspit.clients.control import ControlClient
from crosspit.server.settings import Settings
from gateways.control.settings import HttpSettings
from gateways.ports.settings import Limits, Tls
from tests.gateways.control.rig import fetch, refusal

HALT = json.dumps({"target": "XYZ"})
JSON = "application/json"


def serving(**http):
    return PrivateExchange(Settings(http=HttpSettings(**http)))


@pytest.fixture(scope="module")
def exchange():
    with serving(hosts=("Exchange.test",), body_bytes=2048) as running:
        yield running


@pytest.mark.parametrize(
    ("headers", "status"),
    [
        ({"Host": "rebound.example:9880"}, 403),
        ({"Host": "localhost.rebound.example"}, 403),
        ({"Host": "127.0.0.1@rebound.example"}, 403),
        ({"Origin": "http://elsewhere.example"}, 403),
        ({"Origin": "http://127.0.0.1:1"}, 403),
        ({"Origin": "null"}, 403),
        ({"Sec_Fetch_Site": "cross-site"}, 403),
        ({"Content_Type": "text/plain"}, 415),
    ],
)
def test_a_web_page_cannot_drive_it(exchange, headers, status):
    assert fetch(exchange, "POST", "/api/market/halt", HALT, **{"Content_Type": JSON, **headers})[0] == status
    assert exchange.control.market().halts == []


@pytest.mark.parametrize("host", ["localhost:1", "LOCALHOST.", "[::1]:9880", "127.0.0.1", "exchange.test:80"])
def test_its_own_names(exchange, host):
    assert fetch(exchange, "GET", "/api/market", Host=host, Origin=f"http://{host}")[0] == 200


def test_curl_needs_no_content_type(exchange):
    form = "application/x-www-form-urlencoded"
    assert fetch(exchange, "POST", "/api/market/reset", "{}", Content_Type=form)[0] == 200
    assert (
        fetch(exchange, "POST", "/api/market/reset", "{}", Content_Type=form, Origin=exchange.url)[0] == 415
    )


def test_a_large_body_is_refused(exchange):
    status, body = fetch(exchange, "POST", "/api/market/halt", " " * 3000 + HALT)
    assert (status, "body_bytes" in body["error"]) == (413, True)


def test_a_token_guards_all_but_health_and_the_consoles_files():
    with serving(token="s3cret") as exchange:
        assert [fetch(exchange, "GET", path)[0] for path in ("/api/health", "/", "/console/main.js")] == [
            200
        ] * 3
        for path in ("/api/market", "/metrics", "/api/certification/run", "/nothing"):
            assert fetch(exchange, "GET", path)[0] == 401
        assert refusal(ControlClient(exchange.url, "s3cre").market).status == 401
        assert exchange.control.market().phase == "open"


def test_a_malformed_request_does_not_log_its_token(caplog, capfd):
    with (
        serving(token="s3cret") as exchange,
        socket.create_connection((exchange.host, exchange.http_port)) as raw,
    ):
        raw.sendall(b"GET /api/market HTTP/1.1\r\nHost: localhost\r\nAuthorization Bearer s3cret\r\n\r\n")
        assert b" 400 " in raw.recv(4096)
    assert "s3cret" not in caplog.text + "".join(capfd.readouterr())


def test_sources():
    with serving(sources=("192.0.2.0/24",)) as exchange:
        assert refusal(exchange.control.market).status == 0


def test_idle_connections_give_way():
    with PrivateExchange(Settings(limits=Limits(connections=2))) as exchange:
        idle = [socket.create_connection((exchange.host, exchange.http_port), timeout=20) for _ in range(3)]
        assert idle[0].recv(1) == b""
        assert exchange.control.market().phase == "open"
        for connection in idle:
            connection.close()


@pytest.mark.skipif(not shutil.which("openssl"), reason="openssl is not installed")
def test_tls(tmp_path):
    certificate, key = str(tmp_path / "certificate.pem"), str(tmp_path / "key.pem")
    request = "openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -nodes -subj /CN=localhost"
    subprocess.run([*request.split(), "-keyout", key, "-out", certificate], check=True, capture_output=True)
    with serving(tls=Tls(certificate=certificate, key=key)) as exchange:
        assert exchange.url.startswith("https://")
        assert exchange.control.market().phase == "open"
        assert "CERTIFICATE_VERIFY_FAILED" in str(refusal(ControlClient(exchange.url).market))
