"""Starts an AIM auction for a customer who buys 100 XYZ calls, and prints how it ends."""

import argparse
import asyncio
import os
import sys

from crosspit.clients import (
    BUY,
    BoeClient,
    Cross,
    FixClient,
    Order,
    OrderClient,
    format_price,
    parse_osi,
    to_price,
)


async def initiate(client: OrderClient, options: argparse.Namespace) -> int:
    port = os.environ.get(f"CROSSPIT_{options.via.upper()}_PORT", {"fix": 9878, "boe": 9879}[options.via])
    await client.connect(options.host, options.port or int(port))
    try:
        customer = Order(options.series, BUY, options.qty, options.stop, capacity="C")
        agency, contra = client.cross(Cross("aim", customer))
        await client.until(lambda: agency.done and contra.done)
    finally:
        await client.close()
    if agency.status == "rejected":
        print(f"rejected: {agency.text}")
        return 1
    for name, state in (("agency", agency), ("contra", contra)):
        average = f" at {format_price(state.notional // state.filled)}" if state.filled else ""
        print(f"{name}: {state.status}, {state.filled} of {state.order.qty}{average}")
    return 0


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--via", choices=("fix", "boe"), default="boe")
    parser.add_argument("--host", default=os.environ.get("CROSSPIT_HOST", "127.0.0.1"))
    parser.add_argument("--port", type=int, help="of the order-entry gateway")
    parser.add_argument("--series", type=parse_osi, default="XYZ 301220C00100000", help="an OSI symbol")
    parser.add_argument("--qty", type=int, default=100)
    parser.add_argument("--stop", type=to_price, default="1.05", help="the price that the firm guarantees")
    options = parser.parse_args()
    client = BoeClient("FRMA") if options.via == "boe" else FixClient("FIRM1")
    return asyncio.run(initiate(client, options))


if __name__ == "__main__":
    try:
        sys.exit(main())
    except OSError as error:
        sys.exit(f"no session with the exchange: {error}")
