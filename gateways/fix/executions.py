"""Execution Reports (8), and trade cancels and corrections (UCC), from what happened to an order."""

from collections.abc import Callable
from typing import Any

from msgspec.structs import replace

from exchange.commands import NewOrder
from exchange.engine import Engine
from exchange.reports import (
    Accepted,
    Cancelled,
    CrossAccepted,
    CrossRejected,
    Filled,
    LegFill,
    Rejected,
    Replaced,
    Restated,
    TradeAmended,
)
from exchange.terms import Cause, FinalStatus, Reason
from exchange.view import OpenOrder
from gateways.fix.echo import LINE, derived_echo, printable, series_fields, side_code, terms_of
from gateways.fix.exec_ids import ExecIds
from gateways.fix.port import FixPort
from gateways.fix.settings import FixLogin
from gateways.identifiers import id_text
from gateways.ports import fees
from gateways.ports.reasons import LETTERS, NEW_ORDER_LETTERS, subreason
from protocol.fix import tags
from protocol.fix.flaws import naming
from protocol.fix.framing import ENCODING, join_fields
from protocol.fix.values import millisecond_text, price_text, timestamp_text
from protocol.fix.versions import FIX42

Emit = Callable[[str, str], object]
"""Takes a message's type and its fields."""

NO_ORDER = "NONE"
_NEW, _STATUS = "20=0\x01", "20=3\x01"
_NO_FILL = "32=0\x0131=0\x01"
_RESTATEMENTS = {"reprice": 3, "reload": 4, "decrement": 5}
_REJECT_REASONS: dict[Cause, int] = {
    "unknown_symbol": 1,
    "closed": 2,
    "size": 3,
    "open_orders": 3,
    "risk_efid": 3,
    "risk_root": 3,
    "unknown_order": 5,
    "duplicate": 6,
}
_STALE_ORDER = 8
_EXEMPT = "54=6\x01"


def reason_text(reason: Reason, letters: dict[Cause, str] = LETTERS) -> str:
    return printable(f"{letters[reason.cause]}: {reason}")


def reason_fields(
    reason: Reason, login: FixLogin, letters: dict[Cause, str] = LETTERS, *, cancelled: bool = False
) -> list[tuple[int, object]]:
    fields: list[tuple[int, object]] = [(tags.TEXT, reason_text(reason, letters))]
    if login.current_reports and (letter := subreason(reason, cancelled=cancelled)):
        fields.append((tags.SUBREASON_TEXT, printable(f"{letter}: {reason.text}")))
    return fields


def final_status(status: FinalStatus, login: FixLogin) -> str:
    """Cboe calls an order that has expired cancelled."""
    if status == "expired" and login.dialect == "standard":
        return "C"
    return "2" if status == "filled" else "4"


def _totals(leaves: int, cum: int, notional: int) -> str:
    """AvgPx is to the nearest 1/10,000 dollar."""
    return f"151={leaves}\x0114={cum}\x016={price_text((2 * notional + cum) // (2 * cum)) if cum else 0}\x01"


def _day_totals(report: Filled | OpenOrder) -> str:
    day = fees.day_quantities(
        report.order, report.cum, report.notional, report.prior_cum, report.prior_notional
    )
    if day is None:
        return ""
    return (
        f"424={day.order_qty}\x01425={day.cum}\x01426={price_text(day.average_price) if day.cum else 0}\x01"
    )


def _status(leaves: int, cum: int) -> str:
    if leaves:
        return "1" if cum else "0"
    return "2" if cum else "4"


def _ratio(fill: Filled, leg: LegFill) -> int:
    return sum(part.qty for part in fill.legs if part.index == leg.index) // fill.qty


def _working_price(price: int | None) -> tuple[int, str | None]:
    return tags.WORKING_PRICE, None if price is None else price_text(price)


