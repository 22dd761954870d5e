"""Reports are written once, in Cboe's dialect, and then put into the standard's words."""

from protocol.fix import tags
from protocol.fix.framing import SOH, join_fields
from protocol.fix.standard import vocabulary_of
from protocol.fix.versions import FIX44, Version

_LIQUIDITY = {"A": "1", "R": "2", "X": "3"}


def in_standard_words(version: Version, kind: str, body: str) -> str:
    """Whatever a stock dictionary of this version would refuse is left out."""
    vocabulary = vocabulary_of(version, kind)
    if vocabulary is None:
        return body
    fields = {int(tag): value for tag, _, value in (text.partition("=") for text in body.split(SOH)[:-1])}
    if fields.get(tags.SECURITY_TYPE) == "EQ":
        fields[tags.SECURITY_TYPE] = "CS"
    if fields.get(tags.TEXT, "")[1:3] == ": ":  # Cboe's reason letter
        fields[tags.TEXT] = fields[tags.TEXT][3:]
    leg = _translate_for_44(fields) if version is FIX44 else ""
    kept = [
        (tag, value)
        for tag, value in fields.items()
        if tag in vocabulary and ((pattern := vocabulary[tag]) is None or pattern.fullmatch(value))
    ]
    return join_fields(kept) + leg


def _translate_for_44(fields: dict[int, str]) -> str:
    """Returns the group in which FIX 4.4 has a leg's LegRefID."""
    if tags.MATURITY_DAY in fields and tags.MATURITY_MONTH_YEAR in fields:
        date = f"{fields[tags.MATURITY_MONTH_YEAR][:6]}{int(fields[tags.MATURITY_DAY]):02}"
        fields.setdefault(tags.MATURITY_DATE, date)
    if liquidity := _LIQUIDITY.get(fields.get(tags.TRADE_LIQUIDITY_INDICATOR, "")[:1]):
        traded = fields.get(tags.LAST_SHARES, "0") != "0"
        fields[tags.LAST_LIQUIDITY_IND] = liquidity if traded else ""
    if tags.LEG_REF_ID not in fields:
        return ""
    return f"555=1\x01600={fields[tags.SYMBOL]}\x01654={fields[tags.LEG_REF_ID]}\x01"
