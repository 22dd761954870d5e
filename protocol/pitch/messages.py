"""Every message of the feeds. Fields stand in wire order, so these classes are the codec's table.

Text is decoded without its padding. Fields with a default came with later versions of a message, and may
be missing from it.
"""

from typing import Annotated, ClassVar

import msgspec

from protocol.pitch import types as t

DISPLAYED = 0x01  # in the flags of Add Order and Modify Order
KEEPS_PRIORITY = 0x02  # Modify Order
ALL_OR_NONE = 0x08  # Add Order, and the updates of TOP
CUSTOMER = 0x10  # an update of TOP that gives the best customer quote
TRADE_BREAK = "X"  # the trade condition of a Top Trade that withdraws an earlier one


class Message(msgspec.Struct, frozen=True):
    TYPE: ClassVar[int]


class Timed(Message, frozen=True):
    """Most messages begin so."""

    time_offset: t.U32  # nanoseconds since the latest Time message


class Unknown(Message, frozen=True):
    """A type that this codec does not know. Readers are meant to step over it."""

    type: int
    body: bytes


class Time(Message, frozen=True):
    TYPE = 0x20
    time: t.U32  # seconds since midnight in New York
    epoch_time: Annotated[int | None, t.Wire("I")] = None


class TimeReference(Message, frozen=True):
    TYPE = 0xB1
    midnight_reference: t.U32
    time: t.U32
    time_offset: t.U32
    trade_date: t.U32


class UnitClear(Timed, frozen=True):
    TYPE = 0x97


class TransactionBegin(Timed, frozen=True):
    TYPE = 0xBC


class TransactionEnd(Timed, frozen=True):
    TYPE = 0xBD


class EndOfSession(Timed, frozen=True):
    TYPE = 0x2D


class SymbolMapping(Message, frozen=True):
    TYPE = 0x2E
    feed_symbol: t.A6
    osi_symbol: t.A21
    symbol_condition: t.SymbolCondition
    underlying: t.A8 = ""


class Leg(msgspec.Struct, frozen=True):
    symbol: t.A8
    ratio: t.I32  # negative to sell
    security_type: t.SecurityType


class ComplexInstrumentDefinitionExpanded(Timed, frozen=True):
    TYPE = 0x9A
    symbol: t.A6
    underlying: t.A8
    instrument_type: t.A4
    legs: tuple[Leg, ...]  # preceded by their count, in one byte


class AddOrderLong(Timed, frozen=True):
    TYPE = 0x21
    order_id: t.Id
    side: t.Side
    quantity: t.U32
    symbol: t.A6
    price: t.Price
    flags: t.U8


class AddOrderShort(Timed, frozen=True):
    TYPE = 0x22
    order_id: t.Id
    side: t.Side
    quantity: t.U16
    symbol: t.A6
    price: t.ShortPrice
    flags: t.U8


class AddOrderExpanded(Timed, frozen=True):
    TYPE = 0x2F
    order_id: t.Id
    side: t.Side
    quantity: t.U32
    symbol: t.A8
    price: t.Price
    flags: t.U8
    participant_id: t.A4
    customer_indicator: t.Customer
    client_id: t.A4 = ""
    reserved: t.A5 = ""


class OrderExecuted(Timed, frozen=True):
    TYPE = 0x23
    order_id: t.Id
    executed_quantity: t.U32
    execution_id: t.ExecutionId
    trade_condition: t.TradeCondition = ""


class OrderExecutedAtPriceSize(Timed, frozen=True):
    TYPE = 0x24
    order_id: t.Id
    executed_quantity: t.U32
    remaining_quantity: t.U32
    execution_id: t.ExecutionId
    price: t.Price
    trade_condition: t.TradeCondition = ""


class ReduceSizeLong(Timed, frozen=True):
    TYPE = 0x25
    order_id: t.Id
    cancelled_quantity: t.U32


class ReduceSizeShort(Timed, frozen=True):
    TYPE = 0x26
    order_id: t.Id
    cancelled_quantity: t.U16


class ModifyOrderLong(Timed, frozen=True):
    TYPE = 0x27
    order_id: t.Id
    quantity: t.U32
    price: t.Price
    flags: t.U8


class ModifyOrderShort(Timed, frozen=True):
    TYPE = 0x28
    order_id: t.Id
    quantity: t.U16
    price: t.ShortPrice
    flags: t.U8


class DeleteOrder(Timed, frozen=True):
    TYPE = 0x29
    order_id: t.Id


