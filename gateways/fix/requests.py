"""Cancel (F), replace (G) and strategy definition (c) as commands."""

from contextlib import suppress

from exchange.commands import Cancel, DefineStrategy, NewOrder, Replace
from exchange.listing import Listing
from exchange.view import MarketView, OpenOrder
from gateways.fix import echo, terms
from gateways.fix.instruments import description, find_series, read_legs, strategy_named
from gateways.fix.orders import Orders, auction_of
from gateways.fix.refusal import Refusal, refused
from gateways.identifiers import id_number
from protocol.fix import checks, tags
from protocol.fix.decoder import Message
from protocol.fix.flaws import Flaw, cited, missing, naming
from protocol.fix.uses import Use, having

_INSTRUCTIONS = frozenset(having(Use.REPEATED))
_IGNORED_AT_CBOE = (tags.ACCOUNT, tags.EXEC_INST, tags.OPEN_CLOSE, tags.SYMBOL)


def cancel(orders: Orders, message: Message, view: MarketView) -> Cancel:
    if tags.CL_ORD_ID not in message:
        raise missing(tags.CL_ORD_ID)
    cl_ord_id = orders.checked_id(tags.CL_ORD_ID, message[tags.CL_ORD_ID])
    named, order_id, found = _target(orders, message, view)
    exacting = orders.login.dialect == "cboe"  # in the standard, a cancel's size decides nothing
    if found and exacting and message.get(tags.ORDER_QTY, found.order.qty) != found.order.qty:
        raise refused(tags.ORDER_QTY, message[tags.ORDER_QTY], f"the order's is {found.order.qty}")
    return Cancel(orders.login.comp_id, cl_ord_id, named, order_id, echo.request_echo(message))


def cancel_replace(orders: Orders, message: Message, view: MarketView) -> Replace:
    cl_ord_id = orders.checked_id(tags.CL_ORD_ID, message[tags.CL_ORD_ID])
    named, order_id, found = _target(orders, message, view)
    is_stop = found is not None and found.order.stop_price is not None
    kind = message.get(tags.ORD_TYPE) or (("4" if tags.PRICE in message else "3") if is_stop else "2")
    if found and (not is_stop if kind in terms.STOPS else is_stop and found.held):
        raise refused(tags.ORD_TYPE, kind, "a replace can only swap 1 with 2, or 3 with 4")
    price, stop = terms.prices(message, kind)
    if found:
        _check_unchanged(orders, message, found.order)
    return Replace(
        orders.login.comp_id,
        cl_ord_id,
        named,
        message[tags.ORDER_QTY],
        price,
        order_id,
        terms.not_negative(message, tags.MAX_FLOOR) if tags.MAX_FLOOR in message else None,
        cancels_on_reject(message),
        echo.request_echo(message),
        stop,
    )


def cancels_on_reject(message: Message) -> bool | None:
    """None leaves it to the login's setting."""
    return {"Y": True, "N": False}.get(message.get(tags.CANCEL_ORIG_ON_REJECT, ""))


def _target(orders: Orders, message: Message, view: MarketView) -> tuple[str, int, OpenOrder | None]:
    """The OrigClOrdID or, failing that, the OrderID; and the order, if it is open."""
    port = orders.login.comp_id
    if tags.RISK_RESET in message:  # which is no reason to leave an order in the market
        cause = f"{cited(message, tags.RISK_RESET)}, but only a new order resets a lockout"
        orders.judge((checks.IGNORED_CHANGE.breach(cause, tags.RISK_RESET),))
    named, order_id = message.get(tags.ORIG_CL_ORD_ID, ""), order_id_of(message)
    by_id = view.order_by_id(order_id) if order_id else None
    if by_id and by_id.order.port != port:
        by_id = None
    if named:
        found = view.order(port, named)
        if found and by_id and found.order_id != order_id:
            raise refused(tags.ORDER_ID, message[tags.ORDER_ID], "OrigClOrdID (41) names another order")
        return named, 0, found
    if tags.ORDER_ID not in message:
        raise missing(tags.ORIG_CL_ORD_ID, "or OrderID (37)")
    if not order_id:
        text = f"{naming(tags.ORDER_ID, message[tags.ORDER_ID])}; no such order is open"
        raise Refusal(text, "unknown_order")
    return "", order_id, by_id


