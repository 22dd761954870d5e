"""Checks of mass cancels, purges and risk resets, which FIX and BOE spell alike."""

from collections import Counter, deque
from collections.abc import Collection, Hashable, Iterable, Iterator

from protocol.checks.check import Breach, Check, Kind
from protocol.checks.fields import FIELD_LIST, LATER_FIELD_LIST, Fields, bad_values, first_letter, refusal

MASS_CANCEL_ID = refusal(
    "mass-cancel-id",
    "A MassCancelID does not end in a space, and a mass cancel of style M has none.",
    LATER_FIELD_LIST,
)
ROUTING_FIRM_FILTER = Check(
    "routing-firm-filter", Kind.CONDUCT, "RoutingFirmID narrows a mass cancel only with filter F.", FIELD_LIST
)
ROOT_OR_UNIT = refusal(
    "root-or-unit",
    "A purge or a risk reset names a root or a matching unit, not both.",
    "Cboe BOEv3 1.0.10, section 4.1.12; Cboe FIX 2.8.7, MatchingUnit",
)
MASS_CANCEL_TERMS = Check(
    "mass-cancel-terms",
    Kind.PROTOCOL,
    "A mass cancel has the fields that its MassCancelInst needs, and none that exclude each other.",
    LATER_FIELD_LIST,
)
RISK_RESET_TERMS = Check(
    "risk-reset-terms",
    Kind.PROTOCOL,
    "A RiskReset has known letters, and the root or group that they need.",
    LATER_FIELD_LIST,
)
EFID_RISK_RESET = refusal(
    "efid-risk-reset",
    "RiskReset F or G is sent only on a port that has EFID resets enabled, which is not the default.",
    "Cboe BOE 2.10.11, section 10",
)
REPEATED_MASS_CANCEL = Check(
    "repeated-mass-cancel",
    Kind.VENUE,
    "A port sends at most 10 identical mass cancels or purges a second.",
    "Cboe BOEv3 1.0.10, sections 4.1.7 and 4.1.11",
)
REPEATED_RISK_RESET = Check(
    "repeated-risk-reset",
    Kind.VENUE,
    "A port resets the same EFID, root or group at most once in 100 ms.",
    "Cboe BOEv3 1.0.10, section 4.1.12",
)
CHECKS = tuple(check for check in list(globals().values()) if isinstance(check, Check))

_POSITIONS = ("AF", "MSBAI", "NL", "BSC", "CP")  # of MassCancelInst; each one's default comes first
_MOST_GROUPS = 10
_MILLISECOND = 1_000_000
_LEVELS = {"S": "root", "T": "root", "F": "EFID", "E": "EFID", "G": "EFID group", "C": "group"}


def mass_cancel_breaches(fields: Fields, *, purge: bool) -> Iterator[Breach]:
    yield from bad_values(fields)
    request_id, instruction = fields.get("MassCancelID") or "", fields.get("MassCancelInst") or ""
    if request_id.endswith(" "):
        yield MASS_CANCEL_ID.breach("MassCancelID ends in a space", "MassCancelID")
    if request_id and not purge and instruction[1:2] in ("", "M"):
        yield MASS_CANCEL_ID.breach("a mass cancel of style M takes no MassCancelID", "MassCancelID")
    if fields.get("RoutingFirmID") and first_letter(fields, "MassCancelInst") == "A":
        yield ROUTING_FIRM_FILTER.breach("RoutingFirmID has no effect with filter A", "RoutingFirmID")
    yield from root_with_unit(fields)


def root_with_unit(fields: Fields) -> Iterator[Breach]:
    """Of a mass cancel, a purge or a risk reset."""
    if fields.get("RiskRoot") and fields.get("TargetMatchingUnit"):
        yield ROOT_OR_UNIT.breach("a RiskRoot and a matching unit exclude each other", "TargetMatchingUnit")


def mass_cancel_letters(instruction: str) -> str:
    """MassCancelInst, with a default in each position that it leaves out."""
    padded = instruction.ljust(len(_POSITIONS), "\0")
    return "".join(
        letter.strip("\0") or allowed[0] for letter, allowed in zip(padded, _POSITIONS, strict=False)
    )


