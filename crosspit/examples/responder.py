"""Listens to the auction feed, and answers each auction for its whole size at one price."""

import argparse
import asyncio
import os
import sys

from crosspit.clients import (
    BUY,
    DEFAULT_URL,
    SELL,
    AuctionNotification,
    BoeClient,
    FeedClient,
    FeedClientError,
    FixClient,
    Order,
    OrderClient,
    format_price,
    to_price,
)


async def respond(client: OrderClient, auction: AuctionNotification, price: int, think_ms: float) -> None:
    if think_ms:
        await asyncio.sleep(think_ms / 1000)
    side = SELL if auction.side == "B" else BUY
    state = client.order(Order(auction.symbol, side, auction.quantity, price, auction_id=auction.auction_id))
    await client.until(lambda: state.status != "pending")
    if state.status == "rejected":
        print(f"{auction.symbol}: rejected: {state.text}", flush=True)
        return
    print(f"{auction.symbol}: responded with {auction.quantity} at {format_price(price)}", flush=True)
    await client.until(lambda: state.done)
    print(f"{auction.symbol}: {state.filled} traded", flush=True)


async def listen(client: OrderClient, options: argparse.Namespace) -> None:
    port = os.environ.get(f"CROSSPIT_{options.via.upper()}_PORT", {"fix": 9878, "boe": 9879}[options.via])
    await client.connect(options.host, options.port or int(port))
    try:
        # Auctions overlap, so each response has its own task.
        async with FeedClient("auction", options.url) as feed, asyncio.TaskGroup() as responses:
            print("waiting for auctions", flush=True)
            for _ in range(options.auctions):
                auction = await feed.next(AuctionNotification)
                responses.create_task(respond(client, auction, options.price, options.think_ms))
    finally:
        await client.close()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--via", choices=("fix", "boe"), default="boe")
    parser.add_argument("--host", default=os.environ.get("CROSSPIT_HOST", "127.0.0.1"))
    parser.add_argument("--port", type=int, help="of the order-entry gateway")
    parser.add_argument(
        "--url", default=os.environ.get("CROSSPIT_URL", DEFAULT_URL), help="of the control API"
    )
    parser.add_argument("--price", type=to_price, default="1.04", help="an AIM does not show its own")
    parser.add_argument("--think-ms", type=float, default=0, help="wait before each response")
    parser.add_argument("--auctions", type=int, default=sys.maxsize, help="stop after this many")
    options = parser.parse_args()
    asyncio.run(listen(BoeClient("FRMB") if options.via == "boe" else FixClient("FIRM2"), options))


if __name__ == "__main__":
    try:
        main()
    except* (OSError, FeedClientError) as errors:
        print(f"no session with the exchange: {errors.exceptions[0]}", file=sys.stderr)
        sys.exit(1)
    except* KeyboardInterrupt:
        pass
