"""`crosspit dictionary`: the data dictionary that a QuickFIX client needs."""

from pathlib import Path
from typing import Annotated

import typer

from crosspit.cli.errors import fail
from protocol.fix.dictionary import quickfix_dictionary
from protocol.fix.versions import VERSIONS

app = typer.Typer(add_completion=False)


@app.command()
def dictionary(
    file: Annotated[
        Path | None, typer.Argument(help="Where to write it; standard output if left out.")
    ] = None,
    version: Annotated[str, typer.Option(help="FIX version: 4.2 or 4.4.")] = "4.2",
) -> None:
    """Write the QuickFIX data dictionary for the exchange's FIX dialect."""
    chosen = VERSIONS.get(version.upper().removeprefix("FIX."))
    if chosen is None:
        fail(f"--version is {version!r}; expected {' or '.join(VERSIONS)}")
    text = quickfix_dictionary(chosen)
    if file is None:
        print(text, end="")
        return
    try:
        file.write_text(text, encoding="ascii")
    except OSError as error:
        fail(f"cannot write {file}: {error.strerror}")
