"""Fuzz target: settings files, which covers the TOML and JSON reader and the search for a key's line."""

from crosspit.files import ConversionError, FileError, convert, decode_text, parse_document
from crosspit.files.locations import line_of
from crosspit.server.settings import Settings

SEEDS: list[bytes] = [
    b'host = "127.0.0.1"\n[[classes]]\nroot = "XYZ"\nauction_tick = 0,05\nmini = TRUE\n',
    b'[schedule]\nopen = 9:30\nclose = "4:15 pm"\nholidays = [2030-12-25, "1 Jan 2031"]\n',
    b'[[fix.logins]]\ncomp_id = "A"\nefids = ["a"]\nprice_collar = 1.5\n'
    b'risk = [{measure = "count", limit = 1}]\n',
    b'{"limits": {"sources": ["192.0.2.0/24"], "logon_seconds": 1.5}, "opra": {"stub": "opra:9883"}}',
]


def feed(data: bytes) -> None:
    try:
        convert(parse_document(data, "fuzz"), Settings)
    except ConversionError as error:
        line_of(decode_text(data, "fuzz", lenient=True), error.key)
    except FileError:
        pass
