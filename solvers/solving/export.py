"""Writing a compact model to a file that any MIP solver reads."""

import math
import shutil
import tempfile
from os import PathLike
from pathlib import Path

from solvers.errors import InputError
from solvers.parts.coverage import ADVICE
from solvers.parts.search import Search
from solvers.plugins.plugin import Plugin
from solvers.problem.diagnosis import evident_infeasibility
from solvers.problem.instance import Instance
from solvers.problem.network import build_network
from solvers.problem.objective import Objective
from solvers.problem.policy import Policy
from solvers.registry import Solver, make_solver
from solvers.result import Limits


def write_model(
    path: str | PathLike[str],
    instance: Instance,
    policy: Policy | str = "sdvrptw",
    objective: Objective | str = "I",
    limits: Limits | None = None,
    *,
    solver: Solver | Plugin | str = "sd-cfrp",
) -> None:
    """Save a compact solver's model as .lp or .mps. Its optimum is the problem's, in the user's units."""
    # Imported here so that `import solvers` loads neither SCIP nor numba.
    from solvers.methods.compact.base import CompactSolver
    from solvers.parts.exact.scip import scip_model

    path = Path(path)
    policy = Policy.named(policy) if isinstance(policy, str) else policy
    objective = Objective.named(objective) if isinstance(objective, str) else objective
    solver = make_solver(solver) if isinstance(solver, str) else solver
    if not isinstance(solver, CompactSolver):
        raise InputError("Only sd-mtz, sd-cf, sd-cfrp and vehicle-indexed have a model that can be written.")
    if path.suffix.lower() not in (".lp", ".mps"):
        raise InputError(f"{path}: a model is written as .lp or .mps.")
    if policy.extra_visits_pct is not None:
        raise InputError(
            f"The limit of {policy.name} depends on the sdvrptw plan. Give a limit on total visits instead."
        )
    network = build_network(instance, policy, objective)
    if reason := evident_infeasibility(instance, network) or solver.declines(network, limits or Limits()):
        advice = "The model of vehicle-indexed covers all but bundles and shifts."
        raise InputError(f"No model is written. {reason.replace(ADVICE, advice)}")
    if network.splittable and not network.metric:
        raise InputError("The models rest on the triangle inequality, which this instance breaks. Turn closure on.")

    search = Search(network, 0, math.inf, seed=0)
    # SCIP says nothing useful when it cannot write, and reads the format from a suffix in lower case.
    with scip_model(search) as model, tempfile.TemporaryDirectory() as folder:
        solver.build(model, search)
        written = Path(folder) / f"model{path.suffix.lower()}"
        model.writeProblem(str(written), verbose=False)
        try:
            shutil.copyfile(written, path)
        except OSError as error:
            raise InputError(f"{path}: cannot be written ({error.strerror}).") from None
