"""Strategies, their synthetic prices and the complex book (section K)."""
