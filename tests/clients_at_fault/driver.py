"""The order manager under `certify run`, doing as it is told."""

import asyncio
import contextlib
import http.client
import json
import os
import struct

from .manager import decimal

AUCTION_NOTIFICATION = 0xAD
AUCTION_TYPES = {"aim": b"B", "sam": b"S", "coa": b"C"}


def fetch(path, body=None):
    api = http.client.HTTPConnection(os.environ["CROSSPIT_HOST"], int(os.environ["CROSSPIT_HTTP_PORT"]))
    with contextlib.closing(api):
        data = None if body is None else json.dumps(body)
        api.request("POST" if data else "GET", f"/api/{path}", data, {"Content-Type": "application/json"})
        return api.getresponse().read()


async def call(path, body=None):
    return json.loads(await asyncio.to_thread(fetch, path, body))


class Driver(asyncio.DatagramProtocol):
    def __init__(self, client):
        self.client = client
        self.feeds = {}
        self.tasks = set()
        self.forget()

    def forget(self):
        self.named, self.symbols, self.awaited = {}, {}, None

    async def run(self):
        told = await call("certification/instruction")
        while told["action"] != "finish":
            reply = await getattr(self, told["action"])(told)
            if told.get("reply") is not None:
                await call("certification/statement", {"id": told["id"], **(reply or {})})
            told = await call(f"certification/instruction?after={told['id']}")

    def when_ready(self, request):
        """A request waits for the session, and the driver waits for neither."""

        async def later():
            await self.client.ready.wait()
            await request()

        task = asyncio.create_task(later())
        self.tasks.add(task)
        task.add_done_callback(self.tasks.discard)

    async def begin(self, told):
        for task in self.tasks:
            task.cancel()
        self.forget()
        self.client.forget_orders()
        if told["fresh"]:
            self.client.disconnect()
            self.client.forget_session()
            while self.feeds:
                self.feeds.popitem()[1].close()

    async def watch(self, told):
        pass

    async def logon(self, told):
        await self.client.connect(**told)

    async def logout(self, told):
        self.client.log_out()

    async def order(self, told):
        async def enter():
            self.named[told["order"]] = await self.client.enter(told)

        self.when_ready(enter)

    async def cross(self, told):
        async def enter():
            names = [party["order"] for party in (told, *told["contras"])]
            self.named.update(zip(names, await self.client.cross(told), strict=True))

        self.when_ready(enter)

    async def cancel(self, told):
        async def cancel():
            self.client.cancel(self.named[told["order"]])

        self.when_ready(cancel)

    async def replace(self, told):
        async def replace():
            self.client.replace(self.named[told["order"]], told["qty"], decimal(told["price"]))

        self.when_ready(replace)

    async def mass_cancel(self, told):
        async def cancel():
            self.client.send_mass_cancel()

        self.when_ready(cancel)

    async def define(self, told):
        async def define():
            self.symbols[str(told["instrument"]["legs"])], _ = await self.client.define(told["instrument"])

        self.when_ready(define)

    async def state(self, told):
        if told["question"] == "position":
            return {"qty": self.client.position(told["instrument"]["symbol"])}
        if told["question"] == "symbol":
            return {"symbol": self.symbols.get(str(told["instrument"]["legs"]))}
        order = self.named.get(told["order"])
        return self.client.state(order) if order else {}

    async def subscribe(self, told):
        feed = told["feed"]
        new = feed not in self.feeds
        if new:
            loop = asyncio.get_running_loop()
            self.feeds[feed], _ = await loop.create_datagram_endpoint(lambda: self, ("127.0.0.1", 0))
        port = {"port": self.feeds[feed].get_extra_info("sockname")[1]}
        if new:
            await call(f"feeds/{feed}/subscribers", port)
        return port

    async def respond(self, told):
        await self.subscribe(told)
        self.awaited = told

    def datagram_received(self, data, sender):
        at = 8
        while at < len(data):
            if data[at + 1] == AUCTION_NOTIFICATION:
                self.on_auction(*struct.unpack_from("<6sQcc", data, at + 6))
            at += data[at]

    def on_auction(self, symbol, auction_id, kind, side):
        told = self.awaited
        if not told or (symbol.decode(), kind) != (told["instrument"]["symbol"], AUCTION_TYPES[told["kind"]]):
            return
        self.awaited = None

        async def respond():
            agency_side = "buy" if side == b"B" else "sell"
            self.named[told["order"]] = await self.client.respond(told, auction_id, agency_side)

        self.when_ready(respond)
