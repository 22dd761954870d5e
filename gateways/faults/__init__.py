"""Seeded trouble for a login, so that a client can show how it copes."""
