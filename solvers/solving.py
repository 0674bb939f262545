"""One solve from end to end: scale the problem, run a method, then finish and check its plan."""

import math
import time
import traceback
from collections.abc import Callable
from dataclasses import dataclass, replace

from solvers.errors import InputError
from solvers.problem.catalogue import fewest_visits
from solvers.problem.checker import check
from solvers.problem.diagnosis import evident_infeasibility
from solvers.problem.instance import Instance
from solvers.problem.network import Tours, build_network
from solvers.problem.objective import Objective
from solvers.problem.policy import Policy
from solvers.registry import Solver, make_solver
from solvers.residual.canonical import canonical_plan
from solvers.result import Limits, Progress, Result, Status
from solvers.search import Search

MAX_SEED = 2**31 - 1
_FINISHING_SECONDS_PER_CUSTOMER = 0.0005
"""Kept back from the search, to work out the plan's quantities and schedule."""


@dataclass(frozen=True)
class Hints:
    """What earlier solves of the same instance and objective found."""

    plans: tuple[Tours, ...] = ()
    """Tours that can carry the demands. Those that break this policy are left to a heuristic to mend."""
    fallbacks: tuple[Tours, ...] = ()
    """Like `plans`, but held back until the search ends, so that they do not steer it."""
    bound: float = -math.inf
    """No plan under this policy costs less. Infinite if there is none."""


def solve(
    instance: Instance,
    policy: Policy | str = "sdvrptw",
    objective: Objective | str = "I",
    limits: Limits | None = None,
    *,
    solver: Solver | str = "auto",
    seed: int = 1,
) -> Result:
    """Solve an instance on one thread. Bad input raises `InputError`; a solver's error is a `failed` result."""
    policy = Policy.named(policy) if isinstance(policy, str) else policy
    objective = Objective.named(objective) if isinstance(objective, str) else objective
    solver = make_solver(solver) if isinstance(solver, str) else solver
    limits = limits or Limits()
    require_seed(seed)
    solver.prepare()
    prepare_instance(instance)
    if policy.extra_visits_pct is not None:
        return _solve_after_unrestricted(instance, policy, objective, limits, solver, seed)
    return solve_prepared(instance, policy, objective, limits, solver, seed, Hints())


def prepare_instance(instance: Instance) -> None:
    """Work out an instance's distances and travel times, which it keeps. Like compilation, that is off the clock."""
    _ = instance.distance, instance.travel_time


def solve_prepared(
    instance: Instance,
    policy: Policy,
    objective: Objective,
    limits: Limits,
    solver: Solver | None,
    seed: int,
    hints: Hints,
    on_change: Callable[[Search], None] | None = None,
) -> Result:
    """Solve under a policy whose limits are all known. Without a solver, the hints alone give the result."""
    started = time.monotonic()
    finishing = min(_FINISHING_SECONDS_PER_CUSTOMER * len(instance.customers), limits.seconds / 10)
    search = Search(build_network(instance, policy, objective), started, started + limits.seconds - finishing, seed)
    search.on_change = on_change
    if not search.network.metric:
        search.relaxation = build_network(instance, policy, objective, closed=True)
    if reason := evident_infeasibility(instance, search.network):
        result = Result(status=Status.INFEASIBLE, message=reason)
    elif solver and (reason := solver.declines(search.network, limits)):
        result = Result(status=Status.SKIPPED, message=reason)
    else:
        try:
            _search(search, solver, hints)
            result = _conclude(instance, policy, objective, search)
        except Exception:
            result = Result(status=Status.FAILED, message=traceback.format_exc())
    return replace(
        result,
        seconds=time.monotonic() - started,
        methods=tuple(search.methods),
        counters=dict(search.counters),
        max_total_visits=policy.max_total_visits,
    )


def _search(search: Search, solver: Solver | None, hints: Hints) -> None:
    for tours in hints.plans:
        if not search.offer(tours):
            search.near_plans.append(tours)
    search.raise_bound(hints.bound)
    if solver and not search.proved:
        solver.run(search)
    for tours in hints.fallbacks:
        search.offer(tours)


def require_seed(seed: int) -> None:
    if not 0 <= seed <= MAX_SEED:
        raise InputError(f"The seed must be from 0 to {MAX_SEED}, not {seed}.")


def _solve_after_unrestricted(
    instance: Instance, policy: Policy, objective: Objective, limits: Limits, solver: Solver, seed: int
) -> Result:
    """Spend up to half of the time on the `sdvrptw` plan from which a `tnv` policy takes its limit."""
    base = solve(instance, Policy(), objective, replace(limits, seconds=limits.seconds / 2), solver=solver, seed=seed)
    if base.plan is None:
        return replace(base, message=f"{policy.name} needs an sdvrptw plan, and there is none. {base.message}")
    capped = policy.capped(fewest_visits(instance, policy), base.plan.total_visits)
    rest = replace(limits, seconds=max(limits.seconds - base.seconds, limits.seconds / 2))
    result = solve(instance, capped, objective, rest, solver=solver, seed=seed)
    if base.status is not Status.OPTIMAL:
        note = "The limit on total visits comes from an sdvrptw plan that is not proved optimal."
        result = replace(result, message=f"{result.message} {note}".strip())
    return replace(result, seconds=base.seconds + result.seconds)


def _conclude(instance: Instance, policy: Policy, objective: Objective, search: Search) -> Result:
    bound = round(search.bound, 7) if math.isfinite(search.bound) else None
    note = ""
    if search.network.splittable and not search.network.metric and not search.proved and bound is not None:
        note = (
            "The distances or travel times break the triangle inequality, which can keep the bound below the optimum."
        )
    if search.tours is None:
        if search.proved:
            return Result(status=Status.INFEASIBLE, message="The search proved that no plan meets all the rules.")
        return Result(status=Status.UNKNOWN, bound=bound, message=note, progress=tuple(search.progress))

    plan = canonical_plan(instance, policy, search.network, search.tours)
    verdict = check(instance, plan, policy, objective)
    if not verdict.valid:
        return Result(status=Status.FAILED, message="The plan did not check. " + " ".join(verdict.violations))
    # Times with more than six decimals are rounded on every arc.
    noise = 1e-6 * (1 + 4 * plan.total_visits * objective.time_cost) + 1e-12 * verdict.objective
    if not search.bound - noise <= verdict.objective <= search.cost + noise:
        return Result(
            status=Status.FAILED,
            message=f"The checker prices the plan at {verdict.objective}, "
            f"but the solver claims a cost of {search.cost} and a bound of {search.bound}.",
        )
    optimal = search.proved or verdict.objective <= search.bound
    bound = verdict.objective if optimal else bound
    last = Progress(time.monotonic() - search.started, verdict.objective, bound)
    unchanged = (last.objective, last.bound) == (search.progress[-1].objective, search.progress[-1].bound)
    return Result(
        status=Status.OPTIMAL if optimal else Status.FEASIBLE,
        plan=plan,
        objective=verdict.objective,
        bound=bound,
        routing_cost=verdict.routing_cost,
        duration=verdict.duration,
        message=note,
        progress=tuple(search.progress if unchanged else [*search.progress, last]),
    )
