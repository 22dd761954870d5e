"""Small order managers that trade steadily and reconnect. Each is right but for its `quirk`."""

import contextlib
import itertools
import re
import socket

from protocol.boe.codec import decode, encode
from protocol.boe.framing import Framer
from protocol.boe.layouts import LAYOUTS
from protocol.fix.framing import seal
from protocol.fix.values import SECOND, timestamp_text


class Application:
    """It sends an order, replaces it, cancels it, and begins again. `step` lets it act."""

    def __init__(self, port, clock, quirk=""):
        self.port, self.clock, self.quirk = port, clock, quirk
        self.socket, self.ready, self.due, self.wrote = None, False, 0, 0
        self.ids, self.order, self.stage, self.waiting = (f"K{n}" for n in itertools.count(1)), None, 0, 0

    def write(self, data):
        with contextlib.suppress(OSError, AttributeError):
            self.socket.send(data)
        self.wrote = self.clock.now()

    def drop(self):
        if self.socket:
            self.socket.close()
        self.socket, self.ready, self.due = None, False, self.clock.now() + SECOND

    def step(self):
        now = self.clock.now()
        if self.socket is None and now >= self.due:
            self.socket = socket.create_connection(("127.0.0.1", self.port))
            self.socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            self.socket.setblocking(False)
            self.log_on()
        with contextlib.suppress(BlockingIOError):
            try:
                while self.socket and (data := self.socket.recv(1 << 16)):
                    self.read(data)
            except ConnectionError:
                pass
            if self.socket:
                self.drop()
        if self.ready:
            self.keep_alive(now)
        if self.ready and now >= max(self.due, self.waiting):
            self.due, self.waiting = now + SECOND // 10, now + SECOND
            if self.order is None:
                self.order = self.first = next(self.ids)
                self.stage = 0
                self.new()
            elif self.stage == 0:
                self.stage = 1
                self.replace(next(self.ids))
            else:
                self.cancel(self.first if self.quirk == "cancels the first id" else self.order)

    def answered(self, *, renamed="", over=False):
        self.waiting, self.order = 0, None if over else renamed or self.order


class FixApplication(Application):
    VERSION, IDS, MARKS = "FIX.4.2", "49=FIRM1|50=0001|56=CBOE|57=TEST", "|47=C|77=O"
    SERIES = "167=OPT|55=ACME|200=203103|205=21|201=0|202=47.5|54=1"

    def __init__(self, *arguments):
        super().__init__(*arguments)
        self.next_out = self.next_in = 1
        self.sent = {}
        if self.quirk == "long ids":
            self.ids = (id.ljust(32, "0") for id in self.ids)
        if self.quirk == "no position effect":
            self.MARKS = "|47=C"

    def frame(self, kind, body, seq, head=""):
        time = timestamp_text(self.clock.now() - 5 * 3600 * SECOND * (self.quirk == "local time"))
        text = f"35={kind}|34={seq}|{self.IDS}|52={time}|{head}{body}"
        self.write(seal(self.VERSION, text.replace("|", "\x01")) + b"\n" * (self.quirk == "ends lines"))
        return time

    def send(self, kind, body=""):
        self.sent[self.next_out] = kind, body, self.frame(kind, body, self.next_out)
        self.next_out += 1

    def request(self, kind, body):
        self.send(kind, f"{body}|60={timestamp_text(self.clock.now())}|{self.SERIES}|38=10|")

    def log_on(self):
        self.unread, self.held, self.asked, self.probed = b"", {}, False, False
        self.heard = self.clock.now()
        if self.quirk == "forgets its numbers":
            self.next_out = 1
        self.send("A", "98=0|108=5|")

    def new(self):
        tif = "59=3|" * (self.quirk == "only IOC")
        self.request("D", f"11={self.order}|{tif}40=2|44=1.15{self.MARKS}")

    def replace(self, id):
        self.request("G", f"11={id}|41={self.order}|40=2|44=1.20")
        if self.quirk == "does not wait":
            self.cancel(self.order)

    def cancel(self, id):
        self.request("F", f"11={next(self.ids)}|41={id}")

    def keep_alive(self, now):
        if now - self.wrote >= 5 * SECOND:
            self.send("0")
        if now - self.heard > 6 * SECOND and not self.probed:
            self.probed = True
            self.send("1", "112=there|")
        if now - self.heard > 12 * SECOND and self.quirk != "never hangs up":
            self.drop()

    def read(self, data):
        self.unread += data
        while self.socket and (end := re.search(rb"\x0110=\d{3}\x01", self.unread)):
            text, self.unread = self.unread[: end.start()].decode(), self.unread[end.end() :]
            self.heard, self.probed = self.clock.now(), False
            self.session(
                {int(tag): value for tag, value in (one.split("=", 1) for one in text.split("\x01"))}
            )

    def session(self, message):
        seq, kind = int(message[34]), message[35]
        if seq < self.next_in:
            if self.quirk == "minds duplicates" and self.ready:
                self.ready = False
                self.send("5", "58=MsgSeqNum too low|")
            return
        self.ready = self.ready or kind == "A"
        if kind == "2":
            self.resend(int(message[7]), int(message[16]) or self.next_out - 1)
        if kind == "5":
            self.next_in += seq == self.next_in
            if self.quirk != "ignores a logout":
                self.send("5")
            self.drop()
            return
        if self.quirk == "ignores gaps":
            self.next_in = seq
        self.held[seq] = message
        while message := self.held.pop(self.next_in, None):
            self.next_in = int(message.get(36, self.next_in + 1))
            self.apply(message)
        self.held = {seq: held for seq, held in self.held.items() if seq > self.next_in}
        if self.held and (not self.asked or self.quirk == "asks at each message"):
            self.send("2", f"7={self.next_in}|16=0|")
        self.asked = bool(self.held)

    def resend(self, first, last):
        for seq in range(first, last + 1) if self.quirk != "ignores resend requests" else ():
            kind, body, time = self.sent[seq]
            if kind in ("D", "AB", "F", "G") and self.quirk not in ("gap fills all", "resends as new"):
                self.frame(kind, body, seq, f"43=Y|122={time}|")
                continue
            self.frame("4", f"123=Y|36={seq + 1}|", seq, f"43=Y|122={time}|")
            if kind == "D" and self.quirk == "resends as new":
                self.send(kind, body)

    def apply(self, message):
        blind = self.quirk == "ignores fills" and message.get(150) == "2"
        if message[35] == "1" and self.quirk != "ignores test requests":
            self.send("0", f"112={message[112]}|")
        elif self.order in (message.get(11), message.get(41)) and message[35] == "8":
            if message.get(442) == "2":
                return
            self.answered(renamed=message[11] * (message[150] == "5"), over=message[151] == "0" and not blind)
        elif message[35] == "9":
            stale = message[41] != self.order and self.quirk == "cancels the first id"
            self.answered(over=stale or self.quirk == "ignores fills")


