"""Logins with `dialect = "standard"`: only the FIX standard's messages and tags. It is ours, not Cboe's."""
