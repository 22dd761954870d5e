"""Scenario files: short market stories, played on a fresh exchange and checked against what they expect."""
