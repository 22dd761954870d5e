"""What a starting exchange prints: where it listens, and who may log on. Never a password that was set."""

from collections.abc import Sequence
from pathlib import Path

from crosspit.listings.defaults import calendar_date
from crosspit.server import Server
from gateways.clock import ManualClock
from gateways.ports.settings import FEEDS, Login

_TITLE = "crosspit, an options exchange simulator. Not affiliated with Cboe."
_MOST_NAMED = 12
_DEFAULT_PASSWORD = "TEST"


def banner(server: Server, config: Path | None, data: Path, demo: bool) -> str:
    settings, venue = server.settings, server.venue
    host = f"[{settings.address}]" if ":" in settings.address else settings.address
    view, listing = venue.engine.view, venue.engine.listing
    fix = settings.fix
    rows = [
        ("FIX", f"{host}:{server.addresses['fix']}{' (TLS)' if fix.tls.certificate else ''}"),
        ("", f"TargetCompID {fix.comp_id}; SenderCompID and EFID:"),
        *_logins([f"{login.comp_id} {'+'.join(login.efids)}" for login in fix.logins]),
        ("Feeds", f"{', '.join(FEEDS)}; try `crosspit feed auction`"),
        (
            "Market",
            f"{view.phase} on {calendar_date(view.date)}: "
            f"{len(listing.series):,} series of {_some(list(listing.classes))}",
        ),
        ("Data", f"{data}" + (f"; {view.open_order_count:,} orders open" if server.recovered else "")),
    ]
    if config:
        rows.append(("Settings", str(config)))
    if demo:
        rows.append(("Demo", "market makers quote, orders flow, and every auction gets answers"))
    if isinstance(venue.clock, ManualClock):
        rows.append(("Clock", "manual: time stands still until it is stepped, see `crosspit ctl --help`"))
    lines = "\n".join(f"  {name:<10}{text}" for name, text in rows)
    return f"{_TITLE}\n\n{lines}\n\nReady. Ctrl-C stops it."


def _some(names: list[str]) -> str:
    more = f" and {len(names) - _MOST_NAMED:,} more" if names[_MOST_NAMED:] else ""
    return (", ".join(names[:_MOST_NAMED]) or "none") + more


def _logins(names: list[str]) -> list[tuple[str, str]]:
    return [("", _some(names))]


def _password_note(logins: Sequence[Login]) -> str:
    passwords = {login.password for login in logins}
    return f"password {_DEFAULT_PASSWORD}" if passwords == {_DEFAULT_PASSWORD} else "passwords as set"
