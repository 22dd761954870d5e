"""The demo's traders: market makers, order flow and auction responders, inside the exchange's process."""
