"""Cancelling many orders at once, lockouts and their reset."""

from itertools import islice

from exchange.books.order import Order
from exchange.commands import CancelOnDisconnect, MassCancel, MassCancelSlice, ResetRisk
from exchange.events import LockoutChanged
from exchange.market import Market
from exchange.reports import MassCancelled, RiskReset
from exchange.requests.checks import check_efid
from exchange.terms import Reason

_MASS_CANCEL = Reason("user", "", "mass cancel")
_DISCONNECT = Reason("disconnect", "", "cancel on disconnect")


def mass_cancel(market: Market, request: MassCancel) -> None:
    if reason := _refusal(market, request):
        market.events.append(MassCancelled(request.port, request, 0, reason))
    else:
        order_ids = tuple(order.id for order in within_reach(market, request))
        cancel_slice(market, MassCancelSlice(request, order_ids, first=True, last=True))


def within_reach(market: Market, request: MassCancel) -> list[Order]:
    """The orders that its filters are applied to. None, if it would be refused."""
    member = market.members[request.port]
    if _refusal(market, request):
        return []
    if request.purge and member.rules:
        return market.members.orders_of(member.rules.firm)
    return list(member.orders.values())


def cancel_slice(market: Market, part: MassCancelSlice) -> None:
    request, count = part.request, part.cancelled
    for order_id in sorted(part.order_ids):
        order = market.orders.get(order_id)
        if order and _selects(market, request, order):
            # Another port's order is always reported to that port.
            summarised = request.acknowledge == "summary" and order.ticket.port == request.port
            market.cancel(order, _MASS_CANCEL, None, "summary" if summarised else "")
            count += 1
    if part.first and request.lockout:
        groups = [("", group) for group in request.group_ids]
        scopes = groups or [(root, 0) for root in _roots(market, request.root)] or [("", 0)]
        _change_lockouts(market, request.port, request.efid, scopes, True)
    if part.last:
        market.events.append(MassCancelled(request.port, request, count))


def _refusal(market: Market, request: MassCancel) -> Reason | None:
    if request.lockout and not request.efid:
        return Reason("admin", "", "a lockout needs an EFID filter")
    return _check_scope(market, request.port, request.efid, request.root)


def cancel_on_disconnect(market: Market, command: CancelOnDisconnect) -> None:
    orders = (
        order
        for order in market.members[command.port].orders.values()
        if order.id <= command.through_order_id and not _spared(order, command.keep_gtc)
    )
    for order in list(islice(orders, command.most)):
        market.cancel(order, _DISCONNECT)


def reset_risk(market: Market, request: ResetRisk) -> None:
    reason = check_efid(market, request.port, request.efid) or _check_scope(
        market, request.port, "", request.root
    )
    if not reason:
        scopes = [(root, 0) for root in _roots(market, request.root)]
        scopes += [("", 0)] * request.efid_level + [("", request.group_id)] * bool(request.group_id)
        _change_lockouts(market, request.port, request.efid, scopes, False)
    market.events.append(RiskReset(request.port, request, reason))


def _roots(market: Market, name: str) -> list[str]:
    """A risk root names a class, or every class on an underlying."""
    return [rules.root for rules in market.listing.classes.values() if name in (rules.root, rules.stock)]


def _check_scope(market: Market, port: str, efid: str, root: str) -> Reason | None:
    if root and not _roots(market, root):
        return Reason("unknown_symbol", "", f"{root} is not a listed root")
    return check_efid(market, port, efid) if efid else None


def _spared(order: Order, keep_gtc: bool) -> bool:
    return bool(order.ticket.cross_id) or (keep_gtc and order.ticket.tif in ("gtc", "gtd"))


def _selects(market: Market, request: MassCancel, order: Order) -> bool:
    ticket = order.ticket
    book, rules = market.books[ticket.symbol], market.members[request.port].rules
    return (
        not _spared(order, request.keep_gtc)
        and request.efid in ("", ticket.efid)
        and (ticket.port == request.port or (rules is not None and ticket.efid in rules.efids))
        and request.root in ("", book.rules.root, book.rules.stock)
        and (not request.group_ids or ticket.group_id in request.group_ids)
        and request.instruments in ("all", "complex" if book.strategy else "simple")
    )


def _change_lockouts(
    market: Market, port: str, efid: str, scopes: list[tuple[str, int]], locked: bool
) -> None:
    for root, group_id in scopes:
        change = LockoutChanged(market.members.firm_of(port, efid), efid, root, group_id, locked)
        market.risk.change(change)
        market.events.append(change)
