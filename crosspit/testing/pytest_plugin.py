"""The `crosspit_exchange` fixture. Every pytest run loads this module, so it imports nothing until used."""

import gc
from collections.abc import Generator, Iterator
from typing import TYPE_CHECKING, Any

import pytest

if TYPE_CHECKING:
    from crosspit.testing.private import PrivateExchange

_RUNNING: "pytest.StashKey[PrivateExchange]" = pytest.StashKey()
_MESSAGES_SHOWN = 20


def pytest_addoption(parser: pytest.Parser) -> None:
    parser.addini("crosspit_config", "Settings file of the crosspit_exchange fixture")


def pytest_configure(config: pytest.Config) -> None:
    config.addinivalue_line(
        "markers",
        "crosspit(clock='real', config=None, demo=False, profile=None): how to start crosspit_exchange",
    )


@pytest.fixture
def crosspit_exchange(request: pytest.FixtureRequest) -> Iterator["PrivateExchange"]:
    """A private, running exchange: `host`, `fix_port`, `boe_port`, `url`, and its `control` client."""
    options: dict[str, Any] = {"config": request.config.getini("crosspit_config") or None}
    for marker in reversed(list(request.node.iter_markers("crosspit"))):
        if marker.args:
            raise TypeError("the crosspit marker takes keywords, as in crosspit(clock='manual')")
        options |= marker.kwargs
    if isinstance(options["config"], str):
        options["config"] = request.config.rootpath / options["config"]
    with _imported()(**options) as exchange:
        request.node.stash[_RUNNING] = exchange
        yield exchange
        del request.node.stash[_RUNNING]


@pytest.hookimpl(hookwrapper=True)
def pytest_runtest_makereport(item: pytest.Item) -> Generator[None, Any]:
    """A failed test shows what its clients and the exchange last said to each other."""
    report = (yield).get_result()
    if report.failed and _RUNNING in item.stash:
        report.sections += _conversations(item.stash[_RUNNING])


def _imported() -> type["PrivateExchange"]:
    """The collector would take a sixth of the import's time, and find nothing."""
    collecting = gc.isenabled()
    gc.disable()
    try:
        from crosspit.testing.private import PrivateExchange
    finally:
        if collecting:
            gc.enable()
    return PrivateExchange


def _conversations(exchange: "PrivateExchange") -> list[tuple[str, str]]:
    from crosspit.clients.control import ControlError

    sections = []
    try:
        for connection in exchange.control.connections():
            logged = exchange.control.messages(connection.login, limit=_MESSAGES_SHOWN)
            lines = [f"{entry.direction:<3} {entry.text}" for entry in logged]
            lines += [f"finding {found.kind}: {found.text!r}" for found in connection.findings]
            if lines:
                sections.append((f"crosspit: {connection.login}", "\n".join(lines)))
    except ControlError as error:
        sections.append(("crosspit", str(error)))
    return sections
