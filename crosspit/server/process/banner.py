"""What a starting exchange prints: where it listens, and who may log on. Never a password that was set."""

import textwrap
from pathlib import Path

from crosspit.server.wiring import Server
from gateways.addresses import host_and_port, http_url
from gateways.boe.settings import DEFAULT_LOGINS
from gateways.clock import ManualClock
from gateways.dates import calendar_date
from gateways.ports.settings import FEEDS, Tls

_TITLE = "crosspit, an options exchange simulator. Not affiliated with Cboe."
_MOST_NAMED = 12
_MARGIN = 12


def banner(server: Server, config: Path | None, data: Path, demo: bool) -> str:
    rows = _listeners(server) + _market(server, data)
    if server.profile.name != "lenient":
        own = server.profile.departures(server.settings)
        rows.append(("Profile", server.profile.name + f", but for your own {_some(own)}" * bool(own)))
    if config:
        rows.append(("Settings", str(config)))
    if (recording := server.settings.recording).quotes:
        rows.append(("Quotes", f"{recording.quotes}, replayed as the away markets at {recording.speed:g}x"))
    if demo:
        rows.append(("Demo", "market makers quote, orders flow, and every auction gets answers"))
    if isinstance(server.venue.clock, ManualClock):
        rows.append(("Clock", "manual: time stands still until `crosspit ctl step`"))
    lines = (
        textwrap.fill(
            text,
            100,
            initial_indent=f"  {name}".ljust(_MARGIN),
            subsequent_indent=" " * _MARGIN,
            break_long_words=False,
            break_on_hyphens=False,
        )
        for name, text in rows
    )
    return "\n".join([_TITLE, "", *lines, "", "Ready. Ctrl-C stops it."])


def _listeners(server: Server) -> list[tuple[str, str]]:
    settings = server.settings
    fix, boe, http = settings.fix, settings.boe, settings.http

    def address(name: str, tls: Tls) -> str:
        return host_and_port(settings.address, server.addresses[name]) + " over TLS" * bool(tls.certificate)

    usual = DEFAULT_LOGINS[0].password
    password = f"password {usual}" if {login.password for login in boe.logins} == {usual} else "own passwords"
    fix_logins = _some([f"{login.comp_id}({'+'.join(login.efids)})" for login in fix.logins])
    url = http_url(settings.address, server.addresses["http"], http.tls)
    return [
        ("FIX", f"{address('fix', fix.tls)}, TargetCompID {fix.comp_id}. SenderCompID(EFID):"),
        ("", fix_logins),
        ("BOE", f"{address('boe', boe.tls)}, {password}. Username:SessionSubID:"),
        ("", _some([login.name for login in boe.logins])),
        ("HTTP", f"{url} is the console and the control API{'; it needs the token' if http.token else ''}"),
        ("Feeds", f"{', '.join(FEEDS)}. Try `crosspit feed auction`"),
    ]


def _market(server: Server, data: Path) -> list[tuple[str, str]]:
    view, listing = server.venue.engine.view, server.venue.engine.listing
    listed = f"{len(listing.series):,} series of {_some(list(listing.classes))}"
    return [
        ("Market", f"{view.phase} on {calendar_date(view.date)}, with {listed}"),
        (
            "Data",
            f"{data}, recovered: {view.open_order_count:,} orders open" if server.recovered else str(data),
        ),
    ]


def _some(names: list[str]) -> str:
    more = f" and {len(names) - _MOST_NAMED:,} more" if names[_MOST_NAMED:] else ""
    return (" ".join(names[:_MOST_NAMED]) or "none") + more
