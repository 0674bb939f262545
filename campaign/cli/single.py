"""`solve` and `check`: one instance, without Ray or a store."""

import os
import sys
from dataclasses import replace
from pathlib import Path

from campaign.cli.tables import print_table
from solvers import InputError, Instance, Limits, Policy, Result, Status, check, derive, read_instance, solve
from solvers.errors import number
from solvers.formats.plan_json import format_result, read_plan
from solvers.problem.derive import fleet_size


def load_instance(
    file: Path,
    customers: int | None,
    capacity: float | None,
    demand: str | None,
    vehicles: str | None,
    rounding: str | None,
    closure: bool | None,
) -> Instance:
    return derive(
        read_instance(file),
        customers=customers,
        capacity=capacity,
        demand=demand,
        vehicles=fleet_size(vehicles),
        rounding=rounding,
        closure=closure,
    )


def load_policy(name: str, max_total_visits: int | None) -> Policy:
    policy = Policy.named(name)
    return policy if max_total_visits is None else replace(policy, max_total_visits=max_total_visits)


def solve_one(
    instance: Instance,
    policy: Policy,
    objective: str,
    solver: str,
    time_limit: float,
    seed: int,
    as_json: bool,
    output: Path | None,
) -> bool:
    if output and (output.is_dir() or not os.access(output if output.exists() else output.parent, os.W_OK)):
        raise InputError(f"{output}: cannot be written. Give a file in a folder that exists.")
    result = solve(instance, policy, objective, Limits(time_limit), solver=solver, seed=seed)
    if as_json:
        print(format_result(result), end="")
    else:
        _print_result(instance, result)
    if output:
        try:
            output.write_text(format_result(result), encoding="utf-8")
        except OSError as error:
            raise InputError(f"{output}: cannot be written ({error.strerror}).") from None
    return result.status is not Status.FAILED


def check_one(instance: Instance, plan_file: Path, policy: Policy, objective: str) -> bool:
    plan, recorded_limit = read_plan(plan_file)
    if policy.extra_visits_pct is not None:
        limit = policy.max_total_visits or recorded_limit
        if limit is None:
            raise InputError(f"The limit of {policy.name} depends on the sdvrptw plan. Add --max-total-visits.")
        print(f"Taking {limit} visits in all as the limit of {policy.name}.", file=sys.stderr)
        policy = replace(policy, extra_visits_pct=None, max_total_visits=limit)
    verdict = check(instance, plan, policy, objective)
    if verdict.valid:
        print(
            f"The plan is valid: objective {number(verdict.objective)}, routing cost {number(verdict.routing_cost)}, "
            f"duration {number(verdict.duration)}, {len(plan.routes)} vehicles."
        )
    else:
        print("The plan is not valid.", *verdict.violations, sep="\n")
    return verdict.valid


def _print_result(instance: Instance, result: Result) -> None:
    print(f"{instance.name}: {result.status} after {result.seconds:.1f} s")
    if result.message:
        print(result.message)
    figures = {
        "objective": result.objective,
        "bound": result.bound,
        "routing cost": result.routing_cost,
        "duration": result.duration,
        "vehicles": len(result.plan.routes) if result.plan else None,
    }
    if known := [f"{name} {number(value)}" for name, value in figures.items() if value is not None]:
        print(", ".join(known), end="\n\n")
    if result.plan:
        rows = [
            (
                *((index, route.departure) if visit is route.visits[0] else (None, None)),
                str(visit.customer),
                visit.quantity,
                visit.start,
            )
            for index, route in enumerate(result.plan.routes, start=1)
            for visit in route.visits
        ]
        print_table(("route", "departure", "customer", "quantity", "start"), rows)
