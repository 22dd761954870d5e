"""`crosspit decode`"""

import sys
from contextlib import nullcontext
from pathlib import Path
from typing import Annotated

import typer

from crosspit.cli.errors import fail
from crosspit.cli.output import print_any_text
from crosspit.files import FileError
from crosspit.tools.capture.chunks import CaptureError
from crosspit.tools.capture.decoding import Decoder
from crosspit.tools.capture.display import as_json, as_text
from crosspit.tools.capture.reading import read_recording

app = typer.Typer(add_completion=False, pretty_exceptions_enable=False)


@app.command()
def decode(
    file: Annotated[
        Path,
        typer.Argument(help="A FIX log, hex dump, pcap or pcapng, compressed or not; - is standard input."),
    ] = Path("-"),
    json: Annotated[bool, typer.Option("--json", help="Write one JSON object a message.")] = False,
    signed: Annotated[
        bool | None,
        typer.Option(
            "--complex/--simple", help="Which kind of feed the PITCH is from, if that does not show."
        ),
    ] = None,
) -> None:
    """Print FIX, BOE, PITCH and OPRA messages with names for their fields and values.

    Exits 1 if some of the file is damaged, and 2 if it holds no message.
    """
    print_any_text()
    piped = str(file) == "-"
    name = "standard input" if piped else str(file)
    if piped and sys.stdin.isatty():
        fail("name a file to decode, or pipe one in")
    show, messages, problems = as_json if json else as_text, 0, 0
    try:
        with nullcontext(sys.stdin.buffer) if piped else file.open("rb") as opened:
            chunks, captured = read_recording(opened, name)
            seekable = opened.seekable()  # otherwise someone may be waiting for each line
            decoder = Decoder(signed=signed, tolerant=captured)
            for decoded in decoder.decode(chunks):
                print(show(decoded), flush=not seekable)
                messages += decoded.message is not None
                problems += bool(decoded.problem)
    except BrokenPipeError:
        raise
    except FileError as error:
        fail(error)
    except (CaptureError, OSError) as error:
        fail(f"{name}: {getattr(error, 'strerror', None) or error}", 1 if messages else 2)
    for what, count in decoder.skipped.items():
        print(f"Passed over {count} {what}.", file=sys.stderr)
    if not messages:
        fail(f"{name} holds no whole FIX, BOE, PITCH or OPRA message")
    if problems:
        fail(f"{name}: problems found: {problems}", 1)
