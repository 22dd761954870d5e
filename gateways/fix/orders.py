"""New Order Single (D) and New Order Multileg (AB) as commands, and the parties to a cross likewise."""

from collections.abc import Callable
from functools import lru_cache
from operator import itemgetter
from typing import NamedTuple

from msgspec.structs import replace

from exchange.commands import NewOrder
from exchange.listing import Listing
from exchange.terms import BUY
from gateways.fix import echo, terms
from gateways.fix.instruments import Package, find_package, find_series
from gateways.fix.refusal import Refusal, checked_id, checked_order_id, refused
from gateways.fix.settings import FixLogin
from gateways.identifiers import id_number
from protocol.checks import Breach
from protocol.fix import checks, tags
from protocol.fix.decoder import Message
from protocol.fix.flaws import missing
from protocol.fix.framing import ENCODING, join_fields

_MOST_TEMPLATES = 1024
_SHORT_SALE, _EXEMPT = "5", "6"

# All that an order can say beyond its ids, instrument, size, prices and auction.
_TEMPLATE_TAGS = {
    *echo.TERM_TAGS,
    *echo.ROUTE,
    *checks.TERMS,
    tags.BEGIN_STRING,
    tags.SIDE,
    tags.OPEN_CLOSE,
    tags.MAX_FLOOR,
    tags.SECURITY_TYPE,
}.difference(echo.ID_TAGS)


class _Layout:
    """For one sequence of tags: a quick way to pick out the values that its template depends on."""

    def __init__(self, *present: int) -> None:
        self.pick = itemgetter(*(tag for tag in present if tag in _TEMPLATE_TAGS))
        self.ids = [tag for tag in echo.ID_TAGS if tag in present]


_layout_of = lru_cache(maxsize=256)(_Layout)


class _Template(NamedTuple):
    order: NewOrder
    terms: bytes  # the echo as far as the end of its second line
    instrument: bytes  # and on to the middle of its third
    breaches: tuple[Breach, ...]


class Orders:
    """One login's translator. A client repeats a few sets of instructions, so each is translated once."""

    instructions = {"D": "fG", "AB": "G", "s": "fs", "As": "fs"}  # noqa: RUF012
    checked_id = staticmethod(checked_id)
    checked_order_id = staticmethod(checked_order_id)

    def __init__(
        self, login: FixLogin, listing: Listing, judge: Callable[[tuple[Breach, ...]], None]
    ) -> None:
        """`judge` raises `Refusal` if this login's order may not go on with such breaches."""
        self.login = login
        self.listing = listing
        self.judge = judge
        self._templates: dict[tuple[_Layout, object], _Template] = {}

    def single(self, message: Message) -> NewOrder:
        template, written = self.template(message)
        symbol, named = find_series(message, self.listing)
        price, stop = message.get(tags.PRICE), None
        if price is None or message[tags.ORD_TYPE] != "2" or tags.STOP_PX in message:
            price, stop = _prices(message)
        if price is None or len(message[tags.SYMBOL]) > checks.LONGEST_SYMBOL:
            self.judge(tuple(checks.value_breaches(message)))
        return replace(
            template,
            cl_ord_id=self.checked_order_id(tags.CL_ORD_ID, message[tags.CL_ORD_ID]),
            symbol=symbol,
            qty=message[tags.ORDER_QTY],
            price=price,
            stop_price=stop,
            echo=written + named,
            auction_id=auction_of(message) if tags.AUCTION_ID in message or tags.IOI_ID in message else 0,
        )

    def multileg(self, message: Message) -> NewOrder:
        template, written = self.template(message)
        package = find_package(message, self.listing)
        side = self.package_side(message, package)
        price, stop = _prices(message)
        effects = self.leg_effects(message, package)
        for leg, effect in zip(package.listed_legs, effects, strict=True):
            if not leg.stock:
                terms.check_position_effect(effect, tags.LEG_POSITION_EFFECT, template.capacity)
        self.judge(tuple(checks.value_breaches(message)))
        auction_id, mark = auction_of(message), short_mark(message)
        return replace(
            on_package(template, written, message, package, effects, mark),
            cl_ord_id=self.checked_id(tags.CL_ORD_ID, message[tags.CL_ORD_ID]),
            side=side,
            qty=message[tags.ORDER_QTY],
            price=price,
            stop_price=stop,
            auction_id=auction_id,
            coa=template.coa and not auction_id,
        )

    def package_side(self, message: Message, package: Package) -> int:
        """Cboe's long form buys the legs as written. A report that called it a sale would invert the cash."""
        if not package.legs:
            return terms.side_of(message)
        if message.get(tags.SIDE, "1") != "1":
            raise refused(tags.SIDE, message[tags.SIDE], "the long form buys its legs as they are written")
        return BUY

    def leg_effects(self, message: Message, package: Package) -> list[str]:
        """From LegPositionEffects, else from each leg itself, else from OpenClose."""
        count = len(package.listed_legs)
        effects: str | None = message.get(tags.LEG_POSITION_EFFECTS)
        if effects is None:
            usual = message.get(tags.OPEN_CLOSE) or self.defaults(message).get(tags.OPEN_CLOSE, "")
            entries = message.get(tags.NO_LEGS) or [{}] * count
            return [entry.get(tags.LEG_POSITION_EFFECT, usual) for entry in entries]
        if len(effects) != count or effects.strip("OCN"):
            raise refused(tags.LEG_POSITION_EFFECTS, effects, f"expected O, C or N for each of {count} legs")
        return list(effects)

    def defaults(self, message: Message) -> Message:
        """The login's port defaults, for the fields that a message leaves out."""
        login = self.login
        routing = login.routing_inst if message[tags.MSG_TYPE] == "D" else ""
        fields = {tags.ACCOUNT: login.account, tags.OPEN_CLOSE: login.open_close, tags.ROUTING_INST: routing}
        return {tag: value for tag, value in fields.items() if value}

    def template(self, message: Message) -> tuple[NewOrder, bytes]:
        """An order with the message's instructions, and its echo but for the instrument's name."""
        layout = _layout_of(*message)
        key = layout, layout.pick(message)
        if (template := self._templates.get(key)) is None:
            if len(self._templates) >= _MOST_TEMPLATES:
                self._templates.clear()
            template = self._templates[key] = self._translate(self.defaults(message) | message)
        order, written, instrument, breaches = template
        if breaches:
            self.judge(breaches)
        for tag in layout.ids:
            written += f"{tag}={echo.written(message, tag)}\x01".encode(ENCODING)
        return order, written + instrument

    def _translate(self, message: Message) -> _Template:
        kind = message[tags.MSG_TYPE]
        simple = kind in ("D", "s")
        written, instrument = echo.order_lines(message, "OPT" if simple else "MLEG")
        order = terms.ticket(self.login, message, multileg=not simple)
        terms.check_security_type(message, "OPT" if simple else "MLEG")
        terms.check_instructions(message, self.instructions[kind])
        if simple:
            effect = message.get(tags.OPEN_CLOSE, "")
            terms.check_position_effect(effect, tags.OPEN_CLOSE, order.capacity)
            if tags.EQUITY_LEG_SHORT_SELL in message:
                raise Refusal("EquityLegShortSell (22624) is for an order with a stock leg")
            order = replace(order, side=terms.side_of(message), open_close=effect)
        return _Template(order, written, instrument, tuple(checks.term_breaches(message)))


