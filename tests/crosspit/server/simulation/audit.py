"""What must hold between the clients' view and the exchange's, once every client has caught up."""

from collections import Counter

from crosspit.server.journal.reader import read_days
from crosspit.server.journal.replay import replay
from exchange.reports import Accepted, CrossAccepted, Filled


def audit(clients, folder):
    """`clients` are by login, and are all who traded."""
    accepted, filled = Counter(), Counter()
    for day in read_days(folder):
        for _, _, events in day.outcomes():
            for event in events:
                if isinstance(event, Accepted):
                    accepted[event.port, event.order_id] += 1
                elif isinstance(event, CrossAccepted):
                    accepted.update((event.port, order_id) for order_id in event.order_ids)
                elif isinstance(event, Filled):
                    filled[event.port, event.exec_id, event.order.cl_ord_id, event.qty, event.price] += 1
    reports = [(login, report) for login, client in clients.items() for report in client.reports]
    _same(Counter((login, r.order_id) for login, r in reports if r.kind == "accepted"), accepted)
    told = Counter(
        (login, r.exec_id, r.cl_ord_id, r.qty, r.price) for login, r in reports if r.kind == "filled"
    )
    _same(told, filled)
    for ids in (
        [order_id for _, order_id in accepted.elements()],
        [(login, report.cl_ord_id) for login, report in reports if report.kind == "accepted"],
        [report.exec_id for _, report in reports if report.kind in ("filled", "leg_filled")],
    ):
        assert len(set(ids)) == len(ids)

    net = Counter()
    for login, client in clients.items():
        net.update(client.positions)
        believed = {s.order_id: (s.cl_ord_id, s.leaves, s.filled) for s in client.orders.values() if s.leaves}
        held = {o.order_id: (o.order.cl_ord_id, o.leaves, o.cum) for o in day.engine.view.orders(login)}
        _same(Counter(believed.items()), Counter(held.items()))
    assert not any(net.values()), f"contracts bought and sold differ: {net}"

    for day in read_days(folder):
        assert not [difference for difference in replay(day) if difference]
    return len(accepted), len(filled)


def _same(told, recorded):
    assert told == recorded, (
        f"lost {list(recorded - told)[:5]}, doubled or made up {list(told - recorded)[:5]}"
    )
