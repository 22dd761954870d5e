"""Whatever a client sends, it is graded, and nothing is raised."""

import random

import pytest

from protocol.fix.framing import seal
from tests.crosspit.tools.certification.conduct import test_boe, test_fix
from tests.crosspit.tools.certification.conduct.captures import capture
from tests.crosspit.tools.certification.conduct.logs import audit, messages

VALUES = ["", "0", "-1", "1", "Y", "A", "4", "8", "²", "1e400", "nan", "9" * 30, "00000000-00:00:00", "a=b"]
ROUNDS = 200


@pytest.mark.parametrize("profile", ["lenient", "c1"])
def test_damaged_fix(profile):
    dice, scripts = random.Random(profile), [*test_fix.FAULTS, *test_fix.HABITS]
    for _ in range(ROUNDS):
        frames = list(messages(";".join(dice.sample(scripts, 2))))
        for at in dice.choices(range(len(frames)), k=4):
            way, time, frame = frames[at]
            fields = frame.decode("latin-1").split("\x01")[2:-2]
            spot = dice.randrange(len(fields))
            changed = f"{fields[spot].partition('=')[0]}={dice.choice(VALUES)}"
            fields[spot : spot + 1] = dice.choice([[changed], [changed], [], [fields[spot]] * 2])
            frames[at] = way, time, seal("FIX.4.2", "\x01".join(fields) + "\x01")
        data = capture(frames) if dice.random() < 0.3 else b"\n".join(frame for _, _, frame in frames)
        verdict = audit(data, profile)
        assert verdict.errors + verdict.warnings == sum(verdict.counts.values())


def test_damaged_boe():
    dice = random.Random(0)
    for _ in range(ROUNDS):
        steps = [step for _, case in dice.sample(test_boe.CASES, 2) for step in case]
        for at in dice.choices(range(len(steps)), k=4):
            if isinstance(steps[at], tuple) and isinstance(frame := steps[at][1], bytes):
                spot = dice.randrange(len(frame))
                steps[at] = steps[at][0], frame[:spot] + dice.randbytes(1) + frame[spot + 1 :]
        verdict = test_boe.graded(steps)
        assert verdict.errors + verdict.warnings == sum(verdict.counts.values())
