"""Settings of the demo's traders."""

from typing import Annotated

from msgspec import Meta

from gateways.ports.settings import Section


class DemoSettings(Section, frozen=True, kw_only=True):
    seed: Annotated[int, Meta(description="The same seed gives the same order flow")] = 1
    orders_per_second: Annotated[
        float, Meta(ge=0, le=1000, description="Mean rate of its orders, quote changes and auctions")
    ] = 4.0
