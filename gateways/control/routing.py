"""Typed routes. A method's signature is its contract: it drives the parsing and the OpenAPI description.

A parameter named in the path comes from the path, `body` from the JSON body, `caller` is the client's own
address, `request` is the whole request, and any other comes from the query.
"""

import inspect
from collections.abc import Callable, Iterator
from typing import Any, get_type_hints

import msgspec
from aiohttp import web

from gateways.control.errors import ApiError
from gateways.control.inputs import read_body, read_parameter

_MARK = "http_route"


def route[F: Callable[..., Any]](method: str, path: str, *, public: bool = False) -> Callable[[F], F]:
    """Marks a method for `ControlApi.add`. A public route needs no token."""

    def mark(function: F) -> F:
        setattr(function, _MARK, (method, path, public))
        return function

    return mark


def json_response(value: object, status: int = 200) -> web.Response:
    return web.Response(body=msgspec.json.encode(value), status=status, content_type="application/json")


class Route:
    """`check` raises if the route cannot answer just now."""

    def __init__(self, function: Callable[..., Any], tag: str) -> None:
        self.check: Callable[[], object] = lambda: None
        self.method, self.path, self.public = getattr(function, _MARK)
        self.function = function
        self.tag = tag
        self.types = get_type_hints(function, include_extras=True)
        self.returns = self.types.pop("return")
        self.body = self.types.pop("body", None)
        self._extras = [name for name in ("caller", "request") if self.types.pop(name, None)]
        parameters = inspect.signature(function).parameters
        self.defaults = {
            name: default
            for name in self.types
            if (default := parameters[name].default) is not inspect.Parameter.empty
        }

    def in_path(self, name: str) -> bool:
        return f"{{{name}}}" in self.path or f"{{{name}:" in self.path

    async def handle(self, request: web.Request) -> web.StreamResponse:
        arguments = self._parameters(request)
        if self.body is not None:
            arguments["body"] = read_body(await request.read(), self.body)
        arguments |= {name: request.remote if name == "caller" else request for name in self._extras}
        self.check()
        result = self.function(**arguments)
        if inspect.isawaitable(result):
            result = await result
        self.check()
        if result is None:
            return web.Response(status=204)
        return result if isinstance(result, web.StreamResponse) else json_response(result)

    def _parameters(self, request: web.Request) -> dict[str, Any]:
        known = [name for name in self.types if not self.in_path(name)]
        for name in request.query:
            if name not in known:
                raise ApiError(400, f"is not a parameter; there are {', '.join(known) or 'none'}", field=name)
        texts = {**request.query, **request.match_info}
        for name in known:
            if name not in texts and name not in self.defaults:
                raise ApiError(400, "is required", field=name)
        return {name: read_parameter(name, text, self.types[name]) for name, text in texts.items()}


def routes_of(subject: object) -> Iterator[Route]:
    """Its marked methods, in the order written."""
    tag = type(subject).__name__.removesuffix("Routes")
    for name, member in vars(type(subject)).items():
        if hasattr(member, _MARK):
            yield Route(getattr(subject, name), tag)
