"""What every step of a test is made of."""

from decimal import Decimal
from typing import Annotated, Literal

from msgspec import Meta, Struct, structs

from exchange.prices import to_price
from exchange.terms import MAX_QTY

Protocol = Literal["fix", "boe", "feed"]
Price = Decimal
Qty = Annotated[int, Meta(ge=1, le=MAX_QTY)]
Size = Annotated[int, Meta(ge=0)]
Count = Annotated[int, Meta(ge=1, le=100)]
Seconds = Annotated[int, Meta(ge=1, le=300)]


class Step(Struct, frozen=True, kw_only=True, forbid_unknown_fields=True):
    only: Literal["fix", "boe"] | None = None

    def __post_init__(self) -> None:
        for value in structs.astuple(self):
            if isinstance(value, Price):
                to_price(value)
