"""From a file to settings: variables from the environment, and paths from the file's folder."""

import os
import re
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

from msgspec import Struct, structs

from crosspit.files import ConversionError, convert, read_document
from crosspit.files.conversion import Key, fold
from crosspit.files.documents import locate
from crosspit.server.bots.settings import RecordingSettings
from crosspit.server.settings.exchange import Settings
from crosspit.server.settings.market import MarketSettings
from crosspit.server.settings.profiles import Profile
from gateways.ports.settings import Tls

DEFAULT_FILE = Path("crosspit.toml")

_VARIABLE = re.compile(r"\$\{([A-Za-z_][A-Za-z0-9_]*)(?::-(.*))?\}")


def settings_file(given: Path | None) -> Path | None:
    return given or (DEFAULT_FILE if DEFAULT_FILE.is_file() else None)


class _Filled(Settings, frozen=True, kw_only=True):
    """Its profile's values are in place. Filling it again would undo what the user set to a default."""


def load_settings(
    path: Path | str | None, environment: Mapping[str, str] = os.environ, *, profile: str | None = None
) -> Settings:
    """The file's settings, or without one the defaults, over the profile's. Raises FileError.

    The profile is the one given here, or else the file's, or else CROSSPIT_PROFILE.
    """
    if path is None:
        return with_profile(Settings(), Profile.chosen(profile, environment=environment))
    document = read_document(path)
    try:
        settings: Settings = convert(_expand(document, environment, ()), Settings)
        named = settings.profile if "profile" in map(fold, document) else None
        settings = with_profile(settings, Profile.chosen(profile, named, environment=environment), document)
    except ConversionError as error:
        raise locate(error, path) from None
    folder = Path(path).parent

    def resolve(name: str) -> str:
        return name and str(folder / os.path.expanduser(name))

    def paths(section: Struct) -> dict[str, object]:
        if isinstance(section, Tls):
            return {key: resolve(name) for key, name in structs.asdict(section).items()}
        if isinstance(section, MarketSettings):
            return {"instruments": tuple(map(resolve, section.instruments))}
        if isinstance(section, RecordingSettings):
            return {"quotes": resolve(section.quotes)}
        return {}

    return _rewrite(settings, paths)


def with_profile(settings: Settings, profile: Profile | None = None, written: object = None) -> Settings:
    """Fills in `profile`, or the one that the settings name. Settings that are filled already stay so."""
    profile = profile or Profile(settings.profile)
    if isinstance(settings, _Filled):
        return settings
    kind = Settings if profile.name == "lenient" else _Filled
    return structs.replace(kind(**structs.asdict(profile.fill(settings, written))), profile=profile.name)


def with_free_ports(settings: Settings) -> Settings:
    """Every listener picks a free port."""

    def ports(section: Struct) -> dict[str, object]:
        return {name: 0 for name in section.__struct_fields__ if name == "port" or name.endswith("_port")}

    return _rewrite(settings, ports)


def _rewrite[T](value: T, changes: Callable[[Struct], dict[str, object]]) -> T:
    if not isinstance(value, Struct):
        return value
    fields = {name: _rewrite(field, changes) for name, field in structs.asdict(value).items()}
    return type(value)(**fields | changes(value))


def _expand(value: object, environment: Mapping[str, str], key: Key) -> Any:
    """A whole value of "${NAME}" or "${NAME:-default}". An empty variable must not switch a password off."""
    if isinstance(value, dict):
        return {name: _expand(item, environment, (*key, name)) for name, item in value.items()}
    if isinstance(value, list):
        return [_expand(item, environment, (*key, index)) for index, item in enumerate(value)]
    if not (isinstance(value, str) and (found := _VARIABLE.fullmatch(value))):
        return value
    name, default = found.groups()
    if not environment.get(name) and default is None:
        raise ConversionError(key, f"the environment variable {name} is not set, or is empty.")
    return environment.get(name) or default
