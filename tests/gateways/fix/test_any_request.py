"""Whatever is done to a valid request, it gets an answer that fits the dictionary, and the session lives."""

import random

from gateways.fix.settings import FixLogin
from protocol.fix.tags import FIELDS
from tests.gateways.fix.harness import VERTICAL, Market
from tests.gateways.fix.test_auctions import CROSS
from tests.gateways.fix.test_complex import LONG, SIDES
from tests.protocol.fix.wire import ORDER, changed, pairs

REQUESTS = [
    ("D", ORDER),
    ("D", changed(ORDER, "11=s|54=2|111=2|59=6|126=20301219-20:00:00|7692=FS|7928=DM|7699=1")),
    ("AB", LONG),
    ("AB", "11=n|55=000007|54=2|38=3|40=2|44=0.5|47=M|7692=S|555=2|654=1|564=C|654=2|564=O"),
    ("AB", "11=k|38=1|40=2|44=98|47=M|555=2|654=S|600=XYZ|608=E|623=100|624=5|654=C|600=000001|623=1|624=1"),
    ("s", f"9040=2|9044=1.02|{CROSS}"),
    ("As", f"548=X|549=1|54=1|38=100|44=0.50|{VERTICAL}|{SIDES}"),
    ("c", f"11=d|320=Q|{VERTICAL}"),
    ("F", "11=c|41=a1|37=1|38=10"),
    ("F", "115=FRMA|11=all|7700=FBNBC|7695=M|7698=1|7699=1"),
    ("G", "11=a2|41=a1|38=5|44=1.04|54=1|111=1|9619=Y"),
]
VALUES = [
    "0",
    "1",
    "2",
    "3",
    "5",
    "-1",
    "99999999999999",
    "-99999999999999",
    "0.0001",
    "Y",
    "N",
    "M",
    "E",
    "f",
]
VALUES += ["XYZ", "000001", "000007", "20300231", " ", "\xff\n", "x" * 40, "x" * 300, "29991231-23:59:60"]
BODY_TAGS = sorted(FIELDS.keys() - {8, 9, 10, 34, 35, 36, 49, 56, 97})


def mutated(rng, requests=REQUESTS):
    kind, body = rng.choice(requests)
    fields = pairs(body)
    for _ in range(rng.randrange(3)):
        at = rng.randrange(len(fields))
        match rng.randrange(4):
            case 0:
                del fields[at]
            case 1:
                fields.insert(rng.choice([0, at]), (rng.choice(BODY_TAGS), rng.choice(VALUES)))
            case _:
                fields[at] = fields[at][0], rng.choice(VALUES)
    return kind, "|".join(f"{tag}={value}" for tag, value in fields)


async def test_mutated_requests(count=1500, seed=1):
    rng = random.Random(seed)
    async with Market([FixLogin(comp_id="DROP", efids=("FRMA",), role="drop-orders")]) as market:
        firm, drop = await market.log_on(), await market.log_on("DROP")
        exec_ids = []
        for _ in range(count):
            request = mutated(rng)
            firm.send(*request)
            answers = await firm.rest()
            assert answers or "7700=" in request[1], request
            exec_ids += [seen[17] for seen in answers if 17 in seen]
            market.pass_ms(20)
        assert len(exec_ids) == len(set(exec_ids))
        assert {seen[17] for seen in await drop.rest() if 17 in seen} & set(exec_ids)