class StandardApplication(FixApplication):
    VERSION, IDS, MARKS = "FIX.4.4", "49=PLAIN1|56=CBOE", ""
    SERIES = "55=ACME  310321P00047500|54=2"


class SpreadApplication(FixApplication):
    LEG = "654={0}|600=ACME|608=OC|611=20310321|612=4{0}|623=1|624={0}|564=O"

    def request(self, kind, body):
        legs = f"167=MLEG|555=2|{self.LEG.format(1)}|{self.LEG.format(2)}|" * (kind == "D")
        body = f"{body.removesuffix('|77=O')}|60={timestamp_text(self.clock.now())}|38=10|{legs}"
        self.send("AB" if kind == "D" else kind, body)


class BoeApplication(Application):
    def __init__(self, *arguments):
        super().__init__(*arguments)
        self.seq, self.units = 0, {}

    def send(self, name, **fields):
        self.seq += 1
        self.write(encode(name, fields, seq=self.seq))

    def log_on(self):
        self.framer = Framer()
        ahead = self.quirk == "claims the next number"
        units = [{"UnitNumber": unit, "UnitSequence": seq + ahead} for unit, seq in self.units.items()]
        login = {"SessionSubID": "0001", "Username": "FRMA", "Password": "TEST"}
        self.write(encode("LoginRequest", login | {"ParamGroups": [{"Units": units}]}))

    def new(self):
        price = int(1.13 * 10_000) if self.quirk == "float prices" else 11_300
        series = {"Symbol": "ACME", "MaturityDate": 20310321, "StrikePrice": 475_000, "PutOrCall": "0"}
        terms = {"Side": "1", "OrderQty": 10, "Price": price, "Capacity": "C", "OpenClose": "O"}
        self.send("NewOrder", ClOrdID=self.order, **series, **terms)

    def replace(self, id):
        self.renamed = id
        self.send("ModifyOrder", ClOrdID=id, OrigClOrdID=self.order, OrderQty=10, Price=12_000)

    def cancel(self, id):
        self.send("CancelOrder", OrigClOrdID=id, SendTime=self.clock.now())

    def keep_alive(self, now):
        if now - self.wrote >= SECOND:
            self.write(encode("ClientHeartbeat"))

    def read(self, data):
        for message in map(decode, self.framer.feed(data)):
            name, id = LAYOUTS[message["MessageType"]].name, message.get("ClOrdID")
            if message["MatchingUnit"]:
                self.units[message["MatchingUnit"]] = message["SequenceNumber"]
            if name == "LoginResponse":
                self.seq = message["LastReceivedSequenceNumber"] * (self.quirk != "forgets its numbers")
                self.ready = self.quirk == "does not wait for the replay"
                self.waiting = 0
            elif name == "ReplayComplete":
                self.ready = True
            elif name == "OrderModified":
                self.answered(renamed=id)
            elif name in ("CancelRejected", "UserModifyRejected"):
                self.answered(over=id != self.order and self.quirk == "cancels the first id")
            elif id and id == self.order:
                self.answered(
                    over=name in ("OrderCancelled", "OrderRejected") or message.get("LeavesQty") == 0
                )
