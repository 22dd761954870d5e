"""Quote Update, long and short, as a command; and its acknowledgment."""

import struct
from typing import Any

from exchange.commands import NewOrder, QuoteUpdate
from exchange.reports import QuoteResult, QuotesUpdated
from exchange.terms import BUY, Cause
from gateways.boe.echo import wire
from gateways.boe.outbox import Outbox
from gateways.boe.terms import SESSIONS, SIDES
from gateways.memo import memoised
from gateways.ports.settings import Login
from protocol.boe.codec import ENCODING
from protocol.boe.framing import HEADER_SIZE, TYPE_AT
from protocol.boe.layouts import QUOTE_UPDATE, QUOTE_UPDATE_ACKNOWLEDGMENT, QUOTE_UPDATE_SHORT, Layout
from protocol.boe.shapes import Values, shape
from protocol.boe.validity import MOST_QUOTES, is_id, wrong_effect

_Name = tuple[str, int]  # symbol and side

_POSTINGS: dict[str, dict[str, Any]] = {
    "P": {"post_only": True, "away": "adjust"},
    "R": {"post_only": True, "away": "cancel"},
    "B": {"away": "adjust"},
    "N": {"away": "cancel"},
    "I": {"away": "cancel", "tif": "ioc"},
}
_MOST_TEMPLATES = 512
_ID_END = HEADER_SIZE + 16
_NO_TIME = bytes(8)


class _Form:
    """Where the long or the short update has its parts. It ends: SendTime, two codes, QuoteCnt, quotes."""

    def __init__(self, layout: Layout) -> None:
        compiled = shape(layout)
        self.quotes_at, self.quote_size = compiled.size, compiled.entry.size
        self.time_at = compiled.size - 11
        # By their number: each quote's symbol, side and position effect as one integer, its price and size.
        entry = compiled.entry.struct.format.removeprefix("<").replace("6s1s1s", "Q", 1)
        self.readers = [struct.Struct(f"<{entry * count}").unpack_from for count in range(MOST_QUOTES + 1)]


_FORMS = {layout.kind: _Form(layout) for layout in (QUOTE_UPDATE, QUOTE_UPDATE_SHORT)}


class _Template:
    """All that an update's quotes have in common, as one ticket, and the position effects that go with it."""

    def __init__(self, port: str, login: Login, message: Values) -> None:
        ticket = NewOrder(
            *(port, "", message["ClearingFirm"] or login.efids[0], "", BUY, 0, 0, message["Capacity"]),
            account=message.get("Account") or login.account,
            group_id=message["CustomGroupID"],
            quote=True,
            sessions=SESSIONS.get(message["SessionEligibility"], "regular"),
            **_POSTINGS[message["PostingInstruction"]],
        )
        self._ticket = ticket
        self._effects = {
            effect for effect in ("O", "C", "N", "") if not wrong_effect(effect, "OpenClose", ticket.capacity)
        }

    def command(self, update_id: str, form: _Form, frame: bytes) -> QuoteUpdate:
        """Raises KeyError for a wrong side or position effect."""
        values = form.readers[frame[form.quotes_at - 1]](frame, form.quotes_at)
        ticket = self._ticket
        names, effects, used = _columns(values[::3])
        if not used <= self._effects:
            raise KeyError(used)
        return QuoteUpdate(ticket.port, update_id, ticket, names, effects, values[1::3], values[2::3])


@memoised(4096)  # a market maker tends to move the same series together
def _columns(heads: tuple[int, ...]) -> tuple[tuple[_Name, ...], tuple[str, ...], frozenset[str]]:
    names, effects = zip(*map(_name_and_effect, heads), strict=True)
    return names, effects, frozenset(effects)


@memoised(65_536)
def _name_and_effect(head: int) -> tuple[_Name, str]:
    text = head.to_bytes(8, "little").decode(ENCODING)
    return (text[:6].rstrip("\0"), SIDES[text[6]]), text[7].rstrip("\0")


