"""`exchange`, `protocol` and `gateways` are likely names at a trading firm. Where one of them is taken, ours
are loaded under private names, and only crosspit's own import statements are led there."""

import builtins
import functools
import importlib.util
import sys
from collections.abc import Sequence
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from pathlib import Path
from types import ModuleType
from typing import Any

_PACKAGES = ("exchange", "gateways", "protocol")
_PRIVATE = "_crosspit_"
_HOME = Path(__file__).parents[2]


def _own(package: str) -> Path:
    return _HOME / package / "__init__.py"


@functools.cache
def _is_shadowed() -> bool:
    def origin(name: str) -> str | None:
        if name in sys.modules:
            return getattr(sys.modules[name], "__file__", None)
        return getattr(importlib.util.find_spec(name), "origin", None)

    return any(Path(origin(name) or "").resolve() != _own(name).resolve() for name in _PACKAGES)


def _import(name: str, globals: Any = None, locals: Any = None, fromlist: Any = (), level: int = 0) -> Any:
    is_ours = not level and name.partition(".")[0] in _PACKAGES
    return builtins.__import__(_PRIVATE + name if is_ours else name, globals, locals, fromlist, level)


class _Loader(SourceFileLoader):
    def exec_module(self, module: ModuleType) -> None:
        vars(module)["__builtins__"] = vars(builtins) | {"__import__": _import}
        super().exec_module(module)


class ShadowedPackages:
    """A finder, which does nothing unless a name is taken."""

    def find_spec(self, name: str, path: Sequence[str] | None, *_: object) -> ModuleSpec | None:
        # pytest loads the plugin before it puts the firm's folders on the path, too early to tell.
        is_early = name in ("crosspit.testing", "crosspit.testing.pytest_plugin")
        if is_early or not name.startswith(("crosspit.", _PRIVATE)) or not _is_shadowed():
            return None
        if path is None:
            spec = importlib.util.spec_from_file_location(name, _own(name.removeprefix(_PRIVATE)))
        else:
            spec = PathFinder.find_spec(name, path)
        if spec and spec.origin:
            spec.loader = _Loader(name, spec.origin)
        return spec
