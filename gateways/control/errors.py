"""How a request is refused."""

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
        self.problem = Problem(text, field, clause)
