"""A parsed document to msgspec structs, forgiving in spelling and exact in its refusals.

Keys and enumerated values may be in any letter case, with `-`, `_` or a space between words. Numbers, dates
and truth values may be quoted. One item stands for a list of one. An unknown key is always refused.
"""

import datetime
import difflib
import functools
import re
from collections.abc import Iterable
from decimal import Decimal
from typing import Any, cast

import msgspec
from msgspec import inspect

from crosspit.files.spellings import to_bool, to_date, to_decimal

Key = tuple[str | int, ...]

_SECRET = re.compile("password|token|secret")
_SEQUENCES: dict[type, type] = {
    inspect.VarTupleType: tuple,
    inspect.ListType: list,
    inspect.SetType: set,
    inspect.FrozenSetType: frozenset,
}
_NOUNS: dict[type, str] = {
    inspect.BoolType: "true or false",
    inspect.DecimalType: "a number",
    inspect.DateType: "a date such as 2030-12-20",
    inspect.TimeType: "a time such as 09:30",
    inspect.StructType: "a table",
    inspect.DictType: "a table",
    inspect.NoneType: "left out",
}
_CLOCK_TIME = re.compile(r"(\d\d?):(\d\d)(?::(\d\d))? ?(?:([ap])\.?m\.?)?", re.ASCII | re.IGNORECASE)


class ConversionError(ValueError):
    """`key` leads from the top of the document to the value. Messages count list items from 1."""

    def __init__(self, key: Key, cause: str) -> None:
        super().__init__(key, cause)
        self.key = key
        self.cause = cause

    def __str__(self) -> str:
        name = "".join(f"[{part + 1}]" if isinstance(part, int) else f".{_plain(part)}" for part in self.key)
        return f"{name.removeprefix('.')}: {self.cause}" if name else self.cause


def convert[T](value: object, kind: type[T] | Any, key: Key = ()) -> T:
    """Raises ConversionError, also for a ValueError from a struct's `__post_init__`."""
    return cast(T, _convert(value, type_info(cast(Any, kind)), key))


@functools.cache
def type_info(kind: Any) -> inspect.Type:
    return inspect.type_info(kind)


def fold(word: str) -> str:
    """The form in which keys and enumerated values are compared."""
    return re.sub(r"[-_\s]", "", word).lower()


def did_you_mean(word: str, choices: Iterable[str]) -> str:
    """A sentence to append, or nothing."""
    folded = {fold(choice): choice for choice in choices}
    close = difflib.get_close_matches(fold(word), folded, 1)
    return f" Did you mean {folded[close[0]]!r}?" if close else ""


def bare(info: inspect.Type) -> Any:
    return info.type if isinstance(info, inspect.Metadata) else info


def allowed(info: inspect.Type) -> str:
    """What a type accepts, in words."""
    kind = bare(info)
    if isinstance(kind, inspect.UnionType):
        return " or ".join(dict.fromkeys(allowed(member) for member in kind.types))
    if isinstance(kind, inspect.LiteralType):
        return "one of " + ", ".join(map(_shown, kind.values))
    if isinstance(kind, inspect.IntType | inspect.FloatType):
        return ("a whole number" if isinstance(kind, inspect.IntType) else "a number") + _range(kind)
    if isinstance(kind, inspect.StrType):
        return "text" + _shape(kind)
    if type(kind) in _SEQUENCES:
        return f"a list, each item {allowed(kind.item_type)}"
    return _NOUNS.get(type(kind), "another kind of value")


def _range(kind: inspect.IntType | inspect.FloatType) -> str:
    if kind.ge is not None and kind.le is not None:
        return f" from {kind.ge} to {kind.le}"
    bounds = (("at least", kind.ge), ("above", kind.gt), ("at most", kind.le), ("below", kind.lt))
    words = " and ".join(f"{word} {bound}" for word, bound in bounds if bound is not None)
    return words and f", {words}"


def _shape(kind: inspect.StrType) -> str:
    if kind.pattern:
        return " matching " + kind.pattern.removeprefix("^").removesuffix("\\Z").removesuffix("$")
    if kind.max_length is not None:
        return f" of {kind.min_length or 0} to {kind.max_length} characters"
    return f" of {kind.min_length} or more characters" if kind.min_length else ""


