"""`crosspit play`: run scenario files, and explain each outcome."""

import json
from pathlib import Path
from typing import Annotated

import msgspec
import typer
import uvloop

from crosspit.cli.errors import fail, refusing
from crosspit.cli.output import print_any_text
from crosspit.files import FileError
from crosspit.files.conversion import did_you_mean
from crosspit.server.process.logs import LogSettings, configure_logging
from crosspit.server.settings.profiles import Profile
from crosspit.tools.scenarios.catalogue import bundled
from crosspit.tools.scenarios.player import Performance, Via, play
from crosspit.tools.scenarios.route import RouteError
from crosspit.tools.scenarios.scenario import Scenario, read_scenario
from gateways.escaping import printable

app = typer.Typer(add_completion=False, pretty_exceptions_enable=False)

HELD, DIFFERED, INVALID = 0, 1, 2


@app.command()
@refusing(FileError)
def main(
    files: Annotated[
        list[str] | None,
        typer.Argument(metavar="FILE...", help="TOML or JSON files, folders, or names of bundled scenarios."),
    ] = None,
    as_json: Annotated[bool, typer.Option("--json", help="One line of JSON a file.")] = False,
    via: Annotated[
        Via, typer.Option(case_sensitive=False, help="Send the orders through this real gateway.")
    ] = "engine",
    profile: Annotated[
        str | None, typer.Option(help="lenient, c1 or edgx. By default the file's, or CROSSPIT_PROFILE.")
    ] = None,
    everything: Annotated[bool, typer.Option("--all", help="Play every bundled scenario.")] = False,
    listing: Annotated[bool, typer.Option("--list", help="List the bundled scenarios.")] = False,
    source: Annotated[bool, typer.Option("--source", help="Print bundled scenarios, to copy.")] = False,
    quiet: Annotated[bool, typer.Option("--quiet", "-q", help="Only the verdict of each file.")] = False,
) -> None:
    """Run each scenario on a fresh exchange, and tell what happened and why.

    Exits 0 if every expectation holds, 1 if one does not, and 2 if a file is invalid.
    """
    print_any_text()
    if listing:
        _list_bundled()
        return
    paths = [path for name in files or [] for path in _resolve(name)]
    paths += bundled().values() if everything else []
    if not paths:
        fail("name a scenario file, or pass --all. `crosspit play --list` shows the bundled ones.")
    if source:
        _print_sources(paths)
        return
    Profile.chosen(profile)
    configure_logging(LogSettings(level="warning"))
    raise typer.Exit(uvloop.run(_play_all(paths, via, profile, as_json, quiet)))


def _resolve(name: str) -> list[Path]:
    """A file of that name wins over a bundled scenario."""
    path = Path(name)
    try:
        if path.is_dir():
            found = sorted(file for file in path.iterdir() if file.suffix.lower() in (".toml", ".json"))
            return found or fail(f"{name} holds no .toml or .json file")
        return [path if path.exists() else bundled().get(name.removesuffix(".toml"), path)]
    except OSError as error:
        fail(f"{name}: {error.strerror}")


def _list_bundled() -> None:
    scenarios = {name: read_scenario(path) for name, path in bundled().items()}
    width = max(map(len, scenarios))
    for name, scenario in scenarios.items():
        print(f"{name:<{width}}  {' '.join(scenario.rules):<9} {scenario.title}")


def _print_sources(paths: list[Path]) -> None:
    for path in paths:
        if path not in bundled().values():
            fail(f"{path} is not a bundled scenario.{did_you_mean(path.stem, bundled())}")
        print(path.read_text(), end="")


async def _play_all(paths: list[Path], via: Via, profile: str | None, as_json: bool, quiet: bool) -> int:
    """An invalid file does not keep the others from playing."""
    codes = []
    for path in paths:
        try:
            scenario = read_scenario(path, profile)
            performance = await play(scenario, via)
        except (FileError, RouteError) as error:
            _refuse(path, error, as_json)
            codes.append(INVALID)
            continue
        codes.append(DIFFERED if performance.differences else HELD)
        if as_json:
            _print_json(path, scenario, performance)
        else:
            _print_text(path, scenario, performance, quiet)
    if len(paths) > 1 and not as_json:
        print(f"{codes.count(HELD)} ok, {codes.count(DIFFERED)} failed, {codes.count(INVALID)} invalid")
    return max(codes)


def _refuse(path: Path, error: Exception, as_json: bool) -> None:
    message = str(error) if isinstance(error, FileError) else f"{path}: {error}"
    if not path.exists():
        message += did_you_mean(path.stem, bundled()).replace(" Did", ". Did")
    typer.echo(f"crosspit: {printable(message)}", err=True)
    if as_json:
        print(json.dumps({"file": path.name, "ok": False, "error": message}))


def _print_json(path: Path, scenario: Scenario, performance: Performance) -> None:
    outcome = msgspec.structs.asdict(performance.outcome)
    verdict = {key: getattr(performance, key) for key in ("differences", "bypassed", "refused")}
    verdict["profile"] = scenario.profile
    print(json.dumps({"file": path.name, "ok": not performance.differences} | outcome | verdict))


def _print_text(path: Path, scenario: Scenario, performance: Performance, quiet: bool) -> None:
    lines = []
    if not quiet:
        rules = f" [{', '.join(scenario.rules)}]" if scenario.rules else ""
        under = f", under {scenario.profile}" * (scenario.profile != "lenient")
        lines += [f"{scenario.title or path.name}{rules}{under}", *performance.story]
    bypassed = f" ({'; '.join(performance.bypassed)})" if quiet and performance.bypassed else ""
    lines.append(f"{'FAILED' if performance.differences else 'ok'}: {path.name}{bypassed}")
    lines += [f"  {difference}" for difference in performance.differences]
    print("\n".join(map(printable, lines)), end="\n" if quiet else "\n\n")
