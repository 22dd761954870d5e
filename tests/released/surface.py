"""What a firm's program can hold on to: names with their arguments, commands with their flags, routes with
their parameters, and the keys of the settings file.

At a release, `python -m tests.released.surface` prints the lines to add to surface.txt. None is ever removed.
"""

import importlib
import inspect
import re

import msgspec
import typer.main
from crosspit.settings import Settings

from crosspit import PrivateExchange
from crosspit.cli.main import COMMANDS

CLIENTS = ("boe", "book", "book_builder", "control", "feed", "fix", "order_client", "orders")
MODULES = (
    *(f"crosspit.clients.{name}" for name in CLIENTS),
    *("crosspit.private", "crosspit.pytest_plugin", "crosspit.settings", "crosspit.server"),
    *("exchange.instruments", "exchange.prices", "exchange.terms", "protocol.pitch.messages"),
)


def arguments(function):
    """One that may be given by position is numbered, as its place is promised too."""
    try:
        parameters = inspect.signature(function).parameters.values()
    except ValueError:
        return []
    return [
        f"{place}:{each.name}" if each.kind is each.POSITIONAL_OR_KEYWORD else each.name
        for place, each in enumerate(parameters)
        if each.kind not in (each.VAR_POSITIONAL, each.VAR_KEYWORD)
    ]


def resolve(dotted):
    module, _, path = dotted.partition(":")
    found = importlib.import_module(module)
    for name in path.split("."):
        found = getattr(found, name)
    return found


def names():
    for module in map(importlib.import_module, MODULES):
        for name, value in vars(module).items():
            home = getattr(value, "__module__", module.__name__ if name.isupper() else "")
            if name.startswith("_") or len(name) == 1 or not (home or "").startswith(module.__name__):
                continue
            yield f"{module.__name__}:{name}"
            for member, _ in inspect.getmembers(value, inspect.isfunction) if inspect.isclass(value) else ():
                if not member.startswith("_"):
                    yield f"{module.__name__}:{name}.{member}"


def commands():
    def walk(path, command):
        options = (flag for each in command.params for flag in (*each.opts, *each.secondary_opts))
        yield path, [flag for flag in options if flag.startswith("-")]
        for name, inner in getattr(command, "commands", {}).items():
            yield from walk(f"{path}/{name}", inner)

    for name in COMMANDS:
        app = importlib.import_module(f"crosspit.cli.{name.replace('-', '_')}").app
        yield from walk(f"crosspit/{name}", typer.main.get_command(app))


def routes():
    with PrivateExchange() as exchange:
        api = exchange.control.request("GET", "/api/openapi.json")

    def keys(schema, seen=()):
        """Of a body or an answer, to any depth."""
        if isinstance(schema, list):
            return {key for each in schema for key in keys(each, seen)}
        if not isinstance(schema, dict) or schema.get("$ref") in seen:
            return set()
        if "$ref" in schema:
            return keys(api["components"]["schemas"][schema["$ref"].split("/")[-1]], (*seen, schema["$ref"]))
        return {*schema.get("properties", ()), *keys(list(schema.values()), seen)}

    for path, methods in api["paths"].items():
        for method, route in methods.items():
            query = [f"?{each['name']}" for each in route.get("parameters", ()) if each["in"] == "query"]
            body = [f">{key}" for key in sorted(keys(route.get("requestBody")))]
            answer = [f"<{key}" for key in sorted(keys(route["responses"].get("200")))]
            yield f"{method.upper()}{re.sub('{.*?}', '{}', path)}", [*query, *body, *answer]


def settings(path="settings", kind=None):
    kind = kind or msgspec.inspect.type_info(Settings)
    while not hasattr(kind, "fields"):
        if not (kind := getattr(kind, "type", None) or getattr(kind, "item_type", None)):
            return
    yield path, [field.encode_name for field in kind.fields]
    for field in kind.fields:
        yield from settings(f"{path}.{field.encode_name}", field.type)


def outer_surface():
    return dict([*commands(), *routes(), *settings()])


if __name__ == "__main__":
    inner = {name: arguments(resolve(name)) if callable(resolve(name)) else [] for name in names()}
    for name, parts in (inner | outer_surface()).items():
        print(name, *parts)
