"""FIX requests and reports, put to the client's orders."""

import re
from collections.abc import Iterator, Mapping
from functools import lru_cache

from crosspit.tools.certification.conduct import rules, terms
from crosspit.tools.certification.conduct.conversation import SECOND, Conversation
from crosspit.tools.certification.conduct.fix.dialect import is_cboe_id
from crosspit.tools.certification.conduct.fix.reading import (
    Message,
    amount,
    is_date,
    number,
    resolution,
    time_of,
)
from crosspit.tools.certification.conduct.ids import Order
from crosspit.tools.certification.conduct.orders import Change, Orders
from protocol.checks import Breach
from protocol.fix.flaws import naming
from protocol.fix.tags import label

NEW = frozenset({"D", "AB", "s", "As"})

_EXACT = frozenset({44, 99, 202, 612, 566, 9044, 38, 80, 110, 111, 623})
_NOISE = re.compile(r"-?(?=[\d.]{14})\d*\.\d*?(0{6}|9{6})\d*[1-9]\d*")  # of a binary double
_OSI = re.compile(r"[A-Z0-9. ]{1,6}\d{6}[CP]\d{8}")
_FEED_SYMBOL = re.compile(r"(?=.*\d)[0-9A-Za-z]{6}")
_KEPT = (54, 55, 48, 167, 200, 201, 202, 205, 541, 1, 47, 77, 59)
_SPREAD = {167: "MLEG"}
_SERIES = (48, 200, 201, 202, 205, 541)
_LETTERS = {"1": "Y", "2": "H", "3": "M", "4": "J"}  # Cboe's, by OrdRejReason
_ENDINGS = {"4": "cancelled", "C": "expired", "3": "done for the day"}


