"""An exchange's settings, and the file that holds them."""

from crosspit.server.settings.exchange import Settings
from crosspit.server.settings.loading import (
    DEFAULT_FILE,
    load_settings,
    settings_file,
    with_free_ports,
    with_profile,
)
from crosspit.server.settings.profiles import Profile

__all__ = [
    "DEFAULT_FILE",
    "Profile",
    "Settings",
    "load_settings",
    "settings_file",
    "with_free_ports",
    "with_profile",
]
