"""Typed clients for order entry, the feeds and the control API. `public.py` lists what this offers."""

import importlib.util
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from crosspit.clients.public import *  # noqa: F403
else:

    def __getattr__(name):
        """On first use, so that a command that needs one client does not load them all."""
        if importlib.util.find_spec(f"{__name__}.{name}"):
            raise AttributeError(name)  # a submodule, which the import system goes on to load
        return getattr(importlib.import_module(f"{__name__}.public"), name)
