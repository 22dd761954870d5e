import pytest

from protocol.boe.codec import encode
from protocol.fix.values import SECOND
from tests.crosspit.tools.certification.conduct.captures import capture
from tests.crosspit.tools.certification.conduct.logs import START, audit, found

SERIES = {"Symbol": "XYZ", "MaturityDate": 20301220, "StrikePrice": 1_000_000, "PutOrCall": "1"}
TERMS = {"Side": "1", "OrderQty": 10, "Price": 11_500, "Capacity": "C", "OpenClose": "O"}


def says(name, seq=0, unit=0, **fields):
    return ">", encode(name, {key: value for key, value in fields.items() if value is not None}, unit, seq)


def told(name, seq=0, **fields):
    return "<", encode(name, fields, 1 if seq else 0, seq)


def login(claims=None, latest=0, received=0, status="A", only_named=0):
    units = [] if claims is None else [{"UnitNumber": 1, "UnitSequence": claims}]
    group = {"NoUnspecifiedUnitReplay": only_named, "Units": units}
    answer = {"LastReceivedSequenceNumber": received, "Units": [{"UnitNumber": 1, "UnitSequence": latest}]}
    return [
        (">", "open"),
        says("LoginRequest", SessionSubID="0001", Username="FRMA", Password="hunter2", ParamGroups=[group]),
        told("LoginResponse", LoginResponseStatus=status, **answer),
    ]


def order(seq=1, **changes):
    return says("NewOrder", seq, **{"ClOrdID": "a"} | SERIES | TERMS | changes)


def modify(seq, id, named="a", **changes):
    return says(
        "ModifyOrder", seq, ClOrdID=id, OrigClOrdID=named, **{"OrderQty": 10, "Price": 11_500} | changes
    )


def cancel(seq, named="a", time=START):
    return says("CancelOrder", seq, OrigClOrdID=named, SendTime=time)


def quotes(*sides):
    entries = [{"Symbol": "000001", "Side": side, "Price": price, "OrderQty": 5} for side, price in sides]
    marks = {"ClearingAccount": "MM", "Capacity": "M", "PostingInstruction": "P", "SendTime": START}
    return says("QuoteUpdate", 1, QuoteUpdateID="q", Quotes=entries, **marks)


COMPLETE, BEAT, DROP = told("ReplayComplete"), says("ClientHeartbeat"), ("<", "close")
ON = [*login(), COMPLETE]
OPEN = [*ON, order(), told("OrderAcknowledgment", 1, ClOrdID="a", TransactionTime=START)]
FILL = told("OrderExecution", 2, ClOrdID="a", LastShares=10, LeavesQty=0)

CASES = [
    ("FRAMING", [*ON, (">", order()[1][:2] + b"\x20\0" + order()[1][4:34])]),
    ("FRAMING", [*ON, (">", b"\xab\xab" + order()[1][2:])]),
    ("HEADER", [*ON, order(unit=1)]),
    ("HEADER", [*ON, says("ClientHeartbeat", 1)]),
    ("LOGON-FIRST", [(">", "open"), order()]),
    ("LOGON-REFUSED", login(status="N")),
    ("REQUEST-DURING-REPLAY", [*login(), order()]),
    ("SEQUENCE-REUSED", [*OPEN, order(ClOrdID="b")]),
    ("SEQUENCE-REUSED", [*login(received=9), COMPLETE, order()]),
    ("UNIT-SEQUENCE", [*OPEN, DROP, *login(claims=2, latest=3, received=1)]),
    ("reset-loses-reports", [*OPEN, DROP, *login(latest=3, received=1, only_named=1)]),
    ("HEARTBEAT-MISSED", [*OPEN, 6, BEAT]),
    ("heartbeat-late", [*OPEN, 3, BEAT]),
    ("AFTER-LOGOUT", [*OPEN, says("LogoutRequest"), cancel(2)]),
    ("no-logout", [*OPEN, (">", "close")]),
    ("BOE-FIELDS", [*ON, order(ClOrdID="a".ljust(20))]),
    ("BOE-FIELDS", [*ON, order(Side="B")]),
    ("FIELD-FORMAT", [*ON, order(Symbol="XYZ     ")]),
    ("FIELD-FORMAT", [*ON, order(MaturityDate=301220)]),
    ("REQUIRED-FIELD", [*ON, order(PutOrCall=None)]),
    ("FLOAT-NOISE", [*ON, order(Price=115)]),
    ("FLOAT-NOISE", [*OPEN, modify(2, "b", Price=11_299)]),
    ("ORDER-TERMS", [*ON, order(OrderQty=0)]),
    ("CLOCK", [*OPEN, cancel(2, time=START // 1000)]),
    ("QUOTE-TERMS", [*ON, quotes(("1", 11_000), ("2", 10_000))]),
    ("ID-IN-USE", [*OPEN, order(2)]),
    ("ID-IN-USE", [*OPEN, modify(2, "a", Price=12_000)]),
    ("UNKNOWN-ORDER", [*OPEN, cancel(2, "z"), told("CancelRejected", ClOrdID="z", CancelRejectReason="O")]),
    ("STALE-ID", [*OPEN, modify(2, "b"), told("OrderModified", 2, ClOrdID="b"), 2.2, cancel(3)]),
    ("finished-order", [*OPEN, FILL, 2, cancel(2)]),
    ("routable-iso", [*ON, order(ExecInst="f")]),
    ("", [*OPEN, FILL, cancel(2), told("CancelRejected", ClOrdID="a", CancelRejectReason="J")]),
    ("", [*OPEN, modify(2, "a", OrderQty=5), told("OrderModified", 2, ClOrdID="a"), cancel(3)]),
    ("", [*ON, order(0), order(0, ClOrdID="b"), order(70, ClOrdID="c")]),
    ("", [*OPEN, DROP, *login(claims=1, latest=2, received=1), FILL, COMPLETE, order(2, ClOrdID="b")]),
    ("", [*OPEN, FILL, DROP, *login(latest=2, received=1), OPEN[-1], FILL, COMPLETE, order(2, ClOrdID="b")]),
    ("", [*ON, quotes(("1", 10_000), ("2", 11_000))]),
    ("", [*ON, order(), DROP, *ON, order()]),
    ("", [FILL, cancel(9), order(10, ClOrdID="b")]),
]


def graded(steps):
    now, packets = START, []
    for step in steps:
        if isinstance(step, tuple):
            packets.append((step[0], now, step[1]))
        now += SECOND // 1000 if isinstance(step, tuple) else int(step * SECOND)
    return audit(capture(packets))


@pytest.mark.parametrize(("expected", "steps"), CASES)
def test_conversation(expected, steps):
    assert found(graded(steps)) == expected


def test_a_finding_has_its_packet_and_no_password():
    [finding] = graded(login(status="N")).findings
    assert (finding.place, finding.client) == ("log, packet 2", "FRMA:0001")
    assert "Password=***" in finding.message
