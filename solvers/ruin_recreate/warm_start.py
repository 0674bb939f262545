"""Ruin and recreate in the service of an exact search."""

from solvers.ruin_recreate.adoption import Sketch
from solvers.ruin_recreate.annealer import WARM, Annealer
from solvers.ruin_recreate.rounds import Rounds
from solvers.search import Search

_FIRST_ITERATIONS_PER_ARC, _RETRY_ITERATIONS_PER_ARC = 8, 24
_EFFORT_BEFORE_RETRY = 200
_REPAIR_ITERATIONS_PER_CUSTOMER = 40
_NEAR_PLANS, _REPAIRS_PER_NEAR_PLAN = 2, 2


class WarmStart:
    """Finds a first plan at once, and tries twice as hard each time the exact search's effort triples.

    Effort is counted in LP solves, not in seconds, so that a seed gives the same search on any machine.
    """

    def __init__(self, search: Search, *, enabled: bool = True) -> None:
        self._search, self._enabled = search, enabled
        self._retries, self._effort = 0, 0.0
        if enabled:
            self._annealer = self._repairer = Annealer(search)
            self._rounds = Rounds(self._annealer)
            self._improve(_FIRST_ITERATIONS_PER_ARC)

    def keep_pace(self, case: Search, effort: float) -> None:
        """Count effort spent on a case of the search, and pass it any better plan."""
        self._effort += effort
        if self._enabled and self._effort >= _EFFORT_BEFORE_RETRY * 3**self._retries:
            self._improve(_RETRY_ITERATIONS_PER_ARC * 2**self._retries)
            self._retries += 1
            if self._search.tours:
                case.offer(self._search.tours)

    def repair(self, case: Search, sketch: Sketch) -> None:
        """Turn routes that nearly form a plan into one, and polish it."""
        if self._enabled:
            if self._repairer.search is not case:
                # A case over shortest paths has routes that the real network would price otherwise.
                same_arcs = case.network.metric == self._search.network.metric
                self._repairer = Annealer(case, self._annealer.pool if same_arcs else None)
            iterations = _REPAIR_ITERATIONS_PER_CUSTOMER * len(case.network.demand)
            self._repairer.run(iterations, case.seconds_left / 3, WARM, sketch)

    def _improve(self, iterations_per_arc: int) -> None:
        search = self._search
        for tours in search.near_plans[:_NEAR_PLANS] * _REPAIRS_PER_NEAR_PLAN:
            self.repair(search, self._annealer.sketch_of(tours))
        self._rounds.play(iterations_per_arc * len(search.network.demand) ** 2, search.seconds_left / 3)
