"""Ruin and recreate in the service of an exact search."""

from solvers.residual.quantities import Deliveries
from solvers.ruin_recreate.adoption import Sketch
from solvers.ruin_recreate.solver import run_annealing
from solvers.search import Search

_FIRST_ITERATIONS_PER_ARC = 8
_EFFORT_BEFORE_RETRY = 200
_REPAIR_ITERATIONS_PER_CUSTOMER = 40
_NEAR_PLANS, _REPAIRS_PER_NEAR_PLAN = 2, 4


class WarmStart:
    """Finds a first plan at once, and tries twice as hard each time the exact search's effort doubles.

    Effort is counted in LP solves, not in seconds, so that a seed gives the same search on any machine.
    """

    def __init__(self, search: Search, *, enabled: bool = True) -> None:
        self._search, self._enabled = search, enabled
        self._attempts = self._repairs = 0
        self._effort = 0.0
        if enabled:
            self._run()

    def keep_pace(self, case: Search, effort: float) -> None:
        """Count effort spent on a case of the search, and pass it any better plan."""
        self._effort += effort
        if self._enabled and self._effort >= _EFFORT_BEFORE_RETRY * 2 ** (self._attempts - 1):
            self._run()
            if self._search.tours:
                case.offer(self._search.tours)

    def repair(self, case: Search, sketch: Sketch) -> None:
        """Turn routes that nearly form a plan into one, and polish it."""
        if self._enabled:
            self._repairs += 1
            run_annealing(
                case,
                _REPAIR_ITERATIONS_PER_CUSTOMER * len(case.network.demand),
                case.seconds_left / 3,
                -self._repairs,
                sketch=sketch,
            )

    def _run(self) -> None:
        search = self._search
        iterations = _FIRST_ITERATIONS_PER_ARC * len(search.network.demand) ** 2 * 2 ** max(0, self._attempts - 1)
        run_annealing(search, iterations, search.seconds_left / 3, self._attempts)
        self._attempts += 1
        for tours in search.near_plans[:_NEAR_PLANS]:
            sketch = Deliveries(search.network, tours).quantities() or ()
            for _ in range(_REPAIRS_PER_NEAR_PLAN * self._attempts):
                if not search.over:
                    self.repair(search, sketch)
