import codecs

import pytest

from crosspit.files import FileError, decode_text, read_text

TEXT = "title = 'Zürich'\nqty = 1\n"


@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    ("mark", "encoding"),
    [
        (b"", "utf-8"),
        (codecs.BOM_UTF8, "utf-8"),
        (codecs.BOM_UTF16_LE, "utf-16-le"),
        (codecs.BOM_UTF16_BE, "utf-16-be"),
        (b"", "utf-16-le"),
        (b"", "utf-16-be"),
        (codecs.BOM_UTF32_LE, "utf-32-le"),
    ],
)
def test_every_unicode_encoding_and_line_end_gives_the_same_text(mark, encoding, ending):
    assert decode_text(mark + TEXT.replace("\n", ending).encode(encoding), "f") == TEXT


def test_a_legacy_code_page_is_named_with_its_line():
    with pytest.raises(FileError, match=r"f, line 2: byte 0xFC is not UTF-8.*code page"):
        decode_text(("\n" + TEXT).encode("cp1252"), "f")


def test_a_code_page_can_be_stated():
    assert decode_text(TEXT.encode("cp1252"), "f", "cp1252") == TEXT


@pytest.mark.parametrize(
    ("data", "cause"), [(b"PK\x03\x04rest", "workbook"), (b"\x1f\x8b\x08", "gzip"), (b"abcdefgh\0ij", "NUL")]
)
def test_what_is_not_text_is_named(data, cause):
    with pytest.raises(FileError, match=cause):
        decode_text(data, "f")


def test_a_missing_file_and_a_folder_are_named(tmp_path):
    with pytest.raises(FileError, match=r"absent\.toml: cannot be read: No such file"):
        read_text(tmp_path / "absent.toml")
    with pytest.raises(FileError, match="Is a directory"):
        read_text(tmp_path)
