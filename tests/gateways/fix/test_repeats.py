"""The short cut for repeated orders is invisible: commands, findings and bytes are as they are without it."""

import random
import re

import pytest

from exchange.commands import Configure
from exchange.rules import ClassRules
from exchange.terms import MILLISECOND, SECOND
from gateways.clock import ManualClock
from gateways.fix import forms, repeats
from gateways.fix.refusal import checked_order_id
from gateways.fix.settings import FixLogin
from protocol.fix.patterns import Pattern
from protocol.fix.values import timestamp_ns, timestamp_text
from tests.gateways.fix.harness import Market
from tests.protocol.fix.wire import TIME, framed

SERIES = "167=OPT|55={root}|200=203012|205=20|201=1|202={strike}"
ORDER = f"11={{id}}|60={{now}}|{SERIES}|54={{side}}|38={{qty}}|40={{type}}|44={{price}}|47=M|77=O"
BUYER, SELLER = (
    "54=1|78=1|80={qty}|11={id}|47=C|77=O",
    "54=2|78=2|80=60|11=b{other}|47=F|77=O|80={rest}|11=c{id}",
)
CROSS = f"548={{other}}|549=1|60={{now}}|{SERIES}|38={{total}}|40=2|44={{price}}|552=2"
LAYOUTS = [
    ("D", ORDER),
    ("D", ORDER + "|9370={auction}"),
    ("D", ORDER + "|1={account}|{extra}"),
    ("F", "11={id}|41={target}|60={now}"),
    ("F", f"11={{id}}|41={{target}}|60={{now}}|{SERIES}|54={{side}}|38={{qty}}"),
    ("s", f"550=1|{CROSS}|{BUYER}|{SELLER}|47=F|77=O"),
    ("s", f"550=1|{CROSS}|{SELLER}|47=B|77=C|{BUYER}"),
]
# For each blank: the usual values, and the odd ones.
BLANKS = {
    "root": (["XYZ"], ["ABC", "XYZ   301220C00100000", "000001"]),
    "strike": (["100", "105", "110.0"], ["101", "x", "-5"]),
    "side": (["1", "2"], ["5"]),
    "qty": (["100"], ["0", "7", "-1", "1.5", "1e3", "0100", "30000"]),
    "total": (["100"], ["7"]),
    "rest": (["40"], ["41"]),
    "type": (["2"], ["1", "4"]),
    "price": (["1.04", "1.05", "1.1"], ["0", "1.00001", "", "1,05", "-1", "1.055"]),
    "auction": (["100000000001", "10000000000a"], ["0", "000", "1-1", "1000000000001"]),
    "account": (["A", "548=o1"], ["caf\xe9", "A" * 17, "A" * 600]),
    "extra": (["59=0", "59=3"], ["97=Y", "43=Y", "7692=S", "9999=1", "526=x", "554=secret", "18=G f"]),
    "header": (["50=0001|57=TEST"], ["50=0001|57=LIVE", "50=0002|57=TEST"]),
    "sender": (["FIRM1"], ["FIRM1"] * 30 + ["FIRM2"]),
}


def script(seed):
    """Reads, each with the milliseconds that pass after it."""
    draw, now, seq = random.Random(seed), timestamp_ns(TIME), 2

    def pick(usual, odd):
        return draw.choice(odd if draw.random() < 0.015 else usual)

    for _ in range(120):
        data = b""
        for _ in range(draw.randint(1, 6)):
            kind, body = draw.choice(LAYOUTS)
            blanks = {name: pick(*choices) for name, choices in BLANKS.items()}
            for name in ("id", "other"):
                blanks[name] = pick([f"{name[0]}{seq}"], ["i2", "o1", "a@b", "~a", "a b", "x" * 21])
            blanks["target"] = pick([f"i{seq - draw.randint(1, 6)}"], ["a@b", "~a"])
            for name in ("sent", "now"):
                blanks[name] = pick([timestamp_text(now)], [timestamp_text(now - 5 * SECOND), "today"])
            text = f"35={kind}|34={{seq}}|49={{sender}}|52={{sent}}|56=CBOE|{{header}}|{body}"
            frame = framed(text.format(seq=seq, **blanks))
            seq += 1
            early = framed(text.format(seq=seq, **blanks | {"id": f"early{seq}"}))
            wrong_sum = frame.replace(b"|40=".replace(b"|", b"\x01"), b"\x0141=")
            length = frame.split(b"\x01")[1]
            wrong_length = frame.replace(length, length[:2] + length[:1:-1], 1)  # which keeps the sum
            before = pick([b""], [early, wrong_sum, wrong_length if wrong_length != frame else b"junk"])
            seq += before == early
            data += before + frame
        cut, passed = draw.choice([0, 0, draw.randrange(len(data))]), draw.choice([0, 1, 30])
        yield from ((data[:cut], 0), (data[cut:], passed))
        now += passed * MILLISECOND


