"""A FIX initiator. A message is a dictionary by tag, and a group a list of them under its count's tag."""

import re
from datetime import UTC, datetime

from .manager import Manager

ADMIN = {"A", "0", "1", "2", "4", "5"}
FRAME = re.compile(rb"8=FIX\.4\.\d\x019=\d+\x01.*?\x0110=\d{3}\x01", re.DOTALL)


def pairs(fields):
    for tag, value in fields.items():
        if isinstance(value, list):
            yield tag, len(value)
            for entry in value:
                yield from pairs(entry)
        elif value is not None:
            yield tag, value


class FixSession(Manager):
    protocol = "fix"

    def forget_session(self):
        self.next_out = self.next_in = 1
        self.sent = {}

    # Writing

    def now(self):
        return datetime.now(UTC)

    def stamp(self, moment):
        return f"{moment:%Y%m%d-%H:%M:%S.%f}"[:-3]

    def version(self):
        return "FIX." + (self.told.get("version") or "4.2")[-3:]

    def header(self, kind, seq):
        told = self.told
        subs = {50: told.get("sender_sub", "0001"), 57: told.get("target_sub", "TEST")}
        names = {49: told.get("login", self.login), 56: told.get("target", "CBOE")}
        return {35: kind, 34: seq, **names, **subs, 52: self.stamp(self.now())}

    def body(self, fields):
        return "".join(f"{tag}={value}\x01" for tag, value in pairs(fields)).encode()

    def body_length(self, body):
        return len(body)

    def checksum(self, data):
        return f"{sum(data) % 256:03}"

    def put(self, fields):
        body = self.body(fields)
        data = f"8={self.version()}\x019={self.body_length(body)}\x01".encode() + body
        self.write(data + f"10={self.checksum(data)}\x01".encode())

    def send(self, kind, fields):
        self.sent[self.next_out] = self.header(kind, self.next_out), fields
        self.put(self.sent[self.next_out][0] | fields)
        self.next_out += 1

    def heartbeat_seconds(self):
        return self.told.get("heartbeat") or 5

    def wants_reset(self):
        return self.told.get("reset")

    def send_logon(self):
        self.ahead, self.asked_to, self.testing, self.logged_on = {}, 0, False, False
        self.interval = self.heartbeat_seconds()
        if reset := self.wants_reset():
            self.forget_session()
        self.send("A", {98: 0, 108: self.interval, 141: "Y" if reset else None, 554: self.password or None})

    def send_logout(self, text=None):
        self.send("5", {58: text})

    def tick(self, quiet, silence):
        if not self.logged_on:
            return
        if silence > self.interval * 2.4:
            self.disconnect()
        elif silence > self.interval * 1.2 and not self.testing:
            self.testing = True
            self.send("1", {112: f"T{self.next_out}"})
        elif quiet >= self.interval:
            self.send("0", {})

    # Reading

    def next_frame(self):
        if found := FRAME.search(self.buffer):
            self.buffer = self.buffer[found.end() :]
            return found[0]
        return None

    def is_whole(self, frame):
        _, length, rest = frame.split(b"\x01", 2)
        return int(length[2:]) == len(rest) - 7 and int(frame[-4:-1]) == sum(frame[:-7]) % 256

    def receive(self, frame):
        if not self.is_whole(frame):
            return
        self.testing = False
        fields = (pair.partition("=") for pair in frame.decode("latin-1").split("\x01")[:-1])
        message = {int(tag): value for tag, _, value in fields}
        kind, seq = message[35], int(message[34])
        if kind == "A":
            self.on_logon(message)
        if kind == "5":
            self.on_logout(seq)
        elif kind == "4" and message.get(123) != "Y":
            self.on_reset(message)
        elif seq < self.next_in:
            self.on_old(message)
        else:
            if kind == "2":  # served ahead of its turn, or both sides would wait
                self.on_resend_request(int(message[7]), int(message[16]))
            self.ahead[seq] = message
            if seq > self.next_in:
                self.on_gap(seq)
        if self.connected:
            self.catch_up()

    def catch_up(self):
        while message := self.ahead.pop(self.next_in, None):
            self.next_in += 1
            self.handle(message)
        self.ahead = {seq: message for seq, message in self.ahead.items() if seq > self.next_in}
        if self.ahead:
            self.on_gap(min(self.ahead))
        elif self.logged_on and self.connected and not self.leaving:
            self.ready.set()

    def handle(self, message):
        match message[35]:
            case "1":
                self.on_test_request(message[112])
            case "4":
                self.on_gap_fill(message)
            case "3" | "j":
                self.on_session_reject(self.sent.get(int(message[45]), ({}, {}))[1])
            case kind if kind not in ADMIN:
                self.on_application(message)

    def on_logon(self, message):
        self.logged_on, self.interval = True, int(message[108])

    def on_logout(self, seq):
        self.next_in += seq == self.next_in
        if not self.leaving and self.logged_on:
            self.send_logout()
        self.disconnect()

    def on_test_request(self, test_id):
        self.send("0", {112: test_id})

    def on_reset(self, message):
        self.next_in = max(self.next_in, int(message[36]))

    def on_gap_fill(self, message):
        self.next_in = max(self.next_in, int(message[36]))

    def on_old(self, message):
        if message.get(43) != "Y":
            self.send_logout(f"MsgSeqNum too low, expecting {self.next_in} but received {message[34]}")
            self.disconnect()

    def on_gap(self, seq):
        if self.next_in > self.asked_to:
            self.asked_to = seq - 1
            self.ask_again(self.next_in, seq - 1)

    def ask_again(self, first, last):
        self.send("2", {7: first, 16: last})

    # Resending

    def on_resend_request(self, first, last):
        last = min(last or self.next_out, self.next_out - 1)
        for seq in range(first, last + 1):
            if seq in self.sent and self.is_resent(self.sent[seq][0][35]):
                if first < seq:
                    self.fill_gap(first, seq)
                self.resend(*self.sent[seq])
                first = seq + 1
        if first <= last:
            self.fill_gap(first, last + 1)

    def is_resent(self, kind):
        return kind not in ADMIN

    def duplicate(self, header):
        return header | {52: self.stamp(self.now()), 43: "Y", 122: header[52]}

    def resend(self, header, fields):
        self.put(self.duplicate(header) | fields)

    def fill_gap(self, first, following):
        header = self.header("4", first)
        self.put(header | {43: "Y", 122: header[52], 123: "Y", 36: following})
