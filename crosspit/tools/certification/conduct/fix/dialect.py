"""What one of Cboe's ports would say to a recorded message."""

from crosspit.tools.certification.conduct import rules
from protocol.checks import Breach
from protocol.fix import checks
from protocol.fix.decoder import Decoder
from protocol.fix.fields import OBJECTION


class Dialect:
    def __init__(self) -> None:
        self._decoder = Decoder()

    def breaches(self, frame: bytes, now: int) -> list[Breach]:
        message, flaw = self._decoder.decode(frame)
        if flaw:
            return [rules.UNSUPPORTED.breach(f"Cboe's dialect does not take it. {flaw}", flaw.tag)]
        found = checks.breaches(message, now)
        if OBJECTION in message:
            found.append(rules.UNSUPPORTED.breach(str(message[OBJECTION])))
        return found
