"""Scenario files: any bytes are refused with a cause, or play to the end."""

import asyncio

from crosspit.files import ConversionError, FileError, convert, parse_document
from crosspit.tools.scenarios.catalogue import bundled
from crosspit.tools.scenarios.player import play
from crosspit.tools.scenarios.scenario import Scenario

SEEDS: list[bytes] = [path.read_bytes() for path in bundled().values()]


def feed(data: bytes) -> None:
    try:
        scenario: Scenario = convert(parse_document(data, "fuzz.toml"), Scenario)
    except FileError, ConversionError:
        return
    asyncio.run(play(scenario))
