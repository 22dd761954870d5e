"""The steps of a scenario, as the file spells them. Sizes and prices refer to a strategy as written."""

from decimal import Decimal
from typing import Annotated, Literal

from msgspec import Meta, Struct, field, structs

from crosspit.files import ConversionError
from exchange.prices import CENT, MAX_PRICE, to_price
from exchange.terms import MAX_QTY, Capacity, CrossKind, Session
from gateways.tickets.reading import carrying
from gateways.tickets.terms import CrossTerms, Marks, OrderTerms, Tif
from gateways.words import Side

DEFAULT_SERIES = "A"

Name = Annotated[str, Meta(min_length=1)]
# Wider than any order may be, so that the exchange is the one to refuse it.
Qty = Annotated[int, Meta(ge=1, le=99_999_999)]
Size = Annotated[int, Meta(ge=0, le=99_999_999)]


class Table(Struct, frozen=True, kw_only=True):
    def __post_init__(self) -> None:
        for key, value in structs.asdict(self).items():
            try:
                if isinstance(value, Decimal) and abs(to_price(value)) > 100 * MAX_PRICE:
                    raise ValueError(f"price {value} is too large")
            except ValueError as error:
                raise ConversionError((key,), f"{error}.") from None


class Step(Table, frozen=True, kw_only=True, tag_field="do", tag=str.lower):
    pass


class Entry(Step, frozen=True, kw_only=True):
    """A step that enters an order."""

    id: Name
    firm: Name
    qty: Qty
    short_sale: bool = False


class Single(Entry, frozen=True, kw_only=True):
    """An order or a response."""

    price: Decimal | None = None
    market: bool = False
    capacity: Capacity = "M"
    tif: Tif = "day"

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.price is None and not self.market and getattr(self, "stop_price", None) is None:
            raise ValueError("'price' is missing; it must be a number, unless market = true.")
        if self.price is not None and self.market:
            raise ConversionError(("price",), "a market order has no price.")


@carrying(OrderTerms)
class Order(Single, frozen=True, kw_only=True):
    side: Side
    on: Name = DEFAULT_SERIES
    max_floor: Size = field(default=0, name="display")


class Contra(Table, frozen=True, kw_only=True):
    id: Name
    firm: Name
    qty: Qty
    capacity: Capacity = "F"


@carrying(Marks, CrossTerms)
class Cross(Entry, frozen=True, kw_only=True):
    kind: CrossKind
    side: Side
    price: Decimal
    on: Name = DEFAULT_SERIES
    capacity: Capacity = "C"
    limit: Decimal | None = None
    contra_firm: Name | None = None
    contra_capacity: Capacity | None = None
    contras: Annotated[tuple[Contra, ...], Meta(max_length=10)] = ()
    auto_match: bool | Decimal = False
    sweep: Literal["iso", "route"] | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.contras and (self.contra_firm or self.contra_capacity):
            raise ConversionError(("contras",), "give it or contra_firm and contra_capacity, not both.")

    @property
    def parties(self) -> tuple[Contra, ...]:
        firm, capacity = self.contra_firm or self.firm, self.contra_capacity or "F"
        return self.contras or (Contra(id=f"{self.id}.contra", firm=firm, qty=self.qty, capacity=capacity),)


@carrying(Marks)
class Respond(Single, frozen=True, kw_only=True):
    to: Name
    side: Side | None = None


class Quote(Table, frozen=True, kw_only=True):
    id: Name
    side: Side
    qty: Size
    price: Decimal
    on: Name = DEFAULT_SERIES


class Quotes(Step, frozen=True, kw_only=True):
    firm: Name
    quotes: Annotated[tuple[Quote, ...], Meta(min_length=1, max_length=20)]
    post_only: bool = False


class Cancel(Step, frozen=True, kw_only=True):
    id: Name


class Replace(Step, frozen=True, kw_only=True):
    id: Name
    qty: Qty | None = None
    price: Decimal | None = None
    stop_price: Decimal | None = None


class Away(Step, frozen=True, kw_only=True):
    bid: Decimal
    ask: Decimal
    on: Name = DEFAULT_SERIES
    size: Annotated[int, Meta(ge=0, le=MAX_QTY)] = 1000

    def __post_init__(self) -> None:
        super().__post_init__()
        for key, price in (("bid", self.bid), ("ask", self.ask)):
            if price < 0 or to_price(price) % CENT:
                raise ConversionError(
                    (key,), f"{price} is not allowed; it must be whole cents, or 0 for none."
                )


class Stock(Step, frozen=True, kw_only=True):
    on: Name | None = None
    bid: Decimal | None = None
    ask: Decimal | None = None
    lower_band: Decimal | None = None
    upper_band: Decimal | None = None
    short_sale_test: bool = False


class Halt(Step, frozen=True, kw_only=True):
    on: Name = DEFAULT_SERIES


class Resume(Step, frozen=True, kw_only=True):
    on: Name = DEFAULT_SERIES


class Stale(Step, frozen=True, kw_only=True):
    on: Name | None = None
    stale: bool = True


class Preopen(Step, frozen=True, kw_only=True):
    pass


class Open(Step, frozen=True, kw_only=True):
    session: Session = "regular"


class Close(Step, frozen=True, kw_only=True):
    pass


class Wait(Step, frozen=True, kw_only=True):
    ms: Annotated[float, Meta(ge=0, le=86_400_000)]


MemberStep = Order | Cross | Respond | Quotes | Cancel | Replace
OperatorStep = Away | Stock | Stale | Halt | Resume | Preopen | Open | Close
AnyStep = MemberStep | OperatorStep | Wait
