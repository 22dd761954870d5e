"""Each graded step as an instruction: in words for a person, and as data for a driver."""

from datetime import UTC, datetime
from typing import Any

from msgspec import structs

from crosspit.tools.certification.exchange_side.instruments import Instruments
from crosspit.tools.certification.exchange_side.market import Market
from crosspit.tools.certification.instructions.mailbox import Instruction
from crosspit.tools.certification.testfiles import steps as s
from crosspit.tools.certification.testfiles.catalogue import Test
from crosspit.tools.certification.testfiles.values import Price
from exchange.prices import format_price, to_price
from exchange.terms import SECOND
from gateways.ports.settings import FeedName
from gateways.tickets.reading import in_words
from gateways.words import mechanism_name

# These say how a step is graded, which is not the client's to know.
_UNTOLD = frozenset(
    {"only", "say", "rule", "rejected", "meanwhile", "when", "to", "timed", "late", "on", "id"}
)
# Any other option is told only when it is set, so that a driver meets it only in the suites that use it.
_ALWAYS_TOLD = frozenset(
    {"price", "capacity", "tif", "open_close", "account", "aon", "post_only", "iso", "coa", "route"}
    | {"max_floor", "prevent", "kind", "contra_capacity", "auto_match", "auto_match_limit", "last_priority"}
)

_QUESTIONS: dict[type[s.State], tuple[str, dict[str, str]]] = {
    s.StateOrder: (
        "State what your software holds for {}.",
        {
            "status": "open, filled, cancelled or rejected",
            "filled": "size traded so far",
            "open": "size still open",
            "average_price": "average price of its fills, to four decimals",
        },
    ),
    s.StatePosition: ("State your position in {}.", {"qty": "contracts bought less sold in this test"}),
    s.StateSymbol: ("State the symbol of {}.", {"symbol": "the exchange's six characters, or none"}),
    s.StateTop: (
        "State the best displayed bid and offer in {}.",
        {
            "bid": "best bid, or none",
            "bid_size": "size at the bid",
            "ask": "best offer, or none",
            "ask_size": "size at the offer",
        },
    ),
    s.StateQuote: (
        "State what is left of your own quotes in {}.",
        {
            "bid": "your bid, or none",
            "bid_size": "its size",
            "ask": "your offer, or none",
            "ask_size": "its size",
        },
    ),
    s.StateSession: ("State whether {} is logged on.", {"logged_on": "yes or no"}),
    s.StateVolume: ("State the volume in {}.", {"qty": "contracts traded in this test"}),
    s.StateStatus: ("State the trading status of {}.", {"status": "open, halted, preopen or closed"}),
    s.StateAuction: (
        "State what the feed showed of the latest auction in {}.",
        {
            "auction_id": "its id, in base 36",
            "kind": "aim, sam, coa or sum",
            "side": "buy or sell, of the auctioned order",
            "qty": "its size",
            "price": "its price",
            "traded": "size traded in it",
        },
    ),
}


def money(price: Price) -> str:
    return format_price(to_price(price))


def moment(ns: int) -> str:
    if not ns:
        return ""
    seconds, rest = divmod(ns, SECOND)
    fraction = f".{rest:09}".rstrip("0") if rest else ""
    return f"{datetime.fromtimestamp(seconds, UTC):%Y-%m-%dT%H:%M:%S}{fraction}Z"


def begin(test: Test, *, fresh: bool, confirm: bool) -> Instruction:
    text = "Forget the orders, positions and volumes of earlier tests."
    if fresh:
        text += " Leave every feed."
        text += " Disconnect, and put both sequence numbers back to their start." * (test.protocol != "feed")
    details = {"title": test.title, "protocol": test.protocol, "fresh": fresh}
    details |= {"optional": True} if test.optional else {}
    return Instruction(action="begin", text=text, details=details, reply={} if confirm else None)


def subscribe(step: s.AskSubscribe) -> Instruction:
    what = f"{'lines A and B of ' * step.both_lines}the {step.feed} feed"
    details: dict[str, Any] = {"feed": step.feed}
    reply = {"port": "your UDP port; it may be left out if the feed has no other subscriber"}
    if step.both_lines:
        details["both_lines"], reply["port_b"] = True, "the same for line B"
    text = f"Subscribe to {what}, and catch up with it. {step.say}".strip()
    return Instruction(action="subscribe", text=text, details=details, reply=reply)


def question(step: s.AnyState, asked: list[str], instruments: Instruments, market: Market) -> Instruction:
    text, meanings = _QUESTIONS[type(step)]
    if isinstance(step, s.StateOrder):
        subject, details = _named(step.id, market)
    elif isinstance(step, s.StateSession | s.StateReport):
        subject, details = "your software", {}
    else:
        with_symbol = not isinstance(step, s.StateSymbol)
        subject = instruments.in_words(step.on, with_symbol=with_symbol)
        details = {"instrument": instruments.as_json(step.on, with_symbol=with_symbol)}
    return Instruction(
        action="state",
        text=f"{text.format(subject)} {step.say}".strip(),
        details={"question": step.__struct_config__.tag, **details},
        reply={name: meanings[name] for name in asked},
    )


