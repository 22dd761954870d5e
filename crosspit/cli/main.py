"""The entry point. Each subcommand is imported only when it runs, which keeps start-up quick."""

import difflib
import gc
import importlib
import sys
from typing import TYPE_CHECKING

from crosspit.cli.output import discard_output

if TYPE_CHECKING:
    import typer

COMMANDS = {
    "serve": "Run the exchange.",
    "init": "Write a commented settings file.",
    "play": "Run scenario files, and explain each outcome.",
    "ctl": "Control a running exchange.",
    "feed": "Print a market data feed, decoded.",
    "decode": "Decode a FIX log, a hex dump or a pcap.",
    "dictionary": "Write the QuickFIX data dictionary.",
    "example": "Print a bundled example program, or run it.",
    "certify": "Grade a firm's order-entry software.",
    "audit": "Grade a client by its FIX log or pcap.",
    "bench": "Measure latency against offered load.",
    "experiment": "Run a latency study.",
    "replay": "Re-run a journal, and report any difference.",
    "export": "Write a journal's orders, trades and auctions.",
    "surveil": "Report suspect patterns in a journal.",
    "opra-stub": "Run the OPRA stub as its own service.",
}


def usage() -> str:
    commands = "\n".join(f"  {name:<12}{summary}" for name, summary in COMMANDS.items())
    return (
        "crosspit, a US options exchange simulator. Not affiliated with Cboe.\n\n"
        f"Usage: crosspit COMMAND [OPTIONS]\n\nCommands:\n{commands}\n\n"
        "Start with `crosspit serve --demo`. `crosspit COMMAND --help` explains each one."
    )


def _load(name: str) -> typer.Typer:
    """What an import builds stays, so the collector need not look at it, now or later."""
    gc.disable()
    app: typer.Typer = importlib.import_module(f"crosspit.cli.{name.replace('-', '_')}").app
    gc.freeze()
    gc.enable()
    return app


def main() -> None:
    name, *arguments = sys.argv[1:] or ["--help"]
    if name in ("--help", "-h"):
        print(usage())
    elif name == "--version":
        from importlib.metadata import version

        print(f"crosspit {version('crosspit')}")
    elif name in COMMANDS:
        app = _load(name)
        try:
            app(arguments, prog_name=f"crosspit {name}")
        except BrokenPipeError:
            discard_output()
    else:
        guess = "".join(f" Did you mean {close!r}?" for close in difflib.get_close_matches(name, COMMANDS, 1))
        print(f"crosspit: no command {name!r}.{guess} See `crosspit --help`.", file=sys.stderr)
        sys.exit(2)
