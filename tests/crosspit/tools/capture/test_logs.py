import bz2
import gzip
import io
import lzma

import pytest

from crosspit.files import FileError
from crosspit.tools.capture.chunks import CaptureError
from crosspit.tools.capture.decoding import Decoder
from crosspit.tools.capture.fix_logs import read_log
from crosspit.tools.capture.reading import read_recording
from protocol.fix.framing import seal


def fix(body):
    return seal("FIX.4.2", body.replace("|", "\x01").replace("!", "|"))


BEAT = fix("35=0|34=2|49=A|56=B|")
WRAPPED = fix(f"35=8|212={len(BEAT)}|213={BEAT.decode()}|11=a|")
QUOTING = fix("35=3|45=2|58=cannot read " + BEAT.decode().replace("\x01", "!") + "|373=5|")
LINES = fix("35=5|58=one\ntwo|")


def decode(data):
    decoder = Decoder()
    return list(decoder.decode(read_recording(io.BytesIO(data), "input")[0])), decoder.skipped


def summary(data):
    return [(found.place, found.problem[:14] or found.message["type"]) for found in decode(data)[0]]


@pytest.mark.parametrize("separator", [b"\x01", b"|", b"^A", b"\\001", b"\\u0001"])
@pytest.mark.parametrize("size", [1, 7, 1000])
def test_a_message_ends_where_its_body_length_says_however_the_log_arrives(separator, size):
    messages = [WRAPPED, LINES, BEAT, BEAT]
    log = b"".join(b"in: " + message.replace(b"\x01", separator) + b"\n" for message in messages)
    chunks = list(read_log(log[at : at + size] for at in range(0, len(log), size)))
    assert [chunk.data for chunk in chunks] == messages
    assert [chunk.place for chunk in chunks] == ["line 1", "line 2", "line 4", "line 5"]


def test_a_bar_stands_for_itself_where_the_checksum_says_so():
    message = fix("35=5|58=this!that|")
    assert [chunk.data for chunk in read_log([QUOTING, message.replace(b"\x01", b"|")])] == [QUOTING, message]


def test_a_message_is_given_before_more_is_read():
    def pipe():
        yield BEAT + b"\n"
        raise AssertionError("it waited for more")

    assert next(read_log(pipe())).data == BEAT


@pytest.mark.parametrize(
    ("bad", "problem"),
    [
        (b"8=FIX.4.2\x0135=D\x0134=2\x0110=000\x01", "a message must"),
        (BEAT.replace(b"FIX.4.2", b"FIX4.2.")[:8] + BEAT[9:], "CheckSum (10) "),
        (seal("FIX4.2", "35=0\x01"), "BeginString (8"),
        (BEAT.replace(b"9=2", b"9=9"), "the message is"),
        (BEAT.replace(b"9=2", b"9=1"), "BodyLength (9)"),
        (BEAT[:25], "the message is"),
        (BEAT[12:], "part of a FIX "),
        (BEAT.replace(b"\x01", b""), "nothing stands"),
    ],
)
def test_a_bad_message_is_marked_and_harms_no_other(bad, problem):
    assert summary(b"\n".join((BEAT, bad, BEAT))) == [("line 1", "0"), ("line 2", problem), ("line 3", "0")]


@pytest.mark.parametrize(
    "write",
    [
        lambda log: log,
        lambda log: log.replace(b"\n", b"\r"),
        lambda log: log.replace(b"\n", b"\0\r\n"),
        lambda log: b"\0" * 40 + log,
        lambda log: log.decode().encode("utf-16"),
        lambda log: log.decode().encode("utf-16-be"),
        gzip.compress,
        bz2.compress,
        lzma.compress,
    ],
)
def test_a_log_numbered_from_zero_however_it_was_saved(write):
    log = b"".join(b"%08d IN %b\n" % (number, BEAT) for number in range(2))
    assert summary(write(log)) == [("line 1", "0"), ("line 2", "0")]


def test_lines_with_no_message_are_counted_however_many_come_first():
    found, skipped = decode(b"Connecting, with 58=FIX.4.2\n\n" * 5000 + BEAT + b" (sent)\nDone")
    assert ([one.place for one in found], skipped) == (["line 10001"], {"lines with no message": 5001})


def test_a_file_that_cannot_be_unpacked_says_so():
    with pytest.raises(CaptureError, match="compressed file is cut short"):
        decode(gzip.compress(BEAT * 50)[:-9])
    with pytest.raises(FileError, match="compressed with zstd"):
        decode(b"\x28\xb5\x2f\xfd" + bytes(20))
