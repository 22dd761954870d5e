"""`crosspit init`"""

import os
import shlex
from pathlib import Path
from typing import Annotated

import typer

from crosspit.cli.errors import fail
from crosspit.server.settings import DEFAULT_FILE
from crosspit.server.settings.template import template

app = typer.Typer(add_completion=False, pretty_exceptions_enable=False)


@app.command()
def init(
    file: Annotated[Path, typer.Argument(help="The file to write, or - for standard output.")] = DEFAULT_FILE,
    force: Annotated[bool, typer.Option("--force", help="Replace the file if it exists.")] = False,
) -> None:
    """Write a settings file with every key, its default and its meaning."""
    if str(file) == "-":
        print(template(), end="")
        return
    if file.is_dir():
        file /= DEFAULT_FILE
    try:
        with open(file, "w" if force else "x", encoding="utf-8") as output:
            output.write(template())
    except FileExistsError:
        fail(f"{file} exists and is left as it is: name another file, or pass --force to replace it")
    except OSError as error:
        fail(f"cannot write {file}: {error.strerror}")
    option = "" if file == DEFAULT_FILE else f" --config {shlex.quote(os.fspath(file))}"
    print(f"Wrote {file}. Edit it, then run: crosspit serve{option}")
