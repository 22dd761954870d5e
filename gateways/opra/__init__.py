"""The line to OPRA, and a stub that stands at its other end."""
