import contextlib
import datetime
from decimal import Decimal
from typing import Annotated, Literal

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from msgspec import Meta, Struct

from crosspit.files import (
    ConversionError,
    FileError,
    convert,
    convert_document,
    parse_document,
    read_document,
)


class Order(Struct, tag="order", tag_field="do"):
    side: Literal["buy", "sell"]
    qty: Annotated[int, Meta(ge=1, le=999)] = 1
    price: Decimal | None = None
    auto_match: bool | Decimal = False


class Wait(Struct, tag="wait", tag_field="do"):
    until: datetime.time


class Story(Struct):
    steps: tuple[Order | Wait, ...] = ()
    names: dict[str, int] = {}
    password: Annotated[str, Meta(max_length=4)] = ""


def load(tmp_path, text, name="story.toml"):
    path = tmp_path / name
    path.write_text(text)
    return convert_document(read_document(path), Story, path)


def test_fractions_are_exact_in_both_formats():
    assert (
        parse_document(b"price = 1.04", "a")
        == parse_document(b'{"price": 1.04}', "a")
        == {"price": Decimal("1.04")}
    )


def test_keys_and_words_in_any_case_and_values_in_quotes(tmp_path):
    story = load(
        tmp_path,
        """
        NAMES = { Kept = "7" }
        [[Steps]]
        Do = "ORDER"
        Side = "Buy"
        qty = "10"
        price = 1,04  # a decimal comma
        Auto-Match = TRUE
        [[Steps]]
        do = "wait"
        until = "4:15 pm"
        """,
    )
    assert story == Story((Order("buy", 10, Decimal("1.04"), True), Wait(datetime.time(16, 15))), {"Kept": 7})


@pytest.mark.parametrize(
    ("written", "read"), [(True, True), ("yes", True), ("1", Decimal(1)), (1, Decimal(1))]
)
def test_a_union_keeps_numbers_and_truth_apart(written, read):
    value = convert({"side": "buy", "auto_match": written}, Order).auto_match
    assert (type(value), value) == (type(read), read)


@pytest.mark.parametrize(
    ("lines", "message"),
    [
        (
            'side = "bye"',
            r"line 6: steps\[2\]\.side: 'bye' is not allowed.*'buy', 'sell'\. Did you mean 'buy'",
        ),
        ('side = "buy"\nqty = 0', r"line 7: steps\[2\]\.qty: 0 is not allowed.*whole number from 1 to 999"),
        ('side = "buy"\nqty = 1.5', "1.5 is not allowed"),
        ('side = "buy"\nqty = true', "true is not allowed"),
        ('side = "buy"\nprise = 1', r"line 7: steps\[2\]\.prise: unknown key\. Did you mean 'price'"),
        ('side = "buy"\nSIDE = "sell"', "line 7: .*given twice"),
        ('side = "buy"\nprice = "1,040"', "could be 1.04 or 1040"),
        ('side = "buy"\nprice = nan', "NaN is not allowed"),
        ("", r"line 4: steps\[2\]: 'side' is missing"),
        ("side = buy", "line 6: not valid TOML.*needs quotes"),
        ("side = \u201cbuy\u201d", "line 6: .*straight quotes"),
    ],
)
def test_a_refusal_names_line_key_value_and_what_is_allowed(tmp_path, lines, message):
    with pytest.raises(FileError, match=message):
        load(tmp_path, f'[[steps]]\ndo = "order"\nside = "buy"\n[[steps]]\ndo = "order"\n{lines}')


def test_lines_are_found_in_inline_tables_and_json(tmp_path):
    with pytest.raises(FileError, match=r"line 3: steps\[2\]\.do: 'wiat'.*Did you mean 'wait'"):
        load(tmp_path, 'steps = [\n{ do = "order", side = "buy" },  # [x]\n{ do = "wiat" },\n]')
    with pytest.raises(FileError, match=r"line 3: steps\[1\]\.qty"):
        load(tmp_path, '{"steps": [\n{"do": "order", "price": 1.5, "side": "buy",\n"qty": 0}]}', "story.json")


@pytest.mark.parametrize("line", ['password = "hunter2"', "password = hunter2"])
def test_a_password_is_never_shown(tmp_path, line):
    with pytest.raises(FileError) as refusal:
        load(tmp_path, line)
    assert "hunter2" not in str(refusal.value)


def test_a_code_page_is_harmless_in_a_comment_only():
    assert parse_document("# Zürich\nqty = 1".encode("cp1252"), "a") == {"qty": 1}
    with pytest.raises(FileError, match=r"line 2: .*code page"):
        parse_document('qty = 1\ntitle = "Zürich"'.encode("cp1252"), "a")


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b'{"a": 1, "a": 2}', "given twice"),
        (b"a = " + b"[" * 5000, "nested too deeply"),
        (b"a = " + b"9" * 5000, "too large"),
    ],
)
def test_hostile_documents(data, cause):
    with pytest.raises(FileError, match=cause):
        parse_document(data, "a")


VALUES = st.recursive(
    st.none()
    | st.booleans()
    | st.integers()
    | st.decimals()
    | st.sampled_from(["order", "buy", "1,5", "9:30", ""]),
    lambda inner: (
        st.lists(inner, max_size=3)
        | st.dictionaries(st.sampled_from(["steps", "do", "side", "qty", "price", "until", "names"]), inner)
    ),
    max_leaves=8,
)


@settings(derandomize=True, deadline=None)
@given(VALUES)
def test_any_document_converts_or_is_refused(document):
    with contextlib.suppress(ConversionError):
        assert isinstance(convert(document, Story), Story)
