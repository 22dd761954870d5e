"""What every service of a standard login needs of it."""

from gateways.fix.echo import printable, route_of
from gateways.fix.port import FixPort
from gateways.fix.standard.instruments import Catalogue, Instrument
from gateways.fix.standard.pacing import Pacer
from protocol.fix import tags
from protocol.fix.decoder import Message
from protocol.fix.framing import join_fields
from protocol.fix.versions import FIX44

OTHER, UNKNOWN_ID, UNKNOWN_SECURITY = 0, 1, 2  # BusinessRejectReason


class Service:
    def __init__(self, port: FixPort, catalogue: Catalogue, pacer: Pacer) -> None:
        self.port = port
        self.catalogue = catalogue
        self.pacer = pacer
        self.view = port.venue.engine.view

    @property
    def fix44(self) -> bool:
        return self.port.session.version is FIX44

    def named(self, instrument: Instrument, name: str = "") -> str:
        return self.catalogue.fields(instrument, self.port.session.version, name)

    def with_legs(self, instrument: Instrument) -> str:
        return self.named(instrument) + (self.catalogue.legs(instrument, FIX44) if self.fix44 else "")

    def publish(self, kind: str, body: str) -> None:
        """Send what is soon stale: a resend fills its gap."""
        self.port.session.outbox.send_fleeting(kind, body)

    def reject(self, request: Message, request_id: str, reason: int, text: str) -> None:
        """For a request that has no reject of its own."""
        fields = [
            (tags.REF_SEQ_NUM, request.get(tags.MSG_SEQ_NUM)),
            (tags.REF_MSG_TYPE, request[tags.MSG_TYPE]),
            (tags.BUSINESS_REJECT_REF_ID, printable(request_id)),
            (tags.BUSINESS_REJECT_REASON, reason),
            (tags.TEXT, printable(text)),
        ]
        self.port.emit("j", route_of(request) + join_fields(fields))