class TradeLong(Timed, frozen=True):
    TYPE = 0x2A
    order_id: t.Id
    side: t.Side
    quantity: t.U32
    symbol: t.A6
    price: t.Price
    execution_id: t.ExecutionId
    trade_condition: t.TradeCondition = ""


class TradeShort(Timed, frozen=True):
    TYPE = 0x2B
    order_id: t.Id
    side: t.Side
    quantity: t.U16
    symbol: t.A6
    price: t.ShortPrice
    execution_id: t.ExecutionId
    trade_condition: t.TradeCondition = ""


class TradeExpanded(Timed, frozen=True):
    TYPE = 0x30
    order_id: t.Id
    side: t.Side
    quantity: t.U32
    symbol: t.A8
    price: t.Price
    execution_id: t.ExecutionId
    trade_condition: t.TradeCondition = ""


class TradeBreak(Timed, frozen=True):
    TYPE = 0x2C
    execution_id: t.ExecutionId


class TradingStatus(Timed, frozen=True):
    TYPE = 0x31
    symbol: t.A6
    reserved_1: t.A2
    status: t.Status
    reserved_2: t.A1
    gth_status: t.Status
    reserved_3: t.A1


class AuctionNotification(Timed, frozen=True):
    TYPE = 0xAD
    symbol: t.A6
    auction_id: t.Id
    auction_type: t.AuctionType
    side: t.Side
    price: t.Price
    quantity: t.U32
    customer_indicator: t.Customer
    participant_id: t.A4
    auction_end_offset: t.U32  # from the same Time message as time_offset, so it can pass one second
    client_id: t.A4 = ""


class AuctionCancel(Timed, frozen=True):
    TYPE = 0xAE
    auction_id: t.Id


class AuctionTrade(Timed, frozen=True):
    TYPE = 0xAF
    auction_id: t.Id
    execution_id: t.ExecutionId
    price: t.Price
    quantity: t.U32


class OptionsAuctionUpdate(Timed, frozen=True):
    TYPE = 0xD1
    symbol: t.A8
    auction_type: t.OpeningType
    reference_price: t.Price
    buy_quantity: t.U32
    sell_quantity: t.U32
    indicative_price: t.Price
    auction_only_price: t.Price
    opening_condition: t.OpeningCondition
    composite_bid: t.Price = 0
    composite_offer: t.Price = 0


class AuctionSummary(Timed, frozen=True):
    TYPE = 0x96
    symbol: t.A8
    auction_type: t.OpeningType
    price: t.Price
    quantity: t.U32


class SingleSideUpdateShort(Timed, frozen=True):
    TYPE = 0xD4
    symbol: t.A6
    side: t.Side
    flags: t.U8
    price: t.ShortPrice
    quantity: t.U16
    customer_quantity: t.U16


class SingleSideUpdateLong(Timed, frozen=True):
    TYPE = 0xD5
    symbol: t.A6
    side: t.Side
    flags: t.U8
    price: t.Price
    quantity: t.U32
    customer_quantity: t.U32


class TwoSideUpdateShort(Timed, frozen=True):
    TYPE = 0xD6
    symbol: t.A6
    flags: t.U8
    bid_price: t.ShortPrice
    bid_quantity: t.U16
    bid_customer_quantity: t.U16
    ask_price: t.ShortPrice
    ask_quantity: t.U16
    ask_customer_quantity: t.U16


class TwoSideUpdateLong(Timed, frozen=True):
    TYPE = 0xD7
    symbol: t.A6
    flags: t.U8
    bid_price: t.Price
    bid_quantity: t.U32
    bid_customer_quantity: t.U32
    ask_price: t.Price
    ask_quantity: t.U32
    ask_customer_quantity: t.U32


class TopTrade(Timed, frozen=True):
    TYPE = 0xB8
    symbol: t.A6
    quantity: t.U32
    price: t.Price
    execution_id: t.ExecutionId
    total_volume: t.U32
    trade_condition: t.TradeCondition


AddOrder = AddOrderShort | AddOrderLong | AddOrderExpanded
ModifyOrder = ModifyOrderShort | ModifyOrderLong
ReduceSize = ReduceSizeShort | ReduceSizeLong
Trade = TradeShort | TradeLong | TradeExpanded
SingleSideUpdate = SingleSideUpdateShort | SingleSideUpdateLong
TwoSideUpdate = TwoSideUpdateShort | TwoSideUpdateLong
