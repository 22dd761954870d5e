"""The running exchange: its settings, listings, journal and demo, wired to the gateways."""
