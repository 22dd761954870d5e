"""Leads a person through a run, in the terminal."""

import asyncio
import os
import threading
from contextlib import suppress
from typing import Any

from crosspit.tools.certification.instructions.mailbox import Mailbox
from crosspit.tools.certification.running.run import Run, RunError


class Terminal:
    def __init__(self, mailbox: Mailbox, run: Run) -> None:
        self._mailbox = mailbox
        self._run = run
        self._lines: asyncio.Queue[str] = asyncio.Queue()
        self._test = ("", "")

    async def attend(self) -> None:
        threading.Thread(target=self._read, args=(asyncio.get_running_loop(),), daemon=True).start()
        print("At any prompt, `skip` fails the test and `quit` ends the run.", flush=True)
        with suppress(EOFError):
            instruction = await self._mailbox.after(0)
            while instruction["action"] != "finish" or await self._retry(instruction):
                newer = asyncio.create_task(self._mailbox.after(instruction["id"]))
                if instruction["action"] != "finish":
                    await self._converse(instruction, newer)
                instruction = await newer
        await self._run.stop("the run was ended at the terminal")

    async def _converse(self, instruction: dict[str, Any], newer: asyncio.Task[Any]) -> None:
        """Until it is answered here, or on the wire."""
        self._show(instruction)
        answer = asyncio.create_task(self._answer(instruction["reply"]))
        await asyncio.wait([answer, newer], return_when=asyncio.FIRST_COMPLETED)
        if not answer.cancel():
            self._mailbox.state(instruction["id"], answer.result())

    def _show(self, instruction: dict[str, Any]) -> None:
        if (test := (instruction["suite"], instruction["test"])) != self._test:
            self._test = test
            result = next(result for result in self._run.results if (result.suite, result.name) == test)
            print(f"\n{result.suite} {result.name}: {result.title}")
        print(f"  {instruction['text']}", flush=True)

    async def _answer(self, reply: dict[str, str] | None) -> dict[str, Any]:
        prompts = {name: f"{name} ({meaning}): " for name, meaning in (reply or {}).items()}
        values: dict[str, Any] = {}
        for name, prompt in (prompts or {"": "" if reply is None else "Press Enter when ready: "}).items():
            line = await self._input(prompt)
            words = line.split()
            if not values and len(words) == len(prompts) > 1 and words[-1][-1].isdigit():  # all on one line
                return dict(zip(prompts, words, strict=True))
            while reply is None and line != "skip":
                line = await self._input("")
            if line == "skip":
                return {"error": "skipped at the terminal"}
            if name:
                values[name] = line
        return values

    async def _retry(self, finish: dict[str, Any]) -> bool:
        print(f"\n{finish['text']}")
        while finish["failed"] and (
            words := (await self._input("Test to retry, or Enter to finish: ")).split()
        ):
            try:
                self._run.retry(words[-1], "".join(words[:-1]))
            except RunError as error:
                print(f"  {error}")
            else:
                self._test = ("", "")
                return True
        return False

    async def _input(self, prompt: str) -> str:
        print(prompt and f"  {prompt}", end="", flush=True)
        line = await self._lines.get()
        if line == "quit":
            raise EOFError
        return line

    def _read(self, loop: asyncio.AbstractEventLoop) -> None:
        """Not `sys.stdin`: a thread that waits there holds a lock that the interpreter needs to exit."""
        with suppress(RuntimeError):  # the loop has closed
            with suppress(OSError), open(os.dup(0), "rb", buffering=0) as keyboard:
                for line in keyboard:
                    loop.call_soon_threadsafe(self._lines.put_nowait, line.decode(errors="replace").strip())
            loop.call_soon_threadsafe(self._lines.put_nowait, "quit")
