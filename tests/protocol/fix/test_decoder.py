from decimal import Decimal

import pytest
import simplefix
from hypothesis import given, settings
from hypothesis import strategies as st

from protocol.fix.decoder import Decoder
from protocol.fix.fields import split_fields
from protocol.fix.values import price_text, read_price, timestamp_ns, timestamp_text
from tests.protocol.fix.wire import ORDER, TIME, changed, framed, message

CROSS = "548=x|549=1|38=5|44=1|552=2|54=1|78=1|80=5|11=a|47=C|54=2|78=2|80=2|11=b|80=3|47=F|11=c"
seeded = settings(derandomize=True, deadline=None, max_examples=150)


def decode(kind, body, **options):
    """Twice, as the second message of a layout takes another path than the first."""
    decoder = Decoder(**options)
    (first, flaw), (second, again) = (decoder.decode(message(kind, 2, body)) for _ in range(2))
    assert (first, str(flaw)) == (second, str(again))
    return first, flaw


@pytest.mark.parametrize(
    ("field", "value"),
    [
        ("38=010", 10),
        ("38=10.0", 10),
        ("38=10.", 10),
        ("44=1.", 10_000),
        ("44=.5", 5_000),
        ("44=001.0500000000", 10_500),
        ("44=-0.35", -3_500),
        ("201=01", 1),
        ("205=5", "5"),
        ("60=20301220-14:30:00", "20301220-14:30:00"),
        ("60=20301220-14:30:60.123456789012", "20301220-14:30:60.123456789012"),
        ("58=a=b", "a=b"),
        ("21=1", "1"),
        ("207=W", "W"),
        ("528=A", "A"),
    ],
)
def test_every_certain_spelling_is_read(field, value):
    decoded, flaw = decode("D", changed(ORDER, field))
    assert flaw is None
    assert decoded[int(field.partition("=")[0])] == value


@pytest.mark.parametrize(
    ("kind", "body", "cause", "tag", "text"),
    [
        ("D", changed(ORDER, "38=10.5"), 5, 38, "OrderQty (38) is '10.5'"),
        ("D", changed(ORDER, "38=1e3"), 6, 38, "'1e3'"),
        ("D", changed(ORDER, "38=+1"), 6, 38, "'+1'"),
        ("D", changed(ORDER, "38=1_0"), 6, 38, "'1_0'"),
        ("D", changed(ORDER, "38=" + "9" * 30), 5, 38, "too large"),
        ("D", changed(ORDER, "44=."), 6, 44, "'.'"),
        ("D", changed(ORDER, "44=1,05"), 6, 44, "'1,05'"),
        ("D", changed(ORDER, "44=NaN"), 6, 44, "'NaN'"),
        ("D", changed(ORDER, "44=1.00001"), 5, 44, "4 decimal places"),
        ("D", changed(ORDER, "201=\xb2"), 6, 201, "an integer"),
        ("D", changed(ORDER, "54=9"), 5, 54, "Side (54) is '9'"),
        ("D", changed(ORDER, "18=G x"), 5, 18, "'G x'"),
        ("D", changed(ORDER, "60=20301320-00:00:00"), 6, 60, "YYYYMMDD"),
        ("D", changed(ORDER, "55="), 1, 55, "Symbol (55)"),
        ("D", ORDER + "|58=", 4, 58, "Text (58)"),
        ("D", ORDER + "|44=2", 13, 44, "second time"),
        ("D", ORDER + "|112=x", 2, 112, "NewOrderSingle"),
        ("D", ORDER + "|554=hunter2", 2, 554, "Password (554) is ***"),
        ("D", ORDER + "|2500=x", 0, 2500, "2500"),
        ("D", ORDER + "|abc=1", 0, None, "'abc'"),
        ("D", ORDER + "|58", 0, None, "'58'"),
        ("D", ORDER + "|9999=x" * 600, 99, None, "at most 512 fields"),
        ("8", "150=0", 11, None, "MsgType (35) is '8'"),
        ("As", CROSS.replace("78=2", "78=3"), 16, 78, "is 3, but 2 follow"),
        ("As", CROSS.replace("78=2", "78=1"), 16, 78, "is 1, but 2 follow"),
        ("As", CROSS.replace("78=2", "78=999999999"), 5, 78, "at most 10"),
        ("As", CROSS.replace("80=5|11=a", "11=a|80=5"), 15, 11, "opens with AllocQty (80)"),
        ("As", CROSS.replace("|11=b", ""), 1, 11, "entry 1 of NoAllocs (78)"),
    ],
)
def test_a_flaw_names_its_tag_value_and_cause(kind, body, cause, tag, text):
    decoded, flaw = decode(kind, body)
    assert (flaw.cause, flaw.tag) == (cause, tag)
    assert text in str(flaw)
    assert decoded[34] == 2


