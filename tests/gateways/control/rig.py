"""A private exchange under a manual clock, and a bare FIX client to aim at it."""

import datetime
import http.client
import json
import socket

import pytest
import simplefix

from crosspit import PrivateExchange
from crosspit.clients.control import ControlError

A = "XYZ 301220C00100000"
B = "XYZ 301220C00105000"


@pytest.fixture
def exchange():
    with PrivateExchange(clock="manual") as running:
        yield running


@pytest.fixture
def control(exchange):
    return exchange.control


@pytest.fixture
def firm(exchange):
    with Firm(exchange) as client:
        yield client


def refusal(call, *arguments, **options):
    with pytest.raises(ControlError) as caught:
        call(*arguments, **options)
    return caught.value


def fetch(exchange, method, path, body=None, **headers):
    """The status, and the body as JSON if it is JSON. `Content_Type` is Content-Type."""
    connection = http.client.HTTPConnection(exchange.host, exchange.http_port, timeout=20)
    try:
        connection.request(
            method, path, body, {name.replace("_", "-"): value for name, value in headers.items()}
        )
        response = connection.getresponse()
        data = response.read()
        return response.status, json.loads(data) if "json" in response.getheader("Content-Type", "") else data
    finally:
        connection.close()


class Firm:
    def __init__(self, exchange, login="FIRM1", logon=()):
        self.login = login
        self.reads = []
        self._socket = socket.create_connection((exchange.host, exchange.fix_port), timeout=20)
        self._parser = simplefix.FixParser()
        self._seq = 0
        self.send("A", {98: 0, 108: 30, **dict(logon)})
        assert self.next()[35] == "A"

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self._socket.close()

    def send(self, kind, fields):
        self._seq += 1
        message = simplefix.FixMessage()
        for tag, value in {8: "FIX.4.2", 35: kind, 49: self.login, 56: "CBOE", 34: self._seq}.items():
            message.append_pair(tag, value, header=True)
        message.append_utc_timestamp(52, datetime.datetime.now(datetime.UTC), header=True)
        for tag, value in fields.items():
            message.append_pair(tag, value)
        self._socket.sendall(message.encode())

    def order(self, cl_ord_id, side=1, qty=10, price="1.00", more=()):
        series = {55: "XYZ", 200: "203012", 205: "20", 201: 1, 202: 100}
        terms = {54: side, 38: qty, 40: 2, 44: price, 47: "F", 77: "O", 60: "20301220-12:00:00"}
        self.send("D", {11: cl_ord_id, **series, **terms, **dict(more)})

    def next(self, heartbeats=False):
        """The next message as {tag: text}, or None once the connection has ended."""
        while True:
            while (message := self._parser.get_message()) is None:
                try:
                    data = self._socket.recv(65536)
                except ConnectionResetError:
                    return None
                if not data:
                    return None
                self.reads.append(data)
                self._parser.append_buffer(data)
            fields = {int(tag): value.decode("latin-1") for tag, value in message.pairs}
            if heartbeats or fields[35] != "0":
                return fields

    def has_input(self):
        self._socket.setblocking(False)
        try:
            return bool(self._socket.recv(1, socket.MSG_PEEK))
        except BlockingIOError:
            return False
        finally:
            self._socket.settimeout(20)
