import re
import subprocess
import sys
import threading
from pathlib import Path

import pytest

from crosspit import PrivateExchange
from crosspit.files import FileError
from crosspit.server.settings import Settings
from crosspit.server.settings.market import MarketSettings
from tests.gateways.control.rig import A

FIRMS_TESTS = """
import socket
import pytest

def test_the_settings_file(crosspit_exchange):
    found = crosspit_exchange.control.request("GET", "/api/classes", root="XYZ")
    assert found["classes"][0]["ticks"] == "standard"

def test_that_fails(crosspit_exchange):
    from tests.gateways.control.rig import Firm
    with Firm(crosspit_exchange):
        assert False
"""


async def test_two_exchanges_share_nothing():
    async with PrivateExchange() as one, PrivateExchange() as other:
        one.control.order(A, "buy", 1, "1.00")
        assert [exchange.control.market().open_orders for exchange in (one, other)] == [1, 0]
        assert len({one.fix_port, one.boe_port, other.fix_port, other.boe_port}) == 4
    assert "crosspit" not in [thread.name for thread in threading.enumerate()]


def test_a_data_folder_outlives_it(tmp_path):
    with PrivateExchange(data=tmp_path) as exchange:
        entered = exchange.control.order(A, "buy", 1, "1.00", tif="gtc")
    with PrivateExchange(data=tmp_path) as exchange:
        assert exchange.control.order(A, "buy", 1, "1.00").cl_ord_id != entered.cl_ord_id
        assert exchange.control.book(A).bids[0].orders == 2


def test_a_failed_start_raises_in_the_caller(tmp_path):
    settings = Settings(market=MarketSettings(instruments=(str(tmp_path / "absent.csv"),)))
    with pytest.raises(FileError, match="absent"), PrivateExchange(settings):
        pass


def test_the_plugin_imports_nothing_until_it_is_used():
    heavy = {"aiohttp", "msgspec", "uvloop"}
    script = f"import sys, crosspit.testing.pytest_plugin; print({heavy} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "set()\n"


def test_a_firms_own_tests_and_the_manuals_example(tmp_path):
    root = Path(__file__).parents[2]
    example = re.search(r"```python\n(.*?)```", (root / "docs/pytest.md").read_text(), re.DOTALL)[1]
    (tmp_path / "test_manual.py").write_text(example)
    (tmp_path / "test_firm.py").write_text(FIRMS_TESTS)
    (tmp_path / "pytest.ini").write_text(f"[pytest]\ncrosspit_config = own.toml\npythonpath = '{root}'\n")
    (tmp_path / "own.toml").write_text('[[classes]]\nroot = "XYZ"\nticks = "standard"\n')
    result = subprocess.run([sys.executable, "-m", "pytest"], cwd=tmp_path, capture_output=True, text=True)
    assert "1 failed, 2 passed" in result.stdout
    assert re.search(r"crosspit: FIRM1 -+\nin +8=FIX.4.2\|.*35=A", result.stdout)


@pytest.mark.crosspit(profile="edgx")
def test_the_marker_chooses_a_profile(crosspit_exchange):
    assert crosspit_exchange.control.market().profile == "edgx"
