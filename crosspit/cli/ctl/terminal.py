"""Where a command gets its client, and how it prints."""

import inspect
from collections.abc import Callable, Iterable
from typing import Annotated, Any, cast

import msgspec.inspect
import typer
from typer.core import TyperCommand

from crosspit.cli.output import plain
from crosspit.clients.control import ControlClient
from gateways.control.inputs import bare
from gateways.tickets.reading import described

Search = Annotated[str, typer.Option(help="Only what has all these words.")]


class Terminal(typer.Context):
    """A command's context. `obj` is the client."""

    @property
    def control(self) -> ControlClient:
        return cast(ControlClient, self.obj)

    def show[T](self, answer: T, lines: Callable[[T], Iterable[str]]) -> None:
        if self.meta["json"]:
            print(msgspec.json.encode(answer).decode())
        else:
            print(*map(plain, lines(answer)), sep="\n")

    def done(self, text: str) -> None:
        self.show({"done": text}, lambda _: [text])


class Command(TyperCommand):
    context_class = Terminal


def _plain_type(kind: msgspec.inspect.Type) -> type:
    """The exchange checks the rest, and says what is wrong."""
    plain: dict[type, type] = {
        msgspec.inspect.BoolType: bool,
        msgspec.inspect.IntType: int,
        msgspec.inspect.FloatType: float,
    }
    return plain.get(type(bare(kind)), str)


def _in_any_case(choices: list[str]) -> Callable[[str | None], str | None]:
    spelt = {choice.lower(): choice for choice in choices}
    return lambda value: value and spelt.get(value.lower(), value)


def options_for[T](group: type[msgspec.Struct]) -> Callable[[T], T]:
    """Gives a command an option for each term of `group`, in place of its `**terms`."""

    def extend(command: Any) -> Any:
        parameters = list(inspect.signature(command).parameters.values())[:-1]
        own = {parameter.name for parameter in parameters}
        for field, about in described(group):
            if field.name in own:
                continue
            flag, kind = f"--{field.name.replace('_', '-')}", _plain_type(field.type)
            negatable = kind is bool and field.default is not False
            choices = list(filter(None, getattr(bare(field.type), "values", ())))
            text = about["description"] + f": {', '.join(choices)}" * bool(choices) + "."
            callback = _in_any_case(choices) if choices else None
            option = typer.Option(flag + f"/--no{flag[1:]}" * negatable, help=text, callback=callback)
            command.__annotations__[field.name] = hint = Annotated[kind | None, option]
            parameters.append(
                inspect.Parameter(
                    field.name, inspect.Parameter.KEYWORD_ONLY, default=field.default, annotation=hint
                )
            )
        command.__signature__ = inspect.Signature(parameters)
        return command

    return extend
