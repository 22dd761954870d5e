import pytest
from msgspec.structs import replace

from crosspit.files import FileError
from crosspit.server.settings import Profile, Settings, load_settings, with_free_ports, with_profile
from crosspit.server.settings.profiles import PROFILES, all_rules
from crosspit.server.settings.template import template
from exchange.rules import ClassRules


@pytest.fixture
def load(tmp_path):
    def load(text, profile=None, **environment):
        (tmp_path / "a.toml").write_text(text)
        return load_settings(tmp_path / "a.toml", environment, profile=profile)

    return load


def test_the_flag_goes_before_the_file_and_the_file_before_the_environment(load):
    assert load("").profile == "lenient"
    assert load("", CROSSPIT_PROFILE="C1").profile == "c1"
    assert load_settings(None, {"CROSSPIT_PROFILE": "edgx"}).profile == "edgx"
    assert load('Profile = "lenient"', CROSSPIT_PROFILE="c1").profile == "lenient"
    assert load('profile = "c1"', "edgx").profile == "edgx"


def test_an_unknown_profile_is_refused_with_its_origin(load):
    with pytest.raises(FileError, match=r"CROSSPIT_PROFILE: 'c2' is not allowed.*'c1', 'edgx', 'lenient'"):
        load("", CROSSPIT_PROFILE="c2")


def test_what_the_user_writes_stays_even_if_it_is_the_lenient_default(load):
    logins = '{ comp_id = "A", efids = "A", Max-Open-Orders = 1000000 }, { comp_id = "B", efids = "B" }'
    settings = with_profile(with_free_ports(load(f"fix.logins = [{logins}]", "c1")))
    assert [login.max_open_orders for login in settings.fix.logins] == [1_000_000, 200_000]
    assert {login.max_open_orders for login in settings.boe.logins} == {200_000}
    assert Profile("c1").departures(settings) == ["max_open_orders"]


def test_settings_made_in_python_get_their_profile():
    assert with_profile(Settings(profile="edgx")).boe.logins[0].max_open_orders == 200_000


def test_a_class_keeps_what_the_profile_does_not_set(load):
    listed = ClassRules("A", ticks="standard")
    rules = Profile("c1").class_rules(listed)
    assert (rules.ticks, rules.improve_only_when_one_tick_wide) == ("standard", True)
    assert Profile().class_rules(rules) == listed
    for root in "A*":
        tables = load(
            f'classes = {{ root = "{root}", improve_only_when_one_tick_wide = false }}', "c1"
        ).classes
        assert not Profile("c1").class_rules(listed, tables).improve_only_when_one_tick_wide


@pytest.mark.parametrize("name", PROFILES)
def test_the_template_leaves_a_profile_whole(load, name):
    settings = load(template(), CROSSPIT_PROFILE=name)
    assert replace(settings, classes=()) == load_settings(None, profile=name)
    listed = ClassRules("XYZ")
    assert Profile(name).class_rules(listed, settings.classes) == Profile(name).class_rules(listed)


def test_every_rule_differs_somewhere():
    for rule in all_rules():
        assert rule.roots or len({rule.value(name) for name in PROFILES}) > 1, rule.setting
