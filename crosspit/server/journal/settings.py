"""How the journal is written."""

from typing import Annotated

from msgspec import Meta

from gateways.ports.settings import Section


class JournalSettings(Section, frozen=True, kw_only=True):
    fsync: Annotated[
        bool, Meta(description="Wait for the disk before each report, so that a power cut loses nothing")
    ] = False
    snapshot_bytes: Annotated[
        int, Meta(ge=1024, description="Journal written between two snapshots, which keep a restart short")
    ] = 64 << 20
