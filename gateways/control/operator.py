"""Runs the operator's commands."""

from exchange.commands import AnyCommand
from exchange.events import AnyEvent, Refused
from exchange.reports import CancelRejected, CrossRejected, Rejected
from gateways.control.errors import ApiError
from gateways.venue import Venue

# No login can have this name, so no login gets the reports of the operator's orders, or can cancel them.
OPERATOR = "(control)"


def carry_out(venue: Venue, command: AnyCommand) -> list[AnyEvent]:
    """Raises ApiError if the market refuses it."""
    events = venue.run(command)
    for event in events:
        if isinstance(event, Refused):
            raise ApiError(409, event.text)
        if isinstance(event, Rejected | CrossRejected | CancelRejected) and event.port == OPERATOR:
            raise ApiError(422, f"rejected: {event.reason}", clause=event.reason.clause)
    return events