def invalid_mass_cancel(fields: Fields, groups: Collection[int], *, purge: bool) -> Breach | None:
    """What no exchange could carry out. With filter F, a blank ClearingFirm is no filter."""
    text = fields.get("MassCancelInst") or ""
    letters = mass_cancel_letters(text)
    scope, style, lockout = letters[0], letters[1], letters[2]
    name = "MassCancelInst"
    if not 0 < len(text) <= len(_POSITIONS) or not all(map(str.__contains__, _POSITIONS, letters)):
        cause = f"MassCancelInst is {text or 'missing'}: expected {' '.join(_POSITIONS)}"
    elif style in "AI" and not purge:
        cause = f"acknowledgment style {style} is for purges"
    elif scope == "F" and "ClearingFirm" not in fields:
        cause, name = "a mass cancel by EFID needs a ClearingFirm", "ClearingFirm"
    elif lockout == "L" and not (scope == "F" and fields["ClearingFirm"]):
        cause = "a lockout needs a mass cancel by EFID"
    elif style != "M" and not fields.get("MassCancelID"):
        cause, name = f"acknowledgment style {style} needs a MassCancelID", "MassCancelID"
    elif len(groups) > _MOST_GROUPS or 0 in groups:
        cause, name = f"a purge takes up to {_MOST_GROUPS} CustomGroupIDs, none of them 0", "CustomGroupID"
    elif groups and fields.get("RiskRoot"):
        cause, name = "RiskRoot and CustomGroupID exclude each other", "CustomGroupID"
    else:
        return None
    return MASS_CANCEL_TERMS.breach(cause, name)


def invalid_risk_reset(fields: Fields, *, on_order: bool) -> Breach | None:
    """An order's reset is of the order's own root."""
    letters = fields.get("RiskReset") or ""
    if letters.strip("SFCGTE") or ("C" in letters and not fields.get("CustomGroupID")):
        cause = f"RiskReset is {letters}: expected S T F E G, or C and a group"
        return RISK_RESET_TERMS.breach(cause, "RiskReset")
    if ("S" in letters or "T" in letters) and not on_order and not fields.get("RiskRoot"):
        return RISK_RESET_TERMS.breach(f"RiskReset {letters} needs a RiskRoot", "RiskRoot")
    return None


def resets_efid(letters: str) -> Breach | None:
    """A breach only on a port that has not enabled it, which a message cannot show."""
    if "F" in letters or "G" in letters:
        return EFID_RISK_RESET.breach(
            f"RiskReset {letters} needs EFID resets enabled on the port", "RiskReset"
        )
    return None


class _Window:
    """How often each thing was let through lately."""

    def __init__(self, most: int, span_ms: int) -> None:
        self._most, self._span = most, span_ms * _MILLISECOND
        self._recent: deque[tuple[int, Hashable]] = deque()
        self._counts: Counter[Hashable] = Counter()

    def admits(self, keys: Iterable[Hashable], now: int) -> bool:
        recent, counts, keys = self._recent, self._counts, set(keys)
        while recent and recent[0][0] <= now - self._span:
            _, old = recent.popleft()
            counts[old] -= 1
            if not counts[old]:
                del counts[old]
        if any(counts[key] >= self._most for key in keys):
            return False
        counts.update(keys)
        recent.extend((now, key) for key in keys)
        return True


class Repeats:
    """One login's recent mass cancels and risk resets. Times are nanoseconds, and never step back."""

    def __init__(self) -> None:
        self._cancels = _Window(10, 1000)
        self._resets = _Window(1, 100)

    def mass_cancel(
        self, now: int, instruction: str, efid: str, root: str, groups: Iterable[int], unit: int = 0
    ) -> Breach | None:
        """`instruction` is MassCancelInst. Its acknowledgment style does not tell two requests apart."""
        letters = mass_cancel_letters(instruction)
        key = (efid if letters[0] == "F" else "", letters[2:], root, frozenset(groups), unit)
        if self._cancels.admits([key], now):
            return None
        return REPEATED_MASS_CANCEL.breach(
            "more than 10 identical mass cancels in a second", "MassCancelInst"
        )

    def risk_reset(
        self, now: int, letters: str, efid: str, root: str, group: int, unit: int = 0
    ) -> Breach | None:
        """`letters` is RiskReset."""
        names = {"root": root, "group": group}
        levels = [_LEVELS[letter] for letter in letters if letter in _LEVELS]
        if self._resets.admits([(level, efid, names.get(level), unit) for level in levels], now):
            return None
        return REPEATED_RISK_RESET.breach(f"RiskReset {letters} was repeated within 100 ms", "RiskReset")
