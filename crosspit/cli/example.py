"""`crosspit example`: the bundled programs, to copy or to run."""

import runpy
import sys
from pathlib import Path
from typing import Annotated

import typer

from crosspit.cli.errors import fail

_PACKAGE = Path(__file__).parents[1]
EXAMPLES = {
    "initiator": "examples/initiator.py",
    "responder": "examples/responder.py",
    "quickfix-driver": "tools/certification/driver/quickfix_driver.py",
}

app = typer.Typer(add_completion=False, pretty_exceptions_enable=False)


@app.command()
def example(
    name: Annotated[str, typer.Argument(help="Which one. Without it, all are listed.")] = "",
    arguments: Annotated[list[str] | None, typer.Argument(help="With --run, its own, after `--`.")] = None,
    run: Annotated[bool, typer.Option("--run", help="Run it with crosspit's own Python.")] = False,
) -> None:
    """Print a bundled example program, or run it."""
    if not name:
        for known, path in EXAMPLES.items():
            print(f"{known:<18}{(_PACKAGE / path).read_text().splitlines()[0].strip(chr(34))}")
    elif name not in EXAMPLES:
        fail(f"there is no example {name!r}; there are {', '.join(EXAMPLES)}")
    elif run:
        sys.argv = [name, *(arguments or ())]
        runpy.run_path(str(_PACKAGE / EXAMPLES[name]), run_name="__main__")
    elif arguments:
        fail("arguments are for an example that is run: add --run")
    else:
        print((_PACKAGE / EXAMPLES[name]).read_text(), end="")
