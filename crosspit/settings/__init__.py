"""An exchange's settings, and the file that holds them."""

from crosspit.settings.exchange import Settings
from crosspit.settings.loading import DEFAULT_FILE, load_settings, settings_file, with_free_ports

__all__ = ["DEFAULT_FILE", "Settings", "load_settings", "settings_file", "with_free_ports"]
