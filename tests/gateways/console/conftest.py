from tests.gateways.control.rig import control, exchange, firm

__all__ = ["control", "exchange", "firm"]
