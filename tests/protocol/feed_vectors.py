"""Packets captured from Cboe's and OPRA's real feeds. They are not ours, so they live outside the project."""

import json
from pathlib import Path

import pytest

FOLDER = Path(__file__).parents[3] / "shared" / "wire" / "vectors" / "feeds"


def vectors(*protocols):
    found = [
        pytest.param(bytes.fromhex(path.with_suffix(".hex").read_text()), expected, id=path.stem)
        for path in sorted(FOLDER.glob("*.json"))
        if (expected := json.loads(path.read_text()))["protocol"] in protocols
    ]
    return found or [pytest.param(None, None, marks=pytest.mark.skip(reason="../shared is absent"))]
