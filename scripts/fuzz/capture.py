"""Fuzz target: everything that `crosspit decode` and `crosspit audit` read."""

import io
from contextlib import suppress

from crosspit.files import FileError
from crosspit.tools.capture.chunks import CaptureError
from crosspit.tools.capture.decoding import Decoder
from crosspit.tools.capture.display import as_json, as_text
from crosspit.tools.capture.framing import Framer
from crosspit.tools.capture.pcap import PcapWriter
from crosspit.tools.capture.reading import read_recording
from crosspit.tools.certification.audit.auditor import Auditor
from crosspit.tools.certification.conduct.checklist import Checklist
from protocol.fix.framing import seal

_PITCH = bytes.fromhex("1600010107000000 0e29 05000000 0900000000000000")
_BOE = bytes.fromhex("baba 0800 03 00 00000000")
_FIX = seal("FIX.4.2", "35=0\x0149=FIRM1\x0156=CBOE\x0134=2\x01")


def _pcap() -> bytes:
    file = io.BytesIO()
    PcapWriter(file).write(1, ("127.0.0.1", 1), ("127.0.0.1", 2), _PITCH)
    return file.getvalue()


SEEDS = [
    _pcap(),
    _BOE + _PITCH + _FIX,
    (_PITCH + _BOE).hex(" ").encode(),
    b"00000000  ba ba 08 00 03 00 00 00  00 00                    |..........|\n0000000a\n",
    b"00000000: baba 0800 0300 0000 0000                 ..........\n",
    b"20300102-14:30:00.000 : " + _FIX.replace(b"\x01", b"|") + b"\n",
]


def feed(data: bytes) -> None:
    with suppress(CaptureError, FileError):
        chunks, captured = read_recording(io.BytesIO(data), "input")
        for decoded in Decoder(tolerant=captured).decode(chunks):
            as_text(decoded)
            as_json(decoded)
        chunks, captured = read_recording(io.BytesIO(data), "input")
        checklist = Checklist("c1")
        auditor = Auditor(checklist, "c1")
        auditor.read(("input", frame) for frame in Framer(tolerant=captured).frames(chunks))
        checklist.verdict("", {}, auditor.finish())
