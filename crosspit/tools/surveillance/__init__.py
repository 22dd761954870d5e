"""Conduct that the rules leave to surveillance (V1 to V4), found in a journal."""
