"""What every Execution Report (8) has: the order's ids and state, and all that it repeats of the order."""

from collections.abc import Callable
from functools import lru_cache

from exchange.commands import NewOrder
from exchange.engine import Engine
from exchange.reports import (
    Filled,
)
from exchange.terms import Cause, FinalStatus, Reason
from exchange.view import OpenOrder
from gateways.fix.echo import LINE, derived_echo, printable
from gateways.fix.port import FixPort
from gateways.fix.settings import FixLogin
from gateways.identifiers import id_text
from gateways.ports import fees
from gateways.ports.reasons import LETTERS, subreason
from protocol.fix import tags
from protocol.fix.framing import ENCODING
from protocol.fix.values import millisecond_text, price_text
from protocol.fix.versions import FIX42

Emit = Callable[[str, str], object]
"""Takes a message's type and its fields."""

NO_ORDER = "NONE"
NEW, STATUS = "20=0\x01", "20=3\x01"
NO_FILL = "32=0\x0131=0\x01"

_auction_text = lru_cache(maxsize=1024)(id_text)


@lru_cache(maxsize=4096)
def _own_lines(echo: bytes) -> list[str]:
    return echo.decode(ENCODING).split(LINE)[:3]


@lru_cache(maxsize=4096)
def _limit(price: int | None, stop_price: int | None) -> str:
    if stop_price is None:
        return "40=1\x01" if price is None else f"40=2\x0144={price_text(price)}\x01"
    limit = "40=3\x01" if price is None else f"40=4\x0144={price_text(price)}\x01"
    return f"{limit}99={price_text(stop_price)}\x01"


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


@lru_cache(maxsize=4096)
def totals(leaves: int, cum: int, notional: int) -> str:
    """AvgPx is to the nearest 1/10,000 dollar."""
    return f"151={leaves}\x0114={cum}\x016={price_text((2 * notional + cum) // (2 * cum)) if cum else 0}\x01"


def day_totals(report: Filled | OpenOrder) -> str:
    day = fees.day_quantities(
        report.order, report.cum, report.notional, report.prior_cum, report.prior_notional
    )
    if day is None:
        return ""
    return (
        f"424={day.order_qty}\x01425={day.cum}\x01426={price_text(day.average_price) if day.cum else 0}\x01"
    )


def order_status(leaves: int, cum: int) -> str:
    if leaves:
        return "1" if cum else "0"
    return "2" if cum else "4"


class Writer:
    """Writes for one login. Unless `own_echo`, the orders' echoes are another protocol's."""

    def __init__(self, engine: Engine, port: FixPort, emit: Emit, own_echo: bool) -> None:
        self._engine = engine
        self._login = port.settings
        self._session = port.session
        self._emit = emit
        self._own_echo = own_echo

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
        transaction: str = NEW,
    ) -> None:
        """Every report takes this path, so it makes no call that the usual one can do without."""
        echo = order.echo
        route, terms, instrument = _own_lines(echo) if echo and self._own_echo else self._lines(order)[:3]
        if "\x0155=" not in instrument:
            instrument = self._with_symbol(instrument, order)
        limit = _limit(order.price, order.stop_price)
        if kind == "8" and "\x0140=" in f"\x01{terms}":  # the gateway refused it, and kept it as sent
            limit = ""
        if order.max_floor:
            rest += f"111={order.max_floor}\x01"
        if auction_id := auction_id or order.auction_id:
            rest += f"9370={_auction_text(auction_id)}\x01"
        cl_ord_id = cl_ord_id or order.cl_ord_id or NO_ORDER
        if not cl_ord_id.isprintable():
            cl_ord_id = printable(cl_ord_id)
        if self._session.version is not FIX42:
            transaction = ""
        self._emit(
            "8",
            f"{route}37={order_id}\x0111={cl_ord_id}\x0117={id_text(exec_id, 9) if exec_id else 0}\x01"
            f"{transaction}150={kind}\x0139={status}\x01{instrument}"
            f"38={order.qty}\x01{limit}{terms}{rest}60={millisecond_text(now // 1_000_000)}\x01",
        )

    def status_of(self, found: OpenOrder) -> str:
        return (
            final_status(found.status, self._login) if found.status else order_status(found.leaves, found.cum)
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
