"""Grading a client by the logs and captures that its firm already has."""
