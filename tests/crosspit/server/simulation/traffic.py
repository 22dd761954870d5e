"""What the simulation's clients ask for."""

import itertools

from crosspit.clients.orders import Cross, ListedStrategy, MassCancel, Order
from exchange.commands import DefineStrategy, SetAwayQuote
from exchange.instruments import Leg
from exchange.prices import CENT
from exchange.terms import BUY, SELL
from tests.crosspit.server.journal.desk import CALL, HIGH_CALL


class Traffic:
    def __init__(self, dice):
        self.dice = dice
        self.ids = (f"o{number}" for number in itertools.count())
        self.cents = {CALL: 100, HIGH_CALL: 60}
        self.instruments = {CALL: CALL, HIGH_CALL: HIGH_CALL}

    def list_spread(self, venue):
        """Each day, since an idle strategy is delisted overnight."""
        venue.run(DefineStrategy("operator", "v", (Leg(CALL, 1), Leg(HIGH_CALL, -1))))
        (spread,) = venue.engine.listing.strategies.values()
        self.instruments = {CALL: CALL, HIGH_CALL: HIGH_CALL}
        self.instruments[spread.symbol] = ListedStrategy(spread.symbol, spread.legs)
        self.cents[spread.symbol] = 40

    def away_quote(self):
        symbol = self.dice.choice((CALL, HIGH_CALL))
        bid, ask = (self.cents[symbol] + side * self.dice.randint(1, 8) for side in (-1, 1))
        return SetAwayQuote(symbol, bid * CENT, ask * CENT, 5, 5)

    def request(self, client, auctions):
        dice = self.dice
        live = [state for state in client.orders.values() if state.leaves]
        chance = dice.random()
        if chance < 0.15 and live:
            client.cancel(dice.choice(live).cl_ord_id)
        elif chance < 0.25 and live:
            state = dice.choice(live)
            price = state.order.price and state.order.price + dice.randint(-1, 1) * CENT
            client.replace(state.cl_ord_id, dice.randint(1, 20), price, new_id=next(self.ids))
        elif chance < 0.4 and auctions:
            auction = dice.choice(auctions)
            terms = {"cl_ord_id": next(self.ids), "auction_id": auction.auction_id}
            client.order(Order(self.instruments[auction.symbol], -auction.side, 20, auction.price, **terms))
        elif chance < 0.5:
            client.cross(Cross("aim", self.order(60, "C", "day")))
        elif chance < 0.51:
            client.mass_cancel(MassCancel(keep_gtc=True, request_id=next(self.ids)))
        elif chance < 0.7:
            client.order(self.special_order())
        else:
            tif = dice.choice(("day", "gtc", "ioc"))
            client.order(self.order(dice.randint(1, 20), dice.choice("CM"), tif))

    def order(self, qty, capacity, tif):
        symbol, side = self.dice.choice(list(self.instruments)), self.dice.choice((BUY, SELL))
        price = (self.cents[symbol] - side * self.dice.randint(-2, 4)) * CENT
        return Order(self.instruments[symbol], side, qty, price, capacity, tif, next(self.ids))

    def special_order(self):
        dice = self.dice
        symbol, side = dice.choice((CALL, HIGH_CALL)), dice.choice((BUY, SELL))
        near, far = ((self.cents[symbol] + side * cents) * CENT for cents in (dice.randint(-2, 3), 35))
        terms = dice.choice(
            (
                {"price": None, "stop_price": near},
                {"stop_price": near, "tif": "gtc"},
                {"tif": "close"},
                {"max_floor": 4, "display_range": 2, "tif": "gtc"},
                {"post_only": True, "away": "adjust"},
                {"away": "readjust"},
                {"price": far},  # beyond the drill-through buffer
                {"price": None},
            )
        )
        return Order(symbol, side, dice.randint(5, 20), cl_ord_id=next(self.ids), **{"price": near} | terms)
