"""The section in which the reader picks any stored plan, and the data that `page/plans.js` draws it from.

Each instance is one JSON document:

    places   [customer, x, y, earliest, latest] for each place, with the depot first. Empty if they are not known.
    plans    Each is a list of visits: [route, customer, quantity, start]. Runs often share one.
    runs     For each cell with a plan: its `id`, its `group` and `name` in the list, its `summary`, the
             number of its `plan`, and the number of the run that is its `baseline`, if that has a plan.
"""

import json
from collections.abc import Iterator
from itertools import groupby
from typing import Any, NamedTuple

from campaign.reporting.document import Block, Fold, Paragraph, PlanPicker
from campaign.reporting.examples import example_plans
from campaign.reporting.instance_names import instance_names
from campaign.reporting.results import POLICY_ORDER, SOLVER, Results
from campaign.text import counted
from campaign.units import Units
from campaign.wording import saves

_RUNS = f"""
SELECT
    instance_id, run_id, objective, {SOLVER} AS solver_name, seed, policy, baseline, status, base_proved IS NOT FALSE,
    objective_pct, routing_cost, duration, vehicles, distance_unit, time_unit, load_unit, plan
FROM trusted_runs JOIN (
    SELECT run_id, to_json([
        json_array(visit.route, visit.customer, round(visit.quantity, 6), round(visit.start, 4)) FOR visit IN visits
    ]) AS plan
    FROM stored_runs WHERE len(visits) > 0
) USING (run_id)
LEFT JOIN (SELECT run_id, objective_pct FROM savings) USING (run_id)
ORDER BY instance_id, objective, solver_name, seed, policy <> baseline, {POLICY_ORDER}
"""
_PLACES = """
SELECT
    instance_id, any_value(geographic), any_value(clock),
    to_json(list(json_array(customer, x, y, earliest, latest) ORDER BY customer NULLS FIRST))
FROM places GROUP BY instance_id
"""


class _Run(NamedTuple):
    instance_id: str
    run_id: str
    objective: str
    solver: str
    seed: int
    policy: str
    baseline: str
    status: str
    limit_is_proved: bool
    saving_pct: float | None
    routing_cost: float
    duration: float
    vehicles: int
    distance_unit: str | None
    time_unit: str | None
    load_unit: str | None
    plan: str

    @property
    def question(self) -> tuple[str, str, int]:
        """What a run shares with its baseline."""
        return self.objective, self.solver, self.seed

    @property
    def is_proved(self) -> bool:
        return self.status == "optimal" and self.limit_is_proved


def plans(results: Results) -> Iterator[Block]:
    places = {instance_id: rest for instance_id, *rest in results.rows(_PLACES)}
    documents = {}
    for instance_id, runs in groupby(map(_Run._make, results.rows(_RUNS)), key=lambda run: run.instance_id):
        documents[instance_id] = _document(results, list(runs), *places.get(instance_id, (False, False, "[]")))
    if not documents:
        return
    if not documents.keys() <= places.keys():
        yield Paragraph(
            "Some of these results come without their coordinates and windows, so their plans have no map. For a "
            "public set, get it with splitlab data download and write the report again. Otherwise repeat the "
            "campaign's run command, which adds them and solves nothing again."
        )
    names = {key: name for key, name in instance_names(results).items() if key in documents}
    yield PlanPicker(results.noun, list(names.values()), [documents[key] for key in names])
    if examples := list(example_plans(results)):
        yield Fold("A few plans as figures", examples)


def _document(results: Results, runs: list[_Run], geographic: bool, clock: bool, places: str) -> str:
    distinct = {plan: number for number, plan in enumerate(dict.fromkeys(run.plan for run in runs))}
    baselines = {run.question: number for number, run in enumerate(runs) if run.policy == run.baseline}
    entries, has_seeds = [], len({run.seed for run in runs}) > 1
    for run in runs:
        number = None if run.policy == run.baseline else baselines.get(run.question)
        entries.append(
            _labels(results, run, has_seeds=has_seeds)
            | {"summary": _summary(run)}
            | {"id": run.run_id, "plan": distinct[run.plan], "baseline": number}
        )
    document: dict[str, Any] = {
        "geographic": geographic,
        "clock": clock,
        "loadUnit": runs[0].load_unit,
        "places": json.loads(places),
        "plans": list(map(json.loads, distinct)),
        "runs": entries,
    }
    return json.dumps(document, separators=(",", ":"))


def _labels(results: Results, run: _Run, *, has_seeds: bool) -> dict[str, Any]:
    group = [
        f"Objective {run.objective}: {results.objective_words(run.objective)}",
        f"seed {run.seed}" * has_seeds,
    ]
    name = f"{run.policy}: {results.policy_words(run.policy)}" + f", by {run.solver}" * (len(results.solvers) > 1)
    return {"group": ", ".join(filter(None, group)), "name": name}


def _summary(run: _Run) -> str:
    units = Units(run.distance_unit, run.time_unit)
    sentences = [
        f"The plan takes {units.distance_in_words(run.routing_cost)}, {units.time_in_words(run.duration)} and "
        f"{counted(run.vehicles, 'vehicle')}.",
        "It is proved optimal." if run.is_proved else "It is not proved optimal.",
    ]
    if run.saving_pct is not None:
        sentences.append(f"Against its baseline it {saves(run.saving_pct)}.")
    return " ".join(sentences)
