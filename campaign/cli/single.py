"""`solve` and `check`: one instance, without Ray or a store."""

import os
import sys
from dataclasses import dataclass, replace
from pathlib import Path

from campaign.cli.costs import conventions, stated_costs
from campaign.cli.live import LiveProgress
from campaign.cli.results import Outputs, print_figures, print_plan
from campaign.cli.source import Source
from campaign.sizes import megabytes
from solvers import (
    InputError,
    Instance,
    Limits,
    Objective,
    Policy,
    Result,
    Status,
    make_solver,
    write_model,
)
from solvers.errors import number
from solvers.formats.plans.files import (
    read_outline,
)
from solvers.formats.plans.plan_json import format_json
from solvers.parts.residual.repricing import check_outline
from solvers.plugins.loading import load_plugins, note_if_unused
from solvers.plugins.plugin import Plugin
from solvers.problem.pass_through import outline_walks
from solvers.problem.shortcuts import plan_walks
from solvers.registry import Solver
from solvers.solving.steps import Problem, require_seed, solve_in_steps, solve_prepared


def load_policy(name: str, max_total_visits: int | None) -> Policy:
    policy = Policy.named(name)
    return policy if max_total_visits is None else replace(policy, max_total_visits=max_total_visits)


def load_limits(time_limit: float, memory_limit: str | None) -> Limits:
    return Limits(time_limit, megabytes(memory_limit))


def export_one(
    source: Source, policy: Policy, objective: str, solver: str, load_flows: bool, memory: str | None, output: Path
) -> None:
    method = make_solver(solver, **({"load_flows": True} if load_flows else {}))
    write_model(output, source.instance(), policy, objective, Limits(memory_mb=megabytes(memory)), solver=method)
    print(f"Wrote the model of {solver} to {output}.", file=sys.stderr)


@dataclass(frozen=True, kw_only=True)
class Method:
    """How `solve` is to solve."""

    solver: str
    parameters: list[str]
    plugins: list[str]
    limits: Limits
    seed: int
    verbose: bool


def solve_one(
    source: Source, policy: Policy, objective: str, method: Method, outputs: Outputs, *, as_json: bool
) -> bool:
    for path in filter(source.includes, outputs.plans):
        raise InputError(f"{path}: the plan would replace this input file. Give another name.")
    outputs.require_writable()
    note_if_unused(load_plugins(method.plugins), [method.solver], "--solver ")
    instance = source.instance()
    result = _solve(Problem(instance, policy, Objective.named(objective)), method)
    try:
        outputs.write(instance, result, f"{instance.name}: {policy.name}, objective {objective}")
    finally:
        if as_json:
            print(format_json(instance, result), end="")
        else:
            _print_result(instance, result)
    return result.status is not Status.FAILED


def _solve(problem: Problem, method: Method) -> Result:
    solver = make_solver(method.solver)
    if method.parameters:
        from campaign.grid.settings import solver_with  # Hydra is slow to load.

        solver = solver_with(method.solver, method.parameters).solver
    require_seed(method.seed)
    with LiveProgress(method.solver, verbose=method.verbose) as live:

        def step(problem: Problem, limits: Limits, solver: Solver | Plugin, seed: int) -> Result:
            live.start_step()
            if isinstance(solver, Plugin) and os.name == "posix":
                from campaign.execution.isolation import solve_isolated

                result = solve_isolated(problem, limits, solver, seed, live.update)
            else:
                result = solve_prepared(problem, limits, solver, seed, on_change=live.update)
            live.end_step(result.objective, result.bound)
            return result

        return solve_in_steps(step, problem, method.limits, solver, method.seed)


def check_one(instance: Instance, plan_file: Path, policy: Policy, objective: str) -> bool:
    outline = read_outline(plan_file, instance)
    has_orders = policy.orders or any(customer.orders for customer in instance.customers)
    if not has_orders and any(stop.order for trip in outline.trips for stop in trip.stops):
        print("The plan names bundles, but the problem has none. Is --orders or --policy missing?", file=sys.stderr)
    if policy.extra_visits_pct is not None:
        limit = policy.max_total_visits or outline.max_total_visits
        if limit is None:
            raise InputError(f"The limit of {policy.name} depends on the sdvrptw plan. Add --max-total-visits.")
        print(f"Taking {limit} visits in all as the limit of {policy.name}.", file=sys.stderr)
        policy = replace(policy, extra_visits_pct=None, max_total_visits=limit)
    prices = Objective.named(objective)
    plan, verdict = check_outline(instance, outline, policy, prices)
    comparison = stated_costs(instance, outline, policy, prices, verdict)
    if not verdict.valid:
        print("The plan is not valid.", *verdict.violations, *conventions(instance), *comparison, sep="\n")
        return False
    print(
        f"The plan is valid: objective {number(verdict.objective)}, routing cost {number(verdict.routing_cost)}, "
        f"duration {number(verdict.duration)}, {len(plan.routes)} vehicles."
    )
    print(*conventions(instance, outline_walks(instance, outline)), *comparison, sep="\n")
    if any(stop.quantity is None or stop.start is None for trip in outline.trips for stop in trip.stops):
        print_plan(instance, plan, "With the quantities and times that the file leaves open:")
    return True


def _print_result(instance: Instance, result: Result) -> None:
    print_figures(instance.name, result)
    print(*conventions(instance, plan_walks(instance, result.plan) if result.plan else ()), sep="\n")
    if result.plan:
        print()
        print_plan(instance, result.plan)
