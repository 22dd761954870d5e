"""What the shared checks find during a run. They hold for every message, whatever a test is about."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager

from crosspit.tools.certification.conduct import checklist, rules
from crosspit.tools.certification.conduct.conversation import Finding
from crosspit.tools.certification.conduct.tap import Tap
from crosspit.tools.certification.reports.results import FailedError
from exchange.rules import ClassRules
from gateways.venue import Venue
from protocol.checks import Breach

# A test sets the pace, the prices and the sizes, and itself fails a reject that it did not want.
_THE_TESTS_DOING = frozenset(
    {"late_response", *ClassRules.__struct_fields__}
    | {check.name for check in (rules.LOGON_STORM, rules.REJECTED, rules.REFUSED, rules.REJECT_LOOP)}
)


class Findings:
    """The judge of a `Tap`. It keeps the first finding of each check in the test under way."""

    def __init__(self, venue: Venue, profile: str) -> None:
        self.tap = Tap(venue, self)
        self._profile = profile
        self._login = ""
        self._provoked: Callable[[Breach], bool] = lambda breach: False
        self._found: dict[str, Finding] = {}

    @contextmanager
    def of_test(self, login: str, provoked: Callable[[Breach], bool]) -> Iterator[None]:
        self._login, self._provoked = login, provoked
        try:
            yield
        finally:
            self._login = ""

    def find(self, finding: Finding) -> None:
        name = finding.breach.check.name
        if (
            finding.client == self._login
            and name not in _THE_TESTS_DOING
            and not self._provoked(finding.breach)
        ):
            self._found.setdefault(name, finding)

    def show(self, protocol: str, item: str) -> None:
        """The tests say what has been shown."""

    def check(self) -> None:
        """Raises FailedError for the first error."""
        for name, finding in self._found.items():
            if finding.breach.check.is_error(self._profile):
                del self._found[name]
                found = checklist.written(finding, "error")
                failure = checklist.failure(found)
                failure.summary = f"{name}: {found.cause}."
                raise FailedError(failure)

    def take(self) -> list[checklist.Found]:
        """The rest of the test's findings."""
        found, self._found = self._found.values(), {}
        return [
            checklist.written(one, "error" if one.breach.check.is_error(self._profile) else "warning")
            for one in found
        ]