def _plain(name: str) -> str:
    return name if name.isprintable() else repr(name)


def _shown(value: object) -> str:
    if isinstance(value, dict | list):
        return "a table" if isinstance(value, dict) else "a list"
    if isinstance(value, bool) or value is None:
        return msgspec.json.encode(value).decode()
    text = repr(value) if isinstance(value, str) else str(value)
    return text if len(text) <= 60 else f"{text[:57]}..."


def _refusal(value: object, info: inspect.Type, key: Key) -> ConversionError:
    shown = "the value" if key and _SECRET.search(str(key[-1]).lower()) else _shown(value)
    cause = f"{shown} is not allowed; it must be {allowed(info)}."
    if isinstance(value, str) and isinstance(kind := bare(info), inspect.LiteralType):
        cause += did_you_mean(value, map(str, kind.values))
    return ConversionError(key, cause)


def _convert(value: object, info: inspect.Type, key: Key) -> Any:
    kind = bare(info)
    if isinstance(kind, inspect.AnyType):
        return value
    if isinstance(kind, inspect.UnionType):
        return _union(value, kind, key)
    if isinstance(kind, inspect.StructType) and isinstance(value, dict):
        return _struct(value, kind, key)
    if isinstance(kind, inspect.DictType) and isinstance(value, dict):
        return {
            _convert(name, kind.key_type, (*key, name)): _convert(item, kind.value_type, (*key, name))
            for name, item in value.items()
        }
    if type(kind) in _SEQUENCES:
        return _sequence(value, kind, key)
    if isinstance(kind, inspect.TupleType) and isinstance(value, list) and len(value) == len(kind.item_types):
        return tuple(_convert(item, kind.item_types[at], (*key, at)) for at, item in enumerate(value))
    if value is None and isinstance(kind, inspect.NoneType):
        return None
    try:
        converted = _scalar(value, kind)
    except ValueError as error:
        raise ConversionError(key, str(error)) from None
    if converted is None:
        raise _refusal(value, info, key)
    return converted


def _sequence(value: object, kind: Any, key: Key) -> Any:
    if isinstance(value, list | tuple):
        items = [_convert(item, kind.item_type, (*key, index)) for index, item in enumerate(value)]
    else:
        items = [_convert(value, kind.item_type, key)]
    if len(items) < (kind.min_length or 0):
        raise ConversionError(key, f"has {len(items)} items; it needs at least {kind.min_length}.")
    if kind.max_length is not None and len(items) > kind.max_length:
        raise ConversionError(key, f"has {len(items)} items; it may have at most {kind.max_length}.")
    return _SEQUENCES[type(kind)](items)


def _union(value: object, kind: inspect.UnionType, key: Key) -> Any:
    if value is None and kind.includes_none:
        return None
    members = [member for member in kind.types if not isinstance(member, inspect.NoneType)]
    structs = [bare(member) for member in members if isinstance(bare(member), inspect.StructType)]
    if isinstance(value, dict) and len(structs) > 1:
        return _struct(value, _tagged(value, structs, key), key)
    fitting = [member for member in members if _is_native(value, bare(member))] or members
    if len(fitting) == 1:
        return _convert(value, fitting[0], key)
    # "1" is a number before it is a truth value.
    for member in sorted(fitting, key=lambda member: isinstance(bare(member), inspect.BoolType)):
        try:
            return _convert(value, member, key)
        except ConversionError:
            continue
    raise _refusal(value, inspect.UnionType(tuple(members)), key)


def _is_native(value: object, kind: inspect.Type) -> bool:
    if isinstance(value, dict):
        return isinstance(kind, inspect.StructType | inspect.DictType)
    if isinstance(value, list):
        return type(kind) in _SEQUENCES
    if isinstance(value, bool):
        return isinstance(kind, inspect.BoolType)
    if isinstance(value, str):
        return isinstance(kind, inspect.StrType)
    return isinstance(kind, inspect.IntType | inspect.FloatType | inspect.DecimalType)


