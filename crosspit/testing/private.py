"""An exchange of one's own, on free ports, for a test or a script."""

import asyncio
import os
import ssl
import threading
from concurrent.futures import Future
from pathlib import Path
from typing import Any, Literal, Self

import uvloop
from msgspec import structs

from crosspit.clients.control import ControlClient
from crosspit.server.settings import Profile, Settings, load_settings, with_free_ports
from crosspit.tools.certification.service import CertifyingServer
from gateways.addresses import http_url, reachable
from gateways.clock import ManualClock


class PrivateExchange:
    """A context manager, plain or async. The exchange has its own thread and loop, so it answers blocking
    clients too, and keeps running while the caller's thread sits at a breakpoint.

    `config` is a settings file, whose ports are ignored. Without a `data` folder nothing outlives it.
    """

    host: str
    fix_port: int
    boe_port: int
    http_port: int
    url: str
    addresses: dict[str, Any]  # as in the ready file of `crosspit serve`
    control: ControlClient

    def __init__(
        self,
        config: Settings | str | os.PathLike[str] | None = None,
        *,
        clock: Literal["real", "manual"] = "real",
        data: str | os.PathLike[str] | None = None,
        demo: bool = False,
        profile: str | None = None,
    ) -> None:
        if clock not in ("real", "manual"):
            raise ValueError(f"clock must be 'real' or 'manual', not {clock!r}")
        if isinstance(config, Settings):
            settings = structs.replace(config, profile=Profile.chosen(profile).name) if profile else config
        else:
            settings = load_settings(Path(config) if config else None, profile=profile)
        self._server = CertifyingServer(
            with_free_ports(settings),
            data=None if data is None else Path(data),
            clock=ManualClock() if clock == "manual" else None,
            demo=demo,
        )
        self._thread = threading.Thread(target=self._run, name="crosspit", daemon=True)
        self._ready: Future[None] = Future()
        self._stop: Future[None] = Future()

    def __enter__(self) -> Self:
        self._thread.start()
        try:
            self._ready.result()
            self._publish()
        except BaseException:
            self.__exit__()
            raise
        return self

    def __exit__(self, *_: object) -> None:
        if not self._stop.done():
            self._stop.set_result(None)
        self._thread.join()

    async def __aenter__(self) -> Self:
        return await asyncio.to_thread(self.__enter__)

    async def __aexit__(self, *_: object) -> None:
        await asyncio.to_thread(self.__exit__)

    def _run(self) -> None:
        try:
            uvloop.run(self._serve())
        except BaseException as error:
            if self._ready.done():
                raise
            self._ready.set_exception(error)

    async def _serve(self) -> None:
        async with self._server:
            self._ready.set_result(None)
            await asyncio.wrap_future(self._stop)

    def _publish(self) -> None:
        settings = self._server.settings
        self.addresses = dict(self._server.addresses)
        self.host = reachable(settings.address)
        self.fix_port, self.boe_port, self.http_port = (
            self.addresses[name] for name in ("fix", "boe", "http")
        )
        tls = _trusting(settings.http.tls.certificate)
        self.url = http_url(self.host, self.http_port, settings.http.tls)
        self.control = ControlClient(self.url, settings.http.token, tls=tls)


def _trusting(certificate: str) -> ssl.SSLContext | None:
    """Trusts just the exchange's own certificate, whatever name it is made out to."""
    if not certificate:
        return None
    context = ssl.create_default_context(cafile=certificate)
    context.verify_flags |= ssl.VERIFY_X509_PARTIAL_CHAIN
    context.check_hostname = False
    return context
