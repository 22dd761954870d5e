"""All that a firm's program imports from `crosspit.clients`. A name here is never withdrawn."""

from crosspit.clients.boe import BoeClient
from crosspit.clients.book import Book, Level
from crosspit.clients.book_builder import BookBuilder
from crosspit.clients.control import DEFAULT_URL, ControlClient, ControlError
from crosspit.clients.feed import FeedClient, FeedClientError, Received
from crosspit.clients.fix import FixClient
from crosspit.clients.order_client import OrderClient, RejectedError
from crosspit.clients.orders import (
    Contra,
    Cross,
    ListedStrategy,
    MassCancel,
    Order,
    OrderState,
    Report,
    WantedLeg,
)
from exchange.instruments import Leg, Series, parse_osi
from exchange.prices import format_price, to_price
from exchange.terms import BUY, SELL, Prevention
from gateways.identifiers import id_text
from protocol.pitch import messages as pitch
from protocol.pitch.messages import AuctionNotification, TopTrade

# fmt: off
__all__ = [
    "BUY", "DEFAULT_URL", "SELL", "AuctionNotification", "BoeClient", "Book", "BookBuilder", "Contra",
    "ControlClient", "ControlError", "Cross", "FeedClient", "FeedClientError", "FixClient", "Leg",
    "Level", "ListedStrategy", "MassCancel", "Order", "OrderClient", "OrderState", "Prevention", "Received",
    "RejectedError", "Report", "Series", "TopTrade", "WantedLeg", "format_price", "id_text", "parse_osi",
    "pitch", "to_price",
]
