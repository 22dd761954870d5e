"""One bug or habit before each of the three graders."""

import os
import re
import signal
import subprocess
import sys
from pathlib import Path
from typing import NamedTuple

from .catalogue import VARIANTS

ROOT = Path(__file__).parents[2]
CROSSPIT = [sys.executable, "-m", "crosspit"]
AREAS = ("session", "orders", "auctions", "complex")


class Verdict(NamedTuple):
    word: str  # failed, warned, passed, or ungraded
    cause: str = ""


def is_right(kind, grader, verdict):
    if kind == "habit":
        return verdict.word in ("passed", "warned")
    return verdict.word == "failed" or (verdict.word == "warned" and kind == "conduct" and grader != "driven")


def client(name, *arguments):
    return ["--", sys.executable, "-m", __package__, name, *arguments]


def start(arguments):
    return subprocess.Popen(
        [*CROSSPIT, *arguments],
        cwd=ROOT,
        env=os.environ | {"PYTHONUNBUFFERED": "1"},
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
        errors="replace",
    )


def drive(name, folder, *options):
    """The four suites that every driver takes, as far as the first failure."""
    variant = VARIANTS[name]
    areas = sorted(AREAS, key=lambda area: area != variant.area)
    suites = [f"--suite={variant.client.protocol}-{area}" for area in areas]
    with start(["certify", "run", "--timeout=3", *suites, *options, *client(name, "drive")]) as run:
        output = ""
        for line in run.stdout:
            output += line
            if line.startswith("FAIL"):
                output += run.stdout.readline()
                run.send_signal(signal.SIGINT)
                output += run.stdout.read()
    (folder / f"{name}.driven.txt").write_text(output)
    for word, mark in (("failed", "FAIL"), ("warned", "warn")):
        if found := re.search(rf"^{mark} +(.*)\n *(.*)", output, re.MULTILINE):
            return Verdict(word, f"{found[1]}: {found[2]}")
    return Verdict("ungraded" if run.returncode else "passed")


def watch(name, folder, *options, seed=0):
    """Also leaves the client's own record of the run, for `audit`."""
    command = client(name, "trade", f"--record={record(name, folder)}", *options)
    return checked(["certify", "watch", f"--seed={seed}", *command], folder / f"{name}.watch.txt")


def audit(name, folder):
    return checked(["audit", str(record(name, folder))], folder / f"{name}.audit.txt")


def record(name, folder):
    return folder / f"{name}.{'log' if VARIANTS[name].client.protocol == 'fix' else 'pcap'}"


def checked(arguments, path):
    with start(arguments) as run:
        output = run.stdout.read()
    path.write_text(output)
    if run.returncode not in (0, 1) or "Traceback" in output:
        return Verdict("ungraded", output.strip().rpartition("\n")[2])
    level = "error" if run.returncode else "warning"
    checks = dict.fromkeys(re.findall(rf": {level}: .* \[([\w-]+)\]$", output, re.MULTILINE))
    return Verdict("failed" if run.returncode else "warned" if checks else "passed", ", ".join(checks))