class Quotes:
    """A market maker repeats a few sets of instructions, so each is checked and translated once."""

    def __init__(self, port: str, login: Login) -> None:
        self._port, self._login = port, login
        self._templates: dict[bytes, _Template] = {}

    def translate(self, message: Values, frame: bytes, *, learn: bool) -> QuoteUpdate:
        """Of a valid update."""
        form, template = _FORMS[frame[TYPE_AT]], _Template(self._port, self._login, message)
        if learn:
            if len(self._templates) >= _MOST_TEMPLATES:
                self._templates.clear()
            self._templates[_instructions(form, frame)] = template
        return template.command(message["QuoteUpdateID"], form, frame)

    def recall(self, frame: bytes) -> QuoteUpdate | None:
        """None if its instructions are new, or if anything is amiss: the full checks then say what."""
        form = _FORMS[frame[TYPE_AT]]
        count, spare = divmod(len(frame) - form.quotes_at, form.quote_size)
        if spare or not 0 < count <= MOST_QUOTES or frame[form.quotes_at - 1] != count:
            return None
        template = self._templates.get(_instructions(form, frame))
        update_id = frame[HEADER_SIZE:_ID_END].rstrip(b"\0").decode(ENCODING)
        if template is None or not is_id(update_id) or frame.startswith(_NO_TIME, form.time_at):
            return None
        try:
            return template.command(update_id, form, frame)
        except KeyError:
            return None


def _instructions(form: _Form, frame: bytes) -> bytes:
    return frame[_ID_END : form.time_at] + frame[form.time_at + 8 : form.quotes_at - 1]


# QuoteResult and SubLiquidityIndicator: if it did not trade, and if it did.
_ACCEPTED = {
    "new": (b"AN", b"DN"),
    "changed": (b"LN", b"dN"),
    "reduced": (b"RN", b"RN"),
    "unchanged": (b"NN", b"NN"),
    "withdrawn": (b"U ", b"U "),
}
_REFUSED: dict[Cause, bytes] = {
    "admin": b"a ",
    "halted": b"a ",
    "closed": b"a ",
    "closing_only": b"c ",
    "locks_away": b"P ",
    "post_only": b"P ",
    "may_not_take": b"r ",
    "unknown_symbol": b"S ",
    "price": b"p ",
    "collar": b"p ",
    "risk_efid": b"f ",
    "risk_root": b"s ",
}
_UPDATE_REFUSED: dict[Cause, bytes] = {
    "unknown_symbol": b"S",
    "closing_only": b"d",
    "risk_efid": b"f",
    "risk_root": b"p",
    "mixed_classes": b"R",
    "may_not_take": b"r",
    "size": b"x",
    "replay": b"y",
}
_ANSWER = struct.Struct("<2sHB5xQ16sc17xB")
_RESULT = struct.Struct("<Q2s6x")


def acknowledge(out: Outbox, report: QuotesUpdated, now: int) -> None:
    request, reason = report.request, report.reason
    results = () if reason else report.results
    ticket = request.ticket if isinstance(request, QuoteUpdate) else request.quotes[0] if results else None
    ioc = ticket is not None and ticket.tif == "ioc"
    body = b"".join(map(_unbooked if ioc else _result, results))
    head = _ANSWER.pack(
        b"\xba\xba",
        _ANSWER.size + len(body) - 2,
        QUOTE_UPDATE_ACKNOWLEDGMENT.kind,
        now - now % 1000,
        wire(request.update_id),
        _UPDATE_REFUSED.get(reason.cause, b"a") if reason else b" ",
        len(results),
    )
    out.send(head + body)


@memoised(16_384)  # a quote that moves has the same result each time
def _result(result: QuoteResult) -> bytes:
    return (
        _unbooked(result)
        if result.reason
        else _RESULT.pack(result.order_id, _ACCEPTED[result.result][result.traded])
    )


def _unbooked(result: QuoteResult) -> bytes:
    if result.reason:
        return _RESULT.pack(result.order_id, _REFUSED.get(result.reason.cause, b"u "))
    return _RESULT.pack(result.order_id, b"U " if result.result == "withdrawn" else b"I ")
