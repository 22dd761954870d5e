"""The servers under test, each in a process of its own: crosspit, the QuickFIX peer and the floor."""

import asyncio
import contextlib
import gc
import json
import os
import signal
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import uvloop

ROOT = Path(__file__).parents[2]


@dataclass
class Running:
    pid: int
    ports: dict[str, int]
    record: dict[str, list[int]]  # filled in once a watched server has stopped

    def cpu_seconds(self) -> float:
        return int(Path(f"/proc/{self.pid}/schedstat").read_text().split()[0]) / 1e9

    def memory_bytes(self) -> int:
        return int(Path(f"/proc/{self.pid}/statm").read_text().split()[1]) * os.sysconf("SC_PAGE_SIZE")


@contextlib.contextmanager
def running(kind: str, settings: str = "") -> Iterator[Running]:
    """`kind` is "crosspit" (as users start it), "watched" (the same, with a record), "peer" or "floor"."""
    with tempfile.TemporaryDirectory() as folder:
        ready = Path(folder, "ready.json")
        Path(folder, "crosspit.toml").write_text(settings)
        command = [sys.executable, "-m", "scripts.benchmarks.servers", kind]
        if kind == "peer":
            command = [str(ROOT / ".venv/quickfix/bin/python"), "-m", "scripts.benchmarks.quickfix_peer"]
        elif kind == "crosspit":
            command = [
                sys.executable,
                "-m",
                "crosspit",
                "serve",
                "--ports",
                "auto",
                "--ready-file",
                str(ready),
            ]
        environment = os.environ | {"PYTHONPATH": str(ROOT)}
        with Path(folder, "log").open("w+") as log:
            process = subprocess.Popen(command, cwd=folder, env=environment, stdout=log, stderr=log)
            try:
                give_up = time.monotonic() + 60
                while not ready.exists():
                    if process.poll() is not None or time.monotonic() > give_up:
                        raise RuntimeError(f"{kind} did not start:\n{Path(log.name).read_text()}")
                    time.sleep(0.02)
                server = Running(process.pid, json.loads(ready.read_text()), {})
                yield server
            finally:
                process.send_signal(signal.SIGTERM if kind == "watched" else signal.SIGKILL)
                process.wait()
        if kind == "watched":
            server.record.update(json.loads(Path(folder, "record.json").read_text()))


async def _floor() -> None:
    class Canned(asyncio.Protocol):
        def connection_made(self, transport):
            self.transport, self.tail = transport, b""

        def data_received(self, data):
            data = self.tail + data
            self.tail = data[-3:]
            self.transport.write((b"\x0139=0\x01" + b"x" * 200 + b"\x0110=000\x01") * data.count(b"\x0110="))

    server = await asyncio.get_running_loop().create_server(Canned, "127.0.0.1", 0)
    Path("draft.json").write_text(json.dumps({"fix": server.sockets[0].getsockname()[1]}))
    Path("draft.json").replace("ready.json")
    await asyncio.sleep(3600)


async def _watched() -> None:
    """Records how long after its deadline each auction's reports were written, and each collector pause."""
    from crosspit.server.process.logs import configure_logging
    from crosspit.server.process.running import run_until_signal
    from crosspit.server.settings import load_settings, with_free_ports
    from crosspit.server.wiring import Server
    from exchange.events import AuctionEnded, AuctionStarted

    settings = with_free_ports(load_settings(Path("crosspit.toml")))
    configure_logging(settings.log)
    server = Server(settings, data=Path("data"))
    record: dict[str, list[int]] = {"concluded": [], "reported": [], "deadlines": [], "pauses": []}
    deadlines: dict[int, int] = {}

    def ended(event: AuctionEnded, now: int) -> None:
        deadline = deadlines.pop(event.auction_id)
        record["deadlines"].append(deadline)
        record["concluded"].append(now - deadline)
        record["reported"].append(server.venue.sent_at - deadline)

    def collecting(phase: str, _: object) -> None:
        pauses, now = record["pauses"], time.perf_counter_ns()
        pauses.append(now if phase == "start" else now - pauses.pop())

    def watch() -> None:
        server.venue.watch(
            AuctionStarted, lambda event, _: deadlines.update({event.auction_id: event.ends_at})
        )
        server.venue.watch(AuctionEnded, ended)
        gc.callbacks.append(collecting)

    await run_until_signal(server, Path("ready.json"), watch)
    gc.callbacks.clear()
    Path("record.json").write_text(json.dumps(record))


if __name__ == "__main__":
    uvloop.run(_floor() if sys.argv[1] == "floor" else _watched())
