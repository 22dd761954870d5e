"""Gives a step or a request the fields of `terms`, and reads them back as a command or as words."""

from collections.abc import Callable, Iterator
from decimal import Decimal
from functools import cache
from typing import Any, cast, get_args

import msgspec
from msgspec import Struct, inspect, structs

from exchange.commands import NewCross, NewOrder
from exchange.prices import format_price, to_price
from gateways.tickets.instruments import Instrument
from gateways.tickets.terms import CrossTerms, OrderTerms
from gateways.words import dollars

_AS_LISTED = Instrument("", "")
_PRICES = {field.name for field in structs.fields(OrderTerms) if Decimal in get_args(get_args(field.type)[0])}


def carrying[S: Struct](*groups: type[Struct]) -> Callable[[type[S]], type[S]]:
    """A class decorator, since a Struct can have only one base with fields. The class's own fields win."""

    def extend(cls: type[S]) -> type[S]:
        offered = (field for group in groups for field in structs.fields(group))
        fields = [
            (one.name, one.type, one.default) for one in offered if one.name not in cls.__struct_fields__
        ]
        same: dict[str, Any] = {
            "module": cls.__module__,
            "namespace": {"__doc__": cls.__doc__},
            "tag": cls.__struct_config__.tag,
        }
        return cast(type[S], msgspec.defstruct(cls.__name__, fields, bases=(cls,), kw_only=True, **same))

    return extend


@cache
def described(group: type[Struct]) -> list[tuple[inspect.Field, dict[str, Any]]]:
    """Each field that has a description, with its title and the rest of what `terms` says of it."""
    fields: Any = cast(inspect.StructType, inspect.type_info(group)).fields
    told = (field for field in fields if isinstance(field.type, inspect.Metadata))
    return [(field, field.type.extra_json_schema | (field.type.extra or {})) for field in told]


def _given(source: Struct, group: type[Struct]) -> Iterator[tuple[str, Any, dict[str, Any]]]:
    for field, about in described(group):
        if (value := getattr(source, field.name, None)) is not None and value != field.default:
            yield field.name, value, about


def instructed[C: (NewOrder, NewCross)](command: C, source: Struct, instrument: Instrument = _AS_LISTED) -> C:
    """The command with the instructions that `source` carries, which refer to `instrument` as written."""
    changes = {}
    for name, value, about in _given(source, OrderTerms if isinstance(command, NewOrder) else CrossTerms):
        if isinstance(value, Decimal):
            value = instrument.listed_price(value)
        elif about.get("contracts"):
            value = instrument.listed_qty(value)
        changes[about.get("sets", name)] = about["read"](value) if "read" in about else value
    if "auto_match_limit" in changes:
        changes["auto_match"] = True
    return structs.replace(command, **changes)


def terms_of(order: NewOrder) -> OrderTerms:
    """The other way: what a ticket carries, however it arrived."""
    values: dict[str, Any] = {"prevent": order.prevention and order.prevention.mode}
    for name in OrderTerms.__struct_fields__:
        if (value := getattr(order, name, None)) is not None:
            values[name] = dollars(value) if name in _PRICES else value
    return OrderTerms(**values)


def in_words(source: Struct) -> Iterator[str]:
    for _, value, about in (*_given(source, OrderTerms), *_given(source, CrossTerms)):
        shown = format_price(to_price(value)) if isinstance(value, Decimal) else value
        yield about["says"](shown) if "says" in about else about["title"] + f" {shown}" * (value is not True)
