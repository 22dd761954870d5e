"""Certification test files."""

from contextlib import suppress

from crosspit.files import ConversionError, FileError, parse_document
from crosspit.tools.certification.testfiles.catalogue import BUNDLED, parse_tests

SEEDS = [b"[[tests]]".join(path.read_bytes().split(b"[[tests]]")[:4]) for path in sorted(BUNDLED.iterdir())]


def feed(data: bytes) -> None:
    with suppress(FileError, ConversionError):
        parse_tests(parse_document(data, "desk.toml"), "desk")
