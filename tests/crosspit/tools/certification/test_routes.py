import asyncio
from xml.etree import ElementTree

import aiohttp
import pytest

from crosspit.tools.certification.driver.driver import Driver
from crosspit.tools.certification.running.unattended import environment
from tests.crosspit.tools.certification.exchanges import exchange


@pytest.fixture
async def server():
    async with exchange() as running:
        yield running


@pytest.fixture
async def call(server):
    async with aiohttp.ClientSession(f"http://127.0.0.1:{server.addresses['http']}") as http:

        async def request(method, path, body=None, status=200):
            async with http.request(method, f"/api/certification/{path}", json=body) as answer:
                assert answer.status == status, await answer.text()
                return await (answer.json() if answer.content_type == "application/json" else answer.text())

        yield request


async def test_a_run_with_a_retry(server, call):
    assert {"name": "logon", "title": "Log on"} in (await call("GET", "suites"))["fix-session"]
    await call("POST", "run", {"suites": ["boe-orders"], "tests": ["cancel"], "timeout_seconds": 60})
    told = await call("GET", "instruction")
    assert (told["action"], told["test"], told["fresh"], told["reply"]) == ("begin", "cancel", True, {})
    assert await call("POST", "statement", {"id": told["id"], "error": "not today"}) == {"taken": True}
    finish = await call("GET", f"instruction?after={told['id']}")
    assert (finish["action"], finish["passed"], finish["failed"]) == ("finish", 0, 1)
    assert await call("POST", "statement", {"id": told["id"]}) == {"taken": False}
    assert "The client gave up: not today" in await call("GET", "report.html")

    await call("POST", "retry", {"test": "cancel"})
    await Driver(environment(server, server.certification.run)).follow()
    report = await call("GET", "run")
    assert (report["ok"], report["tests"][0]["attempts"], report["tests"][0]["failure"]) == (True, 2, None)
    assert ElementTree.fromstring(await call("GET", "report.xml")).get("failures") == "0"


async def test_a_poll_without_news(call):
    told = await call("GET", "instruction?after=7&wait=0")
    assert (told["id"], told["action"]) == (7, "watch")


async def test_stopping_fails_the_rest_and_restores_the_login(server, call):
    await call("POST", "run", {"suites": ["fix-session"], "guided": True})
    assert (await call("GET", "instruction?after=1"))["action"] == "logon"
    assert "under way" in (await call("POST", "run", {"suites": ["feed"]}, 409))["error"]
    assert "no result yet" in (await call("POST", "retry", {"test": "gap"}, 409))["error"]
    report = await call("DELETE", "run")
    assert (report["finished"], report["passed"], report["failed"]) == (True, 0, len(report["tests"]))
    port = server.venue.ports["FIRM1"]
    assert (port.taps, port.screen) == ([], None)


async def test_a_shutdown_ends_a_waiting_poll(server, call):
    await call("POST", "run", {"suites": ["feed"]})
    told = await call("GET", "instruction")
    poll = asyncio.create_task(call("GET", f"instruction?after={told['id']}"))
    await server.certification.close()
    assert (await poll)["action"] == "finish"


@pytest.mark.parametrize(
    ("method", "path", "body", "status", "cause"),
    [
        ("GET", "run", None, 404, "no run has started"),
        ("POST", "run", {"suites": ["nope"]}, 400, "no suite 'nope'"),
        ("POST", "run", {"suites": []}, 400, "name a suite"),
        ("POST", "run", {"suites": ["feed"], "timeout_seconds": 0}, 400, "timeout_seconds"),
        ("POST", "run", {"suites": ["feed"], "logins": ["X"]}, 409, "no order-entry login 'X'"),
        ("POST", "statement", {"id": 5}, 400, "must be the id of an instruction"),
        ("POST", "statement", [], 400, "expected object"),
    ],
)
async def test_a_refusal_names_its_cause(call, method, path, body, status, cause):
    assert cause in (await call(method, path, body, status))["error"]