def _prices(message: Message) -> tuple[int | None, int | None]:
    if message[tags.ORD_TYPE] in terms.STOPS and tags.STOP_PX not in message:
        raise missing(tags.STOP_PX, "on a stop order")
    return terms.prices(message, message[tags.ORD_TYPE])


def short_mark(message: Message) -> str:
    """5 if the stock is sold short, and 6 if that is exempt."""
    sides = {entry.get(tags.LEG_SIDE) for entry in message.get(tags.NO_LEGS, ())}
    marks = {message.get(tags.EQUITY_LEG_SHORT_SELL), *sides}
    return _SHORT_SALE if _SHORT_SALE in marks else _EXEMPT if _EXEMPT in marks else ""


def on_package(
    order: NewOrder, written: bytes, message: Message, package: Package, effects: list[str], mark: str
) -> NewOrder:
    """The order with its complex instrument, and with what each leg's reports will repeat."""
    entries = message.get(tags.NO_LEGS) or [{}] * len(effects)
    lines = []
    for leg, entry, effect in zip(package.listed_legs, entries, effects, strict=True):
        by_id = entry.get(tags.LEG_SYMBOL) == leg.symbol and not leg.stock
        fields = [
            (tags.SYMBOL, leg.symbol if by_id else None),
            (tags.SIDE, mark if leg.stock and mark == _EXEMPT else None),
            (tags.OPEN_CLOSE, effect),
        ]
        lines.append(join_fields(fields) + echo.fields_of(entry, [tags.LEG_REF_ID]))
    return replace(
        order,
        symbol=package.symbol,
        legs=package.legs,
        short_sale=mark == _SHORT_SALE,
        open_close="".join(effect or "N" for effect in effects),
        echo=written + echo.pack("", *lines),
    )


def auction_of(message: Message) -> int:
    """The auction that an order answers, or 0."""
    named = {_auction_id(tag, message[tag]) for tag in (tags.AUCTION_ID, tags.IOI_ID) if tag in message}
    if len(named) > 1:
        raise Refusal("AuctionID (9370) and IOIID (23) name different auctions")
    return named.pop() if named else 0


def _auction_id(tag: int, text: str) -> int:
    try:
        if number := id_number(text):
            return number
    except ValueError:
        pass
    raise refused(tag, text, "expected the auction's id in base 36, up to 12 characters")