class Executions:
    """Writes for one login. Unless `own_echo`, the orders' echoes are another protocol's."""

    def __init__(self, engine: Engine, exec_ids: ExecIds, port: FixPort, emit: Emit, own_echo: bool) -> None:
        self._engine = engine
        self._exec_ids = exec_ids
        self._login = port.settings
        self._session = port.session
        self._emit = emit
        self._own_echo = own_echo
        self.writers: dict[type, Callable[[Any, int], None]] = {
            Accepted: self.accepted,
            Rejected: self.rejected,
            CrossAccepted: self.cross_accepted,
            CrossRejected: self.cross_rejected,
            Replaced: self.replaced,
            Restated: self.restated,
            Cancelled: self.cancelled,
            Filled: self.filled,
            TradeAmended: self.amended,
        }

    @property
    def _fix42(self) -> bool:
        return self._session.version is FIX42

    def accepted(self, report: Accepted, now: int) -> None:
        order = report.order
        rest = f"32=0\x0131=0\x01151={order.qty}\x0114=0\x016=0\x01"
        if self._login.current_reports:
            rest += "9730=A\x01" if report.rests else "9730=R\x01"
        if report.working_price is not None:
            rest += join_fields([_working_price(report.working_price)])
        self._write(order, id_text(report.order_id), self._exec_ids.take(report), "0", "0", rest, now)

    def rejected(self, report: Rejected, now: int) -> None:
        self._reject(report.order, self._exec_ids.take(report), report.reason, "", now)

    def cross_accepted(
        self, report: CrossAccepted, now: int, wanted: Callable[[NewOrder], bool] = bool
    ) -> None:
        orders = (report.cross.agency, *report.cross.contras)
        first = self._exec_ids.take(report, len(orders))
        for exec_id, (order, order_id) in enumerate(zip(orders, report.order_ids, strict=True), first):
            if wanted(order):
                rest = _NO_FILL + _totals(order.qty, 0, 0)
                self._write(
                    order, id_text(order_id), exec_id, "0", "0", rest, now, auction_id=report.auction_id
                )

    def cross_rejected(self, report: CrossRejected, now: int) -> None:
        cross, affected = report.cross, ""
        if self._login.extended_reports:
            ids = [
                (tags.AFFECTED_ORIG_CL_ORD_ID, order.cl_ord_id) for order in (cross.agency, *cross.contras)
            ]
            affected = join_fields([(tags.NO_AFFECTED_ORDERS, len(ids)), *ids])
        self._reject(cross.agency, self._exec_ids.take(report), report.reason, affected, now)

    def replaced(self, report: Replaced, now: int) -> None:
        status = _status(report.leaves, report.cum)
        if status == "0" and self._fix42:
            status = "5"
        fields = [
            (tags.ORIG_CL_ORD_ID, printable(report.orig_cl_ord_id)),
            _working_price(report.working_price),
        ]
        rest = _NO_FILL + _totals(report.leaves, report.cum, report.notional) + join_fields(fields)
        self._write(
            report.order, id_text(report.order_id), self._exec_ids.take(report), "5", status, rest, now
        )

    def restated(self, report: Restated, now: int) -> None:
        fields = [
            (tags.EXEC_RESTATEMENT_REASON, _RESTATEMENTS[report.why]),
            (tags.SECONDARY_ORDER_ID, id_text(report.secondary_id) if report.secondary_id else None),
            _working_price(report.working_price),
        ]
        rest = _NO_FILL + _totals(report.leaves, report.cum, report.notional) + join_fields(fields)
        status = _status(report.leaves, report.cum)
        self._write(
            report.order, id_text(report.order_id), self._exec_ids.take(report), "D", status, rest, now
        )

    def cancelled(self, report: Cancelled, now: int) -> None:
        order = report.order
        request_id = report.request.cl_ord_id if report.request else ""
        why = join_fields(reason_fields(report.reason, self._login, cancelled=True))
        rest = f"{_NO_FILL}{_totals(0, report.cum, report.notional)}{why}"
        if report.secondary_id:
            rest += f"198={id_text(report.secondary_id)}\x01"
        if request_id:
            rest += f"41={printable(order.cl_ord_id)}\x01"
        exec_id = self._exec_ids.take(report)
        status = final_status("expired", self._login) if report.reason.cause == "expired" else "4"
        self._write(order, id_text(report.order_id), exec_id, status, status, rest, now, cl_ord_id=request_id)

    def carried(self, found: OpenOrder, now: int, *, done_for_day: bool) -> None:
        """An order that outlives the day, at that day's end or at the next one's start."""
        rest = _NO_FILL + _totals(found.leaves, found.cum, found.notional) + _day_totals(found)
        kind, status = ("3", "3") if done_for_day else ("D", self.status_of(found))
        rest += "" if done_for_day else "378=1\x01"
        exec_id, order_id = self._exec_ids.take(object()), id_text(found.order_id)
        transaction = _STATUS if self._login.dialect == "cboe" else _NEW
        self._write(found.order, order_id, exec_id, kind, status, rest, now, transaction=transaction)

    def status(self, found: OpenOrder, extra: str, now: int) -> None:
        """An order's state, asked for. Such a report has no ExecID of its own."""
        status = self.status_of(found)
        rest = _NO_FILL + _totals(found.leaves, found.cum, found.notional) + extra
        kind = status if self._fix42 else "I"
        self._write(found.order, id_text(found.order_id), 0, kind, status, rest, now, transaction=_STATUS)

    def duplicate(self, report: Rejected, holder: OpenOrder, now: int) -> None:
        why = join_fields(
            [(tags.ORD_REJ_REASON, _REJECT_REASONS["duplicate"]), (tags.TEXT, reason_text(report.reason))]
        )
        rest = _NO_FILL + _totals(holder.leaves, holder.cum, holder.notional) + why
        exec_id = self._exec_ids.take(report)
        self._write(holder.order, id_text(holder.order_id), exec_id, "8", self.status_of(holder), rest, now)

    def status_of(self, found: OpenOrder) -> str:
        return final_status(found.status, self._login) if found.status else _status(found.leaves, found.cum)

    def filled(self, fill: Filled, now: int) -> None:
        status = "1" if fill.leaves else "2"
        kind = status if self._fix42 else "F"
        trade = self._trade_fields(fill, now)
        rest = (
            f"32={fill.qty}\x0131={price_text(fill.price)}\x01"
            f"{_totals(fill.leaves, fill.cum, fill.notional)}{trade}"
        )
        if self._login.current_reports:
            rest += _day_totals(fill)
        if explanation := f"{fill.clause} {fill.text}".strip():
            rest += f"58={printable(explanation)}\x01"
        rest += f"442=3\x01527={id_text(fill.exec_id, 9)}\x01" if fill.legs else "442=1\x01"
        order_id = id_text(fill.order_id)
        self._write(fill.order, order_id, fill.exec_id, kind, status, rest, now, auction_id=fill.auction_id)
        if fill.legs:
            self._fill_legs(fill, f"150={kind}\x0139={status}\x01", trade, now)

    def amended(self, report: TradeAmended, now: int) -> None:
        """The fill, and then each of its legs. A complex trade is only ever busted."""
        if not self._login.trade_amendments:
            return
        fill, order = report.fill, report.fill.order
        route, terms, instrument, *leg_lines = self._lines(order)
        fields: list[tuple[int, object]] = [
            (tags.ORDER_ID, id_text(fill.order_id)),
            (tags.CL_ORD_ID, printable(order.cl_ord_id)),
            (tags.TRADE_LIQUIDITY_INDICATOR, self._liquidity(fill)),
            (tags.ORIG_TIME, timestamp_text(report.traded_at)),
            (tags.TRANSACT_TIME, timestamp_text(now)),
        ]
        shared, found = route + terms + join_fields(fields), self._amended_order(fill)
        package = self._with_symbol(instrument, order) + ("442=3\x01" if fill.legs else "")
        self._amend(shared + package, found, report.exec_id, fill, report)
        for exec_id, leg in enumerate(fill.legs, report.exec_id + 1):
            named = self._leg_fields(leg, leg_lines, order)
            self._amend(f"{shared}{named}442=2\x01", found, exec_id, leg, report)

    def _amend(
        self, body: str, found: OpenOrder, exec_id: int, fill: Filled | LegFill, to: TradeAmended
    ) -> None:
        """Cboe's UCC adds the corrected size and price to the old ones. A report puts them in their place."""
        ucc, status = self._fix42 and self._login.dialect == "cboe", self.status_of(found)
        fields: dict[int, object] = {
            tags.EXEC_ID: id_text(exec_id, 9),
            tags.EXEC_REF_ID: id_text(to.previous_id or fill.exec_id, 9),
            tags.LAST_SHARES: fill.qty,
            tags.LAST_PX: price_text(fill.price),
            tags.EXEC_TRANS_TYPE: ("2" if to.qty else "1") if self._fix42 else None,
        }
        if to.qty:
            fields[tags.CORRECTED_SIZE if ucc else tags.LAST_SHARES] = to.qty
            fields[tags.CORRECTED_PRICE if ucc else tags.LAST_PX] = price_text(to.price)
        if not ucc:
            ratio = _ratio(to.fill, fill) if isinstance(fill, LegFill) else 1
            notional = 0 if isinstance(fill, LegFill) else found.notional
            body += _totals(found.leaves * ratio, found.cum * ratio, notional)
            fields[tags.EXEC_TYPE] = status if self._fix42 else "G" if to.qty else "H"
            fields |= {tags.ORD_STATUS: status, tags.ORDER_QTY: found.order.qty * ratio}
        self._emit("UCC" if ucc else "8", body + join_fields(fields.items()))

    def _amended_order(self, fill: Filled) -> OpenOrder:
        """The order's state, which an amendment leaves as it is."""
        view, order = self._engine.view, fill.order
        ended: FinalStatus = "cancelled" if fill.leaves else "filled"
        return (
            view.order_by_id(fill.order_id)
            or view.finished(order.port, order_id=fill.order_id)
            or OpenOrder(fill.order_id, order, 0, fill.cum, fill.notional, None, status=ended)
        )

    def _reject(self, order: NewOrder, exec_id: int, reason: Reason, affected: str, now: int) -> None:
        if reason.cause == "too_late" and order.auction_id:  # the market does not know the id's FIX spelling
            tag = tags.AUCTION_ID if self._login.dialect == "cboe" else tags.IOI_ID
            reason = replace(reason, text=f"{reason.text}; {naming(tag, id_text(order.auction_id))}")
        stale = reason.text.startswith(tags.label(tags.SENDING_TIME))
        code = _STALE_ORDER if stale else _REJECT_REASONS.get(reason.cause, 0)
        fields = [(tags.ORD_REJ_REASON, code), *reason_fields(reason, self._login, NEW_ORDER_LETTERS)]
        rest = _NO_FILL + _totals(0, 0, 0) + join_fields(fields) + affected
        self._write(order, NO_ORDER, exec_id, "8", "8", rest, now)

    def _write(
        self,
        order: NewOrder,
        order_id: str,
        exec_id: int,
        kind: str,
        status: str,
        rest: str,
        now: int,
        cl_ord_id: str = "",
        auction_id: int = 0,
        transaction: str = _NEW,
    ) -> None:
        lines = self._lines(order)
        instrument = lines[2] if "\x0155=" in lines[2] else self._with_symbol(lines[2], order)
        if order.stop_price is not None:
            limit = "40=3\x01" if order.price is None else f"40=4\x0144={price_text(order.price)}\x01"
            limit += f"99={price_text(order.stop_price)}\x01"
        else:
            limit = "40=1\x01" if order.price is None else f"40=2\x0144={price_text(order.price)}\x01"
        if kind == "8" and "\x0140=" in f"\x01{lines[1]}":  # the gateway refused it, and kept it as sent
            limit = ""
        if order.max_floor:
            rest += f"111={order.max_floor}\x01"
        if auction_id := auction_id or order.auction_id:
            rest += f"9370={id_text(auction_id)}\x01"
        new = transaction if self._session.version is FIX42 else ""
        self._emit(
            "8",
            f"{lines[0]}37={order_id}\x0111={printable(cl_ord_id or order.cl_ord_id) or NO_ORDER}\x01"
            f"17={id_text(exec_id, 9) if exec_id else 0}\x01{new}150={kind}\x0139={status}\x01{instrument}"
            f"38={order.qty}\x01{limit}{lines[1]}{rest}60={millisecond_text(now // 1_000_000)}\x01",
        )

    def _lines(self, order: NewOrder) -> list[str]:
        if self._own_echo and order.echo:
            return order.echo.decode(ENCODING).split(LINE)
        return derived_echo(order, self._engine.listing)

    def _with_symbol(self, instrument: str, order: NewOrder) -> str:
        """A complex order in long form learns its symbol from the market, and has none if it is rejected."""
        if "\x0155=" in instrument:
            return instrument
        return f"{instrument}55={order.symbol or '[N/A]'}\x01"

    def _liquidity(self, fill: Filled) -> str:
        if not self._login.extended_reports:
            return fees.LIQUIDITY[fill.liquidity]
        first_edition = fill.mechanism == "qcc" and not self._login.current_reports
        return fees.LIQUIDITY[fill.liquidity] + (
            "q" if first_edition else fees.SUB_LIQUIDITY.get(fill.mechanism, "")
        )

    def _trade_fields(self, fill: Filled, now: int) -> str:
        """What a package's report and its legs' reports have in common."""
        text = f"75={self._engine.view.date or timestamp_text(now)[:8]}\x019730={self._liquidity(fill)}\x01"
        if fill.auction_id and fill.order.cross_id:
            text += f"6438={'Y' if fill.excluded else 'N'}\x01"
        if fill.contra_capacity and self._login.extended_reports:
            text += f"7694={fill.contra_capacity}\x01"
        current = self._login.current_reports
        if rules := self._engine.listing.rules_of(fill.order.symbol):
            text += f"9882={fees.fee_code(fill, rules)}\x01"
            if current:
                text += f"5937={fees.marketing_fee_code(fill, rules)}\x01"
        if contra := printable(fill.contra_efid):
            text += f"382=1\x01375={fees.contra_broker(fill) if current else contra}\x01337={contra}\x01"
        elif fill.liquidity == "routed":
            given = terms_of(fill.order.echo) if self._own_echo and fill.order.echo else {}
            text += f"382=1\x01375={fees.contra_broker(fill, given.get(tags.EX_DESTINATION, ''))}\x01"
        return text

    def _fill_legs(self, fill: Filled, state: str, trade: str, now: int) -> None:
        """A leg's quantities are the package's times its ratio. A leg with two prices gets two reports."""
        order = fill.order
        route, terms, _, *leg_lines = self._lines(order)
        auction_id = fill.auction_id or order.auction_id
        ids = f"{route}37={id_text(fill.order_id)}\x0111={printable(order.cl_ord_id)}\x01"
        shared = f"{terms}{trade}442=2\x01527={id_text(fill.exec_id, 9)}\x0160={timestamp_text(now)}\x01"
        shared += f"9370={id_text(auction_id)}\x01" if auction_id else ""
        new = _NEW if self._fix42 else ""
        for place, leg in enumerate(fill.legs):
            ratio = _ratio(fill, leg)
            to_come = sum(part.qty for part in fill.legs[place + 1 :] if part.index == leg.index)
            named = self._leg_fields(leg, leg_lines, order)
            self._emit(
                "8",
                f"{ids}17={id_text(leg.exec_id, 9)}\x01{new}{state}{named}"
                f"38={order.qty * ratio}\x0132={leg.qty}\x0131={price_text(leg.price)}\x01"
                f"151={fill.leaves * ratio + to_come}\x0114={fill.cum * ratio - to_come}\x016=0\x01{shared}",
            )

    def _leg_fields(self, leg: LegFill, lines: list[str], order: NewOrder) -> str:
        line = lines[leg.index] if leg.index < len(lines) else ""
        side = "5" if leg.stock and leg.side < 0 and order.short_sale else side_code(leg.side)
        if line.startswith(_EXEMPT):
            side, line = "6" if leg.side < 0 else side, line.removeprefix(_EXEMPT)
        text = f"54={side}\x01167={'EQ' if leg.stock else 'OPT'}\x01{line}"
        if line.startswith("55="):
            return text
        series = None if leg.stock else self._engine.listing.series.get(leg.symbol)
        return text + (series_fields(series) if series else f"55={leg.symbol}\x01")
