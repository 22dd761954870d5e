"""crosspit, a US options exchange simulator. This and `crosspit.clients` export the public Python API."""

import sys
from typing import TYPE_CHECKING

from crosspit.imports.lazy import offered
from crosspit.imports.moved import MovedModules
from crosspit.imports.shadowed import ShadowedPackages

if TYPE_CHECKING:
    from crosspit.clients.control import ControlClient, ControlError
    from crosspit.testing.private import PrivateExchange

__all__ = ["ControlClient", "ControlError", "PrivateExchange"]

sys.meta_path[:0] = [MovedModules(), ShadowedPackages()]

# pytest loads this package in every project that has it installed, so it must cost nothing.
__getattr__ = offered(
    __name__,
    {
        "ControlClient": "crosspit.clients.control",
        "ControlError": "crosspit.clients.control",
        "PrivateExchange": "crosspit.testing.private",
    },
)
