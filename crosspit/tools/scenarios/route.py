"""How a firm's requests reach the exchange, and its reports the ledger. This one has no protocol."""

from collections.abc import Sequence

from crosspit.tools.scenarios.ledger import Ledger
from crosspit.tools.scenarios.script import Request
from exchange.reports import Report
from gateways.store import Step
from gateways.venue import Venue


class RouteError(Exception):
    """The gateway could not be reached, or stopped answering."""


class InexpressibleError(Exception):
    """The protocol has no way to spell a request, so nothing was sent."""


class Route:
    def __init__(self, venue: Venue, ledger: Ledger) -> None:
        self.venue = venue
        self.ledger = ledger
        self.last_reject = ""  # the text of the latest that a client has read
        venue.after_batch(self._note)

    async def open(self) -> None:
        pass

    async def send(self, request: Request) -> None:
        """Returns once the sender has its answer. Raises InexpressibleError."""
        self.bypass(request)

    def bypass(self, request: Request) -> None:
        self.venue.run(request)

    async def settle(self) -> None:
        """Returns once the ledger has every report made so far."""

    async def close(self) -> None:
        pass

    def _note(self, batch: Sequence[Step]) -> None:
        """A report for a gateway's login is left for its client to read."""
        for _, _, events in batch:
            for event in events:
                if isinstance(event, Report) and event.port not in self.venue.ports:
                    self.ledger.note(event)
