"""An exchange in a process of its own, so that measuring it does not slow it."""

import contextlib
import json
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

_START_SECONDS = 120
_STOP_SECONDS = 10


class LabError(Exception):
    """A measurement cannot be made. The text is for the user."""


@contextlib.contextmanager
def own_exchange(
    config: Path | None = None, files: Mapping[str, str] | None = None, ports: str = "auto"
) -> Iterator[dict[str, Any]]:
    """Yields its ready file. It runs, with its journal, in a temporary folder that holds `files`."""
    with tempfile.TemporaryDirectory(prefix="crosspit-lab-") as name:
        folder = Path(name)
        for file_name, text in (files or {}).items():
            (folder / file_name).write_text(text)
        command = [sys.executable, "-m", "crosspit", "serve", "--ports", ports, "--ready-file", "ready.json"]
        command += ["--config", str(config)] if config else []
        with (
            (folder / "log").open("w") as log,
            subprocess.Popen(
                command, cwd=folder, stdin=subprocess.DEVNULL, stdout=subprocess.DEVNULL, stderr=log
            ) as process,
        ):
            try:
                yield _ready(process, folder)
            finally:
                process.terminate()
                with contextlib.suppress(subprocess.TimeoutExpired):
                    process.wait(_STOP_SECONDS)
                process.kill()


def _ready(process: subprocess.Popen[bytes], folder: Path) -> dict[str, Any]:
    deadline = time.monotonic() + _START_SECONDS
    while not (folder / "ready.json").exists():
        if process.poll() is not None or time.monotonic() > deadline:
            lines = (folder / "log").read_text(errors="replace").splitlines() or ["it gave no reason"]
            raise LabError(f"the exchange did not start: {lines[-1].removeprefix('crosspit: ')}")
        time.sleep(0.02)
    ready: dict[str, Any] = json.loads((folder / "ready.json").read_text())
    return ready
