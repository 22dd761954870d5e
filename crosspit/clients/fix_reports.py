"""FIX replies as typed reports."""

from simplefix import FixMessage

from crosspit.clients.fix_session import text_of
from crosspit.clients.orders import (
    ListedStrategy,
    Report,
    ReportKind,
    WantedLeg,
    symbol_of,
)
from exchange.instruments import Leg, Series
from exchange.terms import BUY, SELL
from gateways.identifiers import id_number
from protocol.fix import tags
from protocol.fix.framing import ENCODING
from protocol.fix.values import read_price, timestamp_ns

_KINDS: dict[str, ReportKind] = {
    "0": "accepted",
    "1": "filled",
    "2": "filled",
    "F": "filled",
    "4": "cancelled",
    "5": "replaced",
    "8": "rejected",
    "C": "cancelled",
    "D": "restated",
}
_SERIES_TERMS = {tags.MATURITY_MONTH_YEAR, tags.MATURITY_DAY, tags.PUT_OR_CALL, tags.STRIKE_PRICE}


def reason_of(message: FixMessage) -> tuple[str, str]:
    """The letter and the words of a Text such as `D: duplicate`."""
    text = text_of(message, tags.TEXT)
    return (text[0], text[3:]) if text[1:3] == ": " else ("", text)


def execution_report(message: FixMessage) -> Report | None:
    """From an Execution Report, or a Trade Cancel/Correct. None for a kind that the client does not know."""
    fields = {int(tag): value.decode(ENCODING) for tag, value in message.pairs}
    exec_type = fields.get(tags.EXEC_TYPE, "")
    if exec_type == "M":
        count = int(fields[tags.CANCELLED_ORDER_COUNT])
        return Report("mass_cancelled", fields[tags.MASS_CANCEL_ID], qty=count)
    kind = "amended" if tags.EXEC_REF_ID in fields else _KINDS.get(exec_type)
    if kind is None:
        return None
    part = fields.get(tags.MULTI_LEG_REPORTING_TYPE)
    busted = exec_type == "H" or fields.get(tags.EXEC_TRANS_TYPE) == "1"
    named = fields.get(tags.ORIG_CL_ORD_ID) if kind == "cancelled" else None
    reason, text = reason_of(message)
    return Report(
        "leg_filled" if kind == "filled" and part == "2" else kind,
        named or fields[tags.CL_ORD_ID],
        order_id=0 if kind == "rejected" else id_number(fields[tags.ORDER_ID]),
        auction_id=id_number(fields.get(tags.AUCTION_ID, "0")),
        symbol="" if part == "3" else _symbol(fields),
        side=BUY if fields[tags.SIDE] == "1" else SELL,
        qty=0 if busted else int(fields.get(tags.CORRECTED_SIZE, fields[tags.LAST_SHARES])),
        price=read_price(
            fields.get(tags.CORRECTED_PRICE) or fields.get(tags.WORKING_PRICE) or fields[tags.LAST_PX]
        ),
        leaves=int(fields.get(tags.LEAVES_QTY, 0)),
        exec_id=id_number(fields.get(tags.EXEC_REF_ID, fields[tags.EXEC_ID])),
        contra_efid=fields.get(tags.CONTRA_TRADER, ""),
        reason=reason,
        text=text,
        time=timestamp_ns(fields[tags.TRANSACT_TIME]),
    )


def _symbol(fields: dict[int, str]) -> str:
    if not fields.keys() >= _SERIES_TERMS:
        return fields[tags.SYMBOL]
    expiry = int(fields[tags.MATURITY_MONTH_YEAR][:6]) * 100 + int(fields[tags.MATURITY_DAY])
    strike = read_price(fields[tags.STRIKE_PRICE])
    return Series(fields[tags.SYMBOL], expiry, "C" if fields[tags.PUT_OR_CALL] == "1" else "P", strike).osi


def listed_strategy(definition: FixMessage, wanted: tuple[WantedLeg, ...]) -> ListedStrategy:
    """A leg that was asked for by its terms keeps the key that `symbol_of` gives it."""
    entries: list[dict[int, str]] = []
    for tag, value in definition.pairs:
        if int(tag) == tags.LEG_REF_ID:
            entries.append({})
        elif entries:
            entries[-1][int(tag)] = value.decode(ENCODING)
    keys = {
        leg.instrument.osi: symbol_of(leg.instrument) for leg in wanted if isinstance(leg.instrument, Series)
    }
    legs = []
    for entry in entries:
        symbol, code = entry[tags.LEG_SYMBOL], entry.get(tags.LEG_CFI_CODE)
        if tags.LEG_STRIKE_PRICE in entry:
            expiry, strike = int(entry[tags.LEG_MATURITY_DATE]), read_price(entry[tags.LEG_STRIKE_PRICE])
            symbol = Series(symbol, expiry, "C" if code == "OC" else "P", strike).osi
        ratio = int(entry[tags.LEG_RATIO_QTY]) * (BUY if entry[tags.LEG_SIDE] == "1" else SELL)
        legs.append(Leg(keys.get(symbol, symbol), ratio, code == "E"))
    return ListedStrategy(text_of(definition, tags.SYMBOL), tuple(legs))
