"""A program written against a release keeps working."""

from pathlib import Path

from tests.released.surface import arguments, outer_surface, resolve

LINES = Path(__file__).with_name("surface.txt").read_text().splitlines()
RELEASED = {name: set(parts) for name, *parts in map(str.split, LINES)}


def test_released_names_take_their_arguments():
    lost = {
        name: parts - set(arguments(found) if callable(found := resolve(name)) else ())
        for name, parts in RELEASED.items()
        if ":" in name
    }
    assert {name: parts for name, parts in lost.items() if parts} == {}


def test_released_flags_routes_and_settings_are_there():
    today = outer_surface()
    released = {name: parts for name, parts in RELEASED.items() if ":" not in name}
    assert released.keys() <= today.keys()
    assert {name: lost for name, parts in released.items() if (lost := parts - set(today[name]))} == {}
