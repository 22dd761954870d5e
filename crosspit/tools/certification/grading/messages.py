"""Messages by the names of their fields, whichever protocol they came in."""

from collections.abc import Collection, Iterable
from typing import Any, NamedTuple

from crosspit.files.conversion import fold
from crosspit.tools.certification.reports.results import WireField, plain
from protocol.fix import tags as t

REQUESTS = frozenset(
    {
        *("NewOrderSingle", "NewOrderMultileg", "OrderCancelRequest", "OrderCancelReplaceRequest"),
        *("SecurityDefinitionRequest", "NewOrderCross", "NewOrderCrossMultileg"),
        *("NewOrder", "NewComplexOrder", "CancelOrder", "ModifyOrder", "NewComplexInstrument"),
        *("OrderMassCancelRequest", "MultilegOrderCancelReplace"),
        *("QuoteUpdate", "QuoteUpdateShort", "ComplexQuoteUpdate", "ComplexQuoteUpdateShort", "PurgeOrders"),
    }
)

_ROUTINE = frozenset(
    {"Logon", "Logout", "Heartbeat", "TestRequest", "ResendRequest", "SequenceReset"}
    | {"LoginResponse", "ServerHeartbeat", "ReplayComplete"}
)

# By action: the message in FIX and in BOE, then the two for a strategy if they differ.
_MESSAGES = {
    "logon": ("Logon", "LoginRequest"),
    "logout": ("Logout", "LogoutRequest"),
    "order": ("NewOrderSingle", "NewOrder", "NewOrderMultileg", "NewComplexOrder"),
    "cross": ("NewOrderCross", "NewOrderCross", "NewOrderCrossMultileg", "NewOrderCrossMultileg"),
    "cancel": ("OrderCancelRequest", "CancelOrder"),
    "replace": ("OrderCancelReplaceRequest", "ModifyOrder"),
    "quote": ("", "QuoteUpdate"),
    "reset_risk": ("", "ResetRisk"),
    "define": ("SecurityDefinitionRequest", "NewComplexInstrument"),
}
_MESSAGES |= {"respond": _MESSAGES["order"], "mass_cancel": _MESSAGES["cancel"]}

_FIX_LEGS = (
    t.LEG_SYMBOL,
    t.LEG_CFI_CODE,
    t.LEG_MATURITY_DATE,
    t.LEG_STRIKE_PRICE,
    t.LEG_RATIO_QTY,
    t.LEG_SIDE,
)
_BOE_LEGS = "LegSymbol LegCFICode LegMaturityDate LegStrikePrice LegRatioQty LegSide"

# The fields that carry each term, in FIX and in BOE. The first names the term in a failure.
_CARRIERS: dict[str, tuple[tuple[int, ...], str]] = {
    "instrument": (
        (t.SYMBOL, t.MATURITY_MONTH_YEAR, t.MATURITY_DAY, t.PUT_OR_CALL, t.STRIKE_PRICE, *_FIX_LEGS),
        "Symbol MaturityDate StrikePrice PutOrCall",
    ),
    "legs": ((t.NO_LEGS, *_FIX_LEGS), f"NoLegs {_BOE_LEGS}"),
    "cl_ord_id": ((t.CL_ORD_ID,), "ClOrdID"),
    "orig_cl_ord_id": ((t.ORIG_CL_ORD_ID,), "OrigClOrdID"),
    "order_id": ((t.ORDER_ID,), "OrderID"),
    "side": ((t.SIDE, t.CROSS_PRIORITIZATION), "Side CrossPrioritization"),
    "qty": ((t.ORDER_QTY,), "OrderQty"),
    "price": ((t.PRICE,), "Price"),
    "capacity": ((t.CAPACITY, t.ORDER_CAPACITY), "Capacity"),
    "tif": ((t.TIME_IN_FORCE,), "TimeInForce"),
    "open_close": ((t.OPEN_CLOSE, t.LEG_POSITION_EFFECT), "OpenClose LegPositionEffect"),
    "account": ((t.ACCOUNT,), "Account"),
    "auction_id": ((t.AUCTION_ID,), "AuctionId"),
    "aon": ((t.EXEC_INST,), "ExecInst"),
    "iso": ((t.EXEC_INST,), "ExecInst"),
    "post_only": ((t.ROUTING_INST,), "RoutingInst"),
    "coa": ((t.ROUTING_INST,), "RoutingInst"),
    "route": ((t.ROUTING_INST,), "RoutingInst"),
    "max_floor": ((t.MAX_FLOOR,), "MaxFloor"),
    "prevent": ((t.PREVENT_MATCH,), "PreventMatch"),
    "efid": ((t.ON_BEHALF_OF_COMP_ID, t.GIVE_UP_FIRM_ID), "ClearingFirm GiveUpFirmID"),
    "min_qty": ((t.MIN_QTY,), "MinQty"),
    "stop_price": ((99,), "StopPx"),
    "drill_through": ((6253,), "DrillThruProtection"),
    "display_range": ((8020,), "DisplayRange"),
    "away": ((t.ROUTING_INST, t.DISPLAY_INDICATOR), "RoutingInst DisplayIndicator"),
    "sweep": ((t.EXEC_INST,), "ExecInst"),
    "lockout": ((t.MASS_CANCEL_INST,), "MassCancelInst"),
    "summary": ((t.MASS_CANCEL_INST,), "MassCancelInst"),
    "expire_time": ((t.EXPIRE_TIME,), "ExpireTime"),
    "root": ((t.SYMBOL,), "RiskRoot"),
    "quotes": ((), "Symbol Side Price OrderQty"),
    "instruments": ((t.MASS_CANCEL_INST,), "MassCancelInst"),
    "keep_gtc": ((t.MASS_CANCEL_INST,), "MassCancelInst"),
    "cross_id": ((t.CROSS_ID,), "CrossID"),
    "kind": ((t.CROSS_TYPE,), "CrossType"),
    "contras": ((t.ALLOC_QTY, t.CAPACITY), "AllocQty Capacity"),
    "auto_match": ((t.AUTO_MATCH,), "AutoMatch"),
    "auto_match_limit": ((t.AUTO_MATCH_PRICE,), "AutoMatchPrice"),
    "last_priority": ((t.LAST_PRIORITY,), "LastPriority"),
}
_GLOSSES = {
    "aon": "all or none",
    "iso": "intermarket sweep",
    "post_only": "Post Only",
    "coa": "COA",
    "lockout": "lockout",
    "summary": "summary",
    "quotes": "quotes",
    "instruments": "instruments",
    "keep_gtc": "spare GTC",
    "route": "routable",
    "contras": "contra side",
}
_BOE_HEADER = {"unit": "MatchingUnit", "seq": "SequenceNumber", "error": "Malformed"}
_FIX_TAGS = {fold(field.name): tag for tag, field in t.FIELDS.items()}


