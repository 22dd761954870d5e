"""Names that a package offers, and imports only when they are asked for."""

import importlib
from collections.abc import Callable


def offered(package: str, homes: dict[str, str]) -> Callable[[str], object]:
    """The package's `__getattr__`. A home is `module`, or `module:name` if the name there is another."""

    def find(name: str) -> object:
        if name not in homes:
            raise AttributeError(f"module {package!r} has no attribute {name!r}")
        module, _, there = homes[name].partition(":")
        return getattr(importlib.import_module(module), there or name)

    return find
