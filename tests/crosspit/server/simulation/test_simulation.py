import pytest

from gateways.ports.link import Link
from tests.crosspit.server.simulation.simulation import simulate


@pytest.mark.parametrize("seed", range(4))
def test_no_acknowledged_order_or_fill_is_lost_or_doubled(tmp_path, seed):
    tally = simulate(seed, 2000, tmp_path)
    assert tally["orders"] > 100 and tally["fills"] > 50 and tally["disconnects"] > 5
    assert any(name.startswith("crashes") for name in tally)


def test_the_same_seed_gives_the_same_run(tmp_path):
    assert simulate(9, 1000, tmp_path / "a") == simulate(9, 1000, tmp_path / "b")


def test_it_catches_an_exchange_that_reports_before_it_journals(tmp_path, monkeypatch):
    def send_at_once(link, frame):
        link._transport.write(frame)
        link._transport.peer.deliver()

    monkeypatch.setattr(Link, "send", send_at_once)
    with pytest.raises(AssertionError):
        simulate(0, 2000, tmp_path)
