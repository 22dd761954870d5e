"""The scenarios that come with crosspit."""

from pathlib import Path

_LIBRARY = Path(__file__).with_name("library")


def bundled() -> dict[str, Path]:
    """By name, which is the file's without `.toml`."""
    return {path.stem: path for path in sorted(_LIBRARY.glob("*.toml"))}
