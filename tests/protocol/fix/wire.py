"""FIX as it looks in a log, framed here without the codec under test."""

TIME = "20301220-14:30:00.000"
ORDER = "11=a1|55=XYZ|167=OPT|200=203012|205=20|201=1|202=100|54=1|38=10|40=2|44=1.05|47=C|77=O"


def framed(body, begin="FIX.4.2"):
    data = (body.removesuffix("|") + "|").replace("|", "\x01").encode("latin-1")
    data = f"8={begin}\x019={len(data)}\x01".encode() + data
    return data + b"10=%03d\x01" % (sum(data) % 256)


def message(kind, seq, body="", sender="FIRM1", target="CBOE", begin="FIX.4.2", time=TIME):
    return framed(f"35={kind}|34={seq}|49={sender}|52={time}|56={target}|{body}", begin)


def pairs(text):
    return [(int(tag), value) for tag, _, value in (f.partition("=") for f in text.split("|") if f)]


def changed(text, changes):
    """The fields with some replaced or added. An empty value removes one."""
    return "|".join(f"{tag}={value}" for tag, value in dict(pairs(text) + pairs(changes)).items() if value)


class Seen(dict):
    """A received message, whose length and checksum have been checked."""

    def __init__(self, frame):
        self.text = frame.decode("latin-1").replace("\x01", "|")
        self.pairs = [
            (int(tag), value)
            for tag, _, value in (f.partition("=") for f in frame.decode("latin-1").split("\x01")[:-1])
        ]
        super().__init__(self.pairs)
        body = frame.index(b"\x0135=") + 1
        assert int(self[9]) == len(frame) - 7 - body
        assert self[10] == f"{sum(frame[:-7]) % 256:03}"
        assert all(value for _, value in self.pairs), self.text

    def check(self, expected):
        """Each field must have this value; an empty one must be absent."""
        wanted = dict(pairs(expected))
        assert {tag: self.get(tag, "") for tag in wanted} == wanted, self.text
        return self
