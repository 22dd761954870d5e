"""Modules that were released under another name can still be imported, and run, by it."""

import importlib
import importlib.util
from importlib.machinery import ModuleSpec
from types import CodeType, ModuleType

_CERTIFICATION = {
    **{name: f"testfiles.{name}" for name in ("catalogue", "steps")},
    **{name: f"exchange_side.{name}" for name in ("instruments", "market")},
    **{name: f"grading.{name}" for name in ("requests", "sessions", "statements", "terms")},
    **{name: f"reports.{name}" for name in ("page", "results")},
    **{name: f"running.{name}" for name in ("guided", "routes", "run", "unattended")},
    "desk": "instructions.mailbox",
    "driver.watcher": "driver.market_data",
    "proctor": "grading.stepper",
    "sitting": "grading.attempt",
    "trouble": "exchange_side.faults",
    "wire": "grading.messages",
    "witness": "grading.recorder",
}
_MOVED = {
    **{f"certification.{old}": f"crosspit.tools.certification.{new}" for old, new in _CERTIFICATION.items()},
    "addresses": "gateways.addresses",
    "banner": "crosspit.server.process.banner",
    "lab.histogram": "crosspit.server.latency.histogram",
    "lab.latency": "crosspit.server.latency.routes",
    "logs": "crosspit.server.process.logs",
    "private": "crosspit.testing.private",
    "pytest_plugin": "crosspit.testing.pytest_plugin",
    "process": "crosspit.server.process.running",
    "schedule": "crosspit.server.schedule",
    "surveillance.settings": "crosspit.server.settings.surveillance",
    **{name: f"crosspit.server.{name}" for name in ("bots", "journal", "listings", "settings")},
    **{
        name: f"crosspit.tools.{name}"
        for name in ("capture", "certification", "lab", "scenarios", "surveillance")
    },
}


def _new_name(name: str) -> str | None:
    package, *parts = name.split(".")
    for length in range(len(parts), 0, -1) if package == "crosspit" else ():
        if home := _MOVED.get(".".join(parts[:length])):
            return ".".join((home, *parts[length:]))
    return None


class MovedModules:
    """A finder and loader. The old module holds the new one's objects, so no class is made twice."""

    def find_spec(self, name: str, *_: object) -> ModuleSpec | None:
        new = _new_name(name)
        found = importlib.util.find_spec(new) if new else None
        if found is None:
            return None
        package = found.submodule_search_locations is not None
        return ModuleSpec(name, self, origin=found.origin, loader_state=found, is_package=package)  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        new = importlib.import_module(_new_name(module.__name__) or "")
        own = {name: value for name, value in vars(new).items() if not name.startswith("__")}
        vars(module).update(own)

    def get_code(self, name: str) -> CodeType:
        """For `python -m`."""
        found = self.find_spec(name).loader_state  # type: ignore[union-attr]
        return found.loader.get_code(found.name)  # type: ignore[no-any-return]
