"""Mass cancels and purges (F with 7700) and risk resets (7692) as commands."""

from exchange.commands import MassCancel, NewOrder
from gateways.fix import terms
from gateways.fix.echo import request_echo
from gateways.fix.port import FixPort
from gateways.fix.refusal import breached, refused
from gateways.ports.cancels import Kills
from gateways.venue import Venue
from protocol.checks import Breach, kills
from protocol.fix import checks, tags
from protocol.fix.decoder import Message

_LONGEST_MASS_CANCEL_ID = 20


class KillSwitches:
    def __init__(self, venue: Venue, port: FixPort) -> None:
        self._venue, self._port = venue, port
        self._kills = Kills(venue, port)

    def mass_cancel(self, message: Message) -> MassCancel:
        venue, port, fields = self._venue, self._port, checks.named(message)
        purge, unit = port.settings.role == "purge", message.get(tags.MATCHING_UNIT, 0)
        entries = message.get(tags.CUSTOM_GROUP_ID_CNT) or [message]
        groups = tuple(filter(None, map(terms.group_id_of, entries)))
        if invalid := kills.invalid_mass_cancel(fields, groups, purge=purge):
            raise breached(invalid)
        request_id = message.get(tags.MASS_CANCEL_ID, "")
        if request_id.endswith(" ") or len(request_id) > _LONGEST_MASS_CANCEL_ID:
            raise refused(tags.MASS_CANCEL_ID, request_id, "expected up to 20 characters, the last no space")
        if not 0 <= unit <= venue.units:
            raise refused(tags.MATCHING_UNIT, unit, f"expected 0 to {venue.units}")
        port.judge(kills.mass_cancel_breaches(fields, purge=purge))
        request = self._kills.mass_cancel(fields, groups, request_echo(message, tags.CL_ORD_ID), purge=purge)
        if isinstance(request, Breach):
            raise breached(request, "rate", recorded=True)
        return request

    def reset_before(self, order: NewOrder, letters: str) -> None:
        """An order's RiskReset lifts lockouts before the order is looked at."""
        fields = {"RiskReset": letters, "CustomGroupID": order.group_id}
        if invalid := kills.invalid_risk_reset(fields, on_order=True):
            raise breached(invalid)
        if objection := self._kills.reset_before(order, letters):
            raise breached(objection, recorded=True)
