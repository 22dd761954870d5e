import pytest

from crosspit.files.moments import Moments


@pytest.mark.parametrize(
    ("earlier", "later", "seconds"),
    [
        ("09:30:00", "09:30:01.5", 1.5),
        ("09:30:00,25", "9:31", 59.75),
        ("11:59 AM", "12:01 PM", 120),
        ("2030-12-20T14:30:00Z", "2030-12-20 09:30:02-05:00", 2),
        ("2030-12-20 09:30:00 EST", "2030-12-20T14:30:00.000000001+0000", 1e-9),
        ("20301220-23:59:59.000", "20301221-00:00:01.000", 2),
        ("01/02/2030 09:30", "13/02/2030 09:30", 12 * 86_400),
        ("20301220093000", "20301220093100", 60),
        ("20301220 34200000", "20301220 34200250", 0.25),
        ("2030-12-19", "2030-12-20", 86_400),
        ("20301231", "20310101", 86_400),
        ("0", "2.5", 2.5),
        ("34200000", "34201000", 1),
        ("1924007400", "1924007400.25", 0.25),
        ("1924007400000", "1924007400250", 0.25),
        ("1924007400000000", "1924007400000250", 250e-6),
        ("1924007400000000000", "1924007400000000250", 250e-9),
    ],
)
def test_differences(earlier, later, seconds):
    read = Moments([earlier, later]).nanoseconds
    assert read(later) - read(earlier) == round(seconds * 1e9)


@pytest.mark.parametrize("text", ["", "soon", "25:00", "13:00 pm", "09:30 CET", "01/02/2030 09:30", "1.9e9"])
def test_what_is_not_certain_is_refused(text):
    with pytest.raises(ValueError, match=r"is not a time|could be"):
        Moments([text]).nanoseconds(text)


def test_a_spreadsheets_day_numbers_are_not_taken_for_seconds():
    with pytest.raises(ValueError, match="day number"):
        Moments(["46374.3958333", "46374.5632176"]).nanoseconds("46374.3958333")
