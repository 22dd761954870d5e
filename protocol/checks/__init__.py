"""Checks of a client. Each is written once, looks at decoded messages, and does no I/O."""

from protocol.checks.check import CBOE, Breach, Check, Kind

__all__ = ["CBOE", "Breach", "Check", "Kind"]
