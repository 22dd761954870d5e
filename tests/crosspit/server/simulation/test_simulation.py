import pytest

from crosspit.server.settings.profiles import PROFILES
from gateways.ports.link import Link
from gateways.ports.unsent import Unsent
from tests.crosspit.server.simulation.simulation import simulate


@pytest.mark.parametrize(("seed", "profile"), list(enumerate((*PROFILES, None))))
def test_no_acknowledged_order_or_fill_is_lost_or_doubled(tmp_path, seed, profile):
    tally = simulate(seed, 2000, tmp_path, profile)
    assert tally["orders"] > 100 and tally["fills"] > 50 and tally["disconnects"] > 5
    for trouble in ("crashes", "errors", "day rolls", "clock steps"):
        assert any(name.startswith(trouble) for name in tally)


def test_the_same_seed_gives_the_same_run(tmp_path):
    assert simulate(9, 1000, tmp_path / "a") == simulate(9, 1000, tmp_path / "b")


def test_it_catches_an_exchange_that_reports_before_it_journals(tmp_path, monkeypatch):
    def send_at_once(link, frame):
        link._transport.write(frame)
        link._transport.peer.deliver()

    monkeypatch.setattr(Link, "send", send_at_once)
    with pytest.raises(AssertionError):
        simulate(0, 2000, tmp_path)


def test_it_catches_an_exchange_that_forgets_unsent_reports_overnight(tmp_path, monkeypatch):
    monkeypatch.setattr(Unsent, "messages", lambda self: iter(()))
    with pytest.raises(AssertionError, match="lost"):
        simulate(0, 2000, tmp_path, "lenient")
