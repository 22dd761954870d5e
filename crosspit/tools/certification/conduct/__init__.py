"""Grading a client by the messages alone, as they pass or from a recording. Nothing here does I/O."""
