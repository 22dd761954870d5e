"""`crosspit surveil`"""

import sys
from pathlib import Path
from typing import Annotated

import typer

from crosspit.cli.errors import refusing
from crosspit.cli.journals import Data, Source, days_of
from crosspit.files import FileError
from crosspit.server.journal import JournalError
from crosspit.server.journal.export import json_line
from crosspit.server.settings import DEFAULT_FILE, load_settings, settings_file
from crosspit.tools.surveillance.alerts import Alert
from crosspit.tools.surveillance.review import review
from gateways.escaping import printable

app = typer.Typer(add_completion=False, pretty_exceptions_enable=False)


@app.command()
@refusing(FileError, JournalError)
def surveil(
    source: Source = None,
    data: Data = None,
    config: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help=f"Affiliates and thresholds. Default: ./{DEFAULT_FILE}, if there."),
    ] = None,
    as_json: Annotated[bool, typer.Option("--json", help="One JSON object a line, for each alert.")] = False,
) -> None:
    """Report the conduct that the rules leave to surveillance (V1 to V4), with the orders involved."""
    config = settings_file(config)
    count = 0
    settings = load_settings(config).surveillance
    for day in days_of(source, data):
        for alert in review(day, settings):
            count += 1
            print(json_line(alert) if as_json else _text(alert))
    unchecked = "" if settings.affiliates else " The settings declare no affiliates to look for."
    print(f"{count or 'No'} alert{'' if count == 1 else 's'}.{unchecked}", file=sys.stderr)


def _text(alert: Alert) -> str:
    lines = [f"{alert.pattern} {alert.date}: {alert.efid} {alert.text}"]
    lines += [
        f"  {order.time} {order.role:<6} {order.order_id} {order.efid} {order.side} {order.qty} "
        f"[{order.instrument}] at {'market' if order.price is None else order.price}, "
        f"ClOrdID {order.cl_ord_id!a}"
        for order in alert.orders
    ]
    return "\n".join(map(printable, lines))
