import json
import signal
import subprocess
import sys
from pathlib import Path

from tests.crosspit.serving import CROSSPIT, get, run
from tests.gateways.fix.stock import QUICKFIX_PYTHON, needs_quickfix

APPLICATION = Path(__file__).with_name("quickfix_application.py")
SETTINGS = """[DEFAULT]
ConnectionType=initiator
SocketConnectHost=127.0.0.1
SocketConnectPort=$CROSSPIT_FIX_PORT
StartTime=00:00:00
EndTime=00:00:00
HeartBtInt=30
ReconnectInterval=1
FileStorePath=store
FileLogPath=log
DataDictionary=crosspit-FIX42.xml
[SESSION]
BeginString=FIX.4.2
SenderCompID=$CROSSPIT_FIX_LOGIN
TargetCompID=CBOE
"""
TROUBLES = "gap,resend-request,test-request,duplicate,partial-fill,cancel-crosses-fill,logout,reconnect"


@needs_quickfix
def test_an_unmodified_quickfix_application_is_graded_live_and_by_its_log(tmp_path):
    run("dictionary", "crosspit-FIX42.xml", cwd=tmp_path)
    start = f'cat > client.cfg <<END\n{SETTINGS}END\nexec "{QUICKFIX_PYTHON}" "{APPLICATION}" client.cfg 15'
    options = ["--require", TROUBLES, "--json", "report.json"]
    watched = run("certify", "watch", *options, "--", "sh", "-c", start, cwd=tmp_path)
    assert watched.returncode == 0, watched.stdout
    live = json.loads((tmp_path / "report.json").read_text())

    [log] = tmp_path.glob("log/FIX*.messages.current.log")
    audited = run("audit", log, *options, cwd=tmp_path)
    assert audited.returncode == 0, audited.stdout
    logged = json.loads((tmp_path / "report.json").read_text())
    assert set(live["counts"]) == set(logged["counts"]) == {"sub-ids"}  # which Cboe asks for
    assert run("audit", log, "--profile", "c1", cwd=tmp_path).returncode == 1


def test_ctrl_c_ends_a_run_and_one_with_no_order_is_not_green(tmp_path):
    command = [*CROSSPIT, "certify", "watch", "--json", "report.json", "--", "sleep", "60"]
    with subprocess.Popen(command, cwd=tmp_path, stdout=subprocess.PIPE, text=True) as process:
        url = process.stdout.readline().split()[-1].removesuffix("/#watch")
        live = get(f"{url}/api/certification/watch")["report"]
        process.send_signal(signal.SIGINT)
        output = process.stdout.read()
    assert ({item["status"] for item in live["tests"]}, live["finished"]) == ({"not_seen"}, False)
    assert (process.returncode, "No order was seen." in output) == (2, True)
    assert json.loads((tmp_path / "report.json").read_text())["ok"] is False


def test_a_refused_logon_fails_the_run_with_its_cause(tmp_path):
    port = "int(os.environ['CROSSPIT_FIX_PORT'])"
    knock = f"import os, tests.crosspit.serving as s; s.log_on(s.connect({port}), 'DESK')"
    result = run(
        "certify", "watch", "--seconds", 30, "--", sys.executable, "-c", knock, cwd=Path(__file__).parents[5]
    )
    assert result.returncode == 1
    assert "refused the Logon: SenderCompID (49) is 'DESK', which is not a login" in result.stdout
