"""FIX framing, decoding and description."""

from contextlib import suppress

from protocol.fix.decoder import Decoder
from protocol.fix.describe import describe
from protocol.fix.framing import Garbled, OversizeError, cut, seal

_HEADER = "34=2|49=FIRM1|52=20301220-14:30:00.000|56=CBOE"
_BODIES = [
    f"35=A|{_HEADER}|98=0|108=30|95=3|96=a|b|554=secret|",
    f"35=D|{_HEADER}|11=a|55=XYZ|200=203012|205=20|201=1|202=100|54=1|38=10.0|40=2|44=.5|47=C|77=O|",
    f"35=As|{_HEADER}|548=x|549=1|38=5|44=-1|555=1|654=L|552=2|54=1|78=1|80=5|11=a|54=2|78=1|80=5|11=b|54=1|",
]
SEEDS = [seal("FIX.4.2", body.replace("|", "\x01")) for body in _BODIES]
SEEDS += [body.replace("|", "\x01").encode() for body in _BODIES]


def feed(data: bytes) -> None:
    """As a stream, and again as one message's body, which gets past the checksum."""
    describe(data)
    stream = data + seal("FIX.4.2", data.decode("latin-1"))
    decoder, at = Decoder(), 0
    with suppress(OversizeError):
        while at < len(stream):
            frame, at = cut(stream, at, 16_384)
            if frame is None:
                break
            if not isinstance(frame, Garbled):
                (first, flaw), (second, again) = decoder.decode(frame), decoder.decode(frame)
                assert (first, str(flaw)) == (second, str(again)), "a known layout must read alike"
