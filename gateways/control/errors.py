"""How a request is refused."""

from collections.abc import Iterator
from contextlib import contextmanager

from msgspec import Struct


class Problem(Struct, omit_defaults=True):
    """The body of every answer that is not a success."""

    error: str
    field: str = ""
    clause: str = ""


class ApiError(Exception):
    def __init__(self, status: int, cause: object, *, field: str = "", clause: str = "") -> None:
        text = f"{field}: {cause}" if field else str(cause)
        super().__init__(text)
        self.status = status
        self.problem = Problem(_encodable(text), _encodable(field), clause)


@contextmanager
def refused_as(status: int, kind: type[Exception], field: str = "") -> Iterator[None]:
    try:
        yield
    except kind as error:
        raise ApiError(status, error, field=field) from None


def _encodable(text: str) -> str:
    """A request's bytes that are not UTF-8 reach us as lone surrogates, which JSON cannot carry."""
    return text.encode(errors="backslashreplace").decode()
