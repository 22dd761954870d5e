"""A certification driver on a stock QuickFIX engine, for the suites fix-session and fix-orders.

It imports nothing of crosspit, so it can be copied as the start of a firm's own:

    pip install quickfix-ssl
    crosspit dictionary FIX42.xml
    crosspit certify run --suite fix-session --suite fix-orders -- python quickfix_driver.py FIX42.xml

QuickFIX does all the session's work. This file turns instructions into messages, and reports into answers.
"""

import itertools
import json
import os
import sys
import tempfile
import threading
import time
import urllib.request
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Any

import quickfix as fix

Json = dict[str, Any]

SIDES = {"buy": "1", "sell": "2"}
TIMES_IN_FORCE = {"day": "0", "gtc": "1", "ioc": "3", "fok": "4"}
PREVENTIONS = {"newest": "NM", "oldest": "OM", "both": "BM"}
ENDINGS = {"2": "filled", "4": "cancelled", "8": "rejected"}


@dataclass
class Order:
    cl_ord_id: str
    osi: str
    side: str
    status: str = "pending"
    open: int = 0
    fills: dict[str, tuple[int, Decimal]] = field(default_factory=dict)  # by ExecID

    @property
    def filled(self) -> int:
        return sum(qty for qty, _ in self.fills.values())


def fields_of(message: Any) -> dict[str, str]:
    return dict(text.split("=", 1) for text in message.toString().split("\x01")[:-1])


class Blotter(fix.Application):  # type: ignore[misc]
    """QuickFIX calls it from its own thread."""

    def __init__(self) -> None:
        super().__init__()
        self.orders: dict[str, Order] = {}  # by every ClOrdID that it has had
        self.entered: dict[str, str] = {}  # each new order's ClOrdID, by MsgSeqNum
        self.sub_ids: dict[int, str] = {}
        self.lock = threading.Lock()
        self.logged_on = threading.Event()

    def onCreate(self, session: Any) -> None: ...

    def toAdmin(self, message: Any, session: Any) -> None:
        """Cboe wants both sub ids on every message."""
        for tag, value in self.sub_ids.items():
            message.getHeader().setField(tag, value)

    def fromAdmin(self, message: Any, session: Any) -> None:
        """A Reject names the message that it refuses by its number alone."""
        reply = fields_of(message)
        with self.lock:
            if reply["35"] == "3" and (order := self.orders.get(self.entered.get(reply["45"], ""))):
                order.status = "rejected"

    def toApp(self, message: Any, session: Any) -> None:
        self.toAdmin(message, session)
        request = fields_of(message)
        with self.lock:
            self.entered[request["34"]] = request["11"] if request["35"] == "D" else ""

    def onLogon(self, session: Any) -> None:
        self.logged_on.set()

    def onLogout(self, session: Any) -> None:
        self.logged_on.clear()

    def fromApp(self, message: Any, session: Any) -> None:
        report = fields_of(message)
        with self.lock:
            order = self.orders.get(report.get("11", ""))
            if order and report["35"] == "8":
                self.execution(order, report)
            elif order and report["35"] == "UCC":
                qty, price = order.fills.pop(report["19"])
                if report["20"] == "2":  # a later bust names the correction
                    order.fills[report["17"]] = (
                        int(report.get("6655", qty)),
                        Decimal(report.get("9620", price)),
                    )

    def execution(self, order: Order, report: dict[str, str]) -> None:
        if report["150"] in ("1", "2"):
            order.fills[report["17"]] = int(report["32"]), Decimal(report["31"])
        elif report["150"] == "5":
            order.cl_ord_id = report["11"]
        order.open = int(report["151"])
        order.status = ENDINGS.get(report["39"], "open")


