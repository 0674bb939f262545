"""Runs of annealing, scheduled against a number of iterations and the clock."""

import math
import time
from dataclasses import dataclass
from functools import cache
from itertools import count, groupby, takewhile

import numpy as np

from solvers.errors import require_count
from solvers.kernels import compilation_lock
from solvers.problem.generate import generate
from solvers.problem.network import Network, Tours, build_network
from solvers.problem.objective import Objective
from solvers.problem.policy import Policy
from solvers.residual.quantities import Deliveries
from solvers.ruin_recreate.adoption import Sketch, adopt
from solvers.ruin_recreate.annealing import Chain, anneal, seed_kernels
from solvers.ruin_recreate.draft import empty_draft
from solvers.ruin_recreate.insertion import workspace
from solvers.search import Search

_HOT, _WARM, _COLD = 0.6, 0.15, 0.03
"""The first temperature, that from a sketch, and the last, as shares of the cost of an arc to a near neighbour."""
_BATCH = 100
_FLEET_SHARE = 0.4
"""The share of a run that may go into saving vehicles, where they have a price."""
_ITERATIONS_PER_ARC = 100
"""A run is no longer than this times the squared number of customers: restarts pay more."""


@dataclass(frozen=True, kw_only=True)
class RuinRecreate:
    iterations: int | None = None
    """Stop after so many iterations. If the time limit is not met first, a seed always gives the same plan."""

    def __post_init__(self) -> None:
        if self.iterations is not None:
            require_count("iterations", self.iterations)

    def declines(self, network: Network) -> str | None:
        return None

    def prepare(self) -> None:
        compile_annealing()

    def run(self, search: Search) -> None:
        longest = _ITERATIONS_PER_ARC * len(search.network.demand) ** 2
        left = self.iterations or math.inf
        for attempt in count():
            iterations = int(min(left, longest))
            # A plan that the search already has is polished first.
            sketch = () if attempt or not search.tours else Deliveries(search.network, search.tours).quantities() or ()
            run_annealing(search, iterations, search.seconds_left, attempt, paced=not self.iterations, sketch=sketch)
            left -= iterations
            if not left or search.over:
                return


def run_annealing(
    search: Search, iterations: int, seconds: float, attempt: int, *, paced: bool = True, sketch: Sketch = ()
) -> None:
    """Anneal from a sketch or from nothing, offering each improvement. If `paced`, cool faster to finish in time."""
    network, started = search.network, time.monotonic()
    chain = _new_chain(network, sketch)
    seed_kernels((search.seed * 7919 + attempt) % 2**32)
    cost = network.arc_cost + network.time_cost * network.travel
    near = chain.work.neighbours[1:, min(5, len(cost) - 2)]
    scale = max(float(network.arc_cost[np.arange(1, len(cost)), near].mean()), 1e-9)
    scale *= 1 + network.time_cost * network.time_scale
    penalty = 4 * float(cost.max()) + 1

    fleet, offered, hot = network.max_vehicles, math.inf, _WARM if sketch else _HOT
    for done in range(0, iterations, _BATCH):
        spent = (time.monotonic() - started) / max(seconds, 1e-9)
        if done and (spent >= 1 or search.proved):
            break
        # The clock takes over only when it is well ahead, so that most runs are repeatable.
        progress = max(done / iterations, (spent - 0.2) / 0.8 if paced else 0)
        if network.vehicle_cost > penalty:
            fleet = _fleet_to_try(network, chain, fleet, saving=progress < _FLEET_SHARE)
        temperature = scale * hot * (_COLD / hot) ** progress
        anneal(network, chain, min(_BATCH, iterations - done), temperature, fleet, penalty)
        if chain.best_cost[0] < min(offered, search.cost):
            offered = chain.best_cost[0]
            search.offer(_best_tours(chain))
        search.counters["iterations"] += min(_BATCH, iterations - done)
    # Freed from its narrowed windows, a plan may cost less than the draft did.
    if chain.best_cost[0] < offered:
        search.offer(_best_tours(chain))


@cache
def compile_annealing() -> None:
    network = build_network(generate(customers=3), Policy(), Objective())
    with compilation_lock():
        seed_kernels(0)
        anneal(network, _new_chain(network, [{1: 1}]), 1, 1.0, network.max_vehicles, 1.0)


def _fleet_to_try(network: Network, chain: Chain, fleet: int, *, saving: bool) -> int:
    """Aim at one vehicle fewer than the best plan has, or settle for as many."""
    if not math.isfinite(chain.best_cost[0]):
        return fleet
    return max(network.min_vehicles, len(_best_tours(chain)) - saving)


def _new_chain(network: Network, sketch: Sketch) -> Chain:
    current, trial, nodes = empty_draft(network), empty_draft(network), len(network.demand)
    if sketch:
        adopt(network, current, sketch)
        adopt(network, trial, sketch)
    return Chain(
        current=current,
        trial=trial,
        work=workspace(network),
        pending=np.zeros(nodes, np.int64),
        priority=np.zeros(nodes),
        absences=np.zeros(nodes),
        best_stops=np.zeros(current.routes_of.size + network.max_vehicles + 1, np.int64),
        best_cost=np.full(1, np.inf),
    )


def _best_tours(chain: Chain) -> Tours:
    stops = takewhile(lambda node: node >= 0, chain.best_stops.tolist())
    return tuple(tuple(tour) for is_customer, tour in groupby(stops, key=bool) if is_customer)
