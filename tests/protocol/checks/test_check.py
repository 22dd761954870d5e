import pytest

from protocol.checks import Check, Kind


@pytest.mark.parametrize(
    ("kind", "errors"),
    [(Kind.PROTOCOL, ["lenient", "c1", "edgx"]), (Kind.CONDUCT, []), (Kind.VENUE, ["edgx"])],
)
def test_what_only_an_exchange_refuses_is_an_error_under_its_profile(kind, errors):
    check = Check("name", kind, "rule", "source", refused_by=frozenset({"edgx"}))
    assert [profile for profile in ("lenient", "c1", "edgx") if check.is_error(profile)] == errors
