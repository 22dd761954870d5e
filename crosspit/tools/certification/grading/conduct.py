"""The checks that hold for every message, whatever a test is about."""

from collections.abc import Callable, Collection
from contextlib import ExitStack

from crosspit.tools.certification.reports.results import FailedError, Failure, plain
from gateways.ports.port import Port
from protocol.checks import Breach


class Conduct:
    """One test's breaches: the first of each check."""

    def __init__(self, profile: str) -> None:
        self._profile = profile
        self._breaches: dict[str, Breach] = {}
        self._provoked: Callable[[Breach], bool] = lambda breach: False

    def watch(self, port: Port, provoked: Callable[[Breach], bool], exits: ExitStack) -> None:
        self._provoked = provoked
        port.on_breach.append(self.note)
        exits.callback(port.on_breach.remove, self.note)

    def note(self, breach: Breach) -> None:
        if not self._provoked(breach):
            self._breaches.setdefault(breach.check.name, breach)

    def check(self) -> None:
        """Raises FailedError for the first error."""
        for name, (check, cause, _) in self._breaches.items():
            if check.is_error(self._profile):
                del self._breaches[name]
                summary = plain(f"{name}: {cause}.")
                raise FailedError(Failure(summary=summary, rule=f"{check.rule} ({check.source})"))

    def warnings(self, known: Collection[str]) -> dict[str, str]:
        """By check, but for those that are `known`."""
        return {
            name: plain(f"{name}: {cause}. {check.rule} ({check.source})")
            for name, (check, cause, _) in self._breaches.items()
            if name not in known
        }
