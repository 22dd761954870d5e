"""What a request should say, and what it did, term by term.

Terms are compared by meaning, so any spelling that the exchange takes is right: a series by its symbol or by
its strike and expiry, a strategy in the short form, the long form, or as its mirror image.
"""

from msgspec.structs import replace

from crosspit.tools.certification.exchange_side.instruments import Instruments, orientation
from crosspit.tools.certification.exchange_side.market import Market
from crosspit.tools.certification.instructions.wording import moment, money
from crosspit.tools.certification.testfiles import steps as s
from exchange import commands as c
from exchange.prices import format_price, to_price
from exchange.terms import side_name
from gateways.identifiers import id_text
from gateways.tickets.reading import described, instructed
from gateways.tickets.terms import OrderTerms

# By term: what is expected, and what was sent. An expectation of None leaves the term to the client.
Pairs = dict[str, tuple[object, object]]

# These change what an order does. Any other that a test does not name is the client's choice.
_NEVER_UNASKED = frozenset({"aon", "post_only", "iso", "stop_price", "short_sale"})
_APART = frozenset({"tif", "coa", "max_floor", "min_qty", "prevention", "open_close"})  # compared by meaning
_PRICES = frozenset({"stop_price", "drill_through"})
_INSTRUCTIONS = {about.get("sets", field.name) for field, about in described(OrderTerms)} | {"stop_price"}


def new_ids(command: c.PortCommand) -> list[str]:
    """The ClOrdIDs that a command gives to orders."""
    if isinstance(command, c.NewCross):
        return [party.cl_ord_id for party in (command.agency, *command.contras)]
    return [command.cl_ord_id] if isinstance(command, c.NewOrder | c.Replace) else []


def shown_size(max_floor: int | None, qty: int) -> int:
    """To show the whole size is to hide nothing."""
    return max_floor if max_floor and max_floor < qty else 0


class Ids:
    """The ids that a client has used in one test."""

    def __init__(self) -> None:
        self._used: dict[str, set[str]] = {"cl_ord_id": set(), "cross_id": set()}

    def compare(self, command: c.PortCommand) -> Pairs:
        """Also notes the command's own."""
        given = {"cl_ord_id": new_ids(command), "cross_id": []}
        if isinstance(command, c.NewCross):
            given["cross_id"] = [command.cross_id]
        elif isinstance(command, c.Cancel) and command.cl_ord_id:
            given["cl_ord_id"] = [command.cl_ord_id]
        pairs: Pairs = {}
        for term, names in given.items():
            for name in names:
                if name in self._used[term]:
                    pairs[term] = ("one not used before", name)
                self._used[term].add(name)
        return pairs


