"""Quote Update, long and short, as a command; and its results as Cboe's letters."""

from typing import Any, cast

from exchange.commands import BulkQuote, NewOrder
from exchange.reports import QuoteResult
from exchange.terms import Capacity, Cause, Reason
from gateways.boe import terms
from gateways.boe.terms import RefusalError, chosen, coded
from protocol.boe.shapes import Values

MOST_QUOTES = 20

_POSTINGS: dict[str, dict[str, Any]] = {
    "P": {"post_only": True, "away": "adjust"},
    "R": {"post_only": True, "away": "cancel"},
    "B": {"away": "adjust"},
    "N": {"away": "cancel"},
    "I": {"away": "cancel", "tif": "ioc"},
}
_ACCEPTED = {"new": "AD", "changed": "Ld", "reduced": "RR", "unchanged": "NN", "withdrawn": "UU"}
_REFUSED: dict[Cause, str] = {
    "admin": "a",
    "halted": "a",
    "closed": "a",
    "locks_away": "P",
    "post_only": "P",
    "unknown_symbol": "S",
    "price": "p",
    "collar": "p",
    "risk_efid": "f",
    "risk_root": "s",
}
_UPDATE_REFUSED: dict[Cause, str] = {
    "unknown_symbol": "S",
    "risk_efid": "f",
    "risk_root": "p",
    "mixed_classes": "R",
    "may_not_take": "r",
    "size": "x",
    "replay": "y",
}


def bulk_quote(port: str, efids: tuple[str, ...], message: Values) -> BulkQuote:
    """A refusal's letter is the QuoteRejectReason."""
    update_id = terms.checked_id(message, "QuoteUpdateID", "Q")
    if not 1 <= len(message["Quotes"]) <= MOST_QUOTES:
        raise RefusalError(f"QuoteCnt is {len(message['Quotes'])}: expected 1 to {MOST_QUOTES}", "L")
    efid = coded(message, "ClearingFirm", efids, efids[0], "C")
    capacity = cast(Capacity, coded(message, "Capacity", terms.CAPACITIES, letter="c"))
    posting = chosen(message, "PostingInstruction", _POSTINGS, letter="P")
    coded(message, "SessionEligibility", ("R", "A"), "R", "E")
    quotes = []
    for entry in message["Quotes"]:
        terms.check_effect(entry["OpenClose"], "OpenClose", capacity, "o")
        side = chosen(entry, "Side", terms.SIDES, letter="s")
        quotes.append(
            NewOrder(
                *(port, update_id, efid, entry["Symbol"], side, entry["OrderQty"], entry["Price"], capacity),
                account=message.get("Account", ""),
                open_close=entry["OpenClose"],
                group_id=message["CustomGroupID"],
                quote=True,
                **posting,
            )
        )
    return BulkQuote(port, update_id, tuple(quotes))


def result_letter(result: QuoteResult) -> str:
    if result.reason is None:
        return _ACCEPTED[result.result][result.traded]
    return _REFUSED.get(result.reason.cause, "u")


def update_letter(reason: Reason) -> str:
    return _UPDATE_REFUSED.get(reason.cause, "a")
