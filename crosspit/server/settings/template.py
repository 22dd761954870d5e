"""The commented settings file, written from the structs so that it cannot fall behind them."""

import datetime
import json
import textwrap
from collections.abc import Iterator
from typing import Any

from msgspec import Struct, inspect

from crosspit.files.conversion import allowed, bare, type_info
from crosspit.server.settings.exchange import Settings
from crosspit.server.settings.market import ClassSettings
from crosspit.server.settings.profiles import all_rules

_INTRODUCTION = """\
# Settings of a crosspit exchange. Every value here is the default, and any may be left out.
# `crosspit serve` reads ./crosspit.toml, or the file given with --config.
# A value of "${NAME}" is taken from that environment variable, which keeps secrets out of this file.
# Paths are relative to this file's folder.
# Keys that depend on the profile are commented out, since a value written here goes before the profile's."""


def template() -> str:
    settings = Settings(classes=(ClassSettings(root="XYZ"),))
    return "\n".join([_INTRODUCTION, *_table(settings, "")]) + "\n"


def description(field: inspect.Field) -> str:
    schema = field.type.extra_json_schema if isinstance(field.type, inspect.Metadata) else None
    return str((schema or {}).get("description", ""))


def table_of(field: inspect.Field) -> inspect.StructType | None:
    """The struct that a field holds one of, or a list of."""
    kind = bare(field.type)
    kind = bare(kind.item_type) if isinstance(kind, inspect.VarTupleType) else kind
    return kind if isinstance(kind, inspect.StructType) else None


def spell(value: object) -> str:
    """A value in TOML."""
    if isinstance(value, tuple):
        return f"[{', '.join(map(spell, value))}]"
    if isinstance(value, str | bool):
        return json.dumps(value)
    return value.isoformat() if isinstance(value, datetime.time) else str(value)


def _fields(section: Struct) -> tuple[inspect.Field, ...]:
    """A subclass's own fields, which name a login, come before those it inherits."""
    kind: Any = type(section)
    own = kind.__annotations__
    return tuple(sorted(bare(type_info(kind)).fields, key=lambda field: field.name not in own))


def _comment(text: str) -> list[str]:
    return textwrap.wrap(text, 110, initial_indent="# ", subsequent_indent="# ", break_on_hyphens=False)


def _explain(field: inspect.Field) -> list[str]:
    kind = bare(field.type)
    bounded = isinstance(kind, inspect.IntType | inspect.FloatType) and kind.le is not None
    limits = f". It must be {allowed(kind)}" if bounded or isinstance(kind, inspect.LiteralType) else ""
    return _comment(description(field) + limits.replace("'", '"'))


def _table(section: Struct, prefix: str) -> Iterator[str]:
    fields = _fields(section)
    by_profile = {"profile", *(rule.key for rule in all_rules() if isinstance(section, rule.section))}
    for field in fields:
        if not table_of(field):
            yield from [""] if not prefix else []
            yield from _explain(field)
            mark = "# " if field.name in by_profile else ""
            yield f"{mark}{field.encode_name} = {spell(getattr(section, field.name))}"
    for field in fields:
        if kind := table_of(field):
            name, value = prefix + field.encode_name, getattr(section, field.name)
            yield from ("", *_comment(description(field)))
            if isinstance(value, Struct):
                yield from (f"[{name}]", *_table(value, f"{name}."))
            else:
                yield from _list_of_tables(value, kind, name)


def _list_of_tables(items: tuple[Struct, ...], kind: inspect.StructType, name: str) -> Iterator[str]:
    """The first in full, and the others in short. An empty list shows its keys in a comment."""
    if not items:
        yield f"# [[{name}]]"
        for field in kind.fields:
            if not table_of(field):
                value = "..." if field.required else spell(field.default)
                yield f"# {field.encode_name} = {value}  # {description(field)}"
        return
    yield from (f"[[{name}]]", *_table(items[0], f"{name}."))
    for item in items[1:]:
        yield from ("", f"[[{name}]]")
        for field in _fields(item):
            if (value := getattr(item, field.name)) != field.default:
                yield f"{field.encode_name} = {spell(value)}"
