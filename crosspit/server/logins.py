"""The logins of a starting exchange: those of its settings, and those that only its stored market knows."""

from msgspec import msgpack
from msgspec.structs import replace

from crosspit.server.settings import Settings
from gateways.boe.gateway import BoeGateway
from gateways.boe.settings import BoeLogin
from gateways.fix.gateway import FixGateway
from gateways.fix.settings import FixLogin
from gateways.venue import Venue


def make_gateways(venue: Venue, settings: Settings) -> tuple[FixGateway, BoeGateway]:
    """A login that has left the settings is made too, as it last was, so that its reports are kept."""
    fix = {login.comp_id: _stored(venue, login.comp_id, login) for login in settings.fix.logins}
    boe = {login.name: _stored(venue, login.name, login) for login in settings.boe.logins}
    gone = [rules for rules in venue.engine.view.logins() if rules.efids and rules.port not in fix | boe]
    for rules in gone:
        name, _, sub_id = rules.port.partition(":")
        if sub_id:
            boe[rules.port] = _recalled(
                venue, rules.port, BoeLogin(username=name, sub_id=sub_id, efids=rules.efids)
            )
        else:  # a drop copy that is gone gathers no more
            fix[name] = replace(
                _recalled(venue, name, FixLogin(comp_id=name, efids=rules.efids)), role="orders"
            )
    gateways = (
        FixGateway(venue, replace(settings.fix, logins=tuple(fix.values())), settings.limits),
        BoeGateway(venue, replace(settings.boe, logins=tuple(boe.values())), settings.limits),
    )
    venue.retired = {rules.port: venue.ports.pop(rules.port) for rules in gone}
    return gateways


def _stored[L: (FixLogin, BoeLogin)](venue: Venue, name: str, login: L) -> L:
    stream = venue.journal.stream(f"login:{name}")
    stream.reset()
    stream.append(1, msgpack.encode(replace(login, password="")))
    return login


def _recalled[L: (FixLogin, BoeLogin)](venue: Venue, name: str, otherwise: L) -> L:
    stored = venue.journal.stream(f"login:{name}").read(1, 1)
    return next((msgpack.decode(login, type=type(otherwise)) for _, login in stored), otherwise)
