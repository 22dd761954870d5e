"""MassCancelInst and RiskReset as commands, and a purge's counts by unit. Fields have BOE's names."""

from collections import Counter
from collections.abc import Iterable, Sequence
from typing import Any

from exchange.commands import MassCancel, NewOrder, ResetRisk
from gateways.ports.port import Port
from gateways.venue import Venue
from protocol.checks import Breach
from protocol.checks.fields import Fields
from protocol.checks.kills import EFID_RISK_RESET, Repeats, mass_cancel_letters, resets_efid

_STYLES: dict[str, Any] = {"M": "orders", "S": "summary", "B": "both", "A": "notify", "I": "units"}
_INSTRUMENTS: dict[str, Any] = {"B": "all", "S": "simple", "C": "complex"}


class Kills:
    """One login's. Of valid fields it makes a command, or gives the recorded breach that prevents one."""

    def __init__(self, venue: Venue, port: Port) -> None:
        self._venue, self._port = venue, port
        self._repeats = Repeats()

    def mass_cancel(
        self, fields: Fields, groups: Sequence[int], echo: bytes, *, purge: bool
    ) -> MassCancel | Breach:
        text, root = fields["MassCancelInst"], fields.get("RiskRoot", "")
        scope, style, lockout, instruments, gtc = tuple(mass_cancel_letters(text))
        efid, unit = fields["ClearingFirm"] if scope == "F" else "", fields.get("TargetMatchingUnit", 0)
        repeat = self._repeats.mass_cancel(self._venue.wall.now(), text, efid, root, groups, unit)
        if repeat and self._port.breach(repeat):
            return repeat
        return MassCancel(
            self._port.name,
            fields.get("MassCancelID", ""),
            efid=efid,
            root=root,
            group_ids=tuple(groups),
            instruments=_INSTRUMENTS[instruments],
            keep_gtc=gtc == "P",
            purge=purge,
            lockout=lockout == "L",
            acknowledge=_STYLES[style],
            echo=echo,
            routing_firm=fields.get("RoutingFirmID", "") if scope == "F" else "",
            roots=self._roots(unit),
        )

    def reset_risk(self, efid: str, fields: Fields, echo: bytes = b"") -> ResetRisk | Breach:
        """There are no EFID groups, so G resets the EFID. A root's reset goes to the root's own unit."""
        port, login = self._port, self._port.login
        letters, root = fields["RiskReset"], fields.get("RiskRoot", "")
        group, unit = fields.get("CustomGroupID", 0), fields.get("TargetMatchingUnit", 0)
        if (whole := resets_efid(letters)) and not (login.efid_risk_reset and login.refuse_as):
            port.breach(whole)
            if not login.efid_risk_reset:
                return whole
        repeat = self._repeats.risk_reset(self._venue.wall.now(), letters, efid, root, group, unit)
        if repeat and port.breach(repeat):
            return repeat
        return ResetRisk(
            port.name,
            fields.get("RiskStatusID", ""),
            efid,
            efid_level=whole is not None,
            root=root if "S" in letters else "",
            group_id=group if "C" in letters else 0,
            echo=echo,
            unlock_efid="E" in letters,
            unlock_root=root if "T" in letters else "",
            roots=None if "S" in letters or "T" in letters else self._roots(unit),
        )

    def reset_before(self, order: NewOrder, letters: str) -> Breach | None:
        """Carries out an order's own RiskReset, unacknowledged, or says why the order is refused."""
        symbol = order.symbol or next((leg.symbol for leg in order.legs if not leg.stock), "")
        rules = self._venue.engine.listing.rules_of(symbol)
        fields = {
            "RiskReset": letters,
            "RiskRoot": rules.root if rules else "",
            "CustomGroupID": order.group_id,
        }
        request = self.reset_risk(order.efid, fields)
        if isinstance(request, Breach):
            return request if request.check is EFID_RISK_RESET else None  # Cboe ignores a repeated one
        self._port.submit(request)
        return None

    def _roots(self, unit: int) -> tuple[str, ...] | None:
        classes = self._venue.engine.listing.classes
        return tuple(root for root in classes if self._venue.unit_of_root(root) == unit) if unit else None


def by_unit(venue: Venue, counts: Iterable[tuple[str, int]]) -> list[tuple[int, int]]:
    """Counts by root as counts by matching unit, lowest unit first."""
    units: Counter[int] = Counter()
    for root, count in counts:
        units[venue.unit_of_root(root)] += count
    return sorted(units.items())
