import socket
import time

import pytest

from crosspit.clients.boe import BoeClient
from crosspit.clients.orders import Order
from exchange.terms import BUY
from tests.crosspit.serving import wait_until
from tests.gateways.control.rig import A, Firm, fetch, refusal


def test_a_connection_and_its_log(control, firm):
    firm.order("one")
    firm.next()
    connection = next(one for one in control.connections() if one.connected)
    assert (connection.login, connection.protocol, connection.received) == ("FIRM1", "fix", 2)
    logged = [one for one in control.messages("FIRM1") if one.name != "Heartbeat"]
    assert [one.direction for one in logged] == ["in", "out", "in", "out"]
    assert ("ClOrdID", "one") in [(field.name, field.value) for field in logged[2].fields]
    assert control.messages("FIRM1", after=logged[2].number, limit=1) == [logged[3]]
    assert "FIRM2" in str(refusal(control.messages, "FIRM9"))


def test_a_reject_is_explained_and_a_reused_id_is_a_finding(control, firm):
    for _ in range(2):
        firm.order("twice")
    firm.next()
    reject = firm.next()
    (problem,) = [one.problem for one in control.messages("FIRM1") if one.problem]
    assert reject[58] in problem
    assert [finding.kind for finding in control.findings()["FIRM1"]][-1] == "reused_cl_ord_id"
    control.request("DELETE", "/api/findings")
    assert control.findings() == {}


async def test_a_boe_reject_is_explained_too(exchange, control):
    client = BoeClient()
    await client.connect(exchange.host, exchange.boe_port)
    control.inject("FRMA", "reject", text="not today")
    client.order(Order(control.book(A).symbol, BUY, 1, 10_000))
    await client.next_report()
    logged = control.messages("FRMA:0001")
    await client.close()
    assert [(one.name, "not today" in one.problem) for one in logged if one.problem] == [
        ("OrderRejected", True)
    ]
    assert "TEST" not in repr(logged)


def test_a_password_is_not_in_the_log(exchange, control):
    with Firm(exchange, logon={554: "hunter2"}):
        assert "hunter2" not in repr(control.messages("FIRM1"))


def test_a_delay_applies_in_each_direction(control, firm):
    control.set_delay("FIRM1", 20, 30)
    sent = time.monotonic()
    firm.order("one")
    firm.next()
    assert time.monotonic() - sent >= 0.05
    assert control.connections()[0].delays.outbound.ms == 30


def test_a_subscriber_is_the_caller_and_takes_the_feeds_faults(exchange, control):
    with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as receiver:
        receiver.bind(("127.0.0.1", 0))
        receiver.settimeout(20)
        port, path = receiver.getsockname()[1], "/api/feeds/auction/subscribers"
        assert refusal(control.request, "POST", path, {"port": port, "host": "127.0.0.2"}).field == "host"
        control.set_feed_faults("auction", duplication=1)
        assert control.request("POST", path, {"port": port})["host"] == "127.0.0.1"
        assert receiver.recv(2000)
        control.set_feed_delay("auction", port, 5)
        (subscriber,) = control.feeds()[0].subscribers
        assert (subscriber.faults.duplication, subscriber.delay.ms) == (1, 5)
        control.reset()
        (subscriber,) = control.feeds()[0].subscribers
        assert (subscriber.faults.duplication, subscriber.delay.ms) == (0, 0)
        assert [fetch(exchange, "DELETE", f"{path}/{port}")[0] for _ in range(2)] == [204, 404]
    assert refusal(control.request, "POST", "/api/feeds/bottom/subscribers", {"port": port}).status == 404


def test_the_feed_sees_an_auction_and_opra_only_its_trade(control):
    control.cross(A, "buy", 100, "1.04")
    carried = control.request("GET", "/api/feeds/auction/messages")["messages"]
    assert carried[-1]["name"] == "auction_notification"
    assert not [message for message in control.opra() if "series" in message["fields"]]
    control.step()
    assert wait_until(
        lambda: [one["fields"]["volume"] for one in control.opra() if one["name"] == "last_sale"]
    ) == [100]


def test_a_refused_logon_shows_its_cause(exchange, control):
    with pytest.raises(TypeError):  # it gets no answer
        Firm(exchange, "MYDESK")
    assert "MYDESK" in control.refused()[0].cause
    assert "MYDESK" in control.request("GET", "/api/connections")["refused"][0]["cause"]
    control.request("DELETE", "/api/findings")
    assert control.refused() == []
