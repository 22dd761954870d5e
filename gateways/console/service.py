"""Serves the console's files. They hold no data: the page reads the control API like any other client."""

from functools import cache
from pathlib import Path

from aiohttp import web

from gateways.console.metrics import Metrics
from gateways.control.errors import ApiError
from gateways.control.routing import route
from gateways.control.service import ControlApi
from gateways.feeds.service import Feeds
from gateways.opra.service import Opra
from gateways.venue import Venue

_FOLDER = Path(__file__).parent / "web"
_TYPES = {".html": "text/html", ".css": "text/css", ".js": "text/javascript", ".svg": "image/svg+xml"}
# Trusted Types make the browser refuse any attempt to turn a string into markup.
_POLICY = (
    "default-src 'none'; script-src 'self'; style-src 'self'; connect-src 'self'; img-src 'self'; "
    "base-uri 'none'; form-action 'none'; frame-ancestors 'none'; require-trusted-types-for 'script'"
)


@cache
def _files() -> dict[str, Path]:
    return {
        path.relative_to(_FOLDER).as_posix(): path for path in _FOLDER.rglob("*") if path.suffix in _TYPES
    }


def _serve(name: str) -> web.Response:
    path = _files().get(name)
    if path is None:
        raise ApiError(404, f"the console has no file {name!r}")
    headers = {"Content-Security-Policy": _POLICY}
    return web.Response(
        body=path.read_bytes(), content_type=_TYPES[path.suffix], charset="utf-8", headers=headers
    )


class Console:
    """Make it before the control API starts."""

    def __init__(self, venue: Venue, control: ControlApi, feeds: Feeds, opra: Opra) -> None:
        control.add(self, Metrics(venue, feeds, opra))

    @route("GET", "/", public=True)
    def page(self) -> web.Response:
        return _serve("index.html")

    @route("GET", "/console/{name:.+}", public=True)
    def file(self, name: str) -> web.Response:
        return _serve(name)