class Field(NamedTuple):
    name: str
    tag: str  # how the message names it: a number in FIX
    value: str


class Message:
    def __init__(self, name: str, fields: Iterable[Field]) -> None:
        self.name = name.replace(" ", "")
        self.fields = list(fields)

    @classmethod
    def described(cls, description: dict[str, Any]) -> Message:
        """From a port's `describe`. BOE's unset fields are left out."""
        header: list[dict[str, Any]] = [
            {"name": name, "value": description.get(key)} for key, name in _BOE_HEADER.items()
        ]
        found = [*header, *description["fields"]] if "unit" in description else description["fields"]
        fields = (
            Field(field["name"], str(field.get("tag") or field["name"]), str(field["value"]))
            for field in found
            if field["value"]
        )
        return cls(description["name"], fields)

    def get(self, name: str) -> str | None:
        """A field's value by its name or, in FIX, its tag."""
        return next((f.value for f in self.fields if fold(name) in (fold(f.name), f.tag)), None)

    @property
    def is_definition(self) -> bool:
        return self.name in _MESSAGES["define"]

    @property
    def is_routine(self) -> bool:
        """Whether it concerns the session alone, and no request."""
        return self.name in _ROUTINE

    @property
    def is_refusal(self) -> bool:
        if self.name == "ResetRiskAcknowledgment":
            return self.get("RiskResetResult") != "Y"
        if self.name == "OrderMassCancelReport":
            return self.get("531") == "0"
        if self.name == "QuoteUpdateAcknowledgment":
            return bool((self.get("QuoteRejectReason") or "").strip())
        return "Reject" in self.name or self.get("ExecType") == "8" or self.get("SecurityResponseType") == "5"

    @property
    def reason(self) -> str:
        """The text of a reject or a logout."""
        return plain(next((field.value for field in self.fields if field.name.endswith("Text")), ""))

    def marked(self, differing: Collection[str] = ()) -> list[WireField]:
        """`differing` holds names and tags."""
        folded = {fold(name) for name in differing}
        return [
            WireField(
                plain(f"{field.tag}={field.value}"), not folded.isdisjoint((fold(field.name), field.tag))
            )
            for field in self.fields
        ]

    def __str__(self) -> str:
        return plain(f"{self.name} {'|'.join(f'{field.tag}={field.value}' for field in self.fields)}")


def message_for(action: str, protocol: str, complex_: bool = False) -> str:
    names = _MESSAGES[action]
    return (names[-2:] if complex_ else names)[protocol == "boe"]


def carriers(term: str, protocol: str) -> list[str]:
    if term not in _CARRIERS:
        return [term]
    tags, names = _CARRIERS[term]
    return [str(tag) for tag in tags] if protocol == "fix" else names.split()


def term_label(term: str, protocol: str) -> str:
    label = field_label(carriers(term, protocol)[0], protocol)
    return f"{label}: {_GLOSSES[term]}" if term in _GLOSSES else label


def field_label(name: str, protocol: str) -> str:
    tag = int(name) if name.isdecimal() else _FIX_TAGS.get(fold(name))
    return t.label(tag) if protocol == "fix" and tag else name
