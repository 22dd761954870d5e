"""Mass cancels, purges and risk resets as commands, within the limits on repeating them."""

from exchange.commands import MassCancel, NewOrder, ResetRisk
from gateways.boe.terms import RefusalError, refused
from gateways.ports import cancels
from gateways.ports.port import Port
from gateways.venue import Venue
from protocol.boe.shapes import Values
from protocol.boe.validity import groups_of, mass_cancel_instruction
from protocol.checks.instructions import Repeats, resets_efid


class KillSwitches:
    def __init__(self, venue: Venue, port: Port) -> None:
        self._venue, self._port = venue, port
        self._repeats = Repeats()

    def mass_cancel(self, message: Values, frame: bytes, *, purge: bool) -> MassCancel:
        venue, port, unit = self._venue, self._port, self._unit(message, "A")
        text, groups = mass_cancel_instruction(message), groups_of(message)
        request = cancels.mass_cancel(
            venue, port.name, message | {"MassCancelInst": text}, groups, frame, purge=purge
        )
        repeat = self._repeats.mass_cancel(venue.wall.now(), text, request.efid, request.root, groups, unit)
        if repeat and port.breach(repeat):
            raise RefusalError(repeat.cause, "K")
        return request

    def reset_risk(self, message: Values, frame: bytes) -> ResetRisk:
        """A refusal's letter is the RiskResetResult."""
        venue, port, login = self._venue, self._port, self._port.login
        letters, unit = message["RiskReset"], self._unit(message, "M")
        efid = message.get("ClearingFirm") or login.efids[0]
        if (whole := resets_efid(letters)) and not (login.efid_risk_reset and login.refuse_as):
            port.breach(whole)
            if not login.efid_risk_reset:
                raise RefusalError(whole.cause, "D")
        root, group = message["RiskRoot"], message.get("CustomGroupID", 0)
        repeat = self._repeats.risk_reset(venue.wall.now(), letters, efid, root, group, unit)
        if repeat and port.breach(repeat):
            raise RefusalError(repeat.cause, " ")
        return cancels.reset_risk(venue, port.name, efid, message, frame)

    def reset_before(self, order: NewOrder, message: Values) -> None:
        """An order's own RiskReset, which has no echo as it gets no acknowledgment. A repeat is ignored."""
        rules = self._venue.engine.listing.rules_of(order.symbol)
        try:
            self._port.submit(self.reset_risk(message | {"RiskRoot": rules.root if rules else ""}, b""))
        except RefusalError as refusal:
            if refusal.letter != " ":
                raise RefusalError(str(refusal)) from None

    def _unit(self, message: Values, letter: str) -> int:
        unit: int = message.get("TargetMatchingUnit", 0)
        if unit > self._venue.units:
            raise refused("TargetMatchingUnit", unit, f"expected 0 to {self._venue.units}", letter)
        return unit
