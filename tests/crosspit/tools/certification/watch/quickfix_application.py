"""An ordinary QuickFIX application, which knows nothing of certification: it orders, replaces and cancels.

Its arguments are its settings file, and the seconds for which it trades.
"""

import itertools
import sys
import time

import quickfix as fix

SERIES = {167: "OPT", 55: "ACME", 200: "203103", 205: "21", 201: "0", 202: "47.5", 54: "1", 38: "10"}


class Trader(fix.Application):
    session = None
    live = None  # the ClOrdID of the open order

    def onLogon(self, session):
        self.session = fix.SessionID()
        self.session.fromString(session.toString())

    def onLogout(self, session):
        self.session = None

    def fromApp(self, message, session):
        if message.isSetField(151) and self.live in (message.getField(11), self.named(message)):
            self.live = message.getField(11) if message.getField(151) != "0" else None

    def ignore(self, *_):
        pass

    onCreate = toAdmin = fromAdmin = toApp = ignore

    def named(self, message):
        return message.getField(41) if message.isSetField(41) else ""

    def send(self, kind, fields):
        message = fix.Message()
        message.getHeader().setField(35, kind)
        message.setField(fix.TransactTime())
        for tag, value in (SERIES | fields).items():
            message.setField(tag, value)
        if session := self.session:
            fix.Session.sendToTarget(message, session)


trader, settings = Trader(), fix.SessionSettings(sys.argv[1])
initiator = fix.SocketInitiator(
    trader, fix.FileStoreFactory(settings), settings, fix.FileLogFactory(settings)
)
initiator.start()
end = time.monotonic() + float(sys.argv[2])
for number in itertools.takewhile(lambda _: time.monotonic() < end, itertools.count()):
    time.sleep(0.1)
    id, live = f"Q{number}", trader.live
    if trader.session is None:
        continue
    if live is None:
        trader.live = id
        trader.send("D", {11: id, 21: "1", 40: "2", 44: "1.15", 47: "C", 77: "O"})
    elif number % 3:
        trader.send("F", {11: id, 41: live})
    else:
        trader.send("G", {11: id, 41: live, 21: "1", 40: "2", 44: "1.20"})
initiator.stop()
