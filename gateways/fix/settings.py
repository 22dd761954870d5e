"""Settings of the FIX listener and its logins."""

from typing import Annotated, Literal

from msgspec import Meta

from gateways.ports.settings import Login, Section, Tls

_COMP_ID = r"^[A-Za-z0-9][A-Za-z0-9_.-]{0,31}\Z"
_SUB_ID = r"^[!-~]{0,32}\Z"


class FixLogin(Login, frozen=True, kw_only=True):
    comp_id: Annotated[str, Meta(pattern=_COMP_ID, description="The client's SenderCompID")] = "FIRM1"
    sub_id: Annotated[
        str, Meta(pattern=_SUB_ID, description="The SenderSubID that Cboe would want of it; empty is any")
    ] = ""
    target_sub_id: Annotated[
        str, Meta(pattern=_SUB_ID, description="The TargetSubID that Cboe would want; empty is TEST or PROD")
    ] = ""
    dialect: Annotated[
        Literal["cboe", "standard"],
        Meta(description="Cboe's messages and tags, or only the FIX standard's, with market data"),
    ] = "cboe"
    version: Annotated[
        Literal["any", "4.2", "4.4"],
        Meta(description="FIX version, or whichever its Logon uses; Cboe speaks 4.2"),
    ] = "any"
    role: Annotated[
        Literal["orders", "purge", "drop", "drop-orders"],
        Meta(
            description="Order entry; purges only; a drop copy of its EFIDs' fills, or of all their reports"
        ),
    ] = "orders"
    capacity: Annotated[
        Literal["", "C", "F", "M", "N", "B", "U", "J", "L"],
        Meta(description="Capacity of an order that gives none; if empty, C in the standard dialect"),
    ] = ""
    open_close: Annotated[
        Literal["", "O", "C"],
        Meta(description="Position effect of an order that gives none; if empty, O in the standard dialect"),
    ] = ""
    current_reports: Annotated[
        bool,
        Meta(
            description="Report as Cboe does today: subreasons, day quantities, OCC numbers, marketing fees"
        ),
    ] = False
    extended_reports: Annotated[
        bool, Meta(description="Add Cboe's opt-in fields: 7694, 1824 and the second character of 9730")
    ] = False
    auction_notices: Annotated[
        bool, Meta(description="In the standard dialect, send each auction's notification as an IOI")
    ] = True
    ready_heartbeat: Annotated[bool, Meta(description="Send a Heartbeat one second after the Logon")] = True
    min_heartbeat_seconds: Annotated[
        int, Meta(ge=1, le=300, description="A shorter HeartBtInt is raised to this")
    ] = 5
    reset_on_logon: Annotated[
        bool, Meta(description="Restart both sequence numbers at every Logon, even without 141=Y")
    ] = False
    max_clock_skew_seconds: Annotated[
        int, Meta(ge=0, description="How far SendingTime may be off; 0 is no check")
    ] = 0
    strict_tags: Annotated[
        bool, Meta(description="Reject every unknown tag, and header fields that follow body fields")
    ] = False
    reject_during_resend: Annotated[
        bool, Meta(description="Reject orders with reason y while a resend is still being sent")
    ] = False
    quickfix_habits: Annotated[
        bool, Meta(description="Where FIX leaves a choice, act and word texts as a QuickFIX acceptor does")
    ] = False

    def __post_init__(self) -> None:
        super().__post_init__()
        if not self.efids:
            raise ValueError(f"login {self.comp_id} needs at least one EFID in efids")
        if self.dialect == "standard" and self.role == "purge":
            raise ValueError(f"login {self.comp_id}: the standard dialect has no purge; it has mass cancels")


DEFAULT_LOGINS = tuple(
    FixLogin(
        comp_id=f"FIRM{number}",
        sub_id="0001",
        target_sub_id="TEST",
        efids=(f"FRM{letter}",),
        cancel_on_disconnect="all" if number <= 6 else "none",
    )
    for number, letter in enumerate("ABCDEFGH", 1)
) + tuple(
    FixLogin(comp_id=f"PLAIN{number}", efids=(f"FRM{letter}",), dialect="standard")
    for number, letter in enumerate("IJ", 1)
)


class FixSettings(Section, frozen=True, kw_only=True):
    port: Annotated[int, Meta(ge=0, le=65535, description="TCP port; 0 picks a free one")] = 9878
    comp_id: Annotated[
        str, Meta(pattern=_COMP_ID, description="The exchange's CompID, which clients send as TargetCompID")
    ] = "CBOE"
    tls: Annotated[Tls, Meta(description="TLS for this port")] = Tls()
    logins: Annotated[tuple[FixLogin, ...], Meta(description="Who may log on")] = DEFAULT_LOGINS

    def __post_init__(self) -> None:
        names = [login.comp_id for login in self.logins]
        if repeated := sorted({name for name in names if names.count(name) > 1}):
            raise ValueError(f"logins: comp_id {', '.join(repeated)} is used more than once")
