"""How a bug or a habit is declared. Each is a subclass of the correct client, named by its class.

What shows on the wire is judged as by someone who does not know what the client was asked to do, under an
exchange that keeps to the protocol, and that fills, drops the line, logs out, skips, repeats and asks again.
"""

import re
from typing import NamedTuple


class Variant(NamedTuple):
    client: type
    kind: str
    area: str  # the suite that a driven run takes first, to save time


VARIANTS = {}


def _declaring(kind):
    def in_area(area):
        def declare(client):
            words = re.sub(r"(?<!^)(?=[A-Z])", "-", client.__name__).lower()
            VARIANTS[f"{client.protocol}-{words}"] = Variant(client, kind, area)
            return client

        return declare

    return in_area


breach = _declaring("breach")  # the wire shows a broken protocol, or a client that contradicts itself
conduct = _declaring("conduct")  # the wire shows poor conduct, so a warning catches it
hidden = _declaring("hidden")  # only the instructions or the client's own state show it
habit = _declaring("habit")  # legal, and must pass
