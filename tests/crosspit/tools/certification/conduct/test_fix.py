import pytest

from tests.crosspit.tools.certification.conduct.logs import (
    FILL,
    LOGON,
    LOGOUT,
    ORDER,
    PARTIAL,
    REPLACED,
    SERIES,
    audit,
    found,
    log,
)

AGAIN = "43=Y 122=first"
RESENT = f">D 34=2 {AGAIN} 60=first"
LEG = "654={0} 600=XYZ 608=OC 611=20301220 612={1} 623=1 624={0} 564=O"
SPREAD = ">AB 11=s 60=now 167=MLEG 38=1 40=2 44=-0.50 47=C &"
CROSS = f">s 548=x 549=1 550=1 60=now {SERIES} 38=10 40=2 44=1.05 & 552=2"
SIDE = "54={} 78=1 80={} 11={} 47=C 77=O 9946=FRMA"
BEATS = "; +30; >0; <0" * 2

FAULTS = {
    # Form
    f"{LOGON}; >D 44=1,15": "FIELD-FORMAT",
    f"{LOGON}; >D 44=1e-05": "FIELD-FORMAT",
    f"{LOGON}; >D 54=BUY": "FIELD-FORMAT",
    f"{LOGON}; >D 1=": "FIELD-FORMAT",
    f"{LOGON}; >D 200=203002 205=30": "FIELD-FORMAT",
    f"{LOGON}; >D 52=20300102-14:30:00.5": "FIELD-FORMAT",
    f"{LOGON}; >D 60=2030-01-02T14:30:00": "FIELD-FORMAT",
    f"{LOGON}; >D & junk": "FIELD-FORMAT",
    f"{LOGON}; >D 1=None": "placeholder",
    f"{LOGON}; >D 54=-": "REQUIRED-FIELD",
    f"{LOGON}; >D 44=-": "REQUIRED-FIELD",
    f"{LOGON}; >D 202=-": "REQUIRED-FIELD",
    f"{LOGON}; >D 59=6": "REQUIRED-FIELD",
    f"{LOGON}; >D 52=-": "REQUIRED-FIELD",
    f"{LOGON}; >D & 44=1.20": "REPEATED-FIELD",
    f"{LOGON}; >D & 115=FRMA": "HEADER",
    f"{LOGON}; >D 49=FIRM2": "HEADER",
    f"{LOGON}; >D 8=FIX.4.4": "HEADER",
    f"{LOGON}; {SPREAD} 555=3 {LEG.format(1, 100)} {LEG.format(2, 105)}": "REPEATING-GROUP",
    f"{LOGON}; {SPREAD} 555=2 {LEG.format(1, 100)} {LEG.format(2, 100)}": "LEGS",
    f"{LOGON}; {CROSS} {SIDE.format(1, 10, 'p')} {SIDE.format(2, 9, 'q')}": "CROSS-SIDES",
    f"{LOGON}; {CROSS} {SIDE.format(1, 10, 'p')} {SIDE.format(1, 10, 'q')}": "CROSS-SIDES",
    f"{LOGON}; {CROSS} {SIDE.format(1, 10, 'p')} {SIDE.format(2, 10, 'p')}": "ID-IN-USE",
    f"{LOGON}; >D 44=1.1500000000000001": "FLOAT-NOISE",
    f"{LOGON}; >D 44=1.1499": "FLOAT-NOISE",
    f"{ORDER}; >G 44=1.1299 167=- 202=-": "FLOAT-NOISE",
    f"{LOGON}; >D 38=2.5": "FLOAT-NOISE",
    f"{LOGON}; >D 38=0": "ORDER-TERMS",
    f"{LOGON}; >D 59=6 126=20300102-09:30:00": "ORDER-TERMS",
    f"{LOGON}; >D; <3 45=2 373=1": "REJECTED-AS-MALFORMED",
    f"{ORDER}; >3 45=2 373=0": "report-rejected",
    # Time
    ">A 52=20300102-09:30:00.000; <A; >0 52=20300102-09:30:00.100": "CLOCK",
    ">A 52=20300102-23:30:00.000; <A": "CLOCK",
    f"{LOGON}; >D 60=20300102-09:30:00.000": "CLOCK",
    f"{LOGON}; >0 52=20300102-14:30:00.006; +9; <0; >0 52=20300102-14:30:00.006": "CLOCK",
    # Sequence numbers
    f"{ORDER}; >D 11=z 34=2": "SEQUENCE-REUSED",
    f"{ORDER}; >0 34=4; >0 34=6": "SEQUENCE-BROKEN",
    f"{ORDER}; >0 34=4; <2 7=3 16=3; >4 34=3 43=Y 123=Y 36=4": "sequence-skipped",
    f"{ORDER}; {LOGOUT}; >A 34=1; <5 58=too_low": "SEQUENCE-REUSED",
    f"{ORDER}; {LOGOUT}; >A 34=1; <A": "SEQUENCE-REUSED",
    f"{LOGON}; {LOGOUT}; >A 141=Y; <A 34=1": "RESET-NUMBER",
    f"{ORDER}; >4 36=1": "RESET-NUMBER",
    f"{ORDER}; >A 34=1 141=Y; <A 34=1": "reset-loses-reports",
    ">A; <5 58=wrong_password": "LOGON-REFUSED",
    f"{ORDER}; <0 34=2; >0; >0": "LOW-SEQUENCE-IGNORED",
    # Its own gaps
    f"{ORDER}; <0 34=5; >D 11=z; {LOGOUT}": "GAP-IGNORED",
    f"{ORDER}; <2 34=4 7=2 16=0; {RESENT}; <0; >0; {LOGOUT}": "GAP-IGNORED",
    f"{ORDER}; <0 34=5; >2 7=4 16=0": "GAP-IGNORED",
    f"{ORDER}; <0 34=6; >2 7=3 16=4; >0; {LOGOUT}": "GAP-IGNORED",
    f"{ORDER}; <0 34=5; >5 58=sequence_too_high": "GAP-IGNORED",
    f"{ORDER}; <0 34=5; >2 7=3 16=2": "RESEND-RANGE",
    f"{ORDER}; <0 34=5; >2 7=3 16=0; >2 7=3 16=0; >2 7=3 16=0": "resend-storm",
    f"{ORDER}; <8 34=2 {AGAIN}; >5 58=MsgSeqNum_too_low": "DUPLICATE-REFUSED",
    f"{ORDER}; <8 34=2 {AGAIN}; >3 45=2": "DUPLICATE-REFUSED",
    # The exchange's gaps
    f"{ORDER}; <2 7=2 16=0; >0; {LOGOUT}": "RESEND-UNANSWERED",
    f"{ORDER}; >0; <2 7=2 16=0; {RESENT}; >0; {LOGOUT}": "RESEND-UNANSWERED",
    f"{ORDER}; >0; <2 7=2 16=0; >4 34=3 43=Y 123=Y 36=4": "RESEND-UNANSWERED",
    f"{ORDER}; <2 7=2 16=0; >D 34=2 60=first": "POSS-DUP",
    f"{ORDER}; <2 7=2 16=0; {RESENT} 122=-": "POSS-DUP",
    f"{ORDER}; <2 7=2 16=0; {RESENT} 122=now": "POSS-DUP",
    f"{ORDER}; <2 7=2 16=0; {RESENT} 44=1.16": "RESEND-CHANGED",
    f"{ORDER}; <2 7=1 16=0; >A 34=1 {AGAIN}; {RESENT}": "SESSION-MESSAGE-RESENT",
    f"{ORDER}; <2 7=2 16=0; >4 34=2 43=Y 123=Y 36=2": "GAP-FILL",
    f"{ORDER}; <2 7=2 16=0; >4 123=Y 36=4": "GAP-FILL",
    f"{ORDER}; <2 7=2 16=0; >4 36=4": "hard-reset",
    f"{ORDER}; {FILL}; <2 7=2 16=0; >4 34=2 43=Y 123=Y 36=3; >D": "RESENT-AS-NEW",
    # Heartbeats and logouts
    f"{ORDER}; <1 112=x; >0; {LOGOUT}": "TEST-REQUEST-UNANSWERED",
    f"{ORDER}; <1 112=x; >0 112=y": "TEST-REQUEST-UNANSWERED",
    f"{ORDER}; +30; <0; +30; <0; >0": "HEARTBEAT-MISSED",
    f"{ORDER}; +31; <1 112=x; >0 112=x": "HEARTBEAT-MISSED",
    f"{ORDER}; >0; +31; <1 112=x; >0 112=x": "heartbeat-late",
    f"{ORDER}" + "; +30; >0" * 4: "DEAD-LINE-KEPT",
    f"{ORDER}; <5; >D 11=y; >D 11=z": "LOGOUT-UNANSWERED",
    f"{ORDER}; <5 58=end_of_session; >A; <A": "LOGOUT-UNANSWERED",
    f"{ORDER}; <5 58=heartbeat_timeout; >A; <A": "no-logout",
    f"{ORDER}; <5": "no-logout",
    f"{ORDER}; >5; >F": "AFTER-LOGOUT",
    # Orders
    f"{ORDER}; >D 44=1.25": "ID-IN-USE",
    f"{ORDER}; >F 11=a": "ID-IN-USE",
    f"{ORDER}; {FILL}; >D 44=1.25": "id-reused",
    f"{ORDER}; >F 41=nothing; <9 41=nothing 102=1": "UNKNOWN-ORDER",
    f"{ORDER}; >F 54=2": "CONTRADICTS-ORDER",
    f"{ORDER}; >G 202=105": "CONTRADICTS-ORDER",
    f"{ORDER}; >F 37=Y": "CONTRADICTS-ORDER",
    f"{ORDER}; {PARTIAL}; >F 38=6": "CONTRADICTS-ORDER",
    f"{ORDER}; >G 38=5; {REPLACED}; >F 41=b; {LOGOUT}": "CONTRADICTS-ORDER",
    f"{ORDER}; >G; {REPLACED}; >F; <9 102=1; {LOGOUT}": "STALE-ID",
    f"{ORDER}; >G; {REPLACED}; +3; >F; <9 102=1; >F 11=d 41=b": "STALE-ID",
    f"{ORDER}; >G; <9 11=b 434=2 102=3; +3; >F 41=b": "STALE-ID",
    f"{ORDER}; {FILL}; +3; >F": "finished-order",
    f"{ORDER}; {PARTIAL}; >G 38=6": "replace-size",
    f"{ORDER}; >F; >F 11=d; >F 11=e": "cancel-repeated",
    LOGON + "; >F 41=- 7700=AM" * 11: "repeated-mass-cancel",
    f"{LOGON}; >D; <8 150=8 39=8 103=1": "request-refused",
}

