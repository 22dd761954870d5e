"""Carries out instructions with the bundled clients. Each action is the method of its name."""

from collections.abc import Mapping
from contextlib import suppress
from datetime import datetime

import aiohttp
from msgspec.structs import replace
from simplefix import FixMessage

from crosspit.clients import (
    BUY,
    SELL,
    AuctionNotification,
    BoeClient,
    Contra,
    Cross,
    FeedClientError,
    FixClient,
    Leg,
    ListedStrategy,
    MassCancel,
    Order,
    OrderClient,
    OrderState,
    Prevention,
    RejectedError,
    WantedLeg,
    format_price,
    to_price,
)
from crosspit.clients.fix_session import text_of
from crosspit.tools.certification.driver.market_data import AUCTION_KINDS, Json, Watcher
from crosspit.tools.certification.driver.quotes import Quotes
from crosspit.tools.certification.driver.replies import Replies
from crosspit.tools.certification.driver.standard import StandardClient
from gateways.identifiers import id_number
from protocol.fix import tags

SIDES = {"buy": BUY, "sell": SELL}

_AS_TOLD = (
    "tif",
    "aon",
    "post_only",
    "iso",
    "coa",
    "away",
    "max_floor",
    "min_qty",
    "display_range",
    "legging",
)
_INSTRUCTION = "/api/certification/instruction"
_STATEMENT = "/api/certification/statement"


