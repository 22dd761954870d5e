"""Mass cancels, purges and risk resets as commands, or as rejects with their letters."""

from exchange.commands import MassCancel, NewOrder, ResetRisk
from gateways.boe.terms import RefusalError, refused
from gateways.ports.cancels import Kills
from gateways.ports.port import Port
from gateways.venue import Venue
from protocol.boe.shapes import Values
from protocol.boe.validity import groups_of, mass_cancel_instruction
from protocol.checks import Breach
from protocol.checks.kills import EFID_RISK_RESET


class KillSwitches:
    def __init__(self, venue: Venue, port: Port) -> None:
        self._venue, self._port = venue, port
        self._kills = Kills(venue, port)

    def mass_cancel(self, message: Values, frame: bytes, *, purge: bool) -> MassCancel:
        self._check_unit(message, "A")
        fields = message | {"MassCancelInst": mass_cancel_instruction(message)}
        request = self._kills.mass_cancel(fields, groups_of(message), frame, purge=purge)
        if isinstance(request, Breach):
            raise RefusalError(request.cause, "K")
        return request

    def reset_risk(self, message: Values, frame: bytes) -> ResetRisk:
        """A refusal's letter is the RiskResetResult."""
        self._check_unit(message, "M")
        request = self._kills.reset_risk(message["ClearingFirm"] or self._port.login.efids[0], message, frame)
        if isinstance(request, Breach):
            raise RefusalError(request.cause, "D" if request.check is EFID_RISK_RESET else " ")
        return request

    def reset_before(self, order: NewOrder, message: Values) -> None:
        if objection := self._kills.reset_before(order, message["RiskReset"]):
            raise RefusalError(objection.cause)

    def _check_unit(self, message: Values, letter: str) -> None:
        if (unit := message.get("TargetMatchingUnit", 0)) > self._venue.units:
            raise refused("TargetMatchingUnit", unit, f"expected 0 to {self._venue.units}", letter)
