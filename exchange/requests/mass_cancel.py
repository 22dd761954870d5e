"""Cancelling many orders at once, lockouts and their reset."""

from collections import Counter
from itertools import islice

from exchange.books.order import Order
from exchange.commands import CancelOnDisconnect, MassCancel, MassCancelSlice, ResetRisk
from exchange.events import LockoutChanged
from exchange.market import Market
from exchange.reports import MassCancelled, Purged, RiskReset
from exchange.requests.checks import check_efid, unknown_symbol
from exchange.terms import Reason

_DISCONNECT = Reason("disconnect", "", "cancel on disconnect")

_Scopes = list[tuple[str, int]]  # a root or a group; neither is the whole EFID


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
    style = request.acknowledge
    reason = Reason(
        "user", "", "mass cancel", "group" if request.group_ids else "root" if request.root else "efid"
    )
    roots = _roots(market, request.root, request.roots) if request.root or request.roots is not None else None
    key = (request.port, request.request_id)
    if part.first:
        market.tallies.pop(key, None)
    tally = market.tallies.setdefault(key, {})
    for order_id in sorted(part.order_ids):
        order = market.orders.get(order_id)
        if order and _selects(market, request, roots, order):
            port = order.ticket.port
            # Unless it is to be notified, another port hears of each of its orders.
            summarised = style == "notify" or (style in ("summary", "units") and port == request.port)
            market.cancel(order, reason, None, "summary" if summarised else "")
            count += 1
            if style in ("units", "notify"):
                tally.setdefault(port, Counter())[market.books[order.ticket.symbol].rules.root] += 1
    if part.first and request.lockout:
        groups = [("", group) for group in request.group_ids]
        scopes = groups or ([("", 0)] if roots is None else [(root, 0) for root in roots])
        _change_lockouts(market, request.port, request.efid, scopes, locked=True, by_member=True)
    if part.last:
        del market.tallies[key]
        for port, counts in tally.items() if style == "notify" else ():
            market.events.append(Purged(port, request, tuple(sorted(counts.items()))))
        total = sum(tally.values(), Counter[str]())
        market.events.append(MassCancelled(request.port, request, count, None, tuple(sorted(total.items()))))


def _refusal(market: Market, request: MassCancel) -> Reason | None:
    if request.lockout and not request.efid:
        return Reason("admin", "", "a lockout needs an EFID filter")
    if request.symbol and market.listing.rules_of(request.symbol) is None:
        return unknown_symbol(request.symbol)
    return _check_root(market, request.root) or (
        check_efid(market, request.port, request.efid) if request.efid else None
    )


def cancel_on_disconnect(market: Market, command: CancelOnDisconnect) -> None:
    orders = (
        order
        for order in market.members[command.port].orders.values()
        if order.id <= command.through_order_id
        and not _spared(order, command.keep_gtc)
        and not (command.keep_closed and market.books[order.ticket.symbol].status == "closed")
    )
    for order in list(islice(orders, command.most)):
        market.cancel(order, _DISCONNECT)


def reset_risk(market: Market, request: ResetRisk) -> None:
    port, efid = request.port, request.efid
    reason = (
        check_efid(market, port, efid)
        or _check_root(market, request.root)
        or _check_root(market, request.unlock_root)
    )

    def scopes(root: str, efid_level: bool) -> _Scopes:
        roots = (
            _roots(market, root, request.roots) if root or (efid_level and request.roots is not None) else []
        )
        return [(each, 0) for each in roots] + [("", 0)] * efid_level

    if not reason:
        reset = scopes(request.root, request.efid_level) + [("", request.group_id)] * bool(request.group_id)
        unlock = scopes(request.unlock_root, request.unlock_efid)
        _change_lockouts(market, port, efid, reset, locked=False, by_member=False)
        _change_lockouts(market, port, efid, unlock, locked=False, by_member=True)
    market.events.append(RiskReset(port, request, reason))


def _roots(market: Market, name: str, among: tuple[str, ...] | None = None) -> list[str]:
    """A risk root is an underlying, which any of its roots may name. No name is every root."""
    classes = market.listing.classes
    stock = classes[name].stock if name in classes else name
    return [
        root
        for root, rules in classes.items()
        if stock in ("", rules.stock) and (among is None or root in among)
    ]


def _check_root(market: Market, root: str) -> Reason | None:
    if root and not _roots(market, root):
        return Reason("unknown_symbol", "", f"{root} is not a listed root")
    return None


def _spared(order: Order, keep_gtc: bool) -> bool:
    return bool(order.ticket.cross_id) or (keep_gtc and order.ticket.tif in ("gtc", "gtd"))


def _selects(market: Market, request: MassCancel, roots: list[str] | None, order: Order) -> bool:
    ticket = order.ticket
    book, rules = market.books[ticket.symbol], market.members[request.port].rules
    return (
        not _spared(order, request.keep_gtc)
        and request.efid in ("", ticket.efid)
        and (ticket.port == request.port or (rules is not None and ticket.efid in rules.efids))
        and (roots is None or book.rules.root in roots)
        and (not request.group_ids or ticket.group_id in request.group_ids)
        and request.instruments in ("all", "complex" if book.strategy else "simple")
        and request.routing_firm in ("", ticket.routing_firm)
        and request.symbol in ("", ticket.symbol)
        and request.side in (0, ticket.side)
    )


def _change_lockouts(
    market: Market, port: str, efid: str, scopes: _Scopes, *, locked: bool, by_member: bool
) -> None:
    for root, group_id in scopes:
        change = LockoutChanged(market.members.firm_of(port, efid), efid, root, group_id, locked, by_member)
        market.risk.change(change)
        market.events.append(change)
