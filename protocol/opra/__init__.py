"""OPRA's binary formats: the input that an exchange sends over TCP, and the output that recipients get."""
