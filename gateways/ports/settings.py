"""Settings common to FIX and BOE logins, and the limits of every listener."""

import ipaddress
from decimal import Decimal
from typing import Annotated, Any, Literal, get_args

from msgspec import Meta, Struct

from exchange.prices import to_price
from exchange.rules import PortRules, RiskLimit
from exchange.terms import MAX_QTY, Prevention

Efid = Annotated[str, Meta(pattern=r"^[A-Z0-9]{1,4}\Z")]
FeedName = Literal["auction", "complex-auction", "depth", "complex-depth", "top", "complex-top"]
FEEDS: tuple[FeedName, ...] = get_args(FeedName)

_PREVENTION_MODES: dict[str, Any] = {
    "N": "newest",
    "O": "oldest",
    "B": "both",
    "S": "smallest",
    "D": "decrement",
    "d": "decrement_leaves",
}


class Section(Struct, frozen=True, kw_only=True, forbid_unknown_fields=True):
    """Base of every group of settings. Subclasses repeat `frozen=True, kw_only=True`."""


def check_sources(sources: tuple[str, ...]) -> None:
    for source in sources:
        try:
            ipaddress.ip_network(source, strict=False)
        except ValueError:
            raise ValueError(
                f"sources: {source!r} is not an address or a network such as 192.0.2.0/24"
            ) from None


def admits(sources: tuple[str, ...], host: str) -> bool:
    """An empty list admits everyone."""
    if not sources:
        return True
    address = ipaddress.ip_address(host)
    address = getattr(address, "ipv4_mapped", None) or address
    return any(address in ipaddress.ip_network(source, strict=False) for source in sources)


def prevention_of(prevent_match: str) -> Prevention | None:
    """From a valid PreventMatch (7928): the mode, the level, and perhaps a trading group."""
    if not prevent_match:
        return None
    level: Any = "firm" if prevent_match[1:2] == "F" else "efid"
    return Prevention(_PREVENTION_MODES[prevent_match[0]], level, prevent_match[2:])


class Delay(Section, frozen=True, kw_only=True):
    """One-way delay: `ms`, plus a random jitter that is never negative."""

    ms: Annotated[float, Meta(ge=0, le=60_000, description="Fixed delay, in milliseconds")] = 0.0
    jitter_ms: Annotated[float, Meta(ge=0, le=60_000, description="Mean of the added jitter")] = 0.0
    distribution: Annotated[
        Literal["uniform", "exponential", "lognormal"], Meta(description="Shape of the jitter")
    ] = "exponential"
    seed: Annotated[int, Meta(description="The same seed gives the same delays")] = 0


class Risk(Section, frozen=True, kw_only=True):
    measure: Annotated[
        Literal["volume", "count", "notional", "percent"],
        Meta(description="Contracts, executions, dollars of premium, or summed percentages of order size"),
    ]
    limit: Annotated[int, Meta(ge=1, description="Reaching it cancels the orders and locks the EFID out")]
    window_ms: Annotated[int, Meta(ge=0, le=3_600_000, description="Rolling window; 0 is the day")] = 0
    scope: Annotated[Literal["root", "efid"], Meta(description="Count each root apart, or all as one")] = (
        "root"
    )


