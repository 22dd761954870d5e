"""Experiment files."""

from contextlib import suppress

from crosspit.files import ConversionError, FileError, convert, parse_document
from crosspit.tools.lab.experiment.study import Study, bundled

SEEDS = [path.read_bytes() for path in bundled().values()]


def feed(data: bytes) -> None:
    with suppress(FileError, ConversionError):
        convert(parse_document(data, "study.toml"), Study)
