"""Settings of the trading day."""

import datetime
from typing import Annotated, Literal

from msgspec import Meta

from crosspit.files import ConversionError
from gateways.ports.settings import Section

Weekday = Literal["mon", "tue", "wed", "thu", "fri", "sat", "sun"]
WEEKDAYS: tuple[Weekday, ...] = ("mon", "tue", "wed", "thu", "fri", "sat", "sun")
Root = Annotated[str, Meta(pattern=r"^[A-Z0-9]{1,6}\Z")]

# C1's other sessions (BOEv3 1.0.10, section 1.4). Global hours begin on the evening before their trade date.
GLOBAL_PREOPEN, GLOBAL_OPEN, GLOBAL_CLOSE = datetime.time(20), datetime.time(20, 15), datetime.time(9, 15)
CURB_OPEN, CURB_CLOSE = datetime.time(16, 30), datetime.time(17)
LATE_BY = datetime.timedelta(minutes=15)


class EarlyClose(Section, frozen=True, kw_only=True):
    date: Annotated[datetime.date, Meta(description="The trading day")]
    close: Annotated[datetime.time, Meta(description="Its close")] = datetime.time(13)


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
    early_closes: Annotated[
        tuple[EarlyClose, ...], Meta(description="Dates with a close of their own; repeat the table for each")
    ] = ()
    us_calendar: Annotated[
        bool, Meta(description="Also keep the US options markets' standing holidays and 13:00 closes")
    ] = False
    late_roots: Annotated[tuple[Root, ...], Meta(description="Classes that close 15 minutes later")] = ()
    extended_roots: Annotated[
        tuple[Root, ...],
        Meta(description="Classes that close 15 minutes later, and also trade in C1's Global and Curb hours"),
    ] = ()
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
        for index, early in enumerate(self.early_closes):
            if not self.open < early.close <= self.close:
                cause = f"{early.close} must be after the open at {self.open}, and by the usual close"
                raise ConversionError(("early_closes", index), cause)
            if early.date in (each.date for each in self.early_closes[:index]):
                raise ConversionError(("early_closes", index, "date"), f"{early.date} is given twice")
        if self.enabled:
            self._check_sessions()

    def _check_sessions(self) -> None:
        last = datetime.datetime.combine(datetime.date.min, self.close) + LATE_BY * bool(self.late_roots)
        if last.date() != datetime.date.min:
            raise ConversionError(("late_roots",), f"15 minutes after {self.close} is past midnight")
        if self.day_roll and self.preopen < self.day_roll_at < last.time():
            cause = f"{self.day_roll_at} must lie outside {self.preopen} to {last.time()}"
            raise ConversionError(("day_roll_at",), cause)
        if not self.extended_roots:
            return
        if self.open < GLOBAL_CLOSE or self.close > datetime.time(16, 15):
            cause = "Global and Curb hours need an open from 09:15 and a close by 16:15"
            raise ConversionError(("extended_roots",), cause)
        if self.day_roll and not CURB_CLOSE <= self.day_roll_at <= GLOBAL_PREOPEN:
            cause = "Global hours run through midnight, so set day_roll_at between 17:00 and 20:00"
            raise ConversionError(("extended_roots",), cause)
