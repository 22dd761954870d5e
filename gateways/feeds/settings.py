"""Settings of the market data feeds."""

import ipaddress
from typing import Annotated

from msgspec import Meta

from gateways.ports.settings import FEEDS, Delay, FeedName, Section

MAX_UNITS = 35
_TOP_PORT = 65_535


class FeedFaults(Section, frozen=True, kw_only=True):
    """Chances, from 0 to 1, of what befalls each datagram on its way to one subscriber."""

    loss: Annotated[float, Meta(ge=0, le=1, description="Chance that a datagram is lost")] = 0.0
    duplication: Annotated[float, Meta(ge=0, le=1, description="Chance that it arrives twice")] = 0.0
    reordering: Annotated[float, Meta(ge=0, le=1, description="Chance that the next one overtakes it")] = 0.0
    seed: Annotated[int, Meta(description="The same seed gives the same faults")] = 0


class StandingSubscriber(Section, frozen=True, kw_only=True):
    """An address that gets its feeds from start-up, without asking."""

    host: Annotated[str, Meta(description="Its IP address")] = "127.0.0.1"
    udp: Annotated[int, Meta(ge=1, le=_TOP_PORT, description="Its UDP port")]
    feeds: Annotated[tuple[FeedName, ...], Meta(description="The feeds that it elects")] = FEEDS[:1]
    delay: Annotated[Delay, Meta(description="Injected delay towards it")] = Delay()
    faults: Annotated[FeedFaults, Meta(description="Injected loss and disorder")] = FeedFaults()

    def __post_init__(self) -> None:
        try:
            ipaddress.ip_address(self.host)
        except ValueError:
            raise ValueError(f"host must be an IP address such as 127.0.0.1, not {self.host!r}") from None


class RecoveryLogin(Section, frozen=True, kw_only=True):
    username: Annotated[str, Meta(pattern=r"^[!-~]{1,4}\Z", description="Up to 4 characters")]
    session_sub_id: Annotated[str, Meta(pattern=r"^[!-~]{1,4}\Z", description="Up to 4 characters")] = "0001"
    password: Annotated[str, Meta(max_length=10, description="Up to 10 characters")] = "TEST"


def split_group(text: str) -> tuple[str, int]:
    group, _, port = text.rpartition(":")
    try:
        if ipaddress.IPv4Address(group).is_multicast and 0 < int(port) <= _TOP_PORT - MAX_UNITS:
            return group, int(port)
    except ValueError:
        pass
    raise ValueError(f"{text!r} is not a multicast group and port such as 239.255.67.1:30400")


class Multicast(Section, frozen=True, kw_only=True):
    """Each group is written GROUP:PORT, and unit n is sent to PORT + n."""

    enabled: Annotated[bool, Meta(description="Send the feeds to these groups, beside any subscribers")] = (
        False
    )
    interface: Annotated[str, Meta(description="IPv4 address of the interface to send on")] = "127.0.0.1"
    ttl: Annotated[int, Meta(ge=0, le=255, description="0 keeps the datagrams on this machine")] = 0
    auction: Annotated[str, Meta(description="GROUP:PORT; unit n uses PORT + n")] = "239.255.67.1:30400"
    complex_auction: Annotated[str, Meta(description="Likewise")] = "239.255.67.2:30450"
    depth: Annotated[str, Meta(description="Likewise")] = "239.255.67.3:30300"
    complex_depth: Annotated[str, Meta(description="Likewise")] = "239.255.67.4:30350"
    depth_gaps: Annotated[str, Meta(description="Where gaps of depth are replayed")] = "239.255.67.5:30300"
    complex_depth_gaps: Annotated[str, Meta(description="Where gaps of complex-depth are replayed")] = (
        "239.255.67.6:30350"
    )

    def __post_init__(self) -> None:
        live = (self.auction, self.complex_auction, self.depth, self.complex_depth)
        for group in (*live, self.depth_gaps, self.complex_depth_gaps):
            split_group(group)
        try:
            ipaddress.IPv4Address(self.interface)
        except ValueError:
            raise ValueError(f"interface must be an IPv4 address, not {self.interface!r}") from None


class FeedSettings(Section, frozen=True, kw_only=True):
    """The auction and depth feeds, and their recovery servers."""

    gap_port: Annotated[int, Meta(ge=0, le=_TOP_PORT, description="Gap Request Proxy of depth")] = 9881
    complex_gap_port: Annotated[
        int, Meta(ge=0, le=_TOP_PORT, description="Gap Request Proxy of complex-depth")
    ] = 9882
    spin_port: Annotated[
        int,
        Meta(ge=0, le=_TOP_PORT - MAX_UNITS, description="Spin server of depth unit 1; the others follow"),
    ] = 9901
    complex_spin_port: Annotated[
        int, Meta(ge=0, le=_TOP_PORT - MAX_UNITS, description="The same for complex-depth")
    ] = 9951
    gap_messages: Annotated[
        int, Meta(ge=100, le=10_000_000, description="Messages of each unit that can still be replayed")
    ] = 1_000_000
    mapping_seconds: Annotated[
        int, Meta(ge=1, le=3600, description="How often symbol mappings and strategies are repeated")
    ] = 60
    multicast: Annotated[Multicast, Meta(description="IP multicast")] = Multicast()
    subscribers: Annotated[
        tuple[StandingSubscriber, ...], Meta(description="Addresses that get feeds without asking")
    ] = ()
    logins: Annotated[
        tuple[RecoveryLogin, ...], Meta(description="Logins of the Gap Request Proxies and Spin servers")
    ] = tuple(RecoveryLogin(username=f"FRM{letter}") for letter in "ABCDEFGH")
