"""`crosspit serve` as a real process, and a bare FIX logon to knock at it."""

import contextlib
import datetime
import json
import socket
import subprocess
import sys
import time
from urllib.request import ProxyHandler, Request, build_opener

import simplefix

CROSSPIT = [sys.executable, "-m", "crosspit"]
PATIENCE = 60


def run(*arguments, cwd, **options):
    command = [*CROSSPIT, *map(str, arguments)]
    return subprocess.run(command, cwd=cwd, capture_output=True, text=True, timeout=PATIENCE, **options)


def wait_until(condition, what="a condition"):
    deadline = time.monotonic() + PATIENCE
    while not (result := condition()):
        assert time.monotonic() < deadline, f"still waiting for {what}"
        time.sleep(0.02)
    return result


@contextlib.contextmanager
def serving(folder, *arguments, **options):
    """Yields the process and its ready file. Its output goes to folder/output."""
    ready, output = folder / "ready.json", folder / "output"
    ready.unlink(missing_ok=True)
    command = [*CROSSPIT, "serve", "--ports", "auto", "--ready-file", ready, *arguments]
    with (
        output.open("w") as log,
        subprocess.Popen(command, cwd=folder, stdout=log, stderr=log, **options) as process,
    ):
        try:
            wait_until(lambda: ready.exists() or process.poll() is not None, "the ready file")
            assert process.poll() is None, output.read_text()
            yield process, json.loads(ready.read_text())
        finally:
            process.kill()


def get(url, token=""):
    request = Request(url, headers={"Authorization": f"Bearer {token}"} if token else {})
    with build_opener(ProxyHandler({})).open(request, timeout=PATIENCE) as response:
        return json.load(response)


def connect(port, source="127.0.0.1"):
    return socket.create_connection(("127.0.0.1", port), PATIENCE, (source, 0))


def log_on(connection, comp_id="FIRM1", password=""):
    """The MsgType of the answer, or None if the exchange just hangs up."""
    logon = simplefix.FixMessage()
    for tag, value in ((8, "FIX.4.2"), (35, "A"), (49, comp_id), (56, "CBOE"), (34, 1)):
        logon.append_pair(tag, value)
    logon.append_utc_timestamp(52, datetime.datetime.now(datetime.UTC))
    for tag, value in ((98, 0), (108, 30), (141, "Y"), (554, password or None)):
        logon.append_pair(tag, value)
    parser = simplefix.FixParser()
    with contextlib.suppress(ConnectionError):
        connection.sendall(logon.encode())
        while data := connection.recv(4096):
            parser.append_buffer(data)
            if answer := parser.get_message():
                return answer.get(35).decode()
    return None
