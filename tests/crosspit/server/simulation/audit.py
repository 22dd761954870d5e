"""What must hold between the clients' view and the exchange's, once every client has caught up."""

from collections import Counter

from crosspit.clients.fix import FixClient
from crosspit.server.journal.reader import read_days
from crosspit.server.journal.replay import replay
from exchange.reports import Accepted, Cancelled, CrossAccepted, Filled


class Numbers:
    """Watches FIX clients for a sequence number that stands for two different messages."""

    def __init__(self, clients):
        self._kinds = {}
        for login, client in clients.items():
            if isinstance(client, FixClient):
                client.taps.append(lambda message, login=login: self.count(login, message))

    def count(self, login, message):
        kind, seq = message.get(35), message.get(34)
        if kind == b"A" and message.get(141) == b"Y":
            self._kinds.pop(login, None)
        if kind != b"4":  # a gap fill stands in for session messages
            first = self._kinds.setdefault(login, {}).setdefault(seq, kind)
            assert first == kind, f"{login} got 34={seq} as 35={first}, and again as 35={kind}"

    def restart(self):
        self._kinds.clear()


def audit(clients, folder):
    """`clients` are by login, and are all who traded."""
    accepted, filled, cancelled, routed = Counter(), Counter(), Counter(), Counter()
    for day in read_days(folder):
        for _, _, events in day.outcomes():
            for event in events:
                if isinstance(event, Accepted):
                    accepted[event.port, event.order_id] += 1
                elif isinstance(event, CrossAccepted):
                    accepted.update((event.port, order_id) for order_id in event.order_ids)
                elif isinstance(event, Cancelled):
                    cancelled[event.port, event.order.cl_ord_id] += 1
                elif isinstance(event, Filled):
                    routed[event.order.symbol] += (event.mechanism == "route") * event.order.side * event.qty
                    filled[event.port, event.exec_id, event.order.cl_ord_id, event.qty, event.price] += 1
    reports = [(login, report) for login, client in clients.items() for report in client.reports]
    _same(Counter((login, r.order_id) for login, r in reports if r.kind == "accepted"), accepted)
    told = Counter(
        (login, r.exec_id, r.cl_ord_id, r.qty, r.price) for login, r in reports if r.kind == "filled"
    )
    _same(told, filled)
    _same(Counter((login, r.cl_ord_id) for login, r in reports if r.kind == "cancelled"), cancelled)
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
    net.subtract(routed)
    assert not any(net.values()), f"contracts bought and sold differ: {net}"

    for day in read_days(folder):
        assert not [difference for difference in replay(day) if difference]
    return len(accepted), len(filled)


def _same(told, recorded):
    assert told == recorded, (
        f"lost {list(recorded - told)[:5]}, doubled or made up {list(told - recorded)[:5]}"
    )
