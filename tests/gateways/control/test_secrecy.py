"""R3 and G4, for whoever can read the control API, the metrics or the console."""

from crosspit.clients import BUY, FixClient, Leg, ListedStrategy, Order
from tests.gateways.control.rig import A, B, fetch, refusal

PAGES = (
    "market",
    "orders",
    "blotter",
    "trades",
    "auctions",
    "series?root=XYZ",
    "strategies",
    "findings",
    "latency",
)


def everything(exchange, auction_id):
    """But for the process's own figures, and the count of commands, which is the operator's."""
    pages = {path: fetch(exchange, "GET", f"/api/{path}") for path in (*PAGES, f"auctions/{auction_id}")}
    lines = fetch(exchange, "GET", "/metrics")[1].decode().splitlines()
    return pages, [line for line in lines if line.startswith("crosspit_") and "commands_total" not in line]


def test_nothing_moves_with_a_response(exchange, control):
    auction_id = control.cross(A, "buy", 100, "1.04").auction_id
    before = everything(exchange, auction_id)
    control.respond(auction_id, 10, "1.03")
    control.cancel(control.respond(auction_id, 20, "1.02").order_id)
    assert refusal(control.respond, auction_id, 10, "1.035").status == 422
    assert everything(exchange, auction_id) == before
    control.step()
    assert "crosspit_rejects_total" in "".join(everything(exchange, auction_id)[1])


def test_a_running_coa_keeps_its_limit(exchange, control):
    auction_id = control.order({A: 1, B: -1}, "buy", 5, "7.77", coa=True).auction_id
    assert "7.77" not in repr(everything(exchange, auction_id))
    control.step()
    assert str(control.auction(auction_id).auction.price) == str(control.orders()[0].price) == "7.77"


async def test_a_coa_that_a_replace_starts_again_keeps_it_too(exchange, control):
    control.order({A: 1, B: -1}, "buy", 1, "0.01")
    listed = control.strategies()[0]
    strategy = ListedStrategy(listed.symbol, tuple(Leg(leg.symbol, leg.ratio) for leg in listed.legs))
    client = FixClient()
    await client.connect(exchange.host, exchange.fix_port)
    client.order(Order(strategy, BUY, 5, 77_700, cl_ord_id="coa", coa=True))
    await client.sync()
    client.replace("coa", 9, 77_700)
    await client.sync()
    auctions = control.auctions()
    assert (len(auctions.finished), len(auctions.running)) == (1, 1)
    assert "7.77" not in repr(everything(exchange, auctions.finished[0].auction_id))
    await client.close()
