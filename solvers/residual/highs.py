"""The adapter to HiGHS: single-threaded, silent, and with every status checked."""

import math
from collections.abc import Iterable
from typing import Any

import highspy
import numpy as np

from solvers.arrays import Floats

Terms = Iterable[tuple[int, float]]
"""Variables with their coefficients."""


class OutOfTimeError(Exception):
    """A subproblem met the search's deadline before it had an answer."""


def new_highs(**options: object) -> Any:
    highs = highspy.Highs()
    for name, value in {"output_flag": False, "threads": 1, "presolve": "off", **options}.items():
        checked(highs.setOptionValue(name, value))
    return highs


def checked(status: Any) -> None:
    if status == highspy.HighsStatus.kError:
        raise RuntimeError("HiGHS refused a call.")


def optimise(highs: Any, seconds: float = math.inf) -> bool:
    """Solve a bounded problem to optimality. Return False if it is infeasible."""
    checked(highs.setOptionValue("time_limit", highs.getRunTime() + seconds))
    if highs.run() == highspy.HighsStatus.kError:
        # The first solve in a process fixes the number of threads, and it may not have been ours.
        highspy.Highs.resetGlobalScheduler(True)
        highs.clearSolver()
        checked(highs.run())
    status = highs.getModelStatus()
    if status == highspy.HighsModelStatus.kTimeLimit:
        raise OutOfTimeError
    if status not in (highspy.HighsModelStatus.kOptimal, highspy.HighsModelStatus.kInfeasible):
        raise RuntimeError(f"HiGHS stopped with status {highs.modelStatusToString(status)}.")
    return bool(status == highspy.HighsModelStatus.kOptimal)


class Program:
    """A linear or mixed-integer minimisation, written down one variable and one row at a time."""

    def __init__(self) -> None:
        self.costs: list[float] = []
        self._bounds: list[tuple[float, float]] = []
        self._integer: list[bool] = []
        self._sides: list[tuple[float, float]] = []
        self._starts = [0]
        self._terms: list[tuple[int, float]] = []
        self._highs: Any = None

    def variable(self, lower: float, upper: float, cost: float = 0.0, *, integer: bool = False) -> int:
        self.costs.append(cost)
        self._bounds.append((lower, upper))
        self._integer.append(integer)
        return len(self.costs) - 1

    def row(self, terms: Terms, lower: float = -math.inf, upper: float = math.inf) -> None:
        self._terms += terms
        self._starts.append(len(self._terms))
        self._sides.append((lower, upper))

    def rebound(self, variable: int, lower: float, upper: float) -> None:
        """Change a variable's bounds between solves."""
        checked(self._highs.changeColBounds(variable, lower, upper))

    def solve(self, seconds: float = math.inf) -> Floats | None:
        """Return an optimal point, or None if there is none. The model is fixed from the first call on."""
        if self._highs is None:
            self._highs = new_highs(mip_rel_gap=0.0, mip_abs_gap=1e-7, mip_heuristic_run_feasibility_jump=False)
            checked(self._highs.passModel(self._model()))
        return np.array(self._highs.getSolution().col_value) if optimise(self._highs, seconds) else None

    def _model(self) -> Any:
        model = highspy.HighsLp()
        model.num_col_, model.num_row_ = len(self.costs), len(self._sides)
        model.col_cost_ = self.costs
        model.col_lower_, model.col_upper_ = np.array(self._bounds, dtype=float).T.copy()
        model.row_lower_, model.row_upper_ = np.array(self._sides, dtype=float).reshape(-1, 2).T.copy()
        model.a_matrix_.format_ = highspy.MatrixFormat.kRowwise
        model.a_matrix_.start_ = self._starts
        model.a_matrix_.index_ = [variable for variable, _ in self._terms]
        model.a_matrix_.value_ = [coefficient for _, coefficient in self._terms]
        if any(self._integer):
            kinds = (highspy.HighsVarType.kContinuous, highspy.HighsVarType.kInteger)
            model.integrality_ = [kinds[integer] for integer in self._integer]
        return model