def order_id_of(message: Message) -> int:
    """0 if there is none that could be ours."""
    try:
        return id_number(message[tags.ORDER_ID]) if tags.ORDER_ID in message else 0
    except ValueError:
        return 0


def _check_unchanged(orders: Orders, message: Message, order: NewOrder) -> None:
    """A replace changes sizes and prices. It may repeat the rest of the order, but not alter it."""
    side = echo.side_code(order.side)
    if message.get(tags.SIDE, side) != side:
        raise refused(tags.SIDE, message[tags.SIDE], "a replace cannot change the side")
    if auction_of(message) not in (0, order.auction_id):
        raise Refusal("a replace cannot change the auction that an order answers")
    for tag in _changed(orders, message, order):
        if orders.login.dialect == "standard" or tag not in _IGNORED_AT_CBOE:
            raise Refusal(f"{cited(message, tag)}; a replace can change only sizes and prices")
        orders.judge((checks.IGNORED_CHANGE.breach(f"{cited(message, tag)}, unlike the order's", tag),))


def _changed(orders: Orders, message: Message, order: NewOrder) -> list[int]:
    if not order.echo:  # it did not come by FIX
        return []
    written = "".join(echo.unpack(order.echo))
    unlike = [
        tag
        for tag in _INSTRUCTIONS.intersection(message)
        if f"\x01{echo.fields_of(message, [tag])}" not in f"\x01{written}"
    ]
    if unlike:  # but perhaps only another way to say the same, or a default spelled out
        given = echo.terms_of(order.echo) | {tags.BEGIN_STRING: message[tags.BEGIN_STRING]}
        multileg = order.symbol in orders.listing.strategies
        before = terms.ticket(orders.login, given, multileg=multileg)
        unlike = [
            tag
            for tag in sorted(unlike)
            if terms.ticket(orders.login, given | _with_expiry(message, tag), multileg=multileg) != before
        ]
    if len(order.open_close) == 1 and message.get(tags.OPEN_CLOSE, order.open_close) != order.open_close:
        unlike.append(tags.OPEN_CLOSE)
    return [*unlike, tags.SYMBOL] if _names_another(message, order, orders.listing) else unlike


def _with_expiry(message: Message, tag: int) -> Message:
    """One field, with those that it cannot be read without."""
    beside = (tags.EXPIRE_TIME, tags.EXPIRE_DATE) if tag == tags.TIME_IN_FORCE else ()
    if beside and message[tag] == "6" and message.keys().isdisjoint(beside):
        raise refused(tag, "6", "a replace can change only sizes and prices")
    return {each: message[each] for each in (tag, *beside) if each in message}


def _names_another(message: Message, order: NewOrder, listing: Listing) -> bool:
    """What names no one instrument, such as a bare root, does not count."""
    with suppress(Flaw, Refusal):
        if series := listing.series.get(order.symbol):
            if tags.SYMBOL not in message:
                return False
            return not description(message).fits(series) or find_series(message, listing)[0] != series.symbol
        entries = message.get(tags.NO_LEGS)
        strategy = strategy_named(message, listing)
        if strategy or entries:
            return (strategy or listing.find_strategy(read_legs(entries or [], listing))) != (
                listing.strategies[order.symbol]
            )
    return False


def define_strategy(orders: Orders, message: Message) -> DefineStrategy:
    terms.check_security_type(message, "MLEG")
    cl_ord_id = orders.checked_id(tags.CL_ORD_ID, message[tags.CL_ORD_ID])
    entries = message[tags.NO_LEGS]
    legs = read_legs(entries, orders.listing)
    named = {entry.get(tags.LEG_SYMBOL) for entry in entries}
    by_id = [leg.symbol for leg in legs if leg.symbol in named and not leg.stock]
    written = definition_echo(message) + echo.pack("", *by_id)
    return DefineStrategy(orders.login.comp_id, cl_ord_id, legs, written)


def definition_echo(message: Message) -> bytes:
    """Further lines list the series that were named by id, which the answer then names likewise."""
    return echo.request_echo(message, tags.SECURITY_REQ_ID)
