"""One run: the checks on every connection, the application's own series, and trouble for each login."""

from collections import Counter, deque
from collections.abc import Callable
from datetime import UTC, datetime
from functools import partial

from crosspit.tools.certification.conduct import rules
from crosspit.tools.certification.conduct.checklist import Checklist, Verdict
from crosspit.tools.certification.conduct.conversation import SECOND, Finding
from crosspit.tools.certification.conduct.tap import Tap
from crosspit.tools.certification.watch.routes import Caused, Watched
from crosspit.tools.certification.watch.series import OwnSeries
from crosspit.tools.certification.watch.trouble import Trouble
from gateways.venue import Venue


class Watch:
    """A `seed` of None causes no trouble. `seconds` is how long the run will last, if that is known."""

    def __init__(
        self, venue: Venue, checklist: Checklist, seed: int | None, seconds: float | None = None
    ) -> None:
        self.about: dict[str, str] = {}
        self.checklist = checklist
        self.on_trouble: Callable[[Caused], object] | None = None  # hears of the first of each kind
        self._venue, self._seed = venue, seed
        self._began = venue.wall.now()
        self._ends = None if seconds is None else self._began + int(seconds * SECOND)
        self._series = OwnSeries(venue)
        self._logins: dict[str, Trouble | None] = {}
        self._caused: deque[Caused] = deque(maxlen=50)
        self._counts: Counter[str] = Counter()
        self._tap = Tap(venue, checklist)
        self._tap.on_request = self._heard

    @property
    def seconds(self) -> float:
        return (self._venue.wall.now() - self._began) / SECOND

    def exited(self, status: int) -> None:
        if status:
            how = f"with status {status}" if status > 0 else f"on signal {-status}"
            last = f", after {self._caused[-1].trouble}" if self._caused else ""
            breach = rules.CRASH.breach(f"the application exited {how}{last}")
            protocol = next((self._venue.ports[name].protocol for name in self._logins), "fix")
            self.checklist.find(Finding(breach, protocol, "", f"after {self.seconds:.1f} s", b""))

    def close(self) -> None:
        if self._tap.open:
            self._fail_if_all_refused()
            self._tap.close()
            for trouble in filter(None, self._logins.values()):
                trouble.close()

    def verdict(self) -> Verdict:
        ports = [self._venue.ports[name] for name in self._logins]
        about = {
            "Firm": ", ".join(dict.fromkeys(efid for port in ports for efid in port.login.efids)),
            "Login": ", ".join(self._logins),
            **self.about,
            "Seed": "" if self._seed is None else str(self._seed),
            "Trouble": ", ".join(f"{trouble} ({count})" for trouble, count in self._counts.items()),
        }
        scope = ["Trouble was switched off."] if self._seed is None else []
        started_at = datetime.fromtimestamp(self._began // SECOND, UTC).isoformat()
        return self.checklist.verdict(started_at, about, scope, finished=not self._tap.open)

    def progress(self) -> Watched:
        return Watched(self.verdict(), list(self._caused))

    def _fail_if_all_refused(self) -> None:
        """Each reject is only a warning, but a run of nothing else has shown that it cannot trade."""
        talks, shown = self._tap.logins.talks.values(), {item for _, item in self.checklist.shown}
        if "order" not in shown or "quote" in shown or any(talk.accepted for talk in talks):
            return
        if first := next((talk.refusal for talk in talks if talk.refusal), None):
            breach = rules.NOTHING_ACCEPTED.breach(f"no order was accepted; {first.breach.cause}")
            self.checklist.find(first._replace(breach=breach))

    def _heard(self, login: str, frame: bytes) -> None:
        port = self._venue.ports.get(login)
        if port is None:
            return
        if login not in self._logins:
            talk, note = partial(self._tap.talk, login), partial(self._note, login)
            self._logins[login] = (
                None if self._seed is None else Trouble(port, self._seed, talk, note, self._may_be_silent)
            )
        if trouble := self._logins[login]:
            trouble.heard(frame)
        self._series.list_named(frame)

    def _note(self, login: str, trouble: str) -> None:
        self._caused.append(caused := Caused(round(self.seconds, 1), login, trouble))
        self._counts[trouble] += 1
        if self.on_trouble and self._counts[trouble] == 1:
            self.on_trouble(caused)

    def _may_be_silent(self, seconds: float, brief: bool) -> bool:
        fits = self._ends is None or self._venue.wall.now() + seconds * SECOND < self._ends
        return fits and (brief or "dead-line" in self.checklist.required)