def report_question(step: s.StateReport, message: str, fields: list[str]) -> Instruction:
    return Instruction(
        action="state",
        text=f"State what your software read in the latest {message}. {step.say}".strip(),
        details={"question": "report", "message": message},
        reply=dict.fromkeys(fields, "its value; of a group's field, each in turn"),
    )


def request(step: s.AnyRequest, instruments: Instruments, market: Market, expire_at: int) -> Instruction:
    details: dict[str, Any] = {
        field.name: money(value) if isinstance(value, Price) else value
        for field in structs.fields(step)
        if field.name not in _UNTOLD
        and ((value := getattr(step, field.name)) != field.default or field.name in _ALWAYS_TOLD)
    }
    details["efid"] = market.client_efid
    if isinstance(step, s.AskMassCancel):
        kind = "" if step.instruments == "all" else f"{step.instruments} "
        text = f"Cancel all your {kind}orders with one {'purge' if step.purge else 'mass cancel'}"
        text += ", sparing GTC orders" * step.keep_gtc + "." + " Ask for a summary too." * step.summary
        if step.lockout:
            details["root"] = root = market.root
            text += f" Limit it to {root}, and lock your EFID out of that root."
    elif isinstance(step, s.AskResetRisk):
        details["root"] = root = market.root
        text = f"Send a Reset Risk for {root}."
    elif isinstance(step, s.AskQuote):
        details["post_only"] = step.post_only
        details["quotes"] = [
            {
                "instrument": instruments.as_json(one.on),
                "side": one.side,
                "qty": one.qty,
                "price": money(one.price),
            }
            for one in step.quotes
        ]
        listed = "; ".join(_quote(one, instruments.in_words(one.on)) for one in step.quotes)
        text = f"Send one quote update, {'Post Only' if step.post_only else 'book only'}: {listed}."
    elif isinstance(step, s.AskCancel | s.AskReplace):
        order, names = _named(step.id, market)
        details |= names
        text = f"Cancel {order}."
        if isinstance(step, s.AskReplace):
            text = f"Replace {order}: make it {step.qty} in all, at {money(step.price)}"
            text += "." if step.stop_price is None else f", stop {money(step.stop_price)}."
    elif isinstance(step, s.AskDefine):
        details["instrument"] = instruments.as_json(step.on, with_symbol=False)
        text = f"Define the strategy {instruments.in_words(step.on, with_symbol=False)}."
    else:
        details |= {"order": step.id, "instrument": instruments.as_json(step.on)}
        text, more = _entry(step, instruments.in_words(step.on), bool(instruments[step.on].legs))
        details |= more
    if expire_at:
        details["expire_time"] = moment(expire_at)
        text += f" It expires at {moment(expire_at)}."
    if step.fields:
        text += f" Set {', '.join(f'{name} to {value}' for name, value in step.fields.items())}."
    return Instruction(
        action=str(step.__struct_config__.tag),
        text=f"{text} {step.say}".strip(),
        details=details,
        reply={} if isinstance(step, s.AskRespond) else None,
    )


def auction_feed(complex_: bool) -> FeedName:
    return "complex-auction" if complex_ else "auction"


def _named(name: str, market: Market) -> tuple[str, dict[str, Any]]:
    first_id = market.orders[name].ids[0]
    return f"order {name} (entered as {first_id})", {"order": name, "cl_ord_id": first_id}


def _entry(
    step: s.AskOrder | s.AskCross | s.AskRespond, what: str, complex_: bool
) -> tuple[str, dict[str, Any]]:
    price = _priced(step.price, complex_)
    if isinstance(step, s.AskRespond):
        kind = mechanism_name(step.kind, complex_)
        text = f"Respond to the next {kind} in {what} with {step.qty} {price}, capacity {step.capacity}."
        return text, {"kind": step.kind, "feed": auction_feed(complex_)}
    terms = f"{step.side} {step.qty} {what} {price}, capacity {step.capacity}"
    if isinstance(step, s.AskOrder):
        return f"Enter order {step.id}: {', '.join([terms, *_order_options(step, complex_)])}.", {}
    sizes = " and ".join(map(str, step.contra_sizes))
    options = "".join(f", {words}" for words in in_words(step))
    text = (
        f"Enter cross {step.id}, {mechanism_name(step.kind, complex_)}. Agency Order: {terms}. "
        f"Contra: {sizes}, capacity {step.contra_capacity}{options}."
    )
    contras = zip(step.contra_ids, step.contra_sizes, strict=True)
    return text, {"contras": [{"order": name, "qty": qty} for name, qty in contras]}


def _quote(quote: s.Quote, what: str) -> str:
    side = "bid" if quote.side == "buy" else "offer"
    return (
        f"{side} {quote.qty} {what} at {money(quote.price)}"
        if quote.qty
        else f"withdraw the {side} in {what}"
    )


def _priced(price: Price | None, complex_: bool) -> str:
    if price is None:
        return "at the market"
    return f"at {money(price)} net" if complex_ else f"at {money(price)}"


def _order_options(step: s.AskOrder, complex_: bool) -> list[str]:
    options = {
        "after resetting your lockout of this root": step.reset_risk,
        **dict.fromkeys(in_words(step), True),
        "without a COA": complex_ and "COA" not in in_words(step),
        "routable" if step.route else "not routable": step.route is not None,
    }
    return [words for words, wanted in options.items() if wanted]
