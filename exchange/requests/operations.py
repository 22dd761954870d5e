"""The operator's commands: rules, listings, the other markets, cancels and busts."""

from msgspec import structs

from exchange.auctions.endings import ended_by_stock
from exchange.commands import AdminCancel, BustTrade, Configure, ListSeries, SetAwayQuote, SetStale, SetStock
from exchange.events import (
    AwayChanged,
    Configured,
    LastSale,
    Printed,
    Refused,
    SeriesListed,
    StaleChanged,
    StockChanged,
    TradeBroken,
)
from exchange.flow import end_auctions
from exchange.market import Market
from exchange.prices import CENT, MAX_PRICE, format_price
from exchange.reports import Filled, TradeAmended
from exchange.requests.orders import PAIRED
from exchange.resting import reroute
from exchange.tape import Trade
from exchange.terms import MAX_QTY, Reason


def configure(market: Market, command: Configure) -> None:
    market.configure(command)
    market.events.append(Configured(command))


def list_series(market: Market, command: ListSeries) -> None:
    listing = market.listing
    listed = []
    for series in command.series:
        known = listing.find_like(series)
        if series.expiry < market.date or (known and known.closing_only == series.closing_only):
            continue
        if known:
            series = structs.replace(series, symbol=known.symbol)
        elif not series.symbol or listing.rules_of(series.symbol):
            series = structs.replace(series, symbol=listing.next_symbol())
        listing.add_series(series)
        listed.append(series)
    if listed:
        market.events.append(SeriesListed(tuple(listed)))


def set_away_quote(market: Market, quote: SetAwayQuote) -> None:
    book = market.book(quote.symbol)
    if book is None or book.strategy:
        market.events.append(Refused(f"{quote.symbol} is not a listed series"))
        return
    for price, size in ((quote.bid, quote.bid_size), (quote.ask, quote.ask_size)):
        if price and not (0 < price <= MAX_PRICE and price % CENT == 0 and 0 <= size <= MAX_QTY):
            text = (
                f"a quote needs whole cents and a size up to {MAX_QTY}, not {size} at {format_price(price)}"
            )
            market.events.append(Refused(text))
            return
    # A side with no price or no size is no quote.
    bid, ask = (quote.bid_size and quote.bid) or None, (quote.ask_size and quote.ask) or None
    book.away = structs.replace(quote, bid=bid, ask=ask)
    market.touched[book.symbol] = book
    market.reconsider(book)
    market.events.append(AwayChanged(book.away))
    if book.status == "open" and book.rules.root not in market.stale:
        reroute(market, book)


def set_stale(market: Market, command: SetStale) -> None:
    roots = [root for root, rules in market.listing.classes.items() if command.target in (root, rules.stock)]
    if not roots:
        market.events.append(Refused(f"{command.target} is not a listed root or underlying"))
    for root in roots:
        market.set_stale(root, command.stale)
        market.events.append(StaleChanged(root, command.stale))
    market.touched.update((symbol, book) for symbol, book in market.books.items() if book.rules.root in roots)


def set_stock(market: Market, stock: SetStock) -> None:
    prices = (stock.bid, stock.ask, stock.lower_band, stock.upper_band)
    if all(rules.stock != stock.ticker for rules in market.listing.classes.values()):
        market.events.append(Refused(f"{stock.ticker} is not the underlying of a listed class"))
    elif any(price is not None and not 0 < price <= MAX_PRICE for price in prices):
        market.events.append(Refused("a stock's prices and bands must be 0.0001 to 999999.99"))
    elif stock.lower_band and stock.upper_band and stock.lower_band > stock.upper_band:
        market.events.append(Refused("the lower band must not be above the upper band"))
    else:
        only_quote = stock == structs.replace(market.stock(stock.ticker), bid=stock.bid, ask=stock.ask)
        market.stocks[stock.ticker] = stock
        market.events.append(StockChanged(stock))
        end_auctions(market, ended_by_stock(market, stock.ticker))
        everyone = market.stock_dependents.get(stock.ticker, {})
        market.touched.update(market.triggers.tripped_by_stock(stock.ticker) if only_quote else everyone)


def admin_cancel(market: Market, command: AdminCancel) -> None:
    order = market.orders.get(command.order_id)
    if order is None or order.ticket.cross_id:
        market.events.append(Refused(str(PAIRED) if order else "no live order has that id"))
    else:
        market.cancel(order, Reason("admin", "", command.text))


def bust_trade(market: Market, command: BustTrade) -> None:
    trade = market.tape.find(command.exec_id)
    if text := _refusal(trade, command):
        market.events.append(Refused(text))
        return
    assert trade is not None
    first = trade.fills[0]
    corrects = command.price is not None or command.qty is not None
    qty = (first.qty if command.qty is None else command.qty) if corrects else 0
    price = (first.price if command.price is None else command.price) if corrects else 0
    _reprint(market, trade.fills, qty, price)
    for fill in trade.fills:
        exec_id = market.last_exec_id + 1
        previous_id = dict(trade.corrections).get(fill.exec_id, 0)
        amended = TradeAmended(fill.order, fill, trade.traded_at, exec_id, qty, price, previous_id)
        market.amend_trade(amended)
        market.events.append(amended)


def _refusal(trade: Trade | None, command: BustTrade) -> str:
    if trade is None:
        return "no recent trade has that ExecID, or it is busted already"
    first = trade.fills[0]
    if first.legs and (command.price is not None or command.qty is not None):
        return "a complex trade can be busted, but not corrected"
    if command.qty is not None and not 0 < command.qty <= first.qty:
        return f"the corrected size must be 1 to {first.qty}, not {command.qty}"
    if command.price is not None and not (0 < command.price <= MAX_PRICE and command.price % CENT == 0):
        return f"the corrected price must be whole cents above zero, not {format_price(command.price)}"
    return ""


def _reprint(market: Market, fills: tuple[Filled, ...], qty: int, price: int) -> None:
    """Withdraw every print of a trade and, if it is corrected to `qty`, print it again."""
    first = fills[0]
    symbol, condition, routed = first.order.symbol, first.condition, first.mechanism == "route"
    if first.mechanism == "legging":
        sales = [(fill.order.symbol, fill.exec_id, fill.qty, fill.price) for fill in fills[1:]]
    elif first.legs:
        sales = [(leg.symbol, leg.exec_id, leg.qty, leg.price) for leg in first.legs if not leg.stock]
    else:
        sales = [(symbol, first.trade_id, first.qty, first.price)]
    if first.legs:
        net = -first.price if first.order.inverted else first.price
        market.events.append(TradeBroken(symbol, first.trade_id, first.qty, net))
    market.events += [TradeBroken(*sale, routed) for sale in sales]
    if qty:
        market.events.append(Printed(symbol, first.trade_id, qty, price, condition))
    if not routed:
        market.events += [LastSale(each, size, at, condition, busted=True) for each, _, size, at in sales]
        if qty:
            market.events.append(LastSale(symbol, qty, price, condition))
