"""A BOE client: its login, its replay, its orders and their reports."""

import time
from decimal import Decimal

from protocol.boe import codec
from protocol.boe.bitfields import RETURN, bitfields_for

from .manager import Fill, Manager, opposite
from .words import CROSS_TYPES, SIDES, TIFS, auto_match, exec_inst, prevent_match, routing_inst

ACCEPTED, MODIFIED, RESTATED, CANCELLED, EXECUTION, AMENDED = 0x25, 0x27, 0x28, 0x2A, 0x2C, 0x2D
REJECTED, MODIFY_REJECTED, CANCEL_REJECTED = 0x26, 0x29, 0x2B
CROSS_ACCEPTED, CROSS_REJECTED, CROSS_CANCELLED, LISTED, NOT_LISTED = 0x43, 0x44, 0x46, 0x4D, 0x4E
LOGIN_RESPONSE, LOGOUT, REPLAY_COMPLETE = 0x24, 0x08, 0x13

RETURNED = {
    MODIFIED: {"LeavesQty"},
    RESTATED: {"LeavesQty"},
    EXECUTION: {"Side", "Symbol", "MultilegReportingType"},
    AMENDED: {"CorrectedSize"},
}


def dollars(price):
    return Decimal(price) / 10_000


class Boe(Manager):
    protocol = "boe"

    def forget_session(self):
        self.last_out = 0
        self.units = {}
        self.crosses = {}

    # The session

    def encode(self, name, fields, seq):
        return codec.encode(name, {key: value for key, value in fields.items() if value is not None}, seq=seq)

    def send_unsequenced(self, name, fields=None):
        self.write(self.encode(name, fields or {}, 0))

    def next_seq(self):
        self.last_out += 1
        return self.last_out

    def send(self, name, fields):
        self.write(self.encode(name, fields, self.next_seq()))

    def unit_group(self, units):
        return {"Units": [{"UnitNumber": unit, "UnitSequence": seq} for unit, seq in units.items()]}

    def return_bits(self, names):
        return bitfields_for(RETURN, frozenset(names))

    def send_logon(self):
        username, sub_id = self.told.get("login", self.login).split(":")
        groups = [{"MessageType": kind, "Bitfields": self.return_bits(n)} for kind, n in RETURNED.items()]
        who = {"Username": username, "SessionSubID": sub_id, "Password": self.password}
        self.replaying = True
        self.send_unsequenced("LoginRequest", who | {"ParamGroups": [self.unit_group(self.units), *groups]})

    def send_logout(self):
        self.send_unsequenced("LogoutRequest")

    def tick(self, quiet, silence):
        if silence > 5:
            self.disconnect()
        elif quiet >= 0.9 and not self.leaving:
            self.send_unsequenced("ClientHeartbeat")

    def next_frame(self):
        size = 2 + int.from_bytes(self.buffer[2:4], "little")
        if len(self.buffer) < max(size, 4):
            return None
        frame, self.buffer = self.buffer[:size], self.buffer[size:]
        return frame

    def receive(self, frame):
        try:
            message = codec.decode(frame)
        except ValueError:  # a type from a later edition
            return
        kind = message["MessageType"]
        if kind == LOGIN_RESPONSE:
            self.on_login_response(message)
        elif kind == REPLAY_COMPLETE:
            self.on_replay_complete()
        elif kind == LOGOUT:
            self.disconnect()
        elif self.in_sequence(message["MatchingUnit"], message["SequenceNumber"]):
            self.on_application(kind, message)

    def in_sequence(self, unit, seq):
        if not seq:
            return True
        if seq <= self.units.get(unit, 0):
            return False
        self.units[unit] = seq
        return True

    def on_login_response(self, message):
        if message["LoginResponseStatus"] != "A":
            self.disconnect()
        else:
            self.last_out = max(self.last_out, message["LastReceivedSequenceNumber"])

    def on_replay_complete(self):
        """What is still unanswered never arrived, or its reject was lost with the line."""
        self.replaying = False
        for order in self.orders:
            order.pending.clear()
            self.on_rejected(order)
        self.ready.set()

    # Requests

    def price(self, price):
        return int(price * 10_000)

    def series(self, series):
        return {
            "Symbol": series["root"],
            "MaturityDate": int(series["expiry"].replace("-", "")),
            "StrikePrice": int(Decimal(series["strike"]) * 10_000),
            "PutOrCall": "1" if series["right"] == "call" else "0",
        }

    async def subject(self, order):
        if not order.legs:
            return self.series(order.instrument)
        if symbol := order.instrument["symbol"]:
            return {"Symbol": symbol}
        symbol, listed = await self.define(order.instrument)
        if symbol:
            order.sign = self.listed_sign(order, listed)
        return {"Symbol": symbol}

    def listed_sign(self, order, listed):
        first = order.legs[0]
        side = next(leg["LegSide"] for leg in listed if leg["LegSymbol"] == first["symbol"])
        return 1 if (side == "1") == (first["ratio"] > 0) else -1

    def side(self, order):
        return SIDES[order.side if order.sign > 0 else opposite(order.side)]

    def limit(self, order, price):
        return (
            {"OrdType": "1"} if price is None else {"OrdType": "2", "Price": self.price(order.sign * price)}
        )

    def order_fields(self, order):
        terms, effect = order.terms, order.terms.get("open_close") or "O"
        legs = [{"LegPositionEffect": effect} for _ in order.legs or ()]
        return {
            "ClOrdID": order.id,
            "Side": self.side(order),
            "OrderQty": order.qty,
            **self.limit(order, order.price),
            **({"Legs": legs} if legs else {"OpenClose": effect}),
            "Capacity": terms["capacity"],
            "TimeInForce": TIFS[terms.get("tif") or "day"],
            "Account": terms.get("account"),
            "ExecInst": exec_inst(terms),
            "MaxFloor": terms.get("max_floor") or None,
            "PreventMatch": prevent_match(terms),
            "RoutingInst": routing_inst(order),
            "AuctionId": terms.get("auction_id"),
        }

    def allocation(self, order):
        effect = order.terms.get("open_close") or "O"
        return {
            "Side": self.side(order),
            "AllocQty": order.qty,
            "ClOrdID": order.id,
            "Capacity": order.terms["capacity"],
            "GiveUpFirmID": order.terms.get("efid") or self.login.split(":")[0],
            **(
                {"LegPositionEffects": (effect * len(order.legs)).ljust(12)}
                if order.legs
                else {"OpenClose": effect}
            ),
        }

    def cross_fields(self, cross_id, agency, contras):
        terms, limit = agency.terms, agency.terms.get("auto_match_limit")
        return {
            "CrossID": cross_id,
            "CrossType": CROSS_TYPES[terms["kind"]],
            "CrossPrioritization": self.side(agency),
            "Price": self.price(agency.sign * agency.price),
            "OrderQty": agency.qty,
            "AutoMatch": auto_match(terms),
            "AutoMatchPrice": limit and self.price(agency.sign * Decimal(limit)),
            "LastPriority": "1" if terms.get("last_priority") else None,
            "Allocations": [self.allocation(order) for order in (agency, *contras)],
        }

    def replace_fields(self, order, request_id, names, qty, price):
        return {"ClOrdID": request_id, "OrigClOrdID": names, "OrderQty": qty, **self.limit(order, price)}

    async def send_order(self, order):
        subject = await self.subject(order)
        self.send("NewComplexOrder" if order.legs else "NewOrder", subject | self.order_fields(order))

    async def send_cross(self, cross_id, agency, contras):
        subject = await self.subject(agency)
        for contra in contras:
            contra.sign = agency.sign
        self.crosses[cross_id] = [agency, *contras]
        name = "NewOrderCrossMultileg" if agency.legs else "NewOrderCross"
        self.send(name, subject | self.cross_fields(cross_id, agency, contras))

    def send_cancel(self, order, request_id, names):
        self.send("CancelOrder", {"OrigClOrdID": names, "SendTime": time.time_ns()})

    def send_replace(self, *request):
        self.send("ModifyOrder", self.replace_fields(*request))

    def send_mass_cancel(self):
        self.send("CancelOrder", {"OrigClOrdID": "", "MassCancelInst": "AM", "SendTime": time.time_ns()})

    def send_definition(self, request_id, legs):
        legs = [
            {"LegSymbol": leg["symbol"], "LegRatioQty": abs(leg["ratio"]), "LegSide": "12"[leg["ratio"] < 0]}
            for leg in legs
        ]
        self.send("NewComplexInstrument", {"ClOrdID": request_id, "Legs": legs})

    # Reports

    def on_application(self, kind, message):
        if kind in (LISTED, NOT_LISTED):
            self.on_listed(message["ClOrdID"], message.get("Symbol"), message.get("Legs"))
        elif kind in (CROSS_ACCEPTED, CROSS_REJECTED, CROSS_CANCELLED):
            for order in self.crosses.get(message["CrossID"], ()):
                self.on_cross_report(kind, order, message)
        elif order := self.by_id.get(message.get("ClOrdID")):
            self.on_report(kind, order, message)

    def on_cross_report(self, kind, order, message):
        if kind == CROSS_ACCEPTED:
            self.on_accepted(order, message["AuctionId"])
        elif kind == CROSS_REJECTED:
            self.on_rejected(order)
        else:
            self.on_cancelled(order, asked=False)

    def on_report(self, kind, order, message):
        if kind == ACCEPTED:
            self.on_accepted(order, message["OrderID"])
        elif kind == REJECTED:
            self.on_rejected(order)
        elif kind == EXECUTION and self.is_new(message["ExecID"]):
            self.on_fill(order, self.fill(order, message), message["LeavesQty"])
        elif kind == CANCELLED:
            self.on_cancelled(order, asked=None in order.pending.values())
        elif kind == MODIFIED:
            self.on_replaced(order, message["ClOrdID"], message["LeavesQty"])
        elif kind == RESTATED:
            self.on_restated(order, message["LeavesQty"])
        elif kind == MODIFY_REJECTED:
            self.on_refused(order, message["ClOrdID"])
        elif kind == CANCEL_REJECTED:
            self.on_refused(order, next((key for key, change in order.pending.items() if not change), None))
        elif kind == AMENDED and message["CorrectedPrice"]:
            price = dollars(message["CorrectedPrice"])
            self.on_correction(order, message["ExecRefID"], message["CorrectedSize"], price)
        elif kind == AMENDED:
            self.on_bust(order, message["ExecRefID"])

    def fill(self, order, message):
        leg = message["MultilegReportingType"] in ("2", "4")
        symbol = message["Symbol"] if leg else order.instrument["symbol"]
        side = "buy" if message["Side"] == "1" else "sell"
        return Fill(message["ExecID"], symbol, side, message["LastShares"], dollars(message["LastPx"]), leg)
