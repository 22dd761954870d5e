"""`crosspit ctl`: the control API from a terminal."""

from typing import Annotated, Any

import typer
from typer.core import TyperGroup

from crosspit.cli.ctl import blotter, logins, market, trading
from crosspit.cli.ctl.terminal import Command
from crosspit.cli.errors import fail
from crosspit.cli.output import plain
from crosspit.clients.control import DEFAULT_URL, ControlClient, ControlError


class _Commands(TyperGroup):
    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        """The common options may also follow the command."""
        common: list[str] = []
        rest: list[str] = []
        words = iter(args)
        for word in words:
            if word in ("--url", "--token"):
                common += [word, next(words, "")]
            else:
                (common if word == "--json" or word.startswith(("--url=", "--token=")) else rest).append(word)
        return super().parse_args(ctx, common + rest)

    def invoke(self, ctx: Any) -> Any:
        try:
            return super().invoke(ctx)
        except ControlError as error:
            hint = "; pass it with --token, or set CROSSPIT_TOKEN" * (error.status == 401)
            fail(plain(error) + hint, 1 if error.status in (409, 422) else 2)


app = typer.Typer(cls=_Commands, add_completion=False, pretty_exceptions_enable=False, no_args_is_help=True)


@app.callback()
def ctl(
    context: typer.Context,
    url: Annotated[str, typer.Option(envvar="CROSSPIT_URL", help="The exchange's HTTP port.")] = DEFAULT_URL,
    token: Annotated[str, typer.Option(envvar="CROSSPIT_TOKEN", help="Its token, if it has one.")] = "",
    json: Annotated[bool, typer.Option("--json", help="Print the answer as JSON.")] = False,
) -> None:
    """Control a running exchange. For a first auction, try `crosspit ctl cross`."""
    context.obj, context.meta["json"] = ControlClient(url, token), json


for _panel, _module in (
    ("Trading", trading),
    ("Blotter and counterparty", blotter),
    ("Market", market),
    ("Logins and feeds", logins),
):
    for _command in _module.app.registered_commands:
        _command.rich_help_panel, _command.cls = _panel, Command
        app.registered_commands.append(_command)
