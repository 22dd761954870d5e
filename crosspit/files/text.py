"""Bytes to text, whichever editor or spreadsheet saved them."""

import codecs
import gzip
import io
import zipfile
import zlib
from pathlib import Path

MAX_BYTES = 256 << 20

# UTF-32 comes first: its little-endian mark begins with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_NOT_TEXT = (
    (b"PK\x03\x04", "a workbook or a zip archive: save it as CSV, or unpack it"),
    (b"\xd0\xcf\x11\xe0", "an Excel or Word file: save it as CSV or plain text"),
    (b"\x1f\x8b", "compressed with gzip: unpack it"),
    (b"{\\rtf", "rich text: save it as plain text"),
    (b"%PDF-", "a PDF"),
)


class FileError(ValueError):
    """A file cannot be used. `line` is 0 when the cause belongs to no one line."""

    def __init__(self, path: Path | str, cause: str, line: int = 0) -> None:
        super().__init__(path, cause, line)
        self.path = path
        self.cause = cause
        self.line = line

    def __str__(self) -> str:
        return f"{self.path}, line {self.line}: {self.cause}" if self.line else f"{self.path}: {self.cause}"


def read_bytes(path: Path | str) -> bytes:
    try:
        with open(path, "rb") as file:
            data = file.read(MAX_BYTES + 1)
    except OSError as error:
        raise FileError(path, f"cannot be read: {error.strerror or error}") from None
    except ValueError:
        raise FileError(repr(str(path)), "is not a file name") from None
    if len(data) > MAX_BYTES:
        raise FileError(path, f"is larger than {MAX_BYTES >> 20} MiB")
    return data


def unpacked(data: bytes, path: Path | str) -> bytes:
    """What a gzip file holds, or a zip archive of one file. Anything else comes back as it is."""
    try:
        if data.startswith(b"\x1f\x8b"):
            data = gzip.GzipFile(fileobj=io.BytesIO(data)).read(MAX_BYTES + 1)
        elif data.startswith(b"PK\x03\x04"):
            archive = zipfile.ZipFile(io.BytesIO(data))
            names = [name for name in archive.namelist() if not name.endswith("/") and "__MACOSX" not in name]
            if len(names) == 1:
                data = archive.open(names[0]).read(MAX_BYTES + 1)
    except (OSError, EOFError, ValueError, RuntimeError, zlib.error, zipfile.BadZipFile) as error:
        raise FileError(path, f"is an archive or a workbook that cannot be unpacked: {error}") from None
    if len(data) > MAX_BYTES:
        raise FileError(path, f"unpacks to more than {MAX_BYTES >> 20} MiB")
    return data


def read_text(path: Path | str, encoding: str = "") -> str:
    """The file's text, with `\\n` line ends. `encoding` applies only if the file has no byte-order mark."""
    return decode_text(read_bytes(path), path, encoding)


def decode_text(data: bytes, path: Path | str, encoding: str = "", *, lenient: bool = False) -> str:
    """`lenient` turns the letters of an unknown code page into U+FFFD, for formats whose data is ASCII."""
    for signature, kind in _NOT_TEXT:
        if data.startswith(signature):
            raise FileError(path, f"is not a text file; it is {kind}")
    marked = next((name for mark, name in _MARKS if data.startswith(mark)), "")
    encoding = marked or encoding or _unmarked_encoding(data)
    try:
        text = data.decode(encoding, "replace" if lenient and encoding == "utf-8" else "strict")
    except LookupError:
        raise FileError(path, f"{encoding!r} is not an encoding such as 'cp1252'") from None
    except UnicodeDecodeError as error:
        cause = f"byte 0x{data[error.start]:02X} is not {encoding.upper()}"
        if encoding == "utf-8":
            cause += ": the file may be in a legacy code page such as Windows-1252. Save it as UTF-8"
        line = _unify(data[: error.start].decode(encoding, "replace")).count("\n") + 1
        raise FileError(path, cause, line) from None
    text = _unify(text).rstrip("\x1a")  # DOS programs end a file with Ctrl-Z
    if "\0" in text:
        line = text.count("\n", 0, text.index("\0")) + 1
        raise FileError(path, "holds a NUL byte, so it is not a text file", line)
    return text


def _unmarked_encoding(data: bytes) -> str:
    """In UTF-16, every other byte of mostly ASCII text is zero."""
    head = data[:512]
    if head[1::2].count(0) > len(head) // 4:
        return "utf-16-le"
    if head[0::2].count(0) > len(head) // 4:
        return "utf-16-be"
    return "utf-8"


def _unify(text: str) -> str:
    """Files that were joined end to end have byte-order marks in the middle."""
    return text.replace("\ufeff", "").replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
