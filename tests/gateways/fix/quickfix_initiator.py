"""A stock QuickFIX initiator in a process of its own, with dictionary validation on.

Each line of input is `SENDER TYPE FIELDS`, or `SENDER logout` or `SENDER logon`. Each line of output is
`SENDER in|out MESSAGE`, or `SENDER ready` or `SENDER gone`. Bars stand for separators.
"""

import os
import sys

import quickfix


def say(session, *words):
    line = " ".join([session.getSenderCompID().getValue(), *words]).replace("\x01", "|")
    os.write(1, f"{line}\n".encode())


class Application(quickfix.Application):
    def onCreate(self, session):
        pass

    def onLogon(self, session):
        say(session, "ready")

    def onLogout(self, session):
        say(session, "gone")

    def toAdmin(self, message, session):
        say(session, "out", message.toString())

    def fromAdmin(self, message, session):
        say(session, "in", message.toString())

    toApp, fromApp = toAdmin, fromAdmin


def main(settings_file, dictionary_file, begin):
    settings = quickfix.SessionSettings(settings_file)
    application, store = Application(), quickfix.MemoryStoreFactory()
    initiator = quickfix.SocketInitiator(application, store, settings)
    dictionary = quickfix.DataDictionary(dictionary_file)
    initiator.start()
    for line in sys.stdin:
        sender, kind, *fields = line.rstrip("\n").split(" ", 2)
        session = quickfix.SessionID(begin, sender, "CBOE")
        if kind in ("logon", "logout"):
            getattr(quickfix.Session.lookupSession(session), kind)()
        else:
            text = f"8={begin}|9=0|35={kind}|{fields[0]}|10=000|".replace("|", "\x01")
            quickfix.Session.sendToTarget(quickfix.Message(text, dictionary, False), session)
    os._exit(0)  # stopping an initiator takes seconds


if __name__ == "__main__":
    main(*sys.argv[1:])
