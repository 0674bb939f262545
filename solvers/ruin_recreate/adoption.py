"""Starting a draft from given routes, which need not form a plan."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from solvers.arrays import Ints
from solvers.kernels import inner
from solvers.problem.network import Network, synchronised
from solvers.residual.schedule import best_schedule
from solvers.ruin_recreate.draft import Draft, add, clear, deliver, insert_visit, remove_visit

Sketch = Sequence[dict[int, int]]
"""Routes, each as its quantities by customer in the order of the visits. Earlier routes take precedence."""


def adopt(network: Network, draft: Draft, sketch: Sketch) -> None:
    """Copy a sketch into an empty draft, leaving out each visit that would break a rule."""
    sketch = sketch[: network.max_vehicles]
    _narrow_windows(network, draft, sketch)
    for route, amounts in enumerate(sketch):
        _append_route(network, draft, route, np.array(list(amounts)), np.array(list(amounts.values())))


def _narrow_windows(network: Network, draft: Draft, sketch: Sketch) -> None:
    in_step, tours = synchronised(network), tuple(map(tuple, sketch))
    if not in_step.any():
        return
    free = network._replace(span=network.latest - network.earliest)
    starts = defaultdict(list)
    for tour, times in zip(tours, best_schedule(network, tours) or best_schedule(free, tours) or [], strict=False):
        for node, time in zip(tour, times, strict=True):
            starts[node].append(time)
    for node in np.flatnonzero(in_step).tolist():
        if len(starts[node]) != 1:
            opens = min(max(starts[node], default=network.latest[node]), network.latest[node]) - network.span[node]
            opens = max(opens, network.earliest[node])
            draft.customers[node]["earliest"], draft.customers[node]["latest"] = opens, opens + network.span[node]


@inner
def _append_route(network: Network, draft: Draft, route: int, nodes: Ints, amounts: Ints) -> None:
    for index in range(len(nodes)):
        node, position = nodes[index], draft.routes[route].size + 1
        customer = draft.customers[node]
        amount = min(amounts[index], customer.missing, network.capacity - draft.routes[route].load)
        may_visit = customer.visits < min(network.max_visits[node], draft.routes_of.shape[1])
        may_visit &= customer.visits == 0 or customer.latest - customer.earliest <= network.span[node]
        if amount > 0 and may_visit and position + 1 < draft.stops.shape[1]:
            insert_visit(network, draft, route, position, node)
            deliver(draft, route, position, amount)
            if draft.routes[route].late or draft.totals[0].spare_visits < 0:
                remove_visit(network, draft, route, position)
    clear(draft.unserved)
    for node in range(1, len(network.demand)):
        if draft.customers[node].missing:
            add(draft.unserved, node)
