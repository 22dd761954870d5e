"""Settings of the line to OPRA."""

from typing import Annotated, Literal

from msgspec import Meta

from gateways.ports.settings import Section

STUB_PORT = 9883
STUB_HTTP_PORT = 9884
KEPT_MESSAGES = 1000


def split_address(text: str) -> tuple[str, int]:
    host, _, port = text.rpartition(":")
    if not (host and port.isascii() and port.isdigit() and 0 < int(port) <= 65_535):
        raise ValueError(f"{text!r} is not HOST:PORT, such as opra:{STUB_PORT}")
    return host.strip("[]"), int(port)


class OpraSettings(Section, frozen=True, kw_only=True):
    """Where quotes and last sales are sent."""

    stub: Annotated[
        str, Meta(description="HOST:PORT of `crosspit opra-stub` or your own receiver; empty runs one inside")
    ] = ""
    stub_http: Annotated[
        str, Meta(description=f"HOST:PORT of that stub's HTTP; empty is its host, port {STUB_HTTP_PORT}")
    ] = ""
    participant: Annotated[
        Literal["C", "E"], Meta(description="The exchange's code at OPRA: C for C1, E for EDGX")
    ] = "C"
    kept_messages: Annotated[
        int, Meta(ge=1, le=100_000, description="Latest messages that GET /api/opra gives")
    ] = KEPT_MESSAGES
    buffer_bytes: Annotated[
        int, Meta(ge=65_536, description="Output kept for a stub that is away or slow; the oldest gives way")
    ] = 4 << 20

    def __post_init__(self) -> None:
        for address in filter(None, (self.stub, self.stub_http)):
            split_address(address)
