"""Typed clients for order entry, the feeds and the control API."""
