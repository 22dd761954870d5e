"""crosspit, a US options exchange simulator. What this module exports is the public Python API."""

import importlib
import sys
from typing import TYPE_CHECKING

from crosspit.moved import MovedModules

if TYPE_CHECKING:
    from crosspit.clients.control import ControlClient, ControlError
    from crosspit.clients.private import PrivateExchange

__all__ = ["ControlClient", "ControlError", "PrivateExchange"]

# Imported on first use, because pytest loads this package in every project that has it installed.
_MODULES = {
    "ControlClient": "crosspit.clients.control",
    "ControlError": "crosspit.clients.control",
    "PrivateExchange": "crosspit.clients.private",
}

sys.meta_path.insert(0, MovedModules())


def __getattr__(name: str) -> object:
    if name not in _MODULES:
        raise AttributeError(f"module 'crosspit' has no attribute {name!r}")
    return getattr(importlib.import_module(_MODULES[name]), name)