HABITS = [
    f"{ORDER}; >F; {FILL}; <9",
    f"{ORDER}; {FILL}; >F; <9",
    f"{ORDER}; >G; >G 11=d 41=b; >F 41=d; {REPLACED}; <8 11=d 41=b 150=5 39=5; <8 11=c 41=d 150=4 39=4",
    f"{ORDER}; >G; >F; {REPLACED}; <9 102=1",
    f"{ORDER}; >G; {REPLACED}; >F; <9 102=1; >F 11=d 41=b",
    f"{LOGON}; >D; >F; <8; <8 11=c 41=a 150=4 39=4",
    f"{ORDER}; >F 41=yesterday; <8 37=Y 11=c 41=yesterday 150=4 39=4",
    f"{ORDER}; >F 41=- 37=X 202=100.00",
    f"{LOGON}; >D 44=001.150 38=10.0 52=20300102-14:30:00.006000 60=20300102-14:20:00",
    f"{LOGON}; >D 52=20300102-14:30:00",
    f"{ORDER}; <2 7=1 16=0; >4 34=1 43=Y 123=Y 36=2; {RESENT}",
    f"{ORDER}; <2 7=1 16=999999; >4 34=1 43=Y 123=Y 36=3",
    f"{ORDER}; >D 97=Y",
    f"{ORDER}; <8 34=2 {AGAIN}; <0 34=2; >5 58=MsgSeqNum_too_low",
    f"{ORDER}; <2 34=4 7=2 16=0; {RESENT}; +30; >0; <0; >2 7=3 16=0",
    f"{ORDER}; >0 34=4; <2 7=3 16=3; >D 11=lost 34=3 {AGAIN}",
    f"{ORDER}; <0 34=6; >2 7=3 16=3; <4 34=3 43=Y 123=Y 36=4; >2 7=4 16=5; <4 34=4 43=Y 123=Y 36=6; >0; >0",
    f"{ORDER}; <1 112=x; >D 11=y; >D 11=z; >0 112=x",
    f"{ORDER}; <1 112=x; {LOGOUT}",
    f"{ORDER}; {FILL}; {LOGOUT}; >A 34=1 141=Y; <A 34=1 141=Y",
    f"{ORDER}; {LOGOUT}; +86400; >A 34=1; <A 34=1; >D",
    f"{ORDER}; >A 34=7; <A; <2 7=3 16=0; >4 34=3 43=Y 123=Y 36=8; >0",
    f"{ORDER}{BEATS}; +1; >0; +35; >0; <5; >5",
    f"{ORDER}; +95; >F 34=6; <8 34=6 11=c 41=a 150=4 39=4; >D 11=z; {LOGOUT}",
    f"{LOGON}; {SPREAD} 555=2 {LEG.format(1, 100)} {LEG.format(2, 105)}",
    f"{LOGON}; {CROSS} {SIDE.format(1, 10, 'p')} {SIDE.format(2, 10, 'q')}",
    f"<0 34=70; >0 34=90; {FILL} 11=earlier; >F 41=earlier; >D",
    ">A; >D; >G; >F 41=b; >5",
]


