"""The adapter to SCIP: models that are always freed, and callbacks whose errors are not lost."""

import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any, Protocol

import numpy as np
from pyscipopt import SCIP_PARAMSETTING, SCIP_RESULT, Conshdlr, Model

from solvers.arrays import Floats
from solvers.cuts.cut import Cut
from solvers.errors import OutOfTimeError
from solvers.search import Search

Variable = Any


@contextmanager
def scip_model(search: Search) -> Iterator[Model]:
    """A silent model that proves with no gap. Python's garbage collector must not be left to free it."""
    model = Model()
    try:
        model.hideOutput()
        model.setParams({"limits/gap": 0.0, "limits/absgap": 0.0, "randomization/randomseedshift": search.seed})
        yield model
    finally:
        model.free()


def optimise(model: Model, search: Search) -> float:
    """Run SCIP for the time that is left and return its bound, infinite if it found the model infeasible."""
    model.setParam("limits/time", min(search.seconds_left, 1e9))
    model.optimizeNogil()
    search.counters["nodes"] += model.getNTotalNodes()
    search.counters["lp_iterations"] += model.getNLPIterations()
    if model.getStatus() == "userinterrupt":  # SCIP swallows Ctrl-C.
        raise KeyboardInterrupt
    return math.inf if model.getStatus() == "infeasible" else _dual_bound(model)


def _dual_bound(model: Model) -> float:
    bound = float(model.getDualbound())
    return -math.inf if model.isInfinity(-bound) else bound


class LazyRules(Protocol):
    """The rules that a relaxed model leaves out."""

    def separate(self, values: Floats) -> list[Cut]:
        """Return cuts that a point violates."""

    def enforce(self, values: Floats) -> list[Cut]:
        """Offer the search a plan as good as any that a whole-numbered point stands for, and return cuts."""


def optimise_relaxed(model: Model, columns: Sequence[Variable | None], rules: LazyRules, search: Search) -> None:
    """Search a relaxed model's tree for plans below the cutoff, and raise the search's bound.

    SCIP accepts no solution itself: plans go to the search, whose cutoff prunes the tree. An exhausted
    tree therefore proves the search's best plan. `columns` are the variables as cuts number them.
    """
    model.setPresolve(SCIP_PARAMSETTING.OFF)
    model.setHeuristics(SCIP_PARAMSETTING.OFF)
    model.setSeparating(SCIP_PARAMSETTING.OFF)
    model.setParams(
        {
            # SCIP sees only part of the rules, so it must not reason from the rest being absent.
            "misc/usesymmetry": 0,
            "misc/allowstrongdualreds": False,
            "presolving/maxrestarts": 0,
            "estimation/restarts/restartpolicy": "n",
            "conflict/enable": False,
            "timing/statistictiming": False,
        }
    )
    handler = _Handler(columns, rules, search)
    model.includeConshdlr(
        handler, "lazy", "rules left out", sepapriority=1, enfopriority=-2_000_000, chckpriority=1, sepafreq=1
    )
    model.addPyCons(model.createCons(handler, "lazy"))
    if math.isfinite(search.cutoff):
        model.setObjlimit(search.cutoff)
    try:
        bound = optimise(model, search)
    except BaseException:
        if handler.error is None:
            raise
    if handler.error is None:
        # SCIP reports the cutoff as its bound once no open node is below it.
        search.raise_bound(bound)
    elif not isinstance(handler.error, OutOfTimeError):
        raise handler.error


