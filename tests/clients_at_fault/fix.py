"""Orders and reports in Cboe's dialect of FIX."""

from decimal import Decimal

from .fix_session import FixSession, pairs
from .manager import Fill
from .words import CROSS_TYPES, SIDES, TIFS, auto_match, exec_inst, prevent_match, routing_inst


def base36(number):
    return (base36(number // 36) if number >= 36 else "") + "0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZ"[
        number % 36
    ]


class Fix(FixSession):
    def price(self, price):
        return f"{price:f}"

    def size(self, qty):
        return qty

    def transact_time(self):
        return self.stamp(self.now())

    def series(self, series):
        year, month, day = series["expiry"].split("-")
        right = int(series["right"] == "call")
        return {
            55: series["root"],
            167: "OPT",
            200: year + month,
            205: day,
            201: right,
            202: series["strike"],
        }

    def leg(self, number, leg, sign=1):
        terms = {608: "OC" if leg["right"] == "call" else "OP", 611: leg["expiry"].replace("-", "")}
        ratio = {623: abs(leg["ratio"]), 624: 1 if leg["ratio"] * sign > 0 else 2}
        return {654: number, 600: leg["root"], **terms, 612: leg["strike"], **ratio}

    def is_long_form(self, order):
        return not order.instrument["symbol"]

    def strategy(self, order, effect):
        if not self.is_long_form(order):
            legs = [{654: number, 564: effect} for number, _ in enumerate(order.legs, 1)]
            return {55: order.instrument["symbol"], 167: "MLEG", 54: SIDES[order.side], 555: legs}
        order.sign = self.long_form_sign(order)
        legs = [self.leg(number, leg, order.sign) | {564: effect} for number, leg in enumerate(order.legs, 1)]
        return {167: "MLEG", 54: "1", 555: legs}

    def long_form_sign(self, order):
        """The long form buys its legs as written, so a sale is written as its mirror image."""
        return 1 if order.side == "buy" else -1

    def subject(self, order):
        """The instrument and the side, as a cancel or a replace repeats them."""
        if not order.legs:
            return self.series(order.instrument) | {54: SIDES[order.side]}
        if self.is_long_form(order):
            return {55: order.legs[0]["root"], 54: "1"}
        return {55: order.instrument["symbol"], 54: SIDES[order.side]}

    def limit(self, order, price):
        return {40: 1} if price is None else {40: 2, 44: self.price(order.sign * price)}

    def order_fields(self, order):
        terms, effect = order.terms, order.terms.get("open_close") or "O"
        subject = self.strategy(order, effect) if order.legs else self.subject(order) | {77: effect}
        return {
            11: order.id,
            21: 1,
            1: terms.get("account"),
            **subject,
            38: self.size(order.qty),
            **self.limit(order, order.price),
            47: terms["capacity"],
            59: TIFS[terms.get("tif") or "day"],
            18: exec_inst(terms),
            111: terms.get("max_floor") or None,
            7928: prevent_match(terms),
            9303: routing_inst(order),
            9370: self.auction_id(terms["auction_id"]) if "auction_id" in terms else None,
            60: self.transact_time(),
        }

    def auction_id(self, number):
        return base36(number)

    def allocation(self, order):
        effect = order.terms.get("open_close") or "O"
        effects = {22019: effect * len(order.legs)} if order.legs else {77: effect}
        return {80: self.size(order.qty), 11: order.id, 47: order.terms["capacity"], **effects}

    def cross_fields(self, cross_id, agency, contras):
        terms = agency.terms
        subject = self.strategy(agency, None) if agency.legs else self.series(agency.instrument)
        side = subject.pop(54, SIDES[agency.side])
        for contra in contras:
            contra.sign = agency.sign
        limit = terms.get("auto_match_limit")
        turned = -agency.sign if agency.legs and self.is_long_form(agency) else 1  # to the contra's view
        return {
            548: cross_id,
            549: CROSS_TYPES[terms["kind"]],
            550: side,
            **subject,
            38: self.size(agency.qty),
            **self.limit(agency, agency.price),
            9040: auto_match(terms),
            9044: limit and self.price(turned * Decimal(limit)),
            9849: 1 if terms.get("last_priority") else None,
            60: self.transact_time(),
            552: [
                {54: side, 78: [self.allocation(agency)]},
                {54: "2" if side == "1" else "1", 78: [self.allocation(contra) for contra in contras]},
            ],
        }

    def cancel_fields(self, order, request_id, names):
        ids = {11: request_id, 41: names}
        return ids | self.subject(order) | {38: self.size(self.latest_qty(order)), 60: self.transact_time()}

    def latest_qty(self, order):
        return next((change[0] for change in reversed(order.pending.values()) if change), order.qty)

    def replace_fields(self, order, request_id, names, qty, price):
        change = {21: 1, 38: self.size(qty), **self.limit(order, price)}
        return self.cancel_fields(order, request_id, names) | change

    async def send_order(self, order):
        self.send("AB" if order.legs else "D", self.order_fields(order))

    async def send_cross(self, cross_id, agency, contras):
        for order in (agency, *contras):
            order.terms = order.terms | {"parties": [agency, *contras]}
        self.send("As" if agency.legs else "s", self.cross_fields(cross_id, agency, contras))

    def send_cancel(self, *request):
        self.send("F", self.cancel_fields(*request))

    def send_replace(self, *request):
        self.send("G", self.replace_fields(*request))

    def send_mass_cancel(self):
        self.send("F", {11: self.new_id(), 7700: "AM", 60: self.transact_time()})

    def send_definition(self, request_id, legs):
        self.send("c", {11: request_id, 555: [self.leg(number, leg) for number, leg in enumerate(legs, 1)]})

    # Reports

    def on_application(self, message):
        if message[35] == "d":
            self.on_listed(message.get(11), message.get(55), None)
        elif order := self.by_id.get(message.get(11)):
            if message[35] == "9":
                self.on_refused(order, message[11])
            elif message[35] in ("8", "UCC") and self.is_new(message[17]):
                self.on_report(order, message)

    def on_report(self, order, message):
        leaves = int(message.get(151, 0))
        match message.get(150) if message[35] == "8" else "UCC" + message[20]:
            case "0":
                self.on_accepted(order, message[37])
            case "1" | "2" | "F":
                self.on_fill(order, self.fill(order, message), leaves)
            case "4" | "C" | "3":
                self.on_cancelled(order, asked=message[11] in order.pending)
            case "5":
                self.on_replaced(order, message[11], leaves)
            case "8":
                for party in order.terms.get("parties", [order]):
                    self.on_rejected(party)
            case "D":
                self.on_restated(order, leaves)
            case "UCC1" | "H":
                self.on_bust(order, message[19])
            case "UCC2":
                self.on_correction(order, message[19], int(message.get(6655, 0)), Decimal(message[9620]))
            case "G":
                self.on_correction(order, message[19], int(message[32]), Decimal(message[31]))

    def fill(self, order, message):
        leg = message.get(442) == "2"
        symbol = (order.legs[int(message[654]) - 1] if leg else order.instrument)["symbol"]
        side = "buy" if message[54] == "1" else "sell"
        return Fill(message[17], symbol, side, int(message[32]), Decimal(message[31]), leg)

    def on_session_reject(self, fields):
        for tag, request_id in pairs(fields):
            if tag == 11 and (order := self.by_id.get(request_id)):
                if request_id == order.first_id:
                    self.on_rejected(order)
                else:
                    self.on_refused(order, request_id)