class Terms:
    def __init__(self, instruments: Instruments, market: Market) -> None:
        self.expire_at = 0  # that the latest order was told to have
        self._instruments = instruments
        self._market = market
        self._accounts: set[str] = set()  # that earlier steps asked for

    def compare(self, step: s.AnyRequest, command: c.PortCommand) -> Pairs | None:
        """None if it is another kind of request."""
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
                if command.max_floor is not None:
                    floors = (shown_size(floor, step.qty) for floor in (known.max_floor, command.max_floor))
                    change["max_floor"] = (next(floors), next(floors))
                if step.stop_price is not None:
                    change["stop_price"] = (money(step.stop_price), _optional_price(command.stop_price))
                return self._target(step.id, command) | change
            case s.AskQuote(), c.BulkQuote() | c.QuoteUpdate():
                return self._quotes(step, command)
            case s.AskMassCancel(), c.MassCancel():
                return self._mass_cancel(step, command)
            case s.AskResetRisk(), c.ResetRisk():
                market = self._market
                return {"root": (market.root, command.root), "efid": (market.client_efid, command.efid)}
            case s.AskDefine(), c.DefineStrategy():
                wanted = self._instruments.describe_legs(legs := self._instruments.legs(step.on))
                same = orientation(legs, command.legs) == 1
                return {"legs": (wanted, wanted if same else self._instruments.describe_legs(command.legs))}
        return None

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
            "efid": (self._market.client_efid or None, order.efid),
        }

    def _order(self, step: s.AskOrder, order: c.NewOrder) -> Pairs:
        plain = c.NewOrder("", "", "", "", order.side, step.qty, None, step.capacity)
        told = instructed(plain, step)
        account = step.account or (None if order.account not in self._accounts else "not an earlier order's")
        self._accounts |= {step.account} if step.account else set()
        market_day = (
            step.price is None and told.stop_price is None and told.tif == "day" and order.tif == "ioc"
        )
        return {
            **self._ticket(step, step.side, order),
            "tif": (None if market_day else told.tif, _time_in_force(order)),
            "expire_time": (moment(self.expire_at), moment(order.expire_at if order.tif == "gtd" else 0)),
            "open_close": (step.open_close, "".join(dict.fromkeys(order.open_close))),
            "account": (account, order.account),
            "auction_id": ("", _auction(order.auction_id)),
            "coa": (told.coa if self._instruments[step.on].legs else None, order.coa),
            "route": (step.route, order.away == "route"),
            **_instructions(told, order, plain),
        }

    def _response(self, step: s.AskRespond, order: c.NewOrder) -> Pairs:
        auctioned = self._market.orders[step.to]
        plain = c.NewOrder("", "", "", "", order.side, step.qty, None, step.capacity)
        return {
            "auction_id": (_auction(auctioned.auction_id), _auction(order.auction_id)),
            **self._ticket(step, side_name(-auctioned.side), order),
            **_instructions(plain, order, plain),
        }

    def _mass_cancel(self, step: s.AskMassCancel, request: c.MassCancel) -> Pairs:
        """Any other filter is graded by what it leaves."""
        return {
            "lockout": (step.lockout, request.lockout),
            "purge": (step.purge or None, request.purge),
            "summary": (step.summary or None, request.acknowledge != "orders"),
            "instruments": (None if step.instruments == "all" else step.instruments, request.instruments),
            "keep_gtc": (step.keep_gtc or None, request.keep_gtc),
        }

    def _quotes(self, step: s.AskQuote, update: c.Quotes) -> Pairs:
        """In any order. A withdrawal's price is of no account."""
        symbol = self._market.symbol
        wanted = (_quote(symbol(one.on), one.side, one.qty, to_price(one.price)) for one in step.quotes)
        sent = (_quote(one.symbol, side_name(one.side), one.qty, one.price) for one in update.quotes)
        return {
            "quotes": ("; ".join(sorted(wanted)), "; ".join(sorted(sent))),
            "post_only": (step.post_only, any(one.post_only for one in update.quotes)),
            "capacity": ("M", "".join({one.capacity for one in update.quotes})),
            "efid": (self._market.client_efid, "".join({one.efid for one in update.quotes})),
        }

    def _cross(self, step: s.AskCross, cross: c.NewCross) -> Pairs:
        sign = self.sign(step.on, cross.agency) or 1
        told = instructed(replace(cross, last_priority=False, sweep=""), step)
        limit = "" if cross.auto_match_limit is None else _price(cross.auto_match_limit, sign)
        return {
            "kind": (step.kind.upper(), cross.kind.upper()),
            **self._ticket(step, step.side, cross.agency),
            "price": (money(step.price), _price(cross.price, sign)),
            "contras": (
                ", ".join(f"{qty} as {step.contra_capacity}" for qty in step.contra_sizes),
                ", ".join(f"{contra.qty} as {contra.capacity}" for contra in cross.contras),
            ),
            "sweep": (told.sweep, cross.sweep),
            "auto_match": (step.auto_match, cross.auto_match),
            "auto_match_limit": (
                "" if step.auto_match_limit is None else money(step.auto_match_limit),
                limit,
            ),
            "last_priority": (told.last_priority, cross.last_priority),
        }

    def _target(self, name: str, request: c.Cancel | c.Replace) -> Pairs:
        known = self._market.orders[name]
        if request.orig_cl_ord_id:
            return {"orig_cl_ord_id": (known.ids[-1], request.orig_cl_ord_id)}
        return {"order_id": (id_text(known.order_id), id_text(request.order_id))}


def _price(price: int | None, sign: int) -> str:
    return "market" if price is None else format_price(sign * price)


def _instructions(told: c.NewOrder, sent: c.NewOrder, plain: c.NewOrder) -> Pairs:
    pairs: Pairs = {}
    for name in sorted(_INSTRUCTIONS - _APART):
        wanted, given = getattr(told, name), getattr(sent, name)
        if name not in _NEVER_UNASKED and wanted == getattr(plain, name):
            continue
        pairs[name] = (
            (_optional_price(wanted), _optional_price(given)) if name in _PRICES else (wanted, given)
        )
    if _time_in_force(sent) == "fok" and not told.aon:
        del pairs["aon"]
    least = 0 if _time_in_force(sent) == "fok" or sent.aon or sent.min_qty == 1 else sent.min_qty
    return pairs | {
        "max_floor": (told.max_floor, shown_size(sent.max_floor, sent.qty)),
        "min_qty": (told.min_qty, least),
        "prevent": (_prevention(told), _prevention(sent)),
    }


def _quote(symbol: str, side: str, qty: int, price: int | None) -> str:
    return f"{symbol} {side} {qty} at {_optional_price(price)}" if qty else f"{symbol} {side} none"


def _time_in_force(order: c.NewOrder) -> str:
    """An IOC order that takes its whole size or nothing is fill or kill."""
    whole = order.aon or (order.min_qty >= order.qty > 1 and order.away != "route")
    return "fok" if order.tif == "ioc" and whole else order.tif


def _optional_price(price: int | None) -> str:
    return "" if price is None else format_price(price)


def _prevention(order: c.NewOrder) -> str | None:
    return f"{order.prevention.mode}, by {order.prevention.level}" if order.prevention else None


def _auction(auction_id: int) -> str:
    return id_text(auction_id) if auction_id else ""
