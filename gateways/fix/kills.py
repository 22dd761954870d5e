"""Mass cancels and purges (F with 7700) and risk resets (7692), within the limits on repeating them."""

from exchange.commands import MassCancel, NewOrder
from gateways.fix import terms
from gateways.fix.echo import request_echo
from gateways.fix.port import FixPort
from gateways.fix.refusal import Refusal, breached, refused
from gateways.ports import cancels
from gateways.venue import Venue
from protocol.checks import instructions
from protocol.fix import checks, tags
from protocol.fix.decoder import Message

_LONGEST_MASS_CANCEL_ID = 20


class KillSwitches:
    def __init__(self, venue: Venue, port: FixPort) -> None:
        self._venue, self._port = venue, port
        self._repeats = instructions.Repeats()

    def mass_cancel(self, message: Message) -> MassCancel:
        venue, port, fields = self._venue, self._port, checks.named(message)
        purge, unit = port.settings.role == "purge", message.get(tags.MATCHING_UNIT, 0)
        entries = message.get(tags.CUSTOM_GROUP_ID_CNT) or [message]
        groups = tuple(filter(None, map(terms.group_id_of, entries)))
        if invalid := instructions.invalid_mass_cancel(fields, groups, purge=purge):
            raise breached(invalid)
        request_id = message.get(tags.MASS_CANCEL_ID, "")
        if request_id.endswith(" ") or len(request_id) > _LONGEST_MASS_CANCEL_ID:
            raise refused(tags.MASS_CANCEL_ID, request_id, "expected up to 20 characters, the last no space")
        if not 0 <= unit <= venue.units:
            raise refused(tags.MATCHING_UNIT, unit, f"expected 0 to {venue.units}")
        if unit and tags.SYMBOL in message:
            raise Refusal("Symbol (55) and MatchingUnit (25017) exclude each other")
        port.judge(instructions.breaches("purge" if purge else "mass_cancel", fields))
        written = request_echo(message, tags.CL_ORD_ID)
        request = cancels.mass_cancel(venue, port.name, fields, groups, written, purge=purge)
        text, now = message[tags.MASS_CANCEL_INST], venue.wall.now()
        if repeat := self._repeats.mass_cancel(now, text, request.efid, request.root, groups, unit):
            port.judge([repeat], "rate")
        return request

    def reset_before(self, order: NewOrder, letters: str) -> None:
        """An order's RiskReset lifts lockouts before the order is looked at. Cboe ignores a repeated one."""
        venue, port, login = self._venue, self._port, self._port.login
        symbol = order.symbol or next((leg.symbol for leg in order.legs if not leg.stock), "")
        rules = venue.engine.listing.rules_of(symbol)
        root = rules.root if rules else ""
        fields = {"RiskReset": letters, "RiskRoot": root, "CustomGroupID": order.group_id}
        if invalid := instructions.invalid_risk_reset(fields, on_order=True):
            raise breached(invalid)
        if (whole := instructions.resets_efid(letters)) and not (login.efid_risk_reset and login.refuse_as):
            port.breach(whole)
            if not login.efid_risk_reset:
                raise breached(whole)
        repeat = self._repeats.risk_reset(venue.wall.now(), letters, order.efid, root, order.group_id)
        if not (repeat and port.breach(repeat)):
            port.submit(cancels.reset_risk(venue, port.name, order.efid, fields, b""))