@pytest.mark.parametrize("body", [f"54=2|{CROSS}", f"{CROSS}|54=2"])
def test_side_is_told_apart_by_its_place(body):
    decoded, flaw = decode("As", body)
    assert (flaw, decoded[54]) == (None, "2")
    assert decoded[552] == [
        {54: "1", 78: [{80: 5, 11: "a", 47: "C"}]},
        {54: "2", 78: [{80: 2, 11: "b"}, {80: 3, 47: "F", 11: "c"}]},
    ]


def test_a_known_layout_does_not_hide_a_repeated_tag():
    decoder = Decoder()
    decoder.decode(message("D", 2, ORDER))
    assert decoder.decode(message("D", 3, ORDER + "|38=99"))[1].cause == 13


@pytest.mark.parametrize(("old", "new"), [("78=2", "78=1"), ("552=2", "552=1"), ("80=3", "80=x")])
def test_a_known_layout_of_groups_does_not_hide_a_wrong_count_or_value(old, new):
    decoder = Decoder()
    decoder.decode(message("As", 2, CROSS))
    again, _ = decoder.decode(message("As", 3, CROSS.replace("11=c", "11=d")))
    assert decoder.was_plain and again[552][1][78][1] == {80: 3, 47: "F", 11: "d"}
    wrong = message("As", 4, CROSS.replace(old, new))
    assert str(decoder.decode(wrong)[1]) == str(Decoder().decode(wrong)[1]) != "None"


def test_data_fields_may_hold_separators():
    decoded, flaw = decode("A", "108=30|95=8|96=a|58=b|c")
    assert (flaw, decoded[96], decoded.get(58)) == (None, "a\x0158=b\x01c", None)


def test_unknown_tags_are_ignored_and_told_of_unless_strict():
    ignored = []
    assert decode("D", ORDER + "|44000=y|5001=x", on_ignored=ignored.append)[1] is None
    assert set(ignored) == {44000, 5001}
    assert decode("D", ORDER + "|5001=x", strict=True)[1].tag == 5001


def test_header_fields_may_follow_the_body_unless_strict():
    frame = framed(f"35=D|{ORDER}|34=2|49=A|52={TIME}|56=B")
    assert Decoder().decode(frame)[1] is None
    assert Decoder(strict=True).decode(frame)[1].cause == 14


@seeded
@given(st.permutations(ORDER.split("|")))
def test_any_body_order_reads_alike_and_as_simplefix_reads_it(fields):
    frame = message("D", 2, "|".join(fields))
    assert Decoder().decode(frame) == Decoder().decode(message("D", 2, ORDER))
    parser = simplefix.FixParser()
    parser.append_buffer(frame)
    assert split_fields(frame) == [f"{tag}={value.decode()}" for tag, value in parser.get_message()]


@seeded
@given(st.integers(-(10**15), 10**15))
def test_prices_agree_with_decimal(price):
    assert Decimal(price_text(price)) * 10_000 == price == read_price(price_text(price))


@seeded
@given(st.integers(0, 4 * 10**12))
def test_timestamps_round_trip(milliseconds):
    assert timestamp_ns(timestamp_text(milliseconds * 10**6)) == milliseconds * 10**6


@seeded
@given(
    st.lists(
        st.sampled_from([*CROSS.split("|"), "555=1", "654=L", "95=3", "96=", "=", "x"])
        | st.text("0123456789=-.", max_size=8)
    )
)
def test_any_fields_give_a_message_or_a_flaw(fields):
    decoded, flaw = decode("As", "|".join(fields))
    assert decoded[35] == "As"
    assert flaw is not None or len(decoded[552]) <= 2
