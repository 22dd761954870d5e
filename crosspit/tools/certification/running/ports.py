"""A private exchange for a grading, and which ports it listens on."""

from collections.abc import Callable, Iterable
from contextlib import AsyncExitStack
from pathlib import Path
from typing import Any

from msgspec import Struct, structs

from crosspit.files import read_document
from crosspit.files.conversion import fold
from crosspit.server.settings import Settings, load_settings, with_free_ports
from crosspit.server.settings.schedule import ScheduleSettings
from crosspit.tools.certification.service import CertifyingServer
from gateways.ports.listener import ListenError


def settings_to_try(config: Path | None, profile: str | None, *, by_hand: bool) -> list[Settings]:
    """A person would rather have the usual ports. A command finds any in its environment."""
    always_open = ScheduleSettings(day_roll=False)
    settings = structs.replace(load_settings(config, profile=profile), schedule=always_open)
    free = free_unless_named(settings, config)
    return [settings, free] if by_hand else [free]


async def open_exchange(
    choices: list[Settings], exits: AsyncExitStack, say: Callable[[Iterable[str]], object], **options: Any
) -> CertifyingServer:
    """On the first ports that are free."""
    for settings in choices[:-1]:
        try:
            return await exits.enter_async_context(CertifyingServer(settings, **options))
        except ListenError as error:
            say([f"Using free ports, since {str(error).partition(': ')[0]}."])
    return await exits.enter_async_context(CertifyingServer(choices[-1], **options))


def free_unless_named(settings: Settings, config: Path | None) -> Settings:
    """Free ports let jobs run side by side, but an application may be set up for those in the file."""
    free = with_free_ports(settings)
    written = {fold(name): table for name, table in (read_document(config) if config else {}).items()}
    sections: dict[str, Any] = {}
    for name, section in structs.asdict(settings).items():
        if isinstance(section, Struct) and isinstance(table := written.get(fold(name)), dict):
            named = {key: value for key, value in structs.asdict(section).items() if _names_port(table, key)}
            sections[name] = structs.replace(getattr(free, name), **named)
    return structs.replace(free, **sections)


def _names_port(table: dict[str, Any], key: str) -> bool:
    return key.rpartition("_")[2] == "port" and fold(key) in map(fold, table)
