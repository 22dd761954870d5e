"""Text from a client or a file must not forge a line or steer a terminal."""


def printable(text: str) -> str:
    """Spells out what cannot be printed, and leaves every other character as it is."""
    return text if text.isprintable() else "".join(c if c.isprintable() else repr(c)[1:-1] for c in text)


def escaped(text: str) -> str:
    """For logs: once anything is spelt out, so are backslashes, and the original can be told."""
    return text if text.isprintable() else repr(text)[1:-1]