class Driver:
    def __init__(self, dictionary: str, store: str) -> None:
        self.dictionary = dictionary
        self.store = store
        self.blotter = Blotter()
        self.named: dict[str, Order] = {}
        self.ids = (f"Q{number}" for number in itertools.count(1))
        self.day = 0
        self.engine: list[Any] = []  # the initiator, and what it holds pointers to
        self.session: Any = None

    def begin(self, told: Json) -> Json:
        with self.blotter.lock:
            self.blotter.orders.clear()
            self.blotter.entered.clear()
        self.named.clear()
        if told["fresh"]:
            self.stop()
            self.day += 1  # an empty store starts at sequence number 1
        return {}

    def logon(self, told: Json) -> None:
        self.stop()
        self.blotter.sub_ids = {50: told.get("sender_sub", "0001"), 57: told.get("target_sub", "TEST")}
        self.session = fix.SessionID(f"FIX.{told['version']}", told["login"], told["target"])
        values = {
            "ConnectionType": "initiator",
            "SocketConnectHost": os.environ["CROSSPIT_HOST"],
            "SocketConnectPort": os.environ["CROSSPIT_FIX_PORT"],
            "SocketNodelay": "Y",
            "HeartBtInt": told["heartbeat"],
            "ResetOnLogon": "Y" if told["reset"] else "N",
            "StartTime": "00:00:00",
            "EndTime": "00:00:00",
            "DataDictionary": self.dictionary,
            "FileStorePath": f"{self.store}/{self.day}",
        }
        session = fix.Dictionary()
        for name, value in values.items():
            session.setString(name, str(value))
        settings = fix.SessionSettings()
        settings.set(self.session, session)
        stores = fix.FileStoreFactory(settings)
        self.engine = [fix.SocketInitiator(self.blotter, stores, settings), stores, settings]
        self.engine[0].start()
        self.blotter.logged_on.wait(10)

    def logout(self, told: Json) -> None:
        fix.Session.lookupSession(self.session).logout()

    def stop(self) -> None:
        if self.engine:
            self.engine[0].stop(True)
            self.engine.pop(0)
            self.engine.clear()
            self.blotter.logged_on.clear()

    def order(self, told: Json) -> None:
        series = told["instrument"]
        order = self.named[told["order"]] = Order(next(self.ids), series["osi"], SIDES[told["side"]])
        routing = "P" if told["post_only"] else {True: "R", False: "B", None: None}[told["route"]]
        fields = {
            167: "OPT",
            55: series["root"],
            200: series["expiry"][:7].replace("-", ""),
            205: series["expiry"][8:],
            201: int(series["right"] == "call"),
            202: series["strike"],
            54: order.side,
            38: told["qty"],
            40: "1" if told["price"] is None else "2",
            44: told["price"],
            47: told["capacity"],
            77: told["open_close"] or "O",
            59: TIMES_IN_FORCE[told["tif"]],
            1: told["account"],
            18: "G" if told["aon"] else "f" if told["iso"] else None,
            111: told["max_floor"] or None,
            7928: PREVENTIONS.get(told["prevent"]),
            9303: routing,
        }
        self.send("D", order.cl_ord_id, order, fields)

    def cancel(self, told: Json) -> None:
        order = self.named[told["order"]]
        self.send("F", next(self.ids), order, {41: order.cl_ord_id})

    def replace(self, told: Json) -> None:
        order = self.named[told["order"]]
        self.send(
            "G", next(self.ids), order, {41: order.cl_ord_id, 38: told["qty"], 40: "2", 44: told["price"]}
        )

    def mass_cancel(self, told: Json) -> None:
        self.send("F", next(self.ids), None, {7700: "A"})

    def state(self, told: Json) -> Json:
        time.sleep(0.01)  # the engine may still be reading; if this is too short, it is asked again
        with self.blotter.lock:
            if told["question"] == "position":
                orders = [order for order in self.named.values() if order.osi == told["instrument"]["osi"]]
                return {"qty": sum(order.filled if order.side == "1" else -order.filled for order in orders)}
            order = self.named[told["order"]]
            average = sum(qty * price for qty, price in order.fills.values()) / (order.filled or 1)
            return {
                "status": order.status,
                "filled": order.filled,
                "open": order.open,
                "average_price": str(average),
            }

    def send(self, kind: str, cl_ord_id: str, order: Order | None, fields: dict[int, object]) -> None:
        if order:
            with self.blotter.lock:
                self.blotter.orders[cl_ord_id] = order
        message = fix.Message()
        message.getHeader().setField(fix.MsgType(kind))
        message.setField(fix.TransactTime())
        for tag, value in ({11: cl_ord_id} | fields).items():
            if value is not None:
                message.setField(tag, str(value))
        fix.Session.sendToTarget(message, self.session)


def call(path: str, body: Json | None = None) -> Any:
    request = urllib.request.Request(
        f"{os.environ['CROSSPIT_URL']}/api/certification/{path}",
        None if body is None else json.dumps(body).encode(),
        {"Content-Type": "application/json", "Authorization": f"Bearer {os.environ['CROSSPIT_TOKEN']}"},
    )
    with urllib.request.build_opener(urllib.request.ProxyHandler({})).open(request) as answer:
        return json.load(answer)


def main(dictionary: str) -> None:
    with tempfile.TemporaryDirectory() as store:
        driver, told = Driver(dictionary, store), call("instruction")
        while told["action"] != "finish":
            if told["action"] != "watch":
                act = getattr(driver, told["action"], None)
                reply = act(told) if act else {"error": f"this driver cannot {told['action']}"}
                if reply is not None:
                    call("statement", {"id": told["id"], **reply})
            told = call(f"instruction?after={told['id']}")
        driver.stop()


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    main(sys.argv[1])