async def outcome(seed, refuse_as, tapped):
    wall = ManualClock(timestamp_ns(TIME))
    market = Market([FixLogin(comp_id="FIRM1", efids=("FRMA",), refuse_as=refuse_as)], wall=wall)
    market.clock.advance(timestamp_ns(TIME) - market.clock.now())
    async with market:
        await market.log_on(body="50=0001|57=TEST|98=0|108=300")
        port, seen, decoded = market.venue.ports["FIRM1"], [], []
        link, receive = port.link, port.session.receive
        market.venue.after_batch(seen.extend)
        if tapped:  # and so takes its requests singly
            port.taps.append(lambda *message: seen.append(message))
            port.on_breach.append(seen.append)
        port.session.receive = lambda frame, now: (decoded.append(frame), receive(frame, now))
        for data, passed in script(seed):
            link.data_received(data)
            wall.advance(passed * MILLISECOND)
            market.pass_ms(passed)
        sent = list(market.venue.journal.stream("fix:FIRM1").read(1, 10**6))
        return (seen, sent, port.findings, port.received_count, port.sequences()), len(decoded)


@pytest.mark.parametrize("tapped", [True, False])
@pytest.mark.parametrize(("seed", "refuse_as"), [(7, ""), (2, "c1"), (10, ""), (4, "edgx")])
async def test_the_short_cut_changes_nothing(monkeypatch, seed, refuse_as, tapped):
    monkeypatch.setattr(repeats, "LESSONS_A_PATTERN", 10**9)
    expected, all_messages = await outcome(seed, refuse_as, tapped)
    monkeypatch.setattr(repeats, "LESSONS_A_PATTERN", 2)
    seen, decoded = await outcome(seed, refuse_as, tapped)
    assert seen == expected
    assert decoded < 0.7 * all_messages


async def test_a_multiplier_is_checked_against_the_class_as_it_now_is(monkeypatch):
    monkeypatch.setattr(repeats, "LESSONS_A_PATTERN", 1)
    async with Market() as market:
        firm = await market.log_on()
        for number in range(4):
            await firm.order(f"11=a{number}|231=100")
        market.venue.run(Configure((ClassRules("XYZ", mini=True),), market.venue.port_rules()))
        await firm.order("11=b0|231=100", "39=8")


async def test_a_finding_is_made_while_its_request_is_the_last_in_the_log(monkeypatch):
    monkeypatch.setattr(repeats, "LESSONS_A_PATTERN", 1)
    async with Market() as market:
        firm, port, evidence = await market.log_on(), market.venue.ports["FIRM1"], []

        def order(name):
            text = ORDER.format(id=name, now=now, root="XYZ", strike=100, side=1, qty=1, type=2, price=1)
            return firm.frame("D", text)

        now = timestamp_text(market.venue.wall.now())
        port.link.data_received(b"".join(map(order, "abc")))
        port.on_breach.append(
            lambda _: evidence.append([m for _, way, m in port.messages if way == "in"][-1])
        )
        port.link.data_received((reused := order("a")) + order("d"))
        assert evidence == [reused]


def test_a_body_length_may_be_padded():
    frame = framed(f"35=0|34=2|49=FIRM1|52={TIME}|56=CBOE")
    length = frame.split(b"\x01")[1][2:].decode()
    padded = frame.replace(b"\x019=", b"\x019=000", 1)
    assert Pattern(frame, {}, {}).sizes[length] == len(frame)
    assert Pattern(padded, {}, {}).sizes[f"000{length}"] == len(padded)


def test_every_id_that_it_takes_is_valid():
    for text in (chr(code) * length for code in range(256) for length in (1, 20, 21)):
        if re.fullmatch(forms.PLAIN_ID, text):
            assert checked_order_id(11, text) == text
