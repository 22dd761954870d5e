"""Profiles: named sets of settings, under whatever the user sets. Their tables are beside this file."""

import functools
import os
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any, Literal, get_args

from msgspec import Struct, structs

from crosspit.files import ConversionError, FileError, convert, convert_document, read_document
from crosspit.files.conversion import fold
from crosspit.server.settings.market import ANY_ROOT, ClassSettings, MarketSettings
from exchange.rules import ClassRules
from gateways.boe.settings import BoeLogin
from gateways.feeds.settings import FeedSettings
from gateways.fix.settings import FixLogin
from gateways.opra.settings import OpraSettings
from gateways.ports.settings import Login
from protocol.boe import checks as boe_checks
from protocol.checks import Kind, fields, instructions, kills
from protocol.fix import checks as fix_checks

ProfileName = Literal["lenient", "c1", "edgx"]
PROFILES: tuple[ProfileName, ...] = get_args(ProfileName)
VARIABLE = "CROSSPIT_PROFILE"

SECTIONS: dict[str, type[Struct]] = {
    "classes": ClassSettings,
    "market": MarketSettings,
    "logins": Login,
    "fix.logins": FixLogin,
    "boe.logins": BoeLogin,
    "feeds": FeedSettings,
    "opra": OpraSettings,
}

# What a port refuses or lets pass, as its login's `refuse_as` says.
PORT_RULES = {
    check.name: check
    for check in (*fields.CHECKS, *instructions.CHECKS, *kills.CHECKS, *fix_checks.CHECKS, *boe_checks.CHECKS)
    if check.kind is not Kind.CONDUCT
}


class Rule(Struct, frozen=True):
    """One setting in which the profiles differ. A profile that has no value here keeps the default."""

    setting: str  # a name in SECTIONS, a dot, and a key
    source: str
    certainty: Literal["read", "second hand", "recalled"]
    c1: Any = None  # spelled as in a settings file
    edgx: Any = None
    roots: tuple[str, ...] = ()  # for a rule of just these classes

    @property
    def section(self) -> type[Struct]:
        return SECTIONS[self.setting.rpartition(".")[0]]

    @property
    def key(self) -> str:
        return self.setting.rpartition(".")[2]

    def value(self, profile: ProfileName) -> object:
        field = _fields(self.section)[self.key]
        spelled = getattr(self, profile, None)
        return field.default if spelled is None else convert(spelled, field.type, (self.setting,))


class _Table(Struct):
    rules: tuple[Rule, ...] = ()


@functools.cache
def all_rules() -> tuple[Rule, ...]:
    paths = sorted(Path(__file__).parent.glob("*.toml"))
    return tuple(rule for path in paths for rule in convert_document(read_document(path), _Table, path).rules)


class Profile:
    def __init__(self, name: ProfileName = "lenient") -> None:
        self.name = name

    @classmethod
    def chosen(cls, *names: str | None, environment: Mapping[str, str] = os.environ) -> Profile:
        """The first that is named, or else the environment's, or else lenient. Raises FileError."""
        name = next(filter(None, names), None)
        try:
            return cls(convert(name or environment.get(VARIABLE) or "lenient", ProfileName))
        except ConversionError as error:
            raise FileError("profile" if name else VARIABLE, error.cause) from None

    def values(self, section: type, root: str = "") -> dict[str, Any]:
        """Every key of this kind of section that some profile sets, with this profile's value."""
        return dict(_values(self.name, section, root))

    def fill[T](self, value: T, written: object = None) -> T:
        """Puts the profile's values in every section inside `value`.

        It leaves what the user set: whatever is not at its default, and whatever is in `written`, the
        document that `value` was read from.
        """
        if self.name == "lenient":
            return value
        if isinstance(value, tuple):
            tables = written if isinstance(written, list) else [written] * len(value)
            return tuple(self.fill(*pair) for pair in zip(value, tables, strict=True))  # type: ignore[return-value]
        if not isinstance(value, Struct):
            return value
        given = {fold(key): item for key, item in written.items()} if isinstance(written, dict) else {}
        mine = self.values(type(value), getattr(value, "root", ""))
        filled = {}
        for name, field in _fields(type(value)).items():
            own, key = getattr(value, name), fold(field.encode_name)
            unset = name in mine and key not in given and own == field.default
            filled[name] = mine[name] if unset else self.fill(own, given.get(key))
        return value if filled == structs.asdict(value) else type(value)(**filled)

    def departures(self, value: object) -> list[str]:
        """The keys of the profile that the user has set otherwise, anywhere inside `value`."""
        if isinstance(value, tuple):
            return sorted({key for item in value for key in self.departures(item)})
        if not isinstance(value, Struct):
            return []
        own, mine = structs.asdict(value), self.values(type(value), getattr(value, "root", ""))
        return sorted(
            {*(key for key in mine if own[key] != mine[key]), *self.departures(tuple(own.values()))}
        )

    def class_rules(self, listed: ClassRules, tables: Iterable[ClassSettings] = ()) -> ClassRules:
        """The rules of a class: as listed, then the profile's, then those of the user's filled `tables`."""
        by_root = {table.root or ANY_ROOT: table for table in tables}
        if listed.root in by_root:
            return by_root[listed.root].rules(listed)
        mine = self.values(ClassSettings, listed.root)
        if others := by_root.get(ANY_ROOT):
            usual = structs.asdict(ClassSettings(root=ANY_ROOT, **self.values(ClassSettings)))
            special = {key: value for key, value in mine.items() if getattr(others, key) == usual[key]}
            return structs.replace(others, **special).rules(listed)
        rules = ClassSettings(root=ANY_ROOT, **mine).rules(listed)
        return structs.replace(listed, **{key: getattr(rules, key) for key in mine})


@functools.cache
def _fields(section: type[Struct]) -> dict[str, structs.FieldInfo]:
    return {field.name: field for field in structs.fields(section)}


@functools.cache
def _values(profile: ProfileName, section: type, root: str) -> dict[str, object]:
    """A rule for one kind of login, or for one class, goes before the general one."""
    values: dict[str, object] = {}
    for rule in sorted(all_rules(), key=lambda rule: (bool(rule.roots), rule.section is not Login)):
        applies = issubclass(section, rule.section) and (not rule.roots or root in rule.roots)
        if applies and (rule.key not in values or getattr(rule, profile, None) is not None):
            values[rule.key] = rule.value(profile)
    return values


@functools.cache
def advisory_rules() -> tuple[ClassRules, ...]:
    """C1's rules for the classes that it treats apart, by which the other profiles advise."""
    roots = dict.fromkeys(root for rule in all_rules() for root in rule.roots)
    return tuple(Profile("c1").class_rules(ClassRules(root)) for root in roots)
