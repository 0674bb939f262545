"""Results and plans as JSON."""

import json
import math
from dataclasses import asdict
from pathlib import Path
from typing import Any

from solvers.errors import InputError
from solvers.formats.text import read_text
from solvers.problem.plan import Plan, Route, Visit
from solvers.result import Result


def format_result(result: Result) -> str:
    """Write a result with its plan, using null for what does not exist."""
    document = {
        "status": result.status,
        "objective": result.objective,
        "bound": result.bound,
        "gap": result.gap,
        "routing_cost": result.routing_cost,
        "duration": result.duration,
        "vehicles": len(result.plan.routes) if result.plan else None,
        "max_total_visits": result.max_total_visits,
        "seconds": round(result.seconds, 3),
        "message": result.message or None,
        "methods": result.methods,
        "counters": result.counters,
        "routes": asdict(result.plan)["routes"] if result.plan else None,
    }
    return json.dumps(document, indent=2, allow_nan=False) + "\n"


def read_plan(path: Path) -> tuple[Plan, int | None]:
    """Read the plan of a written result, and the limit on total visits that it was solved under."""
    try:
        document = json.loads(read_text(path))
    except json.JSONDecodeError as error:
        raise InputError(f"{path}, row {error.lineno}: this is not JSON ({error.msg}).") from None
    routes = []
    for position, route in enumerate(_field(document, "routes", list, str(path)), start=1):
        where = f"{path}, route {position}"
        visits = [
            _visit(visit, f"{where}, visit {stop}")
            for stop, visit in enumerate(_field(route, "visits", list, where), start=1)
        ]
        routes.append(Route(_field(route, "departure", float, where), tuple(visits)))
    limit = document.get("max_total_visits")
    return Plan(tuple(routes)), limit if isinstance(limit, int) else None


def _visit(entry: object, where: str) -> Visit:
    return Visit(
        _field(entry, "customer", str, where),
        _field(entry, "quantity", float, where),
        _field(entry, "start", float, where),
    )


def _field(entry: object, key: str, kind: type, where: str) -> Any:
    """Return a list, a finite number, or (for `str`) an id, which may be a whole number."""
    value = entry.get(key) if isinstance(entry, dict) else None
    if value is None:
        raise InputError(f'{where}: "{key}" is missing.')
    accepted = type(value) is kind or (type(value) is int and kind is not list)
    if not accepted or (kind is float and not abs(value) < math.ldexp(1, 1000)):
        wanted = {list: "a list", float: "a number", str: "a customer's id"}[kind]
        raise InputError(f'{where}: "{key}" must be {wanted}, not {json.dumps(value)[:40]}.')
    return value
