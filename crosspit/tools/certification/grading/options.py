"""What is chosen for a whole run."""

from typing import Annotated

from msgspec import Meta, Struct


class Options(Struct, frozen=True, kw_only=True):
    guided: Annotated[
        bool, Meta(description="For a person: no timeout, and confirmation only where it is needed")
    ] = False
    timeout_seconds: Annotated[float, Meta(gt=0, le=3600, description="What one step may take")] = 15.0
    window_ms: Annotated[int, Meta(ge=1, le=3_600_000, description="What a timed response may take")] = 1000
    logins: Annotated[tuple[str, ...], Meta(description="To test, in place of each protocol's first")] = ()
    skip: Annotated[tuple[str, ...], Meta(description="Tests, suites or features to leave out")] = ()
    series: Annotated[tuple[str, ...], Meta(description="The firm's own series, in place of CERT's")] = ()
    keep_sequences: Annotated[
        bool, Meta(description="Restart sequence numbers only at first, and after a failure")
    ] = False