class Requests:
    def __init__(self, talk: Conversation, *, cboe: bool) -> None:
        self.orders = Orders(talk, cboe=cboe)
        self._talk = talk
        self._cboe = cboe

    def request(self, message: Message, kind: str, sent_at: int) -> None:
        """An application message that is sent for the first time."""
        talk, fields = self._talk, message.fields
        if kind in NEW or kind in ("G", "AC", "c"):
            for breach in self._terms(message, kind, sent_at):
                talk.blame(*breach)
        if kind in ("D", "AB"):
            self._enter(
                fields.get(11), fields | _SPREAD if kind == "AB" else fields, amount(fields.get(38)) or 0
            )
            talk.show("order")
            if kind == "AB":
                talk.show("complex")
            if 9370 in fields or 23 in fields:
                talk.show("response")
        elif kind in NEW:
            for id in message.every(11):
                self._enter(id, {59: "3"}, 0)
            self.orders.name_cross(fields.get(548, ""), message.every(11))
            talk.show("order")
            talk.show("cross")
        elif kind == "q" or 7700 in fields:
            self.orders.mass_cancel(
                fields.get(7700, ""),
                fields.get(115, ""),
                fields.get(55, ""),
                map(number, message.every(7699)),
            )
        elif kind in ("F", "G", "AC") and (41 in fields or 37 in fields):
            self._change(fields, kind, sent_at)
        elif kind == "E":
            for id in message.every(11):
                self._enter(id, {}, 0)
            talk.show("order")

    def repeated(self, message: Message) -> None:
        """A copy of an earlier request, which the exchange may reject as such."""
        if (name := self.orders.ids.find(message.fields.get(11, ""))) and name.order.acknowledged:
            name.order.twins += 1

    def report(self, fields: dict[int, str]) -> None:
        """An Execution Report."""
        orders, get = self.orders, fields.get
        id, status = get(11, ""), get(39, "")
        kind = get(150, status)
        if get(442) == "2" or get(20, "0") in "12" or kind in ("6", "E", "G", "H"):
            return  # a leg, an amendment or a request that is pending changes no order
        if kind == "8" or (status == "8" and kind != "I"):
            orders.rejected(id)
            orders.cross_rejected(get(548, ""))
            self._note_reject(id or "an order", fields)
        elif kind == "5":
            orders.replaced(id, get(41, ""), done=status in ("2", "4"))
            if status not in ("2", "4"):
                orders.accepted(id, get(37, ""))
        elif status == "2" or kind in ("1", "F"):
            total = amount(get(14))
            orders.filled(id, amount(get(32)) or 0, done=status == "2", total=total)
        elif status == "4":
            orders.cancelled(id, get(41, ""))
        elif status in _ENDINGS:
            name = orders.ids.find(id)
            if status != "3" or (name and name.order.terms.get(59, "0") == "0"):
                orders.ended(id, _ENDINGS[status])
        elif status not in ("8", "A"):
            orders.accepted(id, get(37, ""))
            if kind == "D" and (qty := amount(get(38))):
                orders.resized(id, qty)

    def change_rejected(self, fields: dict[int, str]) -> None:
        id, get = fields.get(11, ""), fields.get
        name = self.orders.ids.find(id)
        use = name.use if name and name.use != "order" else "replace" if get(434) == "2" else "cancel"
        explained = self.orders.change_rejected(use, id, get(41) or get(37, ""))
        if 41 not in fields or not (explained or get(102) in ("0", "1", "3")):
            self._note_reject(f"{use} {id}", fields)

    def _note_reject(self, what: str, fields: dict[int, str]) -> None:
        id, text = fields.get(11), fields.get(58, "")
        if not self._cboe or text[1:3] != ": ":
            self.orders.note_reject(what, _LETTERS.get(fields.get(103, ""), ""), text)
        elif id and not is_cboe_id(id) and "ClOrdID" in text:
            self._talk.blame(rules.MALFORMED, f"the exchange rejected {what}: {text}", 11)
        else:
            self.orders.note_reject(what, text[0], text)

    def _enter(self, id: str | None, fields: dict[int, str], qty: float) -> None:
        if id:
            kept = {tag: fields[tag] for tag in _KEPT if tag in fields}
            self.orders.enter(id, kept, qty, amount(fields.get(44)))

    def _change(self, fields: dict[int, str], kind: str, sent_at: int) -> None:
        get = fields.get
        order_id = get(37, "")
        order = self.orders.change(
            Change(
                "cancel" if kind == "F" else "replace",
                get(11, ""),
                get(41, ""),
                "" if order_id.upper() in ("NONE", "0", "UNKNOWN") else order_id,
                amount(get(38)),
                amount(get(44)),
                sent_at and sent_at + resolution(fields[52]),
            )
        )
        if order:
            for tag, first in order.terms.items():
                if get(tag, first) != first and (breach := _contradiction(order, tag, first, fields[tag])):
                    self._talk.blame(*breach)

    def _is_option(self, fields: Mapping[int, str]) -> bool:
        """Whether the fields name one series."""
        if 167 in fields:
            return fields[167] == "OPT"
        symbol = fields.get(55, "")
        return 202 in fields or bool(
            _OSI.fullmatch(symbol) or (self._cboe and _FEED_SYMBOL.fullmatch(symbol))
        )

    def _terms(self, message: Message, kind: str, sent_at: int) -> Iterator[Breach]:
        fields = message.fields
        get = fields.get
        replaced = self.orders.ids.find(get(41, "")) if kind == "G" else None
        simple = kind in ("D", "s", "G") and self._is_option(replaced.order.terms if replaced else fields)
        option = simple or 612 in fields or (self._cboe and kind != "D")
        for at, tag in _exact(message.layout):
            value = message.values[at]
            if "." in value and (cause := _inexact(tag, value, option, simple)):
                yield rules.FLOAT_NOISE.breach(f"{naming(tag, value)}, {cause}", tag)
        qty, price, type = amount(get(38)), amount(get(44)), get(40)
        if qty is not None and qty <= 0 and 152 not in fields:
            yield rules.ORDER_TERMS.breach(naming(38, fields[38]), 38)
        elif qty and 110 in fields and (amount(fields[110]) or 0) > qty:
            yield rules.ORDER_TERMS.breach(f"{naming(110, fields[110])}, more than OrderQty", 110)
        if type in ("2", "4") and 44 not in fields:
            yield rules.REQUIRED_FIELD.breach(f"{label(44)} is missing from a limit order", 44)
        elif type == "2" and simple and price is not None and price <= 0 and 423 not in fields:
            yield rules.ORDER_TERMS.breach(naming(44, fields[44]), 44)
        if type in ("3", "4") and 99 not in fields and kind in NEW:
            yield rules.REQUIRED_FIELD.breach(f"{label(99)} is missing from a stop order", 99)
        if get(59) == "6" and kind in NEW:
            yield from _expiry(fields, sent_at)
        if kind in ("D", "s") and (202 in fields or 201 in fields or get(167) == "OPT"):
            yield from _series(get(55, ""), 48 in fields, *map(get, (200, 205, 541, 201, 461, 202)))
        if 555 in fields:
            yield from _legs(message)
        if 552 in fields and get(552) != "1":
            yield from _cross(message)


@lru_cache(maxsize=1024)
def _exact(layout: tuple[int, ...]) -> tuple[tuple[int, int], ...]:
    return tuple((at, tag) for at, tag in enumerate(layout) if tag in _EXACT)


