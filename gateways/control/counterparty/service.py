"""The rules in force, their routes, and which of them an order or an auction falls under."""

import itertools

import structlog
from msgspec.structs import replace

from exchange.commands import AdminCancel, MassCancel, NewCross, NewOrder, PortCommand, Replace
from exchange.events import AuctionStarted
from exchange.reports import Accepted, Rejected
from exchange.terms import Reason
from gateways.control.counterparty.desk import PORT, Desk
from gateways.control.counterparty.fills import Fills, is_immediate
from gateways.control.counterparty.rules import (
    MOST_RULES,
    SHIPPED,
    CounterpartySettings,
    Rule,
    Rules,
    Standing,
    shipped,
)
from gateways.control.errors import ApiError, refused_as
from gateways.control.lookup import find_login
from gateways.control.operator import OPERATOR
from gateways.control.requests import Name
from gateways.control.routing import route
from gateways.venue import Venue

log = structlog.get_logger()


class CounterpartyRoutes:
    """It watches nothing until it has had a rule, so that orders do not pay for it."""

    def __init__(self, venue: Venue, settings: CounterpartySettings) -> None:
        self._venue = venue
        self._settings = settings
        self._desk = Desk(venue)
        self._fills: Fills | None = None
        self._standing: dict[str, Standing] = {}
        if venue.engine.view.has_orders(PORT):  # a crash came between posting and withdrawing them
            venue.run(MassCancel(PORT))
        self.reset()

    @route("GET", "/api/counterparty/rules")
    def rules(self) -> Rules:
        """The rules in force, of which the first that covers an order decides, and those that can be used."""
        return Rules(list(self._standing.values()), list(SHIPPED.values()))

    @route("POST", "/api/counterparty/rules")
    def add(self, body: Rule) -> Standing:
        """Add a rule after the others, or in the place of the one of its name."""
        self._check_login(body)
        self._check_room([body])
        return self._add(body)

    @route("POST", "/api/counterparty/shipped/{name}")
    def use(self, name: Name) -> Rules:
        """Add a rule that comes with crosspit, or `all` of them."""
        with refused_as(404, ValueError, "name"):
            rules = shipped(name)
        self._check_room(rules)
        for rule in rules:
            self._add(rule)
        return self.rules()

    @route("DELETE", "/api/counterparty/rules/{name}")
    def remove(self, name: Name) -> None:
        """Remove a rule. The fills that it has yet to make are dropped."""
        if name not in self._standing:
            raise ApiError(404, f"there is no rule {name!r}", field="name")
        self._drop(self._standing.pop(name))
        self._hook()

    @route("DELETE", "/api/counterparty/rules")
    def clear(self) -> None:
        """Remove every rule."""
        for name in list(self._standing):
            self.remove(name)

    def reset(self) -> None:
        """Back to the settings."""
        self.clear()
        for rule in self._settings.in_order():
            standing = self._add(rule)
            try:
                self._check_login(rule)
            except ApiError as error:  # the logins may have changed, which is no reason not to start
                standing.problem = str(error)
                log.warning("counterparty rule covers nothing", rule=standing.rule.name, reason=str(error))

    def _check_login(self, rule: Rule) -> None:
        if rule.login not in ("", OPERATOR, *(name.partition(":")[0] for name in self._venue.ports)):
            find_login(self._venue.ports, rule.login)

    def _check_room(self, rules: list[Rule]) -> None:
        if len(self._standing) + sum(rule.name not in self._standing for rule in rules) > MOST_RULES:
            raise ApiError(409, f"there may be {MOST_RULES} rules; remove one first")

    def _add(self, rule: Rule) -> Standing:
        if self._fills is None:
            self._fills = Fills(self._desk)
            self._venue.watch(Accepted, self._accepted)
            self._venue.watch(AuctionStarted, self._auction)
        taken = {*self._standing, *(one.name for one in self._settings.rules)}
        name = rule.name or next(
            name for name in map("rule-{}".format, itertools.count(1)) if name not in taken
        )
        if name in self._standing:
            self._drop(self._standing[name])
        standing = self._standing[name] = Standing(replace(rule, name=name))
        self._hook()
        return standing

    def _drop(self, standing: Standing) -> None:
        if self._fills:
            self._fills.drop(standing)

    def _hook(self) -> None:
        self._venue.screen = self._screen if self._standing else None

    def _in_force(self, standing: Standing) -> bool:
        return self._standing.get(str(standing.rule.name)) is standing

    def _find(self, order: NewOrder, *, auction: bool = False) -> Standing | None:
        if order.port != OPERATOR and order.port not in self._venue.ports:
            return None
        rules_of = self._venue.engine.listing.rules_of
        classes = map(rules_of, (order.symbol, *(leg.symbol for leg in order.legs)))
        root = next((rules.root for rules in classes if rules), "")
        for standing in self._standing.values():
            if (standing.rule.do == "respond") == auction and standing.rule.covers(order, root):
                return standing
        return None

    def _screen(self, command: PortCommand) -> Reason | None:
        """What must be done before the order reaches the market."""
        order = self._asked_for(command)
        if order is None or (standing := self._find(order)) is None:
            return None
        rule = standing.rule
        if rule.do == "reject":
            standing.orders += not order.auction_id  # R3: nothing moves with a response
            return Reason("admin", "", rule.text or f"rejected by counterparty rule {rule.name}")
        if (
            self._fills
            and rule.do == "fill"
            and order is command
            and is_immediate(order)
            and not order.auction_id
        ):
            standing.orders += 1
            self._fills.meet(standing, order)
        return None

    def _asked_for(self, command: PortCommand) -> NewOrder | None:
        """The order as it would stand."""
        if isinstance(command, Replace):
            view = self._desk.view
            entry = view.order(command.port, command.orig_cl_ord_id) or view.order_by_id(command.order_id)
            own = entry if entry and entry.order.port == command.port else None
            return replace(own.order, cl_ord_id=command.cl_ord_id, qty=command.qty) if own else None
        if isinstance(command, NewCross):
            return command.agency
        return command if isinstance(command, NewOrder) else None

    def _accepted(self, event: Accepted, now: int) -> None:
        order = event.order
        standing = self._find(order) if self._standing and not order.auction_id else None
        if standing is None or self._fills is None:
            return
        rule = standing.rule
        if rule.do == "cancel":
            standing.orders += 1
            self._desk.after(now, rule.after_ms, lambda: self._cancel(standing, event.order_id))
        elif rule.do == "fill" and not is_immediate(order):
            standing.orders += 1
            self._fills.begin(standing, event.order_id, now)

    def _cancel(self, standing: Standing, order_id: int) -> None:
        rule = standing.rule
        if self._in_force(standing) and self._desk.view.order_by_id(order_id):
            self._desk.send(
                standing, AdminCancel(order_id, rule.text or f"cancelled by counterparty rule {rule.name}")
            )

    def _auction(self, started: AuctionStarted, now: int) -> None:
        entry = self._desk.view.order_by_id(started.order_id)
        if entry and (standing := self._find(entry.order, auction=True)):
            standing.orders += 1
            self._desk.after(now, standing.rule.after_ms, lambda: self._respond(standing, started))

    def _respond(self, standing: Standing, started: AuctionStarted) -> None:
        """Being inside the exchange, it knows a stop price that the notification hides."""
        desk, rule = self._desk, standing.rule
        if not self._in_force(standing):
            return
        price = desk.improved(started.symbol, started.side, started.price, rule.ticks_better, started.kind)
        response = desk.contra(rule, started.symbol, -started.side, rule.share(started.qty), price)
        events = self._venue.submit(replace(response, auction_id=started.auction_id))
        # R3: a reject in a running auction is left to that auction's story.
        if not desk.view.auction(started.auction_id) and isinstance(events[-1], Rejected):
            standing.problem = str(events[-1].reason)
