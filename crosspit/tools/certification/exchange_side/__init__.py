"""Plays the exchange's side of a test: its instruments, its counterparties and its faults."""
