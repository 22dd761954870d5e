"""Modify Order and New Complex Instrument as commands."""

from exchange.commands import DefineStrategy, NewOrder, Replace
from exchange.instruments import Leg
from exchange.listing import Listing
from exchange.view import OpenOrder
from gateways.boe import terms
from gateways.boe.echo import as_listed, echoed
from gateways.boe.terms import refused
from protocol.boe.codec import as_text
from protocol.boe.shapes import Values

_UNCHANGEABLE = ("ExecInst", "FrequentTraderID", "RoutingFirmID")
_CANCEL_ON_REJECT = {"Y": True, "N": False}
_PUT_OR_CALL = {"OP": "0", "OC": "1"}


def modify(port: str, message: Values, frame: bytes, found: OpenOrder | None) -> Replace:
    """`found` is the order that it names, if that is open. What the message leaves out stays as it is."""
    kind, stop_price = message.get("OrdType"), message.get("StopPx") or None
    if found:
        _check_unchanged(message, found.order, found.held)
    stays_market = not kind and found and found.order.price is None and not message["Price"]
    price = as_listed(found.order, message.get("Price", 0)) if found else message.get("Price", 0)
    return Replace(
        port,
        message["ClOrdID"],
        message["OrigClOrdID"],
        message["OrderQty"],
        None if kind in ("1", "3") or stays_market else price,  # Price is sent regardless
        max_floor=message.get("MaxFloor"),
        cancel_on_reject=_CANCEL_ON_REJECT.get(message.get("CancelOrigOnReject", "")),
        echo=frame,
        stop_price=stop_price,
    )


def _check_unchanged(message: Values, order: NewOrder, held: bool) -> None:
    for name in _UNCHANGEABLE:
        if message.get(name) and message[name] != as_text(echoed(order.echo)).get(name):
            raise refused(name, message[name], "a modify cannot change it")
    kind, is_stop = message.get("OrdType"), order.stop_price is not None
    elected = is_stop and not held  # so it is a plain order too
    if kind and (kind in "34") != is_stop and not elected:
        raise refused("OrdType", kind, "a modify cannot add or remove a stop")
    if message.get("StopPx") and not is_stop:
        raise terms.RefusalError("StopPx is for stop orders")


def define_strategy(port: str, message: Values, frame: bytes, listing: Listing) -> DefineStrategy:
    legs = tuple(_leg(entry, listing) for entry in message["Legs"])
    return DefineStrategy(port, message["ClOrdID"], legs, frame)


def _leg(entry: Values, listing: Listing) -> Leg:
    symbol, code = entry["LegSymbol"], entry.get("LegCFICode", "")
    ratio = entry["LegRatioQty"] * terms.SIDES[entry["LegSide"]]
    if code.startswith("E"):
        return Leg(symbol, ratio, stock=True)
    expiry, strike = entry.get("LegMaturityDate", 0), entry.get("LegStrikePrice", 0)
    series = terms.find_series(listing, symbol, expiry, strike, _PUT_OR_CALL.get(code[:2], ""))
    if series is None:
        raise refused("LegSymbol", symbol, "no such series", "Y")
    return Leg(series.symbol, ratio)
