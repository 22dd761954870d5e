"""Where a client finds an exchange that listens on a given address."""

from gateways.ports.settings import Tls

_LOOPBACK_OF_ANY = {"0.0.0.0": "127.0.0.1", "::": "::1"}


def reachable(host: str) -> str:
    """An exchange that listens on every address is reached on loopback."""
    return _LOOPBACK_OF_ANY.get(host, host)


def host_and_port(host: str, port: object) -> str:
    return f"[{host}]:{port}" if ":" in host else f"{host}:{port}"


def http_url(host: str, port: object, tls: Tls) -> str:
    return f"{'https' if tls.certificate else 'http'}://{host_and_port(host, port)}"