class Driver:
    client: OrderClient
    fix_client: type[FixClient] = FixClient
    boe_client: type[BoeClient] = BoeClient

    def __init__(self, environment: Mapping[str, str]) -> None:
        """Raises KeyError unless `crosspit certify` has set the environment."""
        self.environment = environment
        self.url, self.token = environment["CROSSPIT_URL"], environment["CROSSPIT_TOKEN"]
        self.watcher = Watcher(self.url, self.token)
        self.quotes = Quotes()
        self.replies = Replies()
        self.protocol = ""
        self.orders: dict[str, OrderState] = {}  # by the test's names
        self._has_client = False
        self._defined = ""

    async def follow(self) -> None:
        """Until the run is over."""
        headers = {"Authorization": f"Bearer {self.token}"}
        async with aiohttp.ClientSession(self.url, headers=headers, raise_for_status=True) as http:
            told: Json = {"id": 0, "action": "watch"}
            try:
                while told["action"] != "finish":
                    if told["action"] != "watch" and (reply := await self._carry_out(told)) is not None:
                        async with http.post(_STATEMENT, json={"id": told["id"], **reply}):
                            pass
                    async with http.get(_INSTRUCTION, params={"after": told["id"]}) as answer:
                        told = await answer.json()
            finally:
                await self._leave()

    async def begin(self, told: Json) -> Json:
        self.protocol = told["protocol"]
        self.orders.clear()
        self.watcher.forget()
        self.quotes.forget()
        if told["fresh"]:
            await self._leave()
        elif self._has_client:
            self.client.positions.clear()
        return {"supported": True}

    async def logon(self, told: Json) -> None:
        if not self._has_client:
            self.client, self._has_client = self.make_client(told), True
            self.client.listeners.append(self.quotes.apply)
            self.replies.follow(self.client)
        self.quotes.forget()  # cancel on disconnect has removed them, and no report of that is replayed
        await self.client.drop()  # the end of the last connection may not have been read yet
        address = (
            self.environment["CROSSPIT_HOST"],
            int(self.environment[f"CROSSPIT_{self.protocol.upper()}_PORT"]),
        )
        if isinstance(self.client, FixClient):
            self.client.reset = told["reset"]
        await self.client.connect(*address)

    def make_client(self, told: Json) -> OrderClient:
        password = self.environment[f"CROSSPIT_{self.protocol.upper()}_PASSWORD"]
        if self.protocol == "boe":
            username, _, sub_id = told["login"].partition(":")
            return self.boe_client(username, sub_id=sub_id, password=password)
        return (StandardClient if told.get("dialect") == "standard" else self.fix_client)(
            told["login"],
            target=told["target"],
            version=told["version"],
            heartbeat_seconds=told["heartbeat"],
            password=password,
            sub_id=told.get("sender_sub", "0001"),
            target_sub_id=told.get("target_sub", "TEST"),
        )

    async def logout(self, told: Json) -> None:
        await self.client.close()

    async def subscribe(self, told: Json) -> Json:
        self.watcher.lines = "AB" if told.get("both_lines") else "A"
        stated = {"port": await self.watcher.subscribe(told["feed"])}
        return stated | ({"port_b": self.watcher.port_b(told["feed"])} if told.get("both_lines") else {})

    async def order(self, told: Json) -> None:
        order = replace(
            await self.ticket(told, SIDES[told["side"]]),
            open_close=told["open_close"] or "O",
            account=told["account"] or "",
            away="adjust" if told["route"] is False else "route",
            prevention=Prevention(told["prevent"]) if told["prevent"] else None,
            stop_price=_price(told, "stop_price"),
            drill_through=_price(told, "drill_through"),
            expire_at=_time(told, "expire_time"),
            risk_reset="S" if told.get("reset_risk") else "",
        )
        order = replace(order, **{name: told[name] for name in _AS_TOLD if name in told})
        self.orders[told["order"]] = self.client.order(order)

    async def cancel(self, told: Json) -> None:
        self.client.cancel(told["cl_ord_id"])

    async def replace(self, told: Json) -> None:
        self.client.replace(
            told["cl_ord_id"], told["qty"], to_price(told["price"]), stop_price=_price(told, "stop_price")
        )

    async def mass_cancel(self, told: Json) -> None:
        options = {
            name: told[name] for name in ("instruments", "keep_gtc", "lockout", "purge") if name in told
        }
        self.client.mass_cancel(
            MassCancel(efid=told["efid"] if told.get("lockout") else "", root=told.get("root", ""), **options)
        )

    async def reset_risk(self, told: Json) -> None:
        assert isinstance(self.client, BoeClient)
        with suppress(RejectedError):
            await self.client.reset_risk(efid=told["efid"], root=told["root"])

    async def quote(self, told: Json) -> None:
        assert isinstance(self.client, BoeClient)
        terms = {"efid": told["efid"], "post_only": told["post_only"]}
        self.client.quote(
            [
                Order(
                    one["instrument"]["symbol"], SIDES[one["side"]], one["qty"], _price(one, "price"), **terms
                )
                for one in told["quotes"]
            ]
        )

    async def cross(self, told: Json) -> None:
        side, limit = SIDES[told["side"]], told["auto_match_limit"]
        agency = await self.ticket(told, side)
        cross = Cross(
            told["kind"],
            agency,
            tuple(Contra(contra["qty"], told["contra_capacity"]) for contra in told["contras"]),
            auto_match=told["auto_match"],
            auto_match_limit=None if limit is None else to_price(limit) * side * agency.side,
            last_priority=told["last_priority"],
        )
        names = [told["order"], *(contra["order"] for contra in told["contras"])]
        self.orders.update(zip(names, self.client.cross(cross), strict=True))

    async def respond(self, told: Json) -> Json:
        order = await self.ticket(told, BUY)
        symbol = getattr(order.instrument, "symbol", order.instrument)

        def consider(auction: AuctionNotification) -> None:
            if auction.symbol == symbol and AUCTION_KINDS.get(auction.auction_type) == told["kind"]:
                self.watcher.on_auction = None
                self.answer_auction(told["order"], order, auction)

        def consider_notice(notice: FixMessage) -> None:
            names = text_of(notice, tags.SYMBOL), text_of(notice, tags.SECURITY_ID)
            kind = text_of(notice, tags.TEXT).partition(" ")[0].lower().removeprefix("c-")
            ours = symbol in names or told["instrument"].get("osi", symbol).replace(" ", "") in names
            if ours and kind == told["kind"] and isinstance(self.client, StandardClient):
                self.client.on_notice = None
                side = SELL if text_of(notice, tags.SIDE) == "1" else BUY
                response = replace(order, side=side, auction_id=id_number(text_of(notice, tags.IOI_ID)))
                self.orders[told["order"]] = self.client.order(response)

        if isinstance(self.client, StandardClient):
            self.client.on_notice = consider_notice
        else:
            self.watcher.on_auction = consider
        return {}

    def answer_auction(self, name: str, order: Order, auction: AuctionNotification) -> None:
        side = SELL if auction.side == "B" else BUY
        self.orders[name] = self.client.order(replace(order, side=side, auction_id=auction.auction_id))

    async def define(self, told: Json) -> None:
        self._defined = ""
        with suppress(RejectedError):
            self._defined = (await self._define(told["instrument"]["legs"])).symbol

    async def state(self, told: Json) -> Json:
        question = told["question"]
        if question == "order":
            state = self.orders[told["order"]]
            average = format_price(round(state.notional / state.filled)) if state.filled else None
            return {
                "status": state.status,
                "filled": state.filled,
                "open": state.leaves,
                "average_price": average,
            }
        if question == "position":
            series = told["instrument"]
            return {"qty": self.client.positions[series["symbol"]] + self.client.positions[series["osi"]]}
        if question == "report" and self.protocol == "feed":
            return self.watcher.read(told["message"])
        if question == "report":
            return self.replies.state(told["message"], told["reply"])
        if question == "session":
            return {"logged_on": self.client.connected}
        if question == "quote":
            return self.quotes.state(told["instrument"]["symbol"])
        if question == "symbol" and self.protocol != "feed":
            return {"symbol": self._defined}
        return await self.watcher.answer(question, told["instrument"])

    async def ticket(self, told: Json, side: int) -> Order:
        """On a strategy that is listed as its mirror image, side and price are turned round."""
        wanted, sign = told["instrument"], 1
        instrument: str | ListedStrategy = wanted["symbol"]
        if "legs" in wanted:
            legs = tuple(Leg(leg["symbol"], leg["ratio"]) for leg in wanted["legs"])
            instrument = ListedStrategy(wanted["symbol"], legs)
            if not wanted["symbol"]:
                instrument = await self._define(wanted["legs"])
                first = wanted["legs"][0]
                ratios = {leg.symbol: leg.ratio for leg in instrument.legs}
                sign = 1 if ratios.get(first["symbol"], ratios.get(first["osi"])) == first["ratio"] else -1
        price = None if told["price"] is None else sign * to_price(told["price"])
        return Order(instrument, sign * side, told["qty"], price, told["capacity"], efid=told["efid"])

    async def _define(self, legs: list[Json]) -> ListedStrategy:
        return await self.client.define(WantedLeg(leg["symbol"], leg["ratio"]) for leg in legs)

    async def _carry_out(self, told: Json) -> Json | None:
        try:
            reply: Json | None = await getattr(self, told["action"])(told)
        except (OSError, FeedClientError, RejectedError) as error:
            return {"error": str(error)}
        return reply

    async def _leave(self) -> None:
        await self.watcher.leave()
        if self._has_client:
            self._has_client = False
            await self.client.drop()


def _price(told: Json, name: str) -> int | None:
    return None if told.get(name) is None else to_price(told[name])


def _time(told: Json, name: str) -> int:
    return int(datetime.fromisoformat(told[name]).timestamp()) * 10**9 if name in told else 0
