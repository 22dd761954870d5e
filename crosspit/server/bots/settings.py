"""Settings of the demo's traders, and of replayed quotes."""

from typing import Annotated

from msgspec import Meta

from gateways.ports.settings import Section


class DemoSettings(Section, frozen=True, kw_only=True):
    seed: Annotated[int, Meta(description="The same seed gives the same order flow")] = 1
    orders_per_second: Annotated[
        float, Meta(ge=0, le=1000, description="Mean rate of its orders and auctions; at 0 nothing moves")
    ] = 4.0
    volatility: Annotated[float, Meta(ge=0, le=20, description="Of each underlying, over a year")] = 0.3
    quotes_per_second: Annotated[
        int, Meta(ge=0, le=10_000, description="Most series quoted anew as their underlyings move")
    ] = 60


class RecordingSettings(Section, frozen=True, kw_only=True):
    quotes: Annotated[
        str, Meta(description="A file of timestamped quotes, to replay as the away markets")
    ] = ""
    speed: Annotated[float, Meta(gt=0, le=1e9, description="At 60, a recorded minute takes a second")] = 1.0
