"""Settings of the HTTP port."""

import re
from typing import Annotated

from msgspec import Meta

from gateways.ports.settings import Section, Tls, check_sources

DEFAULT_PORT = 9880


class HttpSettings(Section, frozen=True, kw_only=True):
    """The control API, the console and the metrics."""

    port: Annotated[int, Meta(ge=0, le=65535, description="TCP port; 0 picks a free one")] = DEFAULT_PORT
    token: Annotated[
        str, Meta(description="Bearer token that requests must carry; required beyond loopback")
    ] = ""
    hosts: Annotated[
        tuple[str, ...], Meta(description="Host names, besides localhost, by which clients reach this port")
    ] = ()
    sources: Annotated[
        tuple[str, ...], Meta(description="Addresses or networks that may connect; empty is any")
    ] = ()
    tls: Annotated[Tls, Meta(description="TLS for this port")] = Tls()
    body_bytes: Annotated[int, Meta(ge=1024, le=1 << 24, description="Largest request body")] = 1 << 17
    kept_auctions: Annotated[
        int, Meta(ge=1, le=100_000, description="Finished auctions that can still be looked at")
    ] = 500
    kept_orders: Annotated[
        int, Meta(ge=1, le=100_000, description="Each login's finished orders that the blotter keeps")
    ] = 1000

    def __post_init__(self) -> None:
        check_sources(self.sources)
        if not re.fullmatch("[!-~]*", self.token):
            raise ValueError("token may hold only printable ASCII, without spaces")
        for host in self.hosts:
            if not re.fullmatch(r"[\w.-]+", host, re.ASCII):
                raise ValueError(f"hosts: {host!r} is not a plain host name such as exchange.example.com")
