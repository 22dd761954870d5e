"""MassCancelInst and RiskReset as commands, and a purge's counts by unit. Fields have BOE's names."""

from collections import Counter
from collections.abc import Iterable
from typing import Any

from exchange.commands import MassCancel, ResetRisk
from gateways.venue import Venue
from protocol.checks.instructions import Fields, mass_cancel_letters

_STYLES: dict[str, Any] = {"M": "orders", "S": "summary", "B": "both", "A": "notify", "I": "units"}
_INSTRUMENTS: dict[str, Any] = {"B": "all", "S": "simple", "C": "complex"}


def mass_cancel(
    venue: Venue, port: str, fields: Fields, groups: Iterable[int], echo: bytes, *, purge: bool
) -> MassCancel:
    """Of fields in which `invalid_mass_cancel` finds nothing."""
    scope, style, lockout, instruments, gtc = tuple(mass_cancel_letters(fields["MassCancelInst"]))
    return MassCancel(
        port,
        fields.get("MassCancelID", ""),
        efid=fields["ClearingFirm"] if scope == "F" else "",
        root=fields.get("RiskRoot", ""),
        group_ids=tuple(groups),
        instruments=_INSTRUMENTS[instruments],
        keep_gtc=gtc == "P",
        purge=purge,
        lockout=lockout == "L",
        acknowledge=_STYLES[style],
        echo=echo,
        routing_firm=fields.get("RoutingFirmID", "") if scope == "F" else "",
        roots=_roots(venue, fields.get("TargetMatchingUnit", 0)),
    )


def reset_risk(venue: Venue, port: str, efid: str, fields: Fields, echo: bytes) -> ResetRisk:
    """There are no EFID groups, so G resets the EFID. A root's reset goes to the root's own unit."""
    letters, root = fields["RiskReset"], fields.get("RiskRoot", "")
    of_root = "S" in letters or "T" in letters
    return ResetRisk(
        port,
        fields.get("RiskStatusID", ""),
        efid,
        efid_level="F" in letters or "G" in letters,
        root=root if "S" in letters else "",
        group_id=fields.get("CustomGroupID", 0) if "C" in letters else 0,
        echo=echo,
        unlock_efid="E" in letters,
        unlock_root=root if "T" in letters else "",
        roots=None if of_root else _roots(venue, fields.get("TargetMatchingUnit", 0)),
    )


def by_unit(venue: Venue, counts: Iterable[tuple[str, int]]) -> list[tuple[int, int]]:
    """Counts by root as counts by matching unit, lowest unit first."""
    units: Counter[int] = Counter()
    for root, count in counts:
        units[venue.unit_of_root(root)] += count
    return sorted(units.items())


def _roots(venue: Venue, unit: int) -> tuple[str, ...] | None:
    if not unit:
        return None
    return tuple(root for root in venue.engine.listing.classes if venue.unit_of_root(root) == unit)
