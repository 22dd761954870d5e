"""What a request should say, and what it did, term by term.

Terms are compared by meaning, so any spelling that the exchange takes is right: a series by its symbol or by
its strike and expiry, a strategy in the short form, the long form, or as its mirror image.
"""

from msgspec.structs import replace

from crosspit.tools.certification.exchange_side.instruments import Instruments, orientation
from crosspit.tools.certification.exchange_side.market import Market
from crosspit.tools.certification.instructions.wording import money
from crosspit.tools.certification.testfiles import steps as s
from exchange import commands as c
from exchange.prices import format_price
from exchange.terms import side_name
from gateways.identifiers import id_text
from gateways.tickets.reading import instructed

# By term: what is expected, and what was sent. An expectation of None leaves the term to the client.
Pairs = dict[str, tuple[object, object]]

_EXACT = ("aon", "post_only", "iso", "max_floor")

COMMANDS: dict[type[s.Request], type[c.PortCommand]] = {
    s.AskOrder: c.NewOrder,
    s.AskRespond: c.NewOrder,
    s.AskCross: c.NewCross,
    s.AskCancel: c.Cancel,
    s.AskReplace: c.Replace,
    s.AskMassCancel: c.MassCancel,
    s.AskDefine: c.DefineStrategy,
}


def new_ids(command: c.PortCommand) -> list[str]:
    """The ClOrdIDs that a command gives to orders."""
    if isinstance(command, c.NewCross):
        return [party.cl_ord_id for party in (command.agency, *command.contras)]
    return [command.cl_ord_id] if isinstance(command, c.NewOrder | c.Replace) else []


class Terms:
    def __init__(self, instruments: Instruments, market: Market) -> None:
        self._instruments = instruments
        self._market = market

    def compare(self, step: s.AnyRequest, command: c.PortCommand) -> Pairs:
        match step, command:
            case s.AskOrder(), c.NewOrder():
                return self._order(step, command)
            case s.AskRespond(), c.NewOrder():
                return self._response(step, command)
            case s.AskCross(), c.NewCross():
                return self._cross(step, command)
            case s.AskCancel(), c.Cancel():
                return self._target(step.id, command)
            case s.AskReplace(), c.Replace():
                known = self._market.orders[step.id]
                price = _price(command.price, known.sign)
                change: Pairs = {"qty": (step.qty, command.qty), "price": (money(step.price), price)}
                return self._target(step.id, command) | change
            case s.AskDefine(), c.DefineStrategy():
                wanted = self._instruments.describe_legs(legs := self._instruments.legs(step.on))
                same = orientation(legs, command.legs) == 1
                return {"legs": (wanted, wanted if same else self._instruments.describe_legs(command.legs))}
        return {}

    def sign(self, on: str, order: c.NewOrder) -> int:
        """1 if the order is in the instrument as the test wrote it, -1 if in its mirror image, else 0."""
        instrument = self._instruments[on]
        if order.legs:
            return instrument.factor * orientation(instrument.legs, order.legs)
        return instrument.factor if order.symbol == instrument.symbol else 0

    def _ticket(self, step: s.AskOrder | s.AskRespond | s.AskCross, side: str, order: c.NewOrder) -> Pairs:
        instruments = self._instruments
        sign = self.sign(step.on, order)
        wanted = instruments.in_words(step.on, with_symbol=False)
        sent = instruments.describe_legs(order.legs) if order.legs else instruments.describe(order.symbol)
        if sign:
            wanted = sent = instruments[step.on].symbol
        sign = sign or 1
        return {
            "instrument": (wanted, sent),
            "side": (side, side_name(sign * order.side)),
            "qty": (step.qty, order.qty),
            "price": ("market" if step.price is None else money(step.price), _price(order.price, sign)),
            "capacity": (step.capacity, order.capacity),
        }

    def _order(self, step: s.AskOrder, order: c.NewOrder) -> Pairs:
        told = instructed(c.NewOrder("", "", "", "", order.side, step.qty, None, step.capacity), step)
        return self._ticket(step, step.side, order) | {
            "tif": (None if step.price is None else told.tif, order.tif),
            "open_close": (step.open_close, "".join(dict.fromkeys(order.open_close))),
            "account": (step.account, order.account),
            "auction_id": ("", _auction(order.auction_id)),
            **{name: (getattr(told, name), getattr(order, name)) for name in _EXACT},
            "coa": (told.coa if self._instruments[step.on].legs else None, order.coa),
            "route": (step.route, order.away == "route"),
            "prevent": (_prevention(told), _prevention(order)),
        }

    def _response(self, step: s.AskRespond, order: c.NewOrder) -> Pairs:
        auctioned = self._market.orders[step.to]
        auction: Pairs = {"auction_id": (_auction(auctioned.auction_id), _auction(order.auction_id))}
        return auction | self._ticket(step, side_name(-auctioned.side), order)

    def _cross(self, step: s.AskCross, cross: c.NewCross) -> Pairs:
        sign = self.sign(step.on, cross.agency) or 1
        limit = "" if cross.auto_match_limit is None else _price(cross.auto_match_limit, sign)
        return {
            "kind": (step.kind.upper(), cross.kind.upper()),
            **self._ticket(step, step.side, cross.agency),
            "price": (money(step.price), _price(cross.price, sign)),
            "contras": (
                ", ".join(f"{qty} as {step.contra_capacity}" for qty in step.contra_sizes),
                ", ".join(f"{contra.qty} as {contra.capacity}" for contra in cross.contras),
            ),
            "auto_match": (step.auto_match, cross.auto_match),
            "auto_match_limit": (
                "" if step.auto_match_limit is None else money(step.auto_match_limit),
                limit,
            ),
            "last_priority": (
                instructed(replace(cross, last_priority=False), step).last_priority,
                cross.last_priority,
            ),
        }

    def _target(self, name: str, request: c.Cancel | c.Replace) -> Pairs:
        known = self._market.orders[name]
        if request.orig_cl_ord_id:
            return {"orig_cl_ord_id": (known.ids[-1], request.orig_cl_ord_id)}
        return {"order_id": (id_text(known.order_id), id_text(request.order_id))}


def _price(price: int | None, sign: int) -> str:
    return "market" if price is None else format_price(sign * price)


def _prevention(order: c.NewOrder) -> str | None:
    return order.prevention and f"{order.prevention.mode}, by {order.prevention.level}"


def _auction(auction_id: int) -> str:
    return id_text(auction_id) if auction_id else ""
