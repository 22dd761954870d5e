"""Where the client is told what to do, and answers."""

import asyncio
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from msgspec import Struct

from crosspit.tools.certification.reports.results import FailedError, plain

_RECHECK_SECONDS = 0.05  # for what changes without a message, such as a connection that ends


class Instruction(Struct, frozen=True, kw_only=True):
    """`reply` names the values to state, each with what it means. It is None if the wire answers."""

    action: str
    text: str
    details: dict[str, Any] = {}
    reply: dict[str, str] | None = None


class Mailbox:
    """Holds one instruction at a time. Their ids rise, also from one run to the next."""

    def __init__(self) -> None:
        self.id = 0
        self.current: dict[str, Any] | None = None
        self.statement: dict[str, Any] | None = None
        self._issued = asyncio.Event()
        self._stirred = asyncio.Event()

    def tell(self, instruction: Instruction, suite: str = "", test: str = "") -> None:
        self.id += 1
        self.current = {
            "id": self.id,
            "suite": suite,
            "test": test,
            "action": instruction.action,
            "text": instruction.text,
            **instruction.details,
            "reply": instruction.reply,
        }
        self.statement = None
        self._issued.set()
        self._issued = asyncio.Event()

    def withdraw(self) -> None:
        self.current = None

    async def after(self, seen: int) -> dict[str, Any]:
        """The current instruction, once it is newer than `seen`."""
        while self.current is None or self.id <= seen:
            await self._issued.wait()
        return self.current

    def state(self, instruction_id: int, values: dict[str, Any]) -> bool:
        """Whether it was taken. Only the first statement on the current instruction is."""
        if instruction_id != self.id or self.statement is not None:
            return False
        self.statement = values
        self.stir()
        return True

    def stir(self) -> None:
        self._stirred.set()

    async def until[T](self, look: Callable[[], T | None], seconds: float | None) -> T | None:
        """What `look` finds, or None when the time is up. A client that gives up ends the wait."""
        loop = asyncio.get_running_loop()
        started = loop.time()
        while True:
            self._stirred.clear()
            if self.statement and self.statement.get("error"):
                raise FailedError(f"The client gave up: {plain(str(self.statement['error']))}")
            if (found := look()) is not None:
                return found
            if seconds is not None and loop.time() - started > seconds:
                return None
            with suppress(TimeoutError):
                async with asyncio.timeout(_RECHECK_SECONDS):
                    await self._stirred.wait()
