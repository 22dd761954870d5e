"""Security lists (x), definitions (c) and status (e)."""

from collections.abc import Generator

from exchange.commands import DefineStrategy
from exchange.reports import StrategyDefined, StrategyRejected
from exchange.terms import Status
from gateways.fix.echo import pack, printable, route_of, unpack
from gateways.fix.instruments import read_legs
from gateways.fix.port import FixPort
from gateways.fix.refusal import Refusal
from gateways.fix.standard.instruments import Catalogue, Instrument, as_leg
from gateways.fix.standard.pacing import Job, Pacer
from gateways.fix.standard.service import OTHER, UNKNOWN_ID, Service
from protocol.fix import tags
from protocol.fix.decoder import Message
from protocol.fix.flaws import Flaw, cited

MOST_WATCHED = 20_000

_LIST_SIZE = 50  # instruments in one Security List
_BY_SYMBOL = 0
_LIST_TYPES = 2
_NO_MATCH = "no instrument matches the request"
_TRADING_STATUS: dict[Status, int] = {"open": 17, "halted": 2, "closed": 18, "preopen": 21}
_NOT_AVAILABLE, _UNKNOWN = 18, 20


def search(catalogue: Catalogue, request: Message) -> Generator[None, None, list[Instrument]]:
    """A part of a job. Raises `Refusal` if nothing matches."""
    found = []
    try:
        for number, instrument in enumerate(catalogue.matching(request)):
            if instrument:
                found.append(instrument)
            if number % 256 == 0:
                yield
    except Flaw as flaw:
        raise Refusal(str(flaw)) from None
    if not found:
        raise Refusal(f"{_NO_MATCH}; {cited(request, tags.SYMBOL)}")
    return found


class Securities(Service):
    def __init__(self, port: FixPort, catalogue: Catalogue, pacer: Pacer) -> None:
        super().__init__(port, catalogue, pacer)
        self.watched: dict[str, dict[str, str]] = {}  # by symbol and request id: how its messages begin
        self._changed: dict[str, None] = {}

    def clear(self) -> None:
        self.watched.clear()
        self._changed.clear()

    def list_securities(self, request: Message) -> Job:
        """FIX 4.2 has no Security List, so there each instrument gets a Security Definition."""
        if not self.fix44:
            yield from self._definitions(request)
            return
        head = self._head(request)
        if request[tags.SECURITY_LIST_REQUEST_TYPE] == _BY_SYMBOL and not _names_one(request):
            self.port.emit("y", f"{head}560=1\x01")
            return
        try:
            found = yield from search(self.catalogue, request)
        except Refusal:
            self.port.emit("y", f"{head}560=2\x01393=0\x01893=Y\x01")
            return
        for start in range(0, len(found), _LIST_SIZE):
            part, last = found[start : start + _LIST_SIZE], "NY"[start + _LIST_SIZE >= len(found)]
            entries = "".join(map(self.with_legs, part))
            self.port.emit(
                "y", f"{head}560=0\x01393={len(found)}\x01893={last}\x01146={len(part)}\x01{entries}"
            )
            yield

    def define(self, request: Message) -> Job | None:
        """With legs it lists a strategy. Without, it asks for instruments that are listed."""
        entries = request.get(tags.NO_LEGS) or list(map(as_leg, request.get(tags.NO_RELATED_SYM, ())))
        if not entries:
            return self._definitions(request)
        head = self._head(request)
        try:
            legs = read_legs(entries, self.catalogue.listing)
        except (Flaw, Refusal) as refusal:
            self._undefined(head, 5, str(refusal))
        else:
            name = request[tags.SECURITY_REQ_ID][:64]
            self.port.submit(DefineStrategy(self.port.name, printable(name), legs, pack(head)))
        return None

    def defined(self, report: StrategyDefined, now: int) -> None:
        self._definition(unpack(report.request.echo)[0], 2 if report.revised else 1, report.strategy, 1)

    def not_defined(self, report: StrategyRejected, now: int) -> None:
        self._undefined(unpack(report.request.echo)[0], 5, str(report.reason))

    def status(self, request: Message) -> Job:
        request_id, mode = request[tags.SECURITY_STATUS_REQ_ID], request[tags.SUBSCRIPTION_REQUEST_TYPE]
        head = f"{route_of(request)}324={printable(request_id)}\x01"
        if mode == "2":
            if not [heads.pop(request_id) for heads in self.watched.values() if request_id in heads]:
                self.reject(request, request_id, UNKNOWN_ID, "there is no such subscription")
            return
        try:
            found = yield from search(self.catalogue, request)
        except Refusal:
            self.port.emit(
                "f", f"{head}55={printable(request.get(tags.SYMBOL, '[N/A]'))}\x01326={_UNKNOWN}\x01"
            )
            return
        if mode == "1" and len(found) + sum(map(len, self.watched.values())) > MOST_WATCHED:
            self.reject(request, request_id, OTHER, f"a login may watch {MOST_WATCHED} instruments")
            return
        for instrument in found:
            if mode == "1":
                self.watched.setdefault(instrument.symbol, {})[request_id] = head
            self._send_status(head, instrument.symbol, "N")
            yield

    def note_change(self, symbols: tuple[str, ...]) -> None:
        idle = not self._changed
        self._changed.update(dict.fromkeys(filter(self.watched.get, symbols)))
        if idle and self._changed:
            self.pacer.stream(self._send_changes())

    def _send_changes(self) -> Job:
        while self._changed:
            symbol, _ = self._changed.popitem()
            for head in self.watched[symbol].values():
                self._send_status(head, symbol, "Y")
            if self._changed:
                yield

    def _send_status(self, head: str, symbol: str, unsolicited: str) -> None:
        status = self.view.status(symbol)
        code = _NOT_AVAILABLE if status == "preopen" and not self.fix44 else _TRADING_STATUS[status]
        named = self.named(self.catalogue.instrument(symbol))
        self.publish("f", f"{head}{named}325={unsolicited}\x01326={code}\x01")

    def _definitions(self, request: Message) -> Job:
        head = self._head(request)
        if request.get(tags.SECURITY_REQUEST_TYPE) == _LIST_TYPES:
            self._undefined(head, 5, "every instrument is an option or a strategy; ask with 321=3")
            return
        try:
            found = yield from search(self.catalogue, request)
        except Refusal as refusal:
            self._undefined(head, 6, str(refusal))
            return
        for instrument in found:
            self._definition(head, 1 if self.fix44 else 4, instrument, len(found))
            yield

    def _head(self, request: Message) -> str:
        """The request's own number serves as the id of its answer."""
        request_id = printable(request[tags.SECURITY_REQ_ID])
        return f"{route_of(request)}320={request_id}\x01322={request[tags.MSG_SEQ_NUM]}\x01"

    def _definition(self, head: str, outcome: int, instrument: Instrument, total: int) -> None:
        count = "" if self.fix44 else f"393={total}\x01"
        legs = self.catalogue.legs(instrument, self.port.session.version)
        self.port.emit("d", f"{head}323={outcome}\x01{count}{self.named(instrument)}{legs}")

    def _undefined(self, head: str, outcome: int, text: str) -> None:
        count = "" if self.fix44 else "393=0\x01"
        self.port.emit("d", f"{head}323={outcome}\x01{count}58={printable(text)}\x01")


def _names_one(request: Message) -> bool:
    return tags.SYMBOL in request or tags.SECURITY_ID in request or tags.NO_LEGS in request
