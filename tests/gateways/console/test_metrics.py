from prometheus_client.parser import text_string_to_metric_families

from tests.gateways.control.rig import A, fetch


def test_metrics_follow_the_market(exchange, control, firm):
    for _ in range(2):
        firm.order("one", price="0.50")
        firm.next()
    control.cross(A, "buy", 100, "1.00")
    control.step()
    families = text_string_to_metric_families(fetch(exchange, "GET", "/metrics")[1].decode())
    values = {
        (sample.name.removeprefix("crosspit_"), *sorted(sample.labels.values())): sample.value
        for family in families
        for sample in family.samples
    }
    expected = {
        ("open_orders",): 1,
        ("phase", "open"): 1,
        ("connected", "FIRM1", "fix"): 1,
        ("messages_total", "FIRM1", "in"): 3,
        ("rejects_total", "duplicate"): 1,
        ("contracts_total",): 100,
        ("auctions_total", "aim", "timer"): 1,
        ("auction_lateness_seconds_count",): 1,
    }
    assert {key: values[key] for key in expected} == expected
