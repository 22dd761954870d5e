"""One FIX connection: finds its login by the Logon, then feeds that login's session."""

from gateways.fix.echo import printable
from gateways.fix.port import FixPort
from gateways.fix.refusal import Refusal
from gateways.ports.link import Link
from gateways.ports.listener import Door
from gateways.venue import Venue
from protocol.fix import tags
from protocol.fix.checks import SUB_IDS, header_breaches
from protocol.fix.decoder import Decoder, Message
from protocol.fix.flaws import cited
from protocol.fix.framing import ENCODING, Garbled, OversizeError, cut

_MESSAGES_A_TURN = 64  # a slice of bytes holds fewer orders, but hundreds of tiny malformed messages


class FixLink(Link):
    def __init__(self, venue: Venue, door: Door) -> None:
        super().__init__(venue, door)
        self._login: FixPort | None = None
        self._partial = b""
        self._committed_seq = 0  # the next number to send, as of the last output that the journal held

    def receive(self, data: bytes, now: int) -> None:
        if self._partial:
            data = self._partial + data
        at, limit, left = 0, self.door.limits.message_bytes, _MESSAGES_A_TURN
        text = data.decode(ENCODING)
        try:
            while at < len(data) and not self.closed:
                if not left or ((login := self._login) and login.answering):
                    self.put_back(data[at:])
                    at = len(data)
                    break
                if login and (after := login.take_repeats(data, text, at, now)) > at:
                    at = after
                    continue
                left -= 1
                frame, at = cut(data, at, limit)
                if frame is None:
                    break
                if isinstance(frame, Garbled):
                    self._garbled(frame.cause)
                elif login is None:
                    self._log_on(frame, now)
                else:
                    login.receive(frame, now)
            self._partial = data[at:]
        except OversizeError as error:
            self._garbled(str(error))
            if self._login:
                self._login.session.log_out(str(error), now)
        finally:
            if self._login:
                self._login.settle()

    def write_out(self) -> None:
        if self._login:
            outbox = self._login.session.outbox
            self._committed_seq, outbox.sent_at = (
                outbox.next_seq,
                self.venue.received_at or self.venue.wall.now(),
            )
        super().write_out()

    def farewell(self, why: str) -> bytes:
        """Silent until the answer to the Logon is stored, as a restart would not know of the number."""
        login = self._login
        if login is None or not self._committed_seq:
            return b""
        return login.session.outbox.frame("5", self._committed_seq, f"58={printable(why)}\x01", login.now())

    def ended(self, why: str) -> None:
        if self._login and self._login.session.logged_on and self._ended_by_client:
            self._login.find("no_logout", "the connection ended without a Logout")

    def _garbled(self, cause: str) -> None:
        if self._login:
            self._login.find("garbled_message", cause)
        else:
            self.close(f"the first message is garbled: {cause}")

    def _log_on(self, frame: bytes, now: int) -> None:
        """A stranger learns nothing: until the ids, address and password fit, a refusal is silent."""
        logon, _ = Decoder().decode(frame)
        login = self.venue.ports.get(logon.get(tags.SENDER_COMP_ID, ""))
        if not isinstance(login, FixPort):
            self.close(_not_a_logon(logon) or f"{cited(logon, tags.SENDER_COMP_ID)}, which is not a login")
            return
        why, logout = _not_a_logon(logon) or self._denial(login, logon), b""
        if not why:
            why, logout = login.session.refusal(*login.session.decoder.decode(frame), now)
        if why:
            login.find("refused_logon", why)
            self.send(logout)
            self.close(f"logon of {login.name} refused: {why}")
            return
        self._login = login
        login.accept(self, frame, logon, now)

    def _denial(self, login: FixPort, logon: Message) -> str:
        exchange_id = login.session.profile.own_id
        if logon.get(tags.TARGET_COMP_ID) != exchange_id:
            return f"{cited(logon, tags.TARGET_COMP_ID)}, but this exchange is {exchange_id}"
        password = logon.get(tags.PASSWORD) or logon.get(tags.RAW_DATA, "")
        if why := login.refuses(self.host, password.encode(ENCODING).decode(errors="replace")):
            return why
        found = header_breaches(logon, login.settings.sub_id, login.settings.target_sub_id)
        try:  # where missing sub ids are let through, the first request has the finding
            login.judge(breach for breach in found if breach.check is not SUB_IDS or login.enforces(SUB_IDS))
        except Refusal as refusal:
            return str(refusal)
        return ""


def _not_a_logon(message: Message) -> str:
    if message.get(tags.MSG_TYPE) == "A":
        return ""
    return f"the first message must be a Logon, but {cited(message, tags.MSG_TYPE)}"