@pytest.mark.parametrize("script", FAULTS)
def test_fault(script):
    assert found(audit(log(script))).removesuffix(" unsupported") == FAULTS[script]


@pytest.mark.parametrize("script", HABITS)
def test_habit(script):
    verdict = audit(log(script))
    assert (found(verdict), verdict.exit_code) == ("", 0)


def test_a_wrong_checksum_is_the_clients_unless_the_log_was_edited():
    data = log(ORDER)
    assert found(audit(data.replace(b"44=1.15", b"44=1.16"))) == "FRAMING"
    verdict = audit(data.replace(b"FIRM1", b"HIDDEN"))
    assert (found(verdict), verdict.scope) == (
        "",
        ["The log of HIDDEN was edited, so its framing is not checked."],
    )


def test_what_only_cboe_refuses_is_an_error_under_its_profile():
    data = log(f"{LOGON}; >D 18=f 9303=R")
    assert (found(audit(data)), found(audit(data, "c1"))) == ("routable-iso", "ROUTABLE-ISO")


def test_another_venue_is_held_only_to_the_standard():
    stock = ">D 167=CS 55=IBM 200=- 205=- 201=- 202=- 47=- 77=- 38=0.5 44=101.12345"
    options = {"exchange": "BROKER", "version": "FIX.4.4"}
    assert found(audit(log(f"{LOGON}; {stock}", **options))) == ""
    assert found(audit(log(f"{LOGON}; {stock} 44=0.30000000000000004", **options))) == "FLOAT-NOISE"
    assert found(audit(log(f"{ORDER}; {FILL}; >D 60=-", **options))) == "ID-IN-USE REQUIRED-FIELD"


def test_an_item_is_passed_only_once_it_has_been_seen():
    verdict = audit(log(f"{ORDER}; {PARTIAL}; <1 112=x; >0 112=x; >F 54=2; {LOGOUT}"))
    seen = {result.name: result.status for result in verdict.tests if result.status != "not_seen"}
    passed = "logon messages clock sequence order instructions partial-fill test-request own-logout"
    assert seen == dict.fromkeys(passed.split(), "passed") | {"cancel": "failed"}