class Login(Section, frozen=True, kw_only=True):
    efids: Annotated[
        tuple[Efid, ...], Meta(description="EFIDs it may act for; the first is its default")
    ] = ()
    firm: Annotated[
        str, Meta(description="Groups logins for purges and firm-level prevention; the first EFID if empty")
    ] = ""
    password: Annotated[str, Meta(description="Required at logon unless empty")] = ""
    sources: Annotated[
        tuple[str, ...], Meta(description="Addresses or networks it may connect from; empty is any")
    ] = ()
    cancel_on_disconnect: Annotated[
        Literal["all", "day", "none"], Meta(description="Which orders a lost connection or logout cancels")
    ] = "all"
    cancel_on_halt: Annotated[
        Literal["", "all", "day", "none"],
        Meta(description="Which orders a halt cancels; if empty, as the class says"),
    ] = ""
    cancel_after_close: Annotated[
        bool, Meta(description="Cancel on disconnect also takes orders whose class is closed")
    ] = True
    messages_per_second: Annotated[
        int, Meta(ge=0, description="Above it orders are rejected, and cancels still work; 0 is no limit")
    ] = 0
    max_order_size: Annotated[
        int, Meta(ge=0, le=MAX_QTY, description="Largest order; 0 leaves it to the class")
    ] = 0
    max_open_orders: Annotated[int, Meta(ge=1, description="Most orders and quotes open at once")] = 1_000_000
    count_quotes: Annotated[bool, Meta(description="Its quotes count towards max_open_orders")] = True
    price_collar: Annotated[
        Decimal, Meta(description="Dollars that a limit may lie through the NBBO or SBBO; 0 is no collar")
    ] = Decimal(0)
    risk: Annotated[tuple[Risk, ...], Meta(description="Risk limits, for each of its EFIDs")] = ()
    refuse_as: Annotated[
        Literal["", "c1", "edgx"],
        Meta(description="Refuse what this exchange's ports refuse; if empty, only record a finding"),
    ] = ""
    enforced_checks: Annotated[
        tuple[str, ...], Meta(description="Names of checks that refuse, whatever refuse_as says")
    ] = ()
    waived_checks: Annotated[
        tuple[str, ...], Meta(description="Names of checks that only record a finding, despite refuse_as")
    ] = ()
    account: Annotated[
        str, Meta(pattern=r"^[!-~]{0,16}\Z", description="Account of an order that names none")
    ] = ""
    prevent_match: Annotated[
        str,
        Meta(
            pattern=r"^([NOBSDd][FM][0-9A-Za-z]?)?\Z",
            description='PreventMatch of an order or quote that has none, such as "NM"',
        ),
    ] = ""
    decrement_override: Annotated[
        bool, Meta(description="Match prevention may decrement its resting orders, whatever their own mode")
    ] = False
    routing_inst: Annotated[
        str, Meta(pattern=r"^([BPRSX][LS]?)?\Z", description="RoutingInst of a simple order that has none")
    ] = ""
    display_indicator: Annotated[
        Literal["", "P", "m", "R"],
        Meta(description="DisplayIndicator of an order that has none: adjust once, adjust often, or cancel"),
    ] = ""
    cancel_on_reject: Annotated[
        bool, Meta(description="A rejected replace cancels its order, unless it says otherwise")
    ] = False
    trade_amendments: Annotated[bool, Meta(description="Report trade busts and corrections")] = True
    efid_risk_reset: Annotated[bool, Meta(description="It may reset the risk limits of a whole EFID")] = True
    carried_restatements: Annotated[
        bool, Meta(description="Begin each day by restating the GTC and GTD orders that were carried over")
    ] = False
    done_for_day_restatements: Annotated[
        bool, Meta(description="At the close, restate the GTC and GTD orders that will be carried over")
    ] = False
    inbound_delay: Annotated[Delay, Meta(description="Injected delay towards the exchange")] = Delay()
    outbound_delay: Annotated[Delay, Meta(description="Injected delay towards the client")] = Delay()

    def __post_init__(self) -> None:
        check_sources(self.sources)
        if to_price(self.price_collar) < 0:
            raise ValueError(f"price_collar must be 0 or more, not {self.price_collar}")

    def rules(self, port: str) -> PortRules:
        return PortRules(
            port,
            self.firm or (self.efids[0] if self.efids else port),
            self.efids,
            self.max_order_size,
            self.max_open_orders,
            to_price(self.price_collar),
            tuple(RiskLimit(risk.measure, risk.limit, risk.window_ms, risk.scope) for risk in self.risk),
            prevention=prevention_of(self.prevent_match),
            decrement_override=self.decrement_override,
            cancel_on_reject=self.cancel_on_reject,
            count_quotes=self.count_quotes,
            cancel_on_halt=self.cancel_on_halt or None,
        )


class Tls(Section, frozen=True, kw_only=True):
    certificate: Annotated[str, Meta(description="PEM file with the certificate chain; empty is no TLS")] = ""
    key: Annotated[str, Meta(description="PEM file with the private key, if not in the certificate's")] = ""
    client_ca: Annotated[str, Meta(description="If set, clients need a certificate that it signed")] = ""


class Limits(Section, frozen=True, kw_only=True):
    """Who may connect, and what one connection may cost."""

    sources: Annotated[
        tuple[str, ...], Meta(description="Addresses or networks that may connect to any port; empty is any")
    ] = ()
    connections: Annotated[int, Meta(ge=1, description="Open connections on each listener")] = 512
    logon_seconds: Annotated[float, Meta(gt=0, le=3600, description="Time allowed to log on")] = 10.0
    message_bytes: Annotated[int, Meta(ge=1024, le=1 << 20, description="Largest inbound message")] = 16_384
    unsent_bytes: Annotated[
        int, Meta(ge=65_536, description="Output a client may leave unread before it is disconnected")
    ] = 16 << 20
    busy_poll_us: Annotated[
        int, Meta(ge=0, le=100_000, description="While messages come this close together, poll for the next")
    ] = 500
    carried_reports: Annotated[
        int, Meta(ge=0, description="Unsent reports that each login keeps over the day roll; the latest")
    ] = 100_000
    subscribers: Annotated[int, Meta(ge=1, description="Subscribers to each feed")] = 64
    logged_messages: Annotated[int, Meta(ge=1, description="Latest messages kept for each login's log")] = 500

    def __post_init__(self) -> None:
        check_sources(self.sources)
