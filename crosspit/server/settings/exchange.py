"""Every part's settings, as one document."""

import ipaddress
from itertools import product
from typing import Annotated

from msgspec import Meta

from crosspit.files import ConversionError
from crosspit.files.conversion import did_you_mean
from crosspit.server.bots.settings import DemoSettings, RecordingSettings
from crosspit.server.journal.settings import JournalSettings
from crosspit.server.process.logs import LogSettings
from crosspit.server.settings.market import ClassSettings, MarketSettings
from crosspit.server.settings.profiles import PORT_RULES, ProfileName
from crosspit.server.settings.schedule import ScheduleSettings
from crosspit.server.settings.surveillance import SurveillanceSettings
from gateways.boe.settings import BoeSettings
from gateways.control.counterparty.rules import CounterpartySettings
from gateways.control.settings import HttpSettings
from gateways.feeds.settings import FeedSettings
from gateways.fix.settings import FixSettings
from gateways.opra.settings import OpraSettings
from gateways.ports.settings import Limits, Section

LOOPBACK = "127.0.0.1"


class Settings(Section, frozen=True, kw_only=True):
    profile: Annotated[
        ProfileName, Meta(description="Whose rules fill in what is not set here; --profile goes before it")
    ] = "lenient"
    host: Annotated[
        str,
        Meta(description="IP address to listen on. Beyond loopback it needs limits.sources and http.token"),
    ] = LOOPBACK
    market: Annotated[MarketSettings, Meta(description="What is listed, and the market's limits")] = (
        MarketSettings()
    )
    classes: Annotated[
        tuple[ClassSettings, ...], Meta(description="The rules of a class; repeat the table for each")
    ] = ()
    schedule: Annotated[ScheduleSettings, Meta(description="The trading day, in New York time")] = (
        ScheduleSettings()
    )
    limits: Annotated[Limits, Meta(description="Who may connect, and what one connection may cost")] = (
        Limits()
    )
    fix: Annotated[FixSettings, Meta(description="FIX order entry and drop copies")] = FixSettings()
    boe: Annotated[BoeSettings, Meta(description="Binary order entry")] = BoeSettings()
    http: Annotated[HttpSettings, Meta(description="The control API, the console and the metrics")] = (
        HttpSettings()
    )
    counterparty: Annotated[CounterpartySettings, Meta(description="Rules by which orders are answered")] = (
        CounterpartySettings()
    )
    feeds: Annotated[FeedSettings, Meta(description="Market data, and its recovery")] = FeedSettings()
    opra: Annotated[OpraSettings, Meta(description="The line to the OPRA stub")] = OpraSettings()
    journal: Annotated[JournalSettings, Meta(description="The record in --data")] = JournalSettings()
    surveillance: Annotated[SurveillanceSettings, Meta(description="What `crosspit surveil` reports")] = (
        SurveillanceSettings()
    )
    log: Annotated[LogSettings, Meta(description="The server's log, on standard error")] = LogSettings()
    demo: Annotated[DemoSettings, Meta(description="The traders that --demo adds")] = DemoSettings()
    recording: Annotated[
        RecordingSettings, Meta(description="Recorded quotes, replayed as the away markets")
    ] = RecordingSettings()

    def __post_init__(self) -> None:
        self._check_access()
        self._check_names_of_checks()
        roots = [settings.root for settings in self.classes]
        for index, root in enumerate(roots):
            if root in roots[:index]:
                raise ConversionError(("classes", index, "root"), f"class {root} is given twice.")

    @property
    def address(self) -> str:
        """`host` as one IP address, as a name could stand for several, each with a port of its own."""
        return LOOPBACK if self.host.lower() == "localhost" else self.host

    def _check_names_of_checks(self) -> None:
        for section, logins in (("fix", self.fix.logins), ("boe", self.boe.logins)):
            for (index, login), key in product(enumerate(logins), ("enforced_checks", "waived_checks")):
                for name in set(getattr(login, key)) - PORT_RULES.keys():
                    cause = f"no port has a check {name!r}.{did_you_mean(name, PORT_RULES)}"
                    raise ConversionError((section, "logins", index, key), cause)

    def _check_access(self) -> None:
        try:
            if ipaddress.ip_address(self.address).is_loopback:
                return
        except ValueError:
            raise ConversionError(
                ("host",), f"{self.host!r} is not an IP address such as 127.0.0.1, or 0.0.0.0 for all."
            ) from None
        needs = []
        if not self.limits.sources:
            needs.append('limits.sources, the networks that may connect (["0.0.0.0/0"] is everyone)')
        if not self.http.token:
            needs.append("http.token")
        if needs:
            raise ConversionError(("host",), f"listening on {self.host} needs {', and '.join(needs)}.")
