"""Certification as part of a running exchange. It costs nothing until a run starts."""

from collections.abc import Sequence

from crosspit.server.wiring import Server
from crosspit.tools.certification.catalogue import Test
from crosspit.tools.certification.desk import Desk
from crosspit.tools.certification.routes import CertificationRoutes
from crosspit.tools.certification.run import Run, RunError
from crosspit.tools.certification.sitting import Options


class CertificationService:
    """Make it before the control API starts. One run at a time, since all trade in the same test class."""

    def __init__(self, server: Server) -> None:
        self.desk = Desk()
        self.run: Run | None = None
        self._server = server
        server.control.add(CertificationRoutes(self))

    def begin(self, tests: Sequence[Test], options: Options) -> Run:
        """Raises RunError."""
        if self.run and not self.run.finished:
            raise RunError("a run is under way; stop it first")
        self.run = Run(self._server, self.desk, tests, options)
        self.desk.withdraw()
        return self.run

    async def close(self) -> None:
        if self.run:
            await self.run.stop("the exchange shut down")


class CertifyingServer(Server):
    """An exchange that also offers certification."""

    certification: CertificationService

    async def close(self) -> None:
        if hasattr(self, "certification"):
            await self.certification.close()
        await super().close()

    def _add_routes(self) -> None:
        self.certification = CertificationService(self)