class _Handler(Conshdlr):  # type: ignore[misc]
    def __init__(self, columns: Sequence[Variable | None], rules: LazyRules, search: Search) -> None:
        self.originals = [variable for variable in columns if variable is not None]
        self.present = np.array([variable is not None for variable in columns])
        self.position = np.cumsum(self.present) - 1
        self.rules, self.search = rules, search
        self.variables: list[Variable] = []
        self.error: BaseException | None = None

    def consinitsol(self, constraints: object) -> None:
        self.variables = [self.model.getTransformedVar(variable) for variable in self.originals]

    def conslock(self, constraint: Any, locktype: int, nlockspos: int, nlocksneg: int) -> None:
        for variable in self.originals:
            self.model.addVarLocksType(variable, locktype, nlockspos + nlocksneg, nlockspos + nlocksneg)

    def conscheck(self, *_: object) -> dict[str, int]:
        return {"result": SCIP_RESULT.INFEASIBLE}

    def conssepalp(self, *_: object) -> dict[str, int]:
        return self._guarded(self._separate, SCIP_RESULT.DIDNOTRUN)

    def consenfolp(self, *_: object) -> dict[str, int]:
        return self._guarded(self._enforce, SCIP_RESULT.CUTOFF)

    def consenfops(self, *_: object) -> dict[str, int]:
        return self._guarded(self._enforce_without_lp, SCIP_RESULT.CUTOFF)

    def _guarded(self, step: Callable[[], int], fallback: int) -> dict[str, int]:
        """SCIP would lose an exception, so keep it and stop. Nothing SCIP says afterwards is used."""
        if self.error is None:
            try:
                return {"result": step()}
            except BaseException as error:
                self.error = error
                self.model.interruptSolve()
        return {"result": fallback}

    def _separate(self) -> int:
        self.search.raise_bound(_dual_bound(self.model))
        if self.search.over and self.search.seconds_left:
            raise OutOfTimeError  # The tree is no longer needed.
        cuts = self.rules.separate(self._values(lambda variable: variable.getLPSol()))
        return int(self._apply(cuts) or SCIP_RESULT.DIDNOTFIND)

    def _enforce(self) -> int:
        cuts = self.rules.enforce(self._values(lambda variable: variable.getLPSol()))
        return self._apply(cuts) or self._branch_or_discard()

    def _enforce_without_lp(self) -> int:
        if not self.model.getPseudoBranchCands()[1]:
            self.rules.enforce(self._values(lambda variable: variable.getLbLocal()))
        return self._branch_or_discard()

    def _branch_or_discard(self) -> int:
        """The point is settled, but its node may hold others unless every variable is fixed."""
        unfixed = self.model.getPseudoBranchCands()[0]
        if not unfixed:
            return int(SCIP_RESULT.CUTOFF)
        self.search.counters["settled_branches"] += 1
        self.model.branchVar(max(unfixed, key=lambda variable: variable.getLPSol() - variable.getLbLocal()))
        return int(SCIP_RESULT.BRANCHED)

    def _values(self, value: Callable[[Variable], float]) -> Floats:
        values = np.zeros(len(self.present))
        values[self.present] = np.fromiter(map(value, self.variables), float, len(self.variables))
        return values

    def _apply(self, cuts: list[Cut]) -> int | None:
        """Pass on the search's cutoff and the cuts. Return what that does to the node, if anything."""
        model, cutoff = self.model, self.search.cutoff
        if model.getSolObjVal(None) > cutoff:
            self._lower_cutoff()
            return int(SCIP_RESULT.CUTOFF)
        self._lower_cutoff()
        for cut in cuts:
            self.search.counters[f"{cut.family}_cuts"] += 1
            if self._add(cut):
                return int(SCIP_RESULT.CUTOFF)
        return int(SCIP_RESULT.SEPARATED) if cuts else None

    def _lower_cutoff(self) -> None:
        if self.search.cutoff < self.model.getObjlimit() - 1e-9:
            self.model.setObjlimit(self.search.cutoff)

    def _add(self, cut: Cut) -> bool:
        """Add a cut, and return whether it makes the node infeasible."""
        model, variables, kept = self.model, self.variables, self.present[cut.columns]
        row = model.createEmptyRowUnspec(cut.family, lhs=cut.lower, rhs=None, local=False, removable=True)
        model.cacheRowExtensions(row)
        positions = self.position[cut.columns[kept]].tolist()
        for position, coefficient in zip(positions, cut.coefficients[kept].tolist(), strict=True):
            model.addVarToRow(row, variables[position], coefficient)
        model.flushRowExtensions(row)
        infeasible = model.addCut(row, forcecut=True)
        model.addPoolCut(row)
        model.releaseRow(row)
        return bool(infeasible)
