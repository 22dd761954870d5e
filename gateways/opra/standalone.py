"""The OPRA stub as a service of its own, which shows over HTTP what it has received."""

from aiohttp import web

from gateways.clock import RealClock
from gateways.control.guard import Guard, is_loopback
from gateways.control.listener import HttpListener
from gateways.control.routing import route, routes_of
from gateways.control.settings import HttpSettings
from gateways.opra.stub import OpraStub
from gateways.ports.listener import ListenError
from gateways.ports.settings import Limits


class StandaloneStub:
    """All that it shows is public market data, so it asks for no token."""

    def __init__(self, port: int, http_port: int, kept_messages: int, sources: tuple[str, ...]) -> None:
        self.addresses: dict[str, object] = {}
        self._port = port
        self._stub = OpraStub(RealClock(), kept_messages, sources)
        settings = HttpSettings(port=http_port, sources=sources)
        self._guard = Guard(settings)
        app = web.Application(middlewares=[self._guard.middleware])
        for found in routes_of(self):
            app.router.add_route(found.method, found.path, found.handle)
        self._listener = HttpListener(app, settings, Limits())

    async def start(self, host: str) -> None:
        self._guard.beyond_loopback = not is_loopback(host)
        if self._guard.beyond_loopback and not self._stub.sources:
            raise ListenError(f"{host} is beyond loopback, so say who may connect: --allow NETWORK")
        self.addresses = {
            "opra": await self._stub.start(host, self._port),
            "http": await self._listener.start(host),
        }

    async def close(self) -> None:
        self._stub.close()
        await self._listener.close()

    @route("GET", "/api/health")
    def health(self) -> dict[str, object]:
        stub = self._stub
        counts = {"lines": len(stub.lines), "messages": stub.message_count, "rejects": stub.reject_count}
        return {"status": "ok", **counts, "latest_rejects": list(stub.rejects)}

    @route("GET", "/api/opra")
    async def opra(self) -> dict[str, object]:
        return {"messages": await self._stub.messages()}