def _tagged(table: dict[str, object], structs: list[inspect.StructType], key: Key) -> inspect.StructType:
    field = str(structs[0].tag_field)
    by_tag: dict[Any, inspect.StructType] = {struct.tag: struct for struct in structs}
    tags = inspect.LiteralType(tuple(by_tag))
    for name, value in table.items():
        if fold(name) == fold(field):
            return by_tag[_convert(value, tags, (*key, name))]
    raise ConversionError(key, f"{field!r} is missing; it must be {allowed(tags)}.")


def _struct(table: dict[str, object], kind: inspect.StructType, key: Key) -> Any:
    fields = {fold(field.encode_name): field for field in kind.fields}
    values: dict[str, object] = {}
    for name, value in table.items():
        field = fields.get(fold(name))
        if field is None:
            if kind.tag_field and fold(name) == fold(kind.tag_field):
                continue
            names = [field.encode_name for field in kind.fields]
            cause = f"unknown key.{did_you_mean(name, names)} The keys here are {', '.join(names) or 'none'}."
            raise ConversionError((*key, name), cause)
        if field.name in values:
            raise ConversionError((*key, name), f"{field.encode_name!r} is given twice.")
        values[field.name] = _convert(value, field.type, (*key, name))
    for field in kind.fields:
        if field.required and field.name not in values:
            raise ConversionError(key, f"{field.encode_name!r} is missing; it must be {allowed(field.type)}.")
    try:
        return kind.cls(**values)
    except ConversionError as error:
        raise ConversionError((*key, *error.key), error.cause) from None
    except ValueError as error:
        raise ConversionError(key, str(error)) from None


def _scalar(value: object, kind: inspect.Type) -> object:
    """None if the value is not of this kind."""
    if isinstance(kind, inspect.BoolType):
        return value if isinstance(value, bool) else to_bool(value) if isinstance(value, str) else None
    if isinstance(value, bool | dict | list) or value is None:
        return None
    if isinstance(kind, inspect.IntType | inspect.FloatType | inspect.DecimalType):
        return _number(value, kind)
    if isinstance(kind, inspect.LiteralType):
        close = (choice for choice in kind.values if fold(str(choice)) == fold(str(value)))
        return value if isinstance(value, str) and value in kind.values else next(close, None)
    if isinstance(kind, inspect.StrType):
        return _text(str(value), kind) if isinstance(value, str | int | Decimal) else None
    if isinstance(kind, inspect.DateType):
        return to_date(str(value))
    if isinstance(kind, inspect.TimeType):
        return _time(str(value))
    return None


def _number(value: object, kind: inspect.IntType | inspect.FloatType | inspect.DecimalType) -> object:
    if isinstance(value, str):
        number = to_decimal(value, "" if isinstance(kind, inspect.IntType) else None)
    elif isinstance(value, int | float | Decimal):
        number = Decimal(str(value))
    else:
        return None
    if not number.is_finite() or abs(number.adjusted()) > 30:
        return None
    if isinstance(kind, inspect.DecimalType):
        return number
    if isinstance(kind, inspect.IntType) and number != number.to_integral_value():
        return None
    result = int(number) if isinstance(kind, inspect.IntType) else float(number)
    low = (kind.ge is not None and result < kind.ge) or (kind.gt is not None and result <= kind.gt)
    high = (kind.le is not None and result > kind.le) or (kind.lt is not None and result >= kind.lt)
    return None if low or high else result


def _text(text: str, kind: inspect.StrType) -> str | None:
    if len(text) < (kind.min_length or 0) or (kind.max_length is not None and len(text) > kind.max_length):
        return None
    if kind.pattern is None:
        return text
    spellings = (text, text.strip(), text.strip().upper())
    return next((spelling for spelling in spellings if re.search(kind.pattern, spelling)), None)


def _time(text: str) -> datetime.time | None:
    found = _CLOCK_TIME.fullmatch(text.strip())
    if not found:
        return None
    hour, minute, second = (int(part or 0) for part in found.groups()[:3])
    if found[4] and 1 <= hour <= 12:
        hour = hour % 12 + (12 if found[4] in "pP" else 0)
    return datetime.time(hour, minute, second) if hour < 24 and minute < 60 and second < 60 else None
