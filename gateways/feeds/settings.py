"""Settings of the market data feeds."""

import ipaddress
from collections import Counter
from typing import Annotated, Literal

from msgspec import Meta

from gateways.ports.settings import FEEDS, Delay, FeedName, Section

MAX_UNITS = 35
STREAM_PORT_HEADER = "Crosspit-Subscriber-Port"  # the port by which a stream is listed among the subscribers
_TOP_PORT = 65_535

LineName = Literal["A", "B"]
LINES: tuple[LineName, ...] = ("A", "B")
UnitNumber = Annotated[int, Meta(ge=1, le=MAX_UNITS)]


class FeedFaults(Section, frozen=True, kw_only=True):
    """Chances, from 0 to 1, of what befalls each datagram on its way to a subscriber, or along a line."""

    loss: Annotated[float, Meta(ge=0, le=1, description="Chance that a datagram is lost")] = 0.0
    duplication: Annotated[float, Meta(ge=0, le=1, description="Chance that it arrives twice")] = 0.0
    reordering: Annotated[float, Meta(ge=0, le=1, description="Chance that the next one overtakes it")] = 0.0
    seed: Annotated[int, Meta(description="The same seed gives the same faults")] = 0


class StandingSubscriber(Section, frozen=True, kw_only=True):
    """An address that gets its feeds from start-up, without asking."""

    host: Annotated[str, Meta(description="Its IP address")] = "127.0.0.1"
    udp: Annotated[int, Meta(ge=1, le=_TOP_PORT, description="Its UDP port")]
    feeds: Annotated[tuple[FeedName, ...], Meta(description="The feeds that it elects")] = FEEDS[:1]
    line: Annotated[LineName, Meta(description="Which of their two lines")] = "A"
    delay: Annotated[Delay, Meta(description="Injected delay towards it")] = Delay()
    faults: Annotated[FeedFaults, Meta(description="Injected loss and disorder")] = FeedFaults()

    def __post_init__(self) -> None:
        try:
            ipaddress.ip_address(self.host)
        except ValueError:
            raise ValueError(f"host must be an IP address such as 127.0.0.1, not {self.host!r}") from None


class LineSettings(Section, frozen=True, kw_only=True):
    """Trouble on one line, which all of its subscribers and multicast groups share."""

    line: Annotated[LineName, Meta(description="Which line")]
    feeds: Annotated[tuple[FeedName, ...], Meta(description="Of which feeds")] = FEEDS
    delay: Annotated[Delay, Meta(description="Injected delay along it")] = Delay()
    faults: Annotated[FeedFaults, Meta(description="Injected loss and disorder")] = FeedFaults()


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


class UnitAddress(Section, frozen=True, kw_only=True):
    """A row of an address table, as in Cboe's specifications."""

    feed: Annotated[FeedName, Meta(description="Which feed")]
    line: Annotated[LineName, Meta(description="Which line")] = "A"
    unit: Annotated[UnitNumber, Meta(description="Which unit")]
    last_unit: Annotated[
        UnitNumber | None, Meta(description="The units up to this one too, each on the next port")
    ] = None
    group: Annotated[str, Meta(description="The real-time multicast group")]
    port: Annotated[int, Meta(ge=1, le=_TOP_PORT - MAX_UNITS, description="The unit's UDP port")]
    gap_group: Annotated[str, Meta(description="Where its gaps are replayed, on the same port")] = ""

    def __post_init__(self) -> None:
        for group in (self.group, self.gap_group or self.group):
            try:
                split_group(f"{group}:1")
            except ValueError:
                raise ValueError(f"{group!r} is not a multicast group such as 224.0.74.0") from None
        if not self.units:
            raise ValueError(f"last_unit {self.last_unit} is below unit {self.unit}")
        if self.gap_group and self.feed.endswith("auction"):
            raise ValueError(f"{self.feed} has no gap requests, so it takes no gap_group")

    @property
    def units(self) -> range:
        return range(self.unit, (self.last_unit or self.unit) + 1)


class Multicast(Section, frozen=True, kw_only=True):
    """Line A's groups are written GROUP:PORT, and unit n is sent to PORT + n."""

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
    top: Annotated[str, Meta(description="GROUP:PORT of top")] = "239.255.67.7:30200"
    complex_top: Annotated[str, Meta(description="Likewise")] = "239.255.67.8:30250"
    top_gaps: Annotated[str, Meta(description="Where gaps of top are replayed")] = "239.255.67.9:30200"
    complex_top_gaps: Annotated[str, Meta(description="Where gaps of complex-top are replayed")] = (
        "239.255.67.10:30250"
    )
    lines: Annotated[
        tuple[LineName, ...], Meta(description="The lines to send. B's groups are 239.255.68.x")
    ] = LINES
    addresses: Annotated[
        tuple[UnitAddress, ...], Meta(description="Groups and ports by unit and line, in place of the above")
    ] = ()

    def __post_init__(self) -> None:
        for name in self.__struct_fields__:
            if name.removesuffix("_gaps").endswith(("auction", "depth", "top")):
                split_group(getattr(self, name))
        placed = Counter((row.feed, row.line, unit) for row in self.addresses for unit in row.units)
        for (feed, line, unit), count in placed.most_common(1):
            if count > 1:
                raise ValueError(f"addresses has {count} rows for unit {unit} of {feed}, line {line}")
        try:
            ipaddress.IPv4Address(self.interface)
        except ValueError:
            raise ValueError(f"interface must be an IPv4 address, not {self.interface!r}") from None


class FeedSettings(Section, frozen=True, kw_only=True):
    """The auction, depth and TOP feeds, and their recovery servers."""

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
    top_gap_port: Annotated[int, Meta(ge=0, le=_TOP_PORT, description="Gap Request Proxy of top")] = 9885
    complex_top_gap_port: Annotated[
        int, Meta(ge=0, le=_TOP_PORT, description="Gap Request Proxy of complex-top")
    ] = 9886
    top_spin_port: Annotated[
        int, Meta(ge=0, le=_TOP_PORT - MAX_UNITS, description="Spin server of top unit 1")
    ] = 9801
    complex_top_spin_port: Annotated[
        int, Meta(ge=0, le=_TOP_PORT - MAX_UNITS, description="The same for complex-top")
    ] = 9841
    c1_messages: Annotated[
        bool,
        Meta(description="Send what only C1 does: Time Reference, epoch time and TOP's customer quotes"),
    ] = True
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
    lines: Annotated[tuple[LineSettings, ...], Meta(description="Delay and faults of the A and B lines")] = ()
    logins: Annotated[
        tuple[RecoveryLogin, ...], Meta(description="Logins of the Gap Request Proxies and Spin servers")
    ] = tuple(RecoveryLogin(username=f"FRM{letter}") for letter in "ABCDEFGH")

    def recovery_port(self, feed: str, server: Literal["gap", "spin"]) -> int:
        """Where depth's port has been moved and TOP's has not, another exchange may well have the usual
        ports, so TOP takes a free one."""
        of_depth = f"complex_{server}_port" if feed.startswith("complex") else f"{server}_port"
        own = f"{feed.replace('-', '_')}_{server}_port" if feed.endswith("top") else of_depth
        moved = {name for name in (own, of_depth) if getattr(self, name) != getattr(FeedSettings(), name)}
        return 0 if moved and own not in moved else int(getattr(self, own))
