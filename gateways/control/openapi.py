"""The OpenAPI 3.1 description, from the routes themselves."""

import inspect
from collections.abc import Iterator, Sequence
from importlib.metadata import version
from typing import Any

import msgspec
from aiohttp import web

from gateways.control.errors import Problem
from gateways.control.routing import Route

Json = dict[str, Any]


def describe_api(routes: Sequence[Route]) -> Json:
    types = [Problem, *(kind for route in routes for kind in _types(route))]
    found, components = msgspec.json.schema_components(types, ref_template="#/components/schemas/{name}")
    schemas = (_portable(schema) for schema in found)
    problem = {"description": "Refused, with the cause", "content": _json(next(schemas))}
    paths: dict[str, Json] = {}
    for route in routes:
        paths.setdefault(route.path, {})[route.method.lower()] = _operation(route, schemas, problem)
    return {
        "openapi": "3.1.0",
        "info": {
            "title": "crosspit control API",
            "version": version("crosspit"),
            "description": "Prices are decimal strings, ids base-36 text, times nanoseconds since 1970.",
        },
        "security": [{"token": []}, {}],
        "paths": paths,
        "components": {
            "schemas": _portable(components),
            "securitySchemes": {"token": {"type": "http", "scheme": "bearer"}},
        },
    }


def _answers_json(route: Route) -> bool:
    kind = route.returns
    return kind is not type(None) and not (isinstance(kind, type) and issubclass(kind, web.StreamResponse))


def _types(route: Route) -> Iterator[Any]:
    """In the order in which `_operation` takes their schemas."""
    yield from route.types.values()
    if route.body is not None:
        yield route.body
    if _answers_json(route):
        yield route.returns


def _operation(route: Route, schemas: Iterator[Json], problem: Json) -> Json:
    summary, _, description = (inspect.getdoc(route.function) or "").partition("\n\n")
    operation: Json = {
        "operationId": f"{route.tag.lower()}_{route.function.__name__}",
        "tags": [route.tag],
        "summary": summary,
        "description": description,
        "parameters": [_parameter(route, name, next(schemas)) for name in route.types],
    }
    if route.body is not None:
        operation["requestBody"] = {"content": _json(next(schemas))}
    if _answers_json(route):
        answers: Json = {"200": {"description": "Done", "content": _json(next(schemas))}}
    else:
        answers = {"204" if route.returns is type(None) else "200": {"description": "Done"}}
    return (
        operation | {"responses": answers | {"default": problem}} | ({"security": []} if route.public else {})
    )


def _parameter(route: Route, name: str, schema: Json) -> Json:
    default = route.defaults.get(name)
    return {
        "name": name,
        "in": "path" if route.in_path(name) else "query",
        "required": name not in route.defaults,
        "schema": schema if default is None else schema | {"default": default},
    }


def _json(schema: Json) -> Json:
    return {"application/json": {"schema": schema}}


def _portable(node: Any) -> Any:
    r"""JSON Schema's patterns are JavaScript's, where Python's \Z is written $."""
    if isinstance(node, dict):
        return {key: _portable(value) for key, value in node.items()}
    if isinstance(node, list):
        return [_portable(item) for item in node]
    return node.removesuffix(r"\Z") + "$" if isinstance(node, str) and node.endswith(r"\Z") else node
