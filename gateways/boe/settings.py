"""Settings of the BOE listener and its logins."""

from typing import Annotated, Literal

from msgspec import Meta
from msgspec.structs import replace

from exchange.rules import PortRules
from gateways.ports.settings import Login, Section, Tls

_NAME = r"^[A-Za-z0-9]{1,4}\Z"
_PASSWORD_BYTES = 10


class BoeLogin(Login, frozen=True, kw_only=True):
    username: Annotated[str, Meta(pattern=_NAME, description="Username in the Login Request")] = "FRMA"
    sub_id: Annotated[str, Meta(pattern=_NAME, description="SessionSubID in the Login Request")] = "0001"
    role: Annotated[
        Literal["any", "orders", "quotes", "purge"],
        Meta(description="Every kind of message, or only those of Cboe's order, bulk quoting or purge port"),
    ] = "any"
    edition: Annotated[
        Literal["2.10.11", "2.11.115"],
        Meta(
            description="2.11.115 has two replies a byte longer, Q for a QCC, and Cboe's ContraBroker codes"
        ),
    ] = "2.10.11"
    quote_reprices: Annotated[
        bool, Meta(description="Send a QuoteRestated when a quote slides, which at Cboe only BZX does")
    ] = True

    def __post_init__(self) -> None:
        super().__post_init__()
        if not self.efids:
            raise ValueError(f"login {self.name} needs at least one EFID in efids")
        if len(self.password) > _PASSWORD_BYTES or not self.password.isascii():
            raise ValueError(f"login {self.name}: a BOE password has up to 10 ASCII characters")
        if self.role == "quotes" and self.refuse_as:
            if self.cancel_on_disconnect == "none":
                raise ValueError(f"login {self.name}: a quoting port needs cancel_on_disconnect all or day")
            if self.prevent_match[:1] not in "NOB":
                raise ValueError(f"login {self.name}: a quoting port's prevent_match begins with N, O or B")

    def rules(self, port: str) -> PortRules:
        """A quoting port's limits on taking liquidity come with the rest of what Cboe refuses."""
        return replace(super().rules(port), quoting=self.role == "quotes" and bool(self.refuse_as))

    @property
    def latest(self) -> bool:
        return self.edition == "2.11.115"

    @property
    def name(self) -> str:
        return f"{self.username}:{self.sub_id}"


DEFAULT_LOGINS = tuple(
    BoeLogin(
        username=f"FRM{letter}",
        password="TEST",
        efids=(f"FRM{letter}",),
        cancel_on_disconnect="all" if letter < "G" else "none",
    )
    for letter in "ABCDEFGH"
)


class BoeSettings(Section, frozen=True, kw_only=True):
    port: Annotated[int, Meta(ge=0, le=65535, description="TCP port; 0 picks a free one")] = 9879
    tls: Annotated[Tls, Meta(description="TLS for this port")] = Tls()
    logins: Annotated[tuple[BoeLogin, ...], Meta(description="Who may log on")] = DEFAULT_LOGINS

    def __post_init__(self) -> None:
        names = [login.name for login in self.logins]
        if repeated := sorted({name for name in names if names.count(name) > 1}):
            raise ValueError(f"logins: username and sub_id {', '.join(repeated)} are used more than once")
