"""python -m tests.clients_at_fault NAME drive|trade, as the COMMAND of `certify run` or `certify watch`."""

import argparse
import asyncio
import os

from .catalogue import VARIANTS
from .driver import Driver
from .records import Capture, FixLog
from .trader import Trader

REST_SECONDS = {"fix": 21, "boe": 7}  # for the silence of `watch` to pass, and then for a heartbeat to be due


async def main(options, file):
    kind = VARIANTS[options.name].client
    port, login, password = (
        os.environ[f"CROSSPIT_{kind.protocol.upper()}_{name}"] for name in ("PORT", "LOGIN", "PASSWORD")
    )
    record = FixLog(file) if kind.protocol == "fix" else Capture(file)
    client = kind((os.environ["CROSSPIT_HOST"], int(port)), login, password, record)
    if options.role == "drive":
        await Driver(client).run()
    else:
        await Trader(client).run(options.seconds, 0 if options.no_rest else REST_SECONDS[kind.protocol])


parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("name", choices=VARIANTS, metavar="NAME")
parser.add_argument("role", choices=["drive", "trade"])
parser.add_argument("--record", default=os.devnull, help="write the FIX log or the BOE capture here")
parser.add_argument("--seconds", type=float, default=22, help="how long to trade")
parser.add_argument("--no-rest", action="store_true", help="log out without a quiet spell first")
arguments = parser.parse_args()
with open(arguments.record, "wb", buffering=0) as output:
    asyncio.run(main(arguments, output))
