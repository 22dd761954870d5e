"""An exchange's settings, and the file that holds them."""

from pathlib import Path

from crosspit.settings.exchange import Settings
from crosspit.settings.loading import load_settings, with_free_ports

DEFAULT_FILE = Path("crosspit.toml")

__all__ = ["DEFAULT_FILE", "Settings", "load_settings", "with_free_ports"]
