"""The peer: a QuickFIX acceptor with a file store, which only acknowledges."""

import json
import socket
import time
from pathlib import Path

import quickfix

SETTINGS = """[DEFAULT]
ConnectionType=acceptor
SocketAcceptPort={port}
SocketNodelay=Y
FileStorePath={folder}/store
StartTime=00:00:00
EndTime=00:00:00
UseDataDictionary=N
[SESSION]
BeginString=FIX.4.2
SenderCompID=CBOE
TargetCompID=FIRM7
"""


class Acknowledger(quickfix.Application):
    count = 0

    def ignore(self, *_):
        pass

    onCreate = onLogon = onLogout = toAdmin = fromAdmin = toApp = ignore

    def fromApp(self, order, session):
        self.count += 1
        report = quickfix.Message()
        report.getHeader().setField(35, "8")
        for tag in (11, 55, 54):
            report.setField(tag, order.getField(tag))
        report.setField(151, order.getField(38))
        number = str(self.count)
        for tag, value in ((37, number), (17, number), (20, "0"), (150, "0"), (39, "0"), (14, "0"), (6, "0")):
            report.setField(tag, value)
        quickfix.Session.sendToTarget(report, session)


with socket.create_server(("127.0.0.1", 0)) as probe:
    port = probe.getsockname()[1]
Path("peer.cfg").write_text(SETTINGS.format(port=port, folder=Path.cwd()))
settings = quickfix.SessionSettings("peer.cfg")
application, store = Acknowledger(), quickfix.FileStoreFactory(settings)
acceptor = quickfix.SocketAcceptor(application, store, settings)
acceptor.start()
Path("draft.json").write_text(json.dumps({"fix": port}))
Path("draft.json").replace("ready.json")
time.sleep(3600)
