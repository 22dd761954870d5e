"""Certification as part of a running exchange. It costs nothing until a run starts."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from crosspit.certification.catalogue import Test
from crosspit.certification.desk import Desk
from crosspit.certification.routes import CertificationRoutes
from crosspit.certification.run import Run, RunError
from crosspit.certification.sitting import Options

if TYPE_CHECKING:
    from crosspit.server import Server


class CertificationService:
    """Make it before the control API starts. One run at a time, since all trade in the same test class."""

    def __init__(self, server: "Server") -> None:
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
