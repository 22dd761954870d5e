"""The running exchange: its settings, listings, journal and demo, wired to the gateways."""

from crosspit.imports.lazy import offered

# As released, when this was a module and its server offered certification.
__getattr__ = offered(
    __name__,
    {"Server": "crosspit.tools.certification.service:CertifyingServer", "Service": "crosspit.server.wiring"},
)
