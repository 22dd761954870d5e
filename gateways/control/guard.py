"""Who may use the HTTP port, and what every answer has in common."""

import hmac
import ipaddress
import re

import structlog
from aiohttp import hdrs, web
from aiohttp.typedefs import Handler

from gateways.control.errors import ApiError
from gateways.control.routing import json_response
from gateways.control.settings import HttpSettings
from gateways.venue import StoppedError

log = structlog.get_logger()

_HOST = re.compile(r"(?:\[([0-9a-f:.]+)\]|([\w.-]+?)\.?)(?::\d{1,5})?", re.ASCII)
_CURL_DEFAULTS = ("application/x-www-form-urlencoded", "application/octet-stream")
_HEADERS = {
    "Cache-Control": "no-store",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Referrer-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
    "X-Frame-Options": "DENY",
}


def is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"


class Guard:
    def __init__(self, settings: HttpSettings) -> None:
        self.public: set[str] = set()  # paths of the routes that need no token
        self.beyond_loopback = False
        self._settings = settings
        self._hosts = {host.lower().removesuffix(".") for host in settings.hosts}

    @web.middleware
    async def middleware(self, request: web.Request, handler: Handler) -> web.StreamResponse:
        try:
            self._check(request)
            response = await self._answer(request, handler)
        except ApiError as error:
            response = json_response(error.problem, error.status)
            if error.status == 401:
                response.headers[hdrs.WWW_AUTHENTICATE] = "Bearer"
        for name, value in _HEADERS.items():
            response.headers.setdefault(name, value)
        return response

    async def _answer(self, request: web.Request, handler: Handler) -> web.StreamResponse:
        try:
            return await handler(request)
        except ApiError:
            raise
        except StoppedError as error:
            raise ApiError(503, f"the exchange has stopped: {error}") from None
        except web.HTTPException as error:
            raise ApiError(error.status, self._cause(request, error)) from None
        except ConnectionError, web.RequestPayloadError:
            raise ApiError(400, "the body was cut short or cannot be decoded") from None
        except Exception:
            log.exception("internal error", listener="HTTP", method=request.method, path=request.path)
            raise ApiError(500, "internal error; the exchange's log has the details") from None

    def _cause(self, request: web.Request, error: web.HTTPException) -> str:
        if isinstance(error, web.HTTPRequestEntityTooLarge):
            return f"the body is larger than http.body_bytes, {self._settings.body_bytes}"
        if isinstance(error, web.HTTPMethodNotAllowed):
            return f"{request.path} takes {', '.join(sorted(error.allowed_methods))}, not {request.method}"
        if error is request.match_info.http_exception:
            return f"there is no {request.path}; /api/openapi.json lists the routes"
        return error.text or error.reason

    def _check(self, request: web.Request) -> None:
        headers = request.headers
        host = headers.get(hdrs.HOST, "localhost").lower()  # HTTP/1.0 may omit it; a browser never does
        if not self._is_ours(host):
            raise ApiError(403, f"Host {host!r} is not this exchange's; if it is, add its name to http.hosts")
        origin = headers.get(hdrs.ORIGIN)
        if origin is not None and origin.lower() not in (f"http://{host}", f"https://{host}"):
            raise ApiError(403, f"Origin {origin!r} is another site, whose pages may not use this exchange")
        resource = request.match_info.route.resource
        if resource is not None and resource.canonical in self.public:
            return
        if headers.get("Sec-Fetch-Site", "none") not in ("none", "same-origin"):
            raise ApiError(403, "the request comes from another site, whose pages may not use this exchange")
        self._check_token(headers.get(hdrs.AUTHORIZATION, ""))
        # What `curl -d` sends by default is read as JSON too, but never from a browser.
        tolerated = origin is None and request.content_type in _CURL_DEFAULTS
        if request.body_exists and request.content_type != "application/json" and not tolerated:
            raise ApiError(415, f"Content-Type must be application/json, not {request.content_type}")

    def _is_ours(self, host: str) -> bool:
        """A page can point its own name at this machine, so a name must be known. An address cannot lie."""
        found = _HOST.fullmatch(host)
        name = (found[1] or found[2]) if found else ""
        if name in self._hosts or is_loopback(name):
            return True
        try:
            ipaddress.ip_address(name)
        except ValueError:
            return False
        return self.beyond_loopback

    def _check_token(self, authorization: str) -> None:
        if not self._settings.token:
            return
        scheme, _, token = authorization.partition(" ")
        if scheme.lower() != "bearer":
            raise ApiError(401, "this exchange needs its token, sent as Authorization: Bearer TOKEN")
        if not hmac.compare_digest(token.strip().encode(errors="replace"), self._settings.token.encode()):
            raise ApiError(401, "the token is wrong")
