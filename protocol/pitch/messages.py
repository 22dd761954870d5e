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


class UnitClear(Message, frozen=True):
    TYPE = 0x97
    time_offset: t.U32


class TransactionBegin(Message, frozen=True):
    TYPE = 0xBC
    time_offset: t.U32


class TransactionEnd(Message, frozen=True):
    TYPE = 0xBD
    time_offset: t.U32


class EndOfSession(Message, frozen=True):
    TYPE = 0x2D
    time_offset: t.U32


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


class ComplexInstrumentDefinitionExpanded(Message, frozen=True):
    TYPE = 0x9A
    time_offset: t.U32
    symbol: t.A6
    underlying: t.A8
    instrument_type: t.A4
    legs: tuple[Leg, ...]  # preceded by their count, in one byte


class AddOrderLong(Message, frozen=True):
    TYPE = 0x21
    time_offset: t.U32
    order_id: t.Id
    side: t.Side
    quantity: t.U32
    symbol: t.A6
    price: t.Price
    flags: t.U8


class AddOrderShort(Message, frozen=True):
    TYPE = 0x22
    time_offset: t.U32
    order_id: t.Id
    side: t.Side
    quantity: t.U16
    symbol: t.A6
    price: t.ShortPrice
    flags: t.U8


class AddOrderExpanded(Message, frozen=True):
    TYPE = 0x2F
    time_offset: t.U32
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


class OrderExecuted(Message, frozen=True):
    TYPE = 0x23
    time_offset: t.U32
    order_id: t.Id
    executed_quantity: t.U32
    execution_id: t.ExecutionId
    trade_condition: t.TradeCondition = ""


class OrderExecutedAtPriceSize(Message, frozen=True):
    TYPE = 0x24
    time_offset: t.U32
    order_id: t.Id
    executed_quantity: t.U32
    remaining_quantity: t.U32
    execution_id: t.ExecutionId
    price: t.Price
    trade_condition: t.TradeCondition = ""


class ReduceSizeLong(Message, frozen=True):
    TYPE = 0x25
    time_offset: t.U32
    order_id: t.Id
    cancelled_quantity: t.U32


class ReduceSizeShort(Message, frozen=True):
    TYPE = 0x26
    time_offset: t.U32
    order_id: t.Id
    cancelled_quantity: t.U16


class ModifyOrderLong(Message, frozen=True):
    TYPE = 0x27
    time_offset: t.U32
    order_id: t.Id
    quantity: t.U32
    price: t.Price
    flags: t.U8


class ModifyOrderShort(Message, frozen=True):
    TYPE = 0x28
    time_offset: t.U32
    order_id: t.Id
    quantity: t.U16
    price: t.ShortPrice
    flags: t.U8


class DeleteOrder(Message, frozen=True):
    TYPE = 0x29
    time_offset: t.U32
    order_id: t.Id


class TradeLong(Message, frozen=True):
    TYPE = 0x2A
    time_offset: t.U32
    order_id: t.Id
    side: t.Side
    quantity: t.U32
    symbol: t.A6
    price: t.Price
    execution_id: t.ExecutionId
    trade_condition: t.TradeCondition = ""


class TradeShort(Message, frozen=True):
    TYPE = 0x2B
    time_offset: t.U32
    order_id: t.Id
    side: t.Side
    quantity: t.U16
    symbol: t.A6
    price: t.ShortPrice
    execution_id: t.ExecutionId
    trade_condition: t.TradeCondition = ""


class TradeExpanded(Message, frozen=True):
    TYPE = 0x30
    time_offset: t.U32
    order_id: t.Id
    side: t.Side
    quantity: t.U32
    symbol: t.A8
    price: t.Price
    execution_id: t.ExecutionId
    trade_condition: t.TradeCondition = ""


class TradeBreak(Message, frozen=True):
    TYPE = 0x2C
    time_offset: t.U32
    execution_id: t.ExecutionId


class TradingStatus(Message, frozen=True):
    TYPE = 0x31
    time_offset: t.U32
    symbol: t.A6
    reserved_1: t.A2
    status: t.Status
    reserved_2: t.A1
    gth_status: t.Status
    reserved_3: t.A1


class AuctionNotification(Message, frozen=True):
    TYPE = 0xAD
    time_offset: t.U32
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


class AuctionCancel(Message, frozen=True):
    TYPE = 0xAE
    time_offset: t.U32
    auction_id: t.Id


class AuctionTrade(Message, frozen=True):
    TYPE = 0xAF
    time_offset: t.U32
    auction_id: t.Id
    execution_id: t.ExecutionId
    price: t.Price
    quantity: t.U32


class OptionsAuctionUpdate(Message, frozen=True):
    TYPE = 0xD1
    time_offset: t.U32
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


class AuctionSummary(Message, frozen=True):
    TYPE = 0x96
    time_offset: t.U32
    symbol: t.A8
    auction_type: t.OpeningType
    price: t.Price
    quantity: t.U32


class SingleSideUpdateShort(Message, frozen=True):
    TYPE = 0xD4
    time_offset: t.U32
    symbol: t.A6
    side: t.Side
    flags: t.U8
    price: t.ShortPrice
    quantity: t.U16
    customer_quantity: t.U16


class SingleSideUpdateLong(Message, frozen=True):
    TYPE = 0xD5
    time_offset: t.U32
    symbol: t.A6
    side: t.Side
    flags: t.U8
    price: t.Price
    quantity: t.U32
    customer_quantity: t.U32


class TwoSideUpdateShort(Message, frozen=True):
    TYPE = 0xD6
    time_offset: t.U32
    symbol: t.A6
    flags: t.U8
    bid_price: t.ShortPrice
    bid_quantity: t.U16
    bid_customer_quantity: t.U16
    ask_price: t.ShortPrice
    ask_quantity: t.U16
    ask_customer_quantity: t.U16


class TwoSideUpdateLong(Message, frozen=True):
    TYPE = 0xD7
    time_offset: t.U32
    symbol: t.A6
    flags: t.U8
    bid_price: t.Price
    bid_quantity: t.U32
    bid_customer_quantity: t.U32
    ask_price: t.Price
    ask_quantity: t.U32
    ask_customer_quantity: t.U32


class TopTrade(Message, frozen=True):
    TYPE = 0xB8
    time_offset: t.U32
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
