"""FIX logs written as scripts. `>` is the client's message, `<` the exchange's, and `+5` is a pause."""

import io

from crosspit.tools.capture.framing import Framer
from crosspit.tools.capture.reading import read_recording
from crosspit.tools.certification.audit.auditor import Auditor
from crosspit.tools.certification.conduct.checklist import Checklist
from protocol.fix.framing import seal
from protocol.fix.values import SECOND, timestamp_text

START = 1_893_594_600 * SECOND  # 20300102-14:30:00
SERIES = "167=OPT 55=XYZ 200=203012 205=20 201=1 202=100"
BODIES = {
    ">A": "98=0 108=30",
    "<A": "98=0 108=30",
    ">D": f"11=a 21=1 60=now {SERIES} 54=1 38=10 40=2 44=1.15 47=C 77=O",
    ">F": f"11=c 41=a 60=now {SERIES} 54=1 38=10",
    ">G": f"11=b 41=a 60=now {SERIES} 54=1 38=10 40=2 44=1.20",
    "<8": "37=X 11=a 150=0 39=0",
    "<9": "37=X 11=c 41=a 39=2 434=1 102=0",
}
HEADER = {"8", "34", "43", "49", "50", "52", "56", "57", "97", "122"}
LOGON = ">A; <A"
ORDER = f"{LOGON}; >D; <8"
FILL = "<8 150=2 39=2 32=10 14=10"
PARTIAL = "<8 150=1 39=1 32=4 14=4"
REPLACED = "<8 11=b 41=a 150=5 39=5"
LOGOUT = ">5; <5"


def messages(script, client="FIRM1", exchange="CBOE", version="FIX.4.2"):
    """A field replaces the usual one, or with `-` removes it. Those after `&` are added as they stand."""
    now, numbers, times = START, {">": 1, "<": 1}, {}
    for step in filter(None, map(str.strip, script.replace("\n", ";").split(";"))):
        if step[0] == "+":
            now += int(float(step) * SECOND)
            continue
        now += SECOND // 500
        (kind, *changes), added = step.partition("&")[0].split(), step.partition("&")[2].split()
        way = kind[0]
        ids = f"49={client} 50=0001 56={exchange} 57=TEST"
        if way == "<":
            ids = f"49={exchange} 50=TEST 56={client} 57=0001"
        usual = f"8={version} 34={numbers[way]} {ids} 52=now {BODIES.get(kind, '')}"
        fields = dict(field.split("=", 1) for field in [*usual.split(), *changes])
        if fields["34"].isdigit() and ("43" not in fields or int(fields["34"]) >= numbers[way]):
            numbers[way] = int(fields["34"]) + 1
        first = times.setdefault((way, fields["34"]), now)
        stamps = {"now": timestamp_text(now), "first": timestamp_text(first)}
        begin = fields.pop("8")
        ordered = sorted(fields.items(), key=lambda field: field[0] not in HEADER)
        body = [f"{tag}={stamps.get(value, value)}" for tag, value in ordered if value != "-"]
        yield way, now, seal(begin, "".join(f"{field}\x01" for field in (f"35={kind[1:]}", *body, *added)))


def log(script, **options):
    return b"".join(frame + b"\n" for _, _, frame in messages(script, **options))


def audit(data, profile="lenient", **options):
    checklist = Checklist(profile)
    auditor = Auditor(checklist, profile, **options)
    chunks, captured = read_recording(io.BytesIO(data), "log")
    auditor.read(("log", frame) for frame in Framer(tolerant=captured).frames(chunks))
    return checklist.verdict("", {}, auditor.finish())


def found(verdict):
    """The checks that were broken, with errors in capitals."""
    names = {one.check.upper() if one.severity == "error" else one.check for one in verdict.findings}
    return " ".join(sorted(names))
