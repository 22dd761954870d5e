from pathlib import Path

import pytest
from msgspec import structs

from crosspit.files import FileError
from crosspit.server.listings.catalogue import Catalogue
from crosspit.server.settings import Settings, load_settings, with_free_ports
from crosspit.server.settings.market import ClassSettings, MarketSettings
from crosspit.server.settings.template import template
from exchange.rules import ClassRules, MarketLimits
from tests.crosspit.test_docs import blocks


@pytest.fixture
def load(tmp_path):
    def load(text, encoding="utf-8", **environment):
        (tmp_path / "a.toml").write_text(text, encoding)
        return load_settings(tmp_path / "a.toml", environment)

    return load


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_the_template_holds_the_defaults(load, encoding):
    settings = load(template(), encoding)
    assert structs.replace(settings, classes=()) == Settings()
    assert Catalogue(settings.market, settings.classes).classes == Catalogue(settings.market).classes


def test_every_rule_of_a_class_and_every_market_limit_is_a_setting():
    assert set(ClassSettings.__struct_fields__) == set(ClassRules.__struct_fields__)
    assert ClassSettings(root="A").rules(ClassRules("A")) == ClassRules("A")
    limits = {name.replace("_port", "_login"): 7 for name in MarketLimits.__struct_fields__}
    assert set(structs.astuple(MarketSettings(**limits).limits())) == {7}


def test_a_class_in_dollars_and_any_letter_case(load):
    [settings] = load('[Classes]\nRoot = "xyz"\nAuction-Tick = "0,05"\nmechanisms = ["AIM", "C_SAM"]').classes
    assert settings.rules(ClassRules(settings.root)) == ClassRules(
        "XYZ", auction_tick=500, mechanisms=("aim", "c-sam")
    )


def test_paths_start_at_the_files_folder(load, tmp_path):
    settings = load('market.instruments = ["a.csv", "/lists/b.csv"]\nboe.tls.certificate = "tls/c.pem"')
    assert settings.market.instruments == (str(tmp_path / "a.csv"), "/lists/b.csv")
    assert (Path(settings.boe.tls.certificate), settings.boe.tls.key) == (tmp_path / "tls/c.pem", "")


def test_values_from_the_environment(load):
    settings = load('http = { token = "${TOKEN}", port = "${PORT:-8000}" }', TOKEN="abc")
    assert (settings.http.token, settings.http.port) == ("abc", 8000)
    for environment in ({}, {"TOKEN": ""}):
        with pytest.raises(
            FileError, match=r"line 1: http\.token: the environment variable TOKEN is not set"
        ):
            load('http.token = "${TOKEN}"', **environment)


def test_free_ports_cover_every_listener():
    settings = with_free_ports(Settings())
    feeds = settings.feeds
    assert {settings.fix.port, settings.boe.port, settings.http.port, feeds.gap_port, feeds.spin_port} == {0}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('host = "0.0.0.0"', r"line 1: host: listening on 0\.0\.0\.0 needs limits\.sources.*http\.token"),
        ('host = "::"\nhttp.token = "abc"', r"needs limits\.sources"),
        ('host = "0.0.0.0"\nlimits.sources = ["192.0.2.0/24"]', r"needs http\.token"),
        ('host = ""', "is not an IP address"),
        ("[fix]\nprot = 1", r"line 2: fix\.prot: unknown key\. Did you mean 'port'"),
        ("[fix]\nport = 70000", "line 2: .*70000 is not allowed.*0 to 65535"),
        ('[[classes]]\nroot = "A"\nauction_period_ms = 1001', "line 3: .*100 to 1000"),
        ('[[classes]]\nroot = "A"\nauction_tick = 0.005', "line 3: .*whole number of cents"),
        ('[[classes]]\nroot = "A"\n[[classes]]\nroot = "a"', "line 4: .*class A is given twice"),
        ('[schedule]\nopen = "17:00"', "line 1: schedule: .*must be in that order"),
        ("[schedule]\nenabled = true\nday_roll_at = 12:00", "line 3: .*must lie outside"),
        (
            '[[boe.logins]]\nefids = "A"\nwaived_checks = "routable_iso"',
            "line 3: .*Did you mean 'routable-iso'",
        ),
        ('limits.sources = "office"', "'office' is not an address or a network"),
    ],
)
def test_refusals(load, text, message):
    with pytest.raises(FileError, match=message):
        load(text)


def test_listening_beyond_loopback_with_both_choices_made(load):
    assert (
        load('host = "0.0.0.0"\nlimits.sources = ["192.0.2.0/24"]\nhttp.token = "abc"').address == "0.0.0.0"
    )


def test_the_samples_of_the_journal_and_surveillance_pages(load):
    assert load(blocks("journal.md", "toml")[0]) == Settings()
    assert load(blocks("surveillance.md", "toml")[0]).surveillance.affiliates[0].efids == ("FRMA", "FRMB")
