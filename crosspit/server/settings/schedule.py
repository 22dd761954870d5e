"""Settings of the trading day."""

import datetime
from typing import Annotated, Literal

from msgspec import Meta

from crosspit.files import ConversionError
from gateways.ports.settings import Section

Weekday = Literal["mon", "tue", "wed", "thu", "fri", "sat", "sun"]
WEEKDAYS: tuple[Weekday, ...] = ("mon", "tue", "wed", "thu", "fri", "sat", "sun")


class ScheduleSettings(Section, frozen=True, kw_only=True):
    """Times are New York's."""

    enabled: Annotated[bool, Meta(description="Keep trading hours; otherwise open at any hour")] = False
    preopen: Annotated[datetime.time, Meta(description="Orders queue from here")] = datetime.time(7, 30)
    open: Annotated[datetime.time, Meta(description="The opening cross")] = datetime.time(9, 30)
    close: Annotated[datetime.time, Meta(description="Auctions conclude, and Day orders expire")] = (
        datetime.time(16)
    )
    days: Annotated[tuple[Weekday, ...], Meta(description="Days of the week with trading")] = WEEKDAYS[:5]
    holidays: Annotated[tuple[datetime.date, ...], Meta(description="Dates without trading")] = ()
    day_roll: Annotated[
        bool, Meta(description="Start a new trade date every day, with or without trading hours")
    ] = True
    day_roll_at: Annotated[
        datetime.time, Meta(description="When; from noon on, it starts the next day's date")
    ] = datetime.time(0)

    def __post_init__(self) -> None:
        if not self.preopen <= self.open < self.close:
            raise ValueError(
                f"preopen {self.preopen}, open {self.open} and close {self.close} must be in that order"
            )
        if self.enabled and self.day_roll and self.preopen < self.day_roll_at < self.close:
            raise ConversionError(
                ("day_roll_at",), f"{self.day_roll_at} must lie outside {self.preopen} to {self.close}"
            )
