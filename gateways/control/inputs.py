"""Reads a request's JSON and parameters into types. A refusal names the field and the cause."""

import re
from decimal import Decimal
from typing import Any

import msgspec
from msgspec import inspect

from exchange.prices import MAX_PRICE, format_price, to_price
from gateways.control.errors import ApiError, refused_as
from gateways.identifiers import id_number

_PLACED = re.compile(r"(.*) - at `\$\.?(.*)`", re.DOTALL)
_ABOUT_A_FIELD = re.compile(r"Object (missing required|contains unknown) field `(.*)`", re.DOTALL)
_LONGEST_CAUSE = 300


def read_body(data: bytes, kind: Any) -> Any:
    try:
        return msgspec.json.decode(data.strip() or b"{}", type=kind)
    except msgspec.ValidationError as error:
        raise _explain(error, kind, "") from None
    except (ValueError, RecursionError) as error:
        raise ApiError(400, f"the body is not JSON: {error}") from None


def read_parameter(name: str, text: str, kind: Any) -> Any:
    if not text.isprintable():
        raise ApiError(400, "holds a character that is not printable UTF-8", field=name)
    try:
        return msgspec.convert(text, kind, strict=False)
    except msgspec.ValidationError as error:
        raise _explain(error, kind, name) from None


def read_price(dollars: Decimal, field: str) -> int:
    try:
        price = to_price(dollars)
    except ValueError as error:
        raise ApiError(400, str(error).replace(repr(dollars), str(dollars)), field=field) from None
    if abs(price) > MAX_PRICE:
        raise ApiError(400, f"{dollars} is beyond {format_price(MAX_PRICE)}", field=field)
    return price


def read_optional_price(dollars: Decimal | None, field: str) -> int | None:
    return None if dollars is None else read_price(dollars, field)


def check_prices(body: msgspec.Struct) -> None:
    for name, value in msgspec.structs.asdict(body).items():
        if isinstance(value, Decimal):
            read_price(value, name)


def read_id(text: str, field: str) -> int:
    with refused_as(400, ValueError, field):
        number = id_number(text)
    if not number:
        raise ApiError(400, "0 is not an id", field=field)
    return number


def _explain(error: msgspec.ValidationError, kind: Any, parameter: str) -> ApiError:
    placed = _PLACED.fullmatch(str(error))
    cause, path = placed.groups() if placed else (str(error), "")
    expected = _type_at(inspect.type_info(kind), path)
    if about := _ABOUT_A_FIELD.fullmatch(cause):
        path = f"{path}.{about[2][:_LONGEST_CAUSE]}".lstrip(".")
        known = ", ".join(field.encode_name for field in getattr(expected, "fields", ()))
        cause = "is required" if about[1].startswith("missing") else f"is not one of the fields {known}"
    elif isinstance(expected, inspect.LiteralType):
        cause = f"must be one of {', '.join(str(value) for value in expected.values if value != '')}"
    elif cause == "Invalid decimal string":
        cause = "must be a plain number such as 1250.05"
    elif isinstance(expected, inspect.StrType) and "regex" in cause:
        cause = "must match " + str(expected.pattern).removeprefix("^").removesuffix(r"\Z")
    else:
        cause = (cause[0].lower() + cause[1:_LONGEST_CAUSE]).replace("`", "")
    return ApiError(400, cause, field=parameter or path or "body")


def _type_at(kind: inspect.Type, path: str) -> inspect.Type:
    kind = bare(kind)
    for step in re.findall(r"\[|[A-Za-z_]\w*", path):
        fields = {field.encode_name: field.type for field in getattr(kind, "fields", ())}
        kind = bare(getattr(kind, "item_type", kind) if step == "[" else fields.get(step, kind))
    return kind


def bare(kind: inspect.Type) -> inspect.Type:
    """Without its description, and without `| None`."""
    if isinstance(kind, inspect.Metadata):
        return bare(kind.type)
    return bare(kind.types[0]) if isinstance(kind, inspect.UnionType) else kind