def _inexact(tag: int, value: str, option: bool, simple: bool) -> str:
    places = len(value.partition(".")[2].rstrip("0"))
    if places > 4 and (option or _NOISE.fullmatch(value)):
        return "which has the noise of a binary float"
    if places and option and tag in (38, 80, 110, 111, 623):
        return "which is not a whole number of contracts"
    if places > 2 and simple and tag in (44, 99, 9044):
        return "which is not a whole number of cents"
    return "which is finer than any strike" if places > 3 and tag in (202, 612) and simple else ""


def _expiry(fields: dict[int, str], sent_at: int) -> Iterator[Breach]:
    if 126 not in fields and 432 not in fields:
        yield rules.REQUIRED_FIELD.breach(f"{label(126)} is missing from a GTD order", 126)
    elif 0 < time_of(fields.get(126, "")) < sent_at - 2 * SECOND:
        yield rules.ORDER_TERMS.breach(f"{naming(126, fields[126])}, which had passed when it was sent", 126)


@lru_cache(maxsize=4096)
def _series(symbol: str, has_id: bool, *given: str | None) -> tuple[Breach, ...]:
    month, day, date, right, cfi, strike = given
    late = re.fullmatch(r"(\d{4})(0[1-9]|1[0-2])(29|30|31)", f"{month}{day}")
    if late and not is_date(*map(int, late.groups())):
        return (rules.FIELD_FORMAT.breach(f"month {month} has no day {day}", 205),)
    if _OSI.fullmatch(symbol):
        written = {
            201: right and "PC"[right[-1] == "1"],
            202: strike and round((amount(strike) or 0) * 1000, 1),
        }
        osi = {201: symbol[-9], 202: int(symbol[-8:])}
        wrong = [tag for tag in osi if written[tag] and written[tag] != osi[tag]]
        return tuple(rules.ORDER_TERMS.breach(f"{label(tag)} contradicts {symbol}", tag) for tag in wrong)
    parts = {200: month or date, 201: right or cfi, 202: strike}
    if has_id or not any((month, date, right, strike)):
        return ()
    absent = [tag for tag, value in parts.items() if not value]
    return tuple(
        rules.REQUIRED_FIELD.breach(f"{label(tag)} is missing from an option", tag) for tag in absent
    )


def _legs(message: Message) -> Iterator[Breach]:
    legs = [leg for leg in message.entries(555) if 600 in leg or 602 in leg]
    names = [(*map(leg.get, (600, 602, 608, 610, 611, 1358)), amount(leg.get(612))) for leg in legs]
    yield from terms.legs(names, [ratio for leg in legs if (ratio := amount(leg.get(623))) is not None])
    if any(624 in leg for leg in legs) and not all(624 in leg for leg in legs):
        yield rules.LEGS.breach(f"a leg has no {label(624)}", 624)
    references = message.every(654)
    if len(set(references)) < len(references):
        yield rules.LEGS.breach(f"two legs have the same {label(654)}", 654)


def _cross(message: Message) -> Iterator[Breach]:
    """Cboe gives each side allocations. The standard gives each an OrderQty."""
    size = 80 if 80 in message.fields else 38
    start = message.layout.index(552)
    side, parties = "", []
    for tag, value in zip(message.layout[start:], message.values[start:], strict=True):
        if tag == 54:
            side = value
        elif tag == size and side:
            parties.append((side, amount(value) or 0))
    if len(parties) > 1:
        whole = size == 80 and message.layout.count(38) == 1
        yield from terms.cross(amount(message.fields[38]) if whole else None, parties)
    if message.fields.get(9040) in ("2", "4") and 9044 not in message.fields:
        yield rules.REQUIRED_FIELD.breach(f"{label(9044)} is missing, though AutoMatch has a limit", 9044)


def _contradiction(order: Order, tag: int, first: str, value: str) -> Breach | None:
    """The same thing may be spelled in several ways."""
    if tag == 54:
        same = {first, value} <= {"2", "5", "6"}
    elif tag == 55:
        by_id = bool(_FEED_SYMBOL.fullmatch(first)) != bool(_FEED_SYMBOL.fullmatch(value))
        osi = [symbol for symbol in (first, value) if _OSI.fullmatch(symbol)]
        spelled_out = len(osi) == 1 and osi[0][:-15].strip() in (first, value)
        same = (
            by_id
            or spelled_out
            or "[N/A]" in (first, value)
            or first.replace(" ", "") == value.replace(" ", "")
        )
    elif tag == 200:
        same = first[:6] == value[:6] and len(first) != len(value)
    else:
        same = tag in (59, 167) or (amount(first) is not None and amount(first) == amount(value))
    check = rules.CONTRADICTS if tag in (54, 55, *_SERIES) else rules.CHANGED_TERMS
    return None if same else check.breach(f"{naming(tag, value)}, but that of {order.id} is {first!a}", tag)
