"""Plays Compose's part for test_compose.py, inside the namespaces that it makes."""

import json
import os
import socket
import subprocess
import sys

from tests.crosspit.serving import PATIENCE, get, wait_until


def start(service):
    process = subprocess.Popen(service["command"], env=os.environ | service.get("environment", {}))
    check = service["healthcheck"]["test"][1:]
    wait_until(lambda: process.poll() or not subprocess.call(check, stderr=subprocess.DEVNULL), "health")
    assert process.poll() is None
    return process


def main(services):
    assert os.getpid() == 1 and "eth0" not in dict(socket.if_nameindex()).values(), "not in its namespaces"
    subprocess.run(["ip", "link", "set", "lo", "up"], check=True)
    subprocess.run(["mount", "--bind", "hosts", "/etc/hosts"], check=True)
    running = [start(services["opra"]), start(services["exchange"])]
    subprocess.run(services["client"]["command"], check=True, timeout=PATIENCE)
    token = services["exchange"]["environment"]["CROSSPIT_TOKEN"]
    assert get("http://exchange:9880/api/opra", token)["messages"]
    assert get("http://127.0.0.1:9884/api/health")["messages"]
    for process in reversed(running):
        process.terminate()
        assert process.wait(PATIENCE) == 0


if __name__ == "__main__":
    main(json.loads(sys.argv[1]))
