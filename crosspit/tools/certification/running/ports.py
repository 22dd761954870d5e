"""Which ports a private exchange listens on."""

from pathlib import Path
from typing import Any

from msgspec import Struct, structs

from crosspit.files import read_document
from crosspit.files.conversion import fold
from crosspit.server.settings import Settings, with_free_ports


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
