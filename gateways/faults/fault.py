"""What can be asked for."""

from typing import Annotated, Literal

from msgspec import Meta, Struct

from gateways.ports.settings import Section

FaultKind = Literal[
    "disconnect",
    "logout",
    "silence",
    "skip_sequence",
    "lower_sequence",
    "duplicate",
    "fragment",
    "delay",
    "reject",
    "cancel",
]


class FaultError(ValueError):
    """A fault that cannot be caused as things stand. The message says why."""


class Fault(Section, frozen=True, kw_only=True):
    """Without a probability it strikes once: now, or at its next occasion if it needs one.

    An occasion is a request from the login (an order, cancel, quote...) or, for `fragment`, a write to it.
    """

    kind: FaultKind
    probability: Annotated[
        Annotated[float, Meta(gt=0, le=1)] | None, Meta(description="Chance of striking at each occasion")
    ] = None
    times: Annotated[
        Annotated[int, Meta(ge=1)] | None,
        Meta(description="Most strikes; by default one, or no limit with a probability"),
    ] = None
    after: Annotated[int, Meta(ge=0, description="Occasions to let pass first")] = 0
    count: Annotated[
        int, Meta(ge=1, le=100, description="Messages that skip_sequence loses, or orders that cancel takes")
    ] = 1
    ms: Annotated[
        Annotated[float, Meta(gt=0, le=3_600_000)] | None,
        Meta(description="Length of a delay (500 by default) or a silence (until cleared by default)"),
    ] = None
    text: Annotated[
        str, Meta(pattern=r"^[ -~]{0,60}\Z", description="The text of a logout, reject or cancel")
    ] = ""
    seed: Annotated[int, Meta(description="The same seed and requests give the same strikes")] = 0


class ArmedFault(Struct):
    fault: Fault
    occasions: int = 0
    strikes: int = 0
