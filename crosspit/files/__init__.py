"""Users' files, read as people really save them. What is not certain is refused with file, line and cause."""

from crosspit.files.conversion import ConversionError, convert
from crosspit.files.documents import convert_document, parse_document, read_document
from crosspit.files.spellings import to_date, to_decimal
from crosspit.files.text import FileError, decode_text, read_text

__all__ = [
    "ConversionError",
    "FileError",
    "convert",
    "convert_document",
    "decode_text",
    "parse_document",
    "read_document",
    "read_text",
    "to_date",
    "to_decimal",
]
