"""Fuzz one parser with atheris (`pip install atheris`): python scripts/fuzz/run.py NAME [SECONDS].

Each target beside this file has `SEEDS` and `feed(data)`, which swallows only its parser's own error.
"""

import importlib
import sys
import tempfile
from pathlib import Path

import atheris


def main() -> None:
    names = sorted(path.stem for path in Path(__file__).parent.glob("*.py") if path.stem != "run")
    if len(sys.argv) < 2 or sys.argv[1] not in names:
        sys.exit(f"usage: run.py {{{','.join(names)}}} [SECONDS]")
    seconds = sys.argv[2] if len(sys.argv) > 2 else "600"
    sys.path[0] = str(Path(__file__).parents[2])
    with atheris.instrument_imports(include=["crosspit", "exchange", "gateways", "protocol"]):
        target = importlib.import_module(f"scripts.fuzz.{sys.argv[1]}")
    corpus = Path(tempfile.mkdtemp(prefix=f"fuzz-{sys.argv[1]}-"))
    for index, seed in enumerate(target.SEEDS):
        (corpus / f"seed{index}").write_bytes(seed)
    options = [f"-max_total_time={seconds}", f"-artifact_prefix={corpus}/", "-print_final_stats=1"]
    atheris.Setup([sys.argv[0], str(corpus), *options], target.feed)
    atheris.Fuzz()


if __name__ == "__main__":
    main()
