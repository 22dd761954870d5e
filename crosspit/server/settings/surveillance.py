"""Who is affiliated with whom, and how much of a pattern is worth reporting."""

from typing import Annotated

from msgspec import Meta

from gateways.ports.settings import Efid, Section


class Affiliates(Section, frozen=True, kw_only=True):
    """Affiliated firms, or the parties to a like arrangement."""

    efids: Annotated[tuple[Efid, ...], Meta(description="The EFIDs of the firms")] = ()
    accounts: Annotated[
        tuple[str, ...], Meta(description="Accounts through which one of them trades as a customer")
    ] = ()

    def __post_init__(self) -> None:
        if not self.efids or len({*self.efids}) + len(self.accounts) < 2:
            raise ValueError("affiliates need two EFIDs, or an EFID and an account")


class SurveillanceSettings(Section, frozen=True, kw_only=True):
    split_orders: Annotated[int, Meta(ge=2, description="V1: like Agency Orders that make a split")] = 3
    split_gap_ms: Annotated[int, Meta(ge=1, description="V1: longest time from one to the next")] = 2000
    early_ends: Annotated[int, Meta(ge=1, description="V2: auctions that a firm ends early in a day")] = 3
    quote_lead_ms: Annotated[
        int, Meta(ge=1, description="V3: how long before an auction a change of quotes counts")
    ] = 1000
    affiliate_crosses: Annotated[int, Meta(ge=1, description="V4: crosses with an affiliate in a day")] = 3
    affiliates: Annotated[
        tuple[Affiliates, ...],
        Meta(description="V4: affiliates, or parties to a like arrangement; repeat the table for each group"),
    ] = ()
