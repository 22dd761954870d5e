"""The route that the console's checklist reads."""

from collections.abc import Callable

from msgspec import Struct

from crosspit.tools.certification.conduct.checklist import Verdict
from gateways.control.routing import route


class Caused(Struct):
    """One piece of trouble."""

    seconds: float  # since the start
    login: str
    trouble: str


class Watched(Struct):
    report: Verdict | None = None  # only under `crosspit certify watch`
    trouble: list[Caused] = []


class WatchRoutes:
    def __init__(self) -> None:
        self.progress: Callable[[], Watched] = Watched

    @route("GET", "/api/certification/watch")
    def watched(self) -> Watched:
        """Under `crosspit certify watch`, the checklist so far and the latest trouble."""
        return self.progress()
