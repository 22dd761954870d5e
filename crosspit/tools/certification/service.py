"""Certification as part of a running exchange. It costs nothing until a run starts."""

from crosspit.server.wiring import Server
from crosspit.tools.certification.running.routes import CertificationRoutes
from crosspit.tools.certification.running.run import CertificationService
from crosspit.tools.certification.watch.routes import WatchRoutes


class CertifyingServer(Server):
    """An exchange that also offers certification."""

    certification: CertificationService
    watching: WatchRoutes

    async def close(self) -> None:
        if hasattr(self, "certification"):
            await self.certification.close()
        await super().close()

    def _add_routes(self) -> None:
        self.certification = CertificationService(self)
        self.control.add(CertificationRoutes(self.certification))
        self.watching = WatchRoutes()
        self.control.add(self.watching)
