"""A tester's fill of one chosen order: a contra order that is entered, trades with it alone, and prints."""

from exchange.books.book import Book
from exchange.books.order import Order, new_order
from exchange.books.plan import Take
from exchange.commands import FillOrder, NewOrder
from exchange.complex.synthetic import Synthetic
from exchange.events import Refused
from exchange.execution import Occasion, execute
from exchange.market import Market
from exchange.prices import MAX_PRICE, format_price

_TEXT = "a counterparty's order directed at this one, whatever its priority"


def fill_order(market: Market, command: FillOrder) -> None:
    order = market.orders.get(command.order_id)
    if order is None or not order.display_id:
        market.events.append(
            Refused("the order is not on the book: it is done, queued, held or in an auction")
        )
        return
    book = market.books[order.ticket.symbol]
    take = _take(market, book, order, command)
    if isinstance(take, str):
        market.events.append(Refused(take))
        return
    terms = (book.symbol, -order.side, take.qty, take.price, command.capacity)
    contra = new_order(NewOrder(command.port, command.cl_ord_id, command.efid, *terms, tif="ioc"), take.qty)
    market.accept(contra)
    execute(market, book, contra, (take,), Occasion())


def _take(market: Market, book: Book, order: Order, command: FillOrder) -> Take | str:
    """The trade, or why there can be none."""
    qty, ticket = command.qty, order.ticket
    price = order.price if command.price is None else order.as_written(command.price)
    shown = format_price(order.as_written(price))
    if book.status != "open":
        return f"its book is {book.status}"
    if command.cl_ord_id in market.members[command.port].orders:
        return f"ClOrdID {command.cl_ord_id} belongs to a live order"
    if not 0 < qty <= order.leaves:
        return f"the size must be 1 to {order.leaves}, which is what is open, not {qty}"
    if ticket.aon and qty < order.leaves:
        return f"it is all or none, so the size must be {order.leaves}"
    if order.side * price > order.side * order.price:
        return f"{shown} is worse than its price of {format_price(order.as_written(order.price))}"
    if book.strategy is None:
        if not 0 < price <= MAX_PRICE or price % book.rules.tick_at(price):
            return f"{shown} is not a price in this class"
        return Take(order, qty, price, "", _TEXT)
    synthetic = Synthetic(market, book)
    on_tick = not price % book.net_tick
    legs = on_tick and synthetic.leg_prices(price, aon=ticket.aon, short_sale=ticket.short_sale)
    if not legs:
        return f"K3 no leg prices within the legs' markets make a net price of {shown}"
    return Take(order, qty, price, "", _TEXT, legs)
