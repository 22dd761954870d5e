"""Reports of trades: fills and their legs, and busts and corrections (UCC, or 8)."""

from exchange.commands import NewOrder
from exchange.reports import (
    Filled,
    LegFill,
    TradeAmended,
)
from exchange.terms import FinalStatus
from exchange.view import OpenOrder
from gateways.fix.echo import printable, series_fields, side_code, terms_of
from gateways.fix.writer import NEW, Writer, day_totals, totals
from gateways.identifiers import id_text
from gateways.ports import fees
from protocol.fix import tags
from protocol.fix.framing import join_fields
from protocol.fix.values import price_text, timestamp_text
from protocol.fix.versions import FIX42

_EXEMPT = "54=6\x01"


def _ratio(fill: Filled, leg: LegFill) -> int:
    return sum(part.qty for part in fill.legs if part.index == leg.index) // fill.qty


class Fills(Writer):
    def filled(self, fill: Filled, now: int) -> None:
        status = "1" if fill.leaves else "2"
        kind = status if self._session.version is FIX42 else "F"
        trade = self._trade_fields(fill, now)
        rest = (
            f"32={fill.qty}\x0131={price_text(fill.price)}\x01"
            f"{totals(fill.leaves, fill.cum, fill.notional)}{trade}"
        )
        if self._login.current_reports:
            rest += day_totals(fill)
        if explanation := f"{fill.clause} {fill.text}".strip():
            rest += f"58={explanation if explanation.isprintable() else printable(explanation)}\x01"
        rest += f"442=3\x01527={id_text(fill.exec_id, 9)}\x01" if fill.legs else "442=1\x01"
        order_id = id_text(fill.order_id)
        self._write(fill.order, order_id, fill.exec_id, kind, status, rest, now, "", fill.auction_id)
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
        ucc, status = self._session.version is FIX42 and self._login.dialect == "cboe", self.status_of(found)
        fields: dict[int, object] = {
            tags.EXEC_ID: id_text(exec_id, 9),
            tags.EXEC_REF_ID: id_text(to.previous_id or fill.exec_id, 9),
            tags.LAST_SHARES: fill.qty,
            tags.LAST_PX: price_text(fill.price),
            tags.EXEC_TRANS_TYPE: ("2" if to.qty else "1") if self._session.version is FIX42 else None,
        }
        if to.qty:
            fields[tags.CORRECTED_SIZE if ucc else tags.LAST_SHARES] = to.qty
            fields[tags.CORRECTED_PRICE if ucc else tags.LAST_PX] = price_text(to.price)
        if not ucc:
            ratio = _ratio(to.fill, fill) if isinstance(fill, LegFill) else 1
            notional = 0 if isinstance(fill, LegFill) else found.notional
            body += totals(found.leaves * ratio, found.cum * ratio, notional)
            fields[tags.EXEC_TYPE] = status if self._session.version is FIX42 else "G" if to.qty else "H"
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

    def _liquidity(self, fill: Filled) -> str:
        if not self._login.extended_reports:
            return fees.LIQUIDITY[fill.liquidity]
        first_edition = fill.mechanism == "qcc" and not self._login.current_reports
        return fees.LIQUIDITY[fill.liquidity] + (
            "q" if first_edition else fees.SUB_LIQUIDITY.get(fill.mechanism, "")
        )

    def _trade_fields(self, fill: Filled, now: int) -> str:
        """What a package's report and its legs' reports have in common."""
        liquidity = self._liquidity(fill) if self._login.extended_reports else fees.LIQUIDITY[fill.liquidity]
        text = f"75={self._engine.view.date or timestamp_text(now)[:8]}\x019730={liquidity}\x01"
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
            given = terms_of(fill.order.echo) if self._own_echo else {}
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
        new = NEW if self._session.version is FIX42 else ""
        for place, leg in enumerate(fill.legs):
            ratio = _ratio(fill, leg)
            to_come = sum(part.qty for part in fill.legs[place + 1 :] if part.index == leg.index)
            named, contra = self._leg_fields(leg, leg_lines, order), ""
            if not fill.contra_efid and (efid := printable(leg.contra_efid)):
                broker = fees.clearing_number(efid) if self._login.current_reports else efid
                contra = f"382=1\x01375={broker}\x01337={efid}\x01"
            self._emit(
                "8",
                f"{ids}17={id_text(leg.exec_id, 9)}\x01{new}{state}{named}"
                f"38={order.qty * ratio}\x0132={leg.qty}\x0131={price_text(leg.price)}\x01"
                f"151={fill.leaves * ratio + to_come}\x0114={fill.cum * ratio - to_come}\x016=0\x01"
                f"{contra}{shared}",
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
