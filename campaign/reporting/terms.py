"""The section that says in words what the campaign's policies, objectives and scenarios are."""

from collections.abc import Iterator

from campaign.reporting.document import Block, Paragraph, Terms
from campaign.reporting.results import Results
from campaign.wording import from_to, scenario_in_words, scenario_range
from solvers.errors import listed

_OBJECTIVES = {
    "I": "The routing cost alone, which is usually the distance driven.",
    "II": "The routing cost plus the time that the routes take, with service and waiting.",
    "III": "As few vehicles as possible, and then as II. Its saving is almost exactly the share of vehicles saved.",
}
_BASELINES = {
    "vrptw": " Savings are measured against this baseline.",
    "min-visits": " This is the baseline where a demand exceeds what a vehicle can carry.",
}
_CLASSES = (
    " An instance's class says whether its customers lie in clusters (C), at random (R) or both (RC), and whether its "
    "day is short (1) or long (2)."
)
_MOST_SCENARIOS = 6
"""If there are more, the ranges share one entry."""


def terms(results: Results) -> Iterator[Block]:
    if not results.from_tables:
        yield _instances(results)
    baselines = results.values("SELECT DISTINCT baseline FROM runs WHERE baseline = policy")
    yield Terms(
        "Policies: how a customer's demand may be split between vehicles",
        {
            policy: _sentence(results.policy_words(policy)) + _BASELINES.get(policy, "") * (policy in baselines)
            for policy in results.policies
        },
    )
    yield Terms(
        "Objectives: what a plan keeps low",
        {name: _OBJECTIVES.get(name) or _sentence(results.objective_words(name)) for name in results.objectives},
    )
    if scenarios := results.values("SELECT DISTINCT demand FROM runs WHERE demand IS NOT NULL"):
        yield Terms("Scenarios: the ranges from which demands were drawn at random", _scenarios(scenarios))


def _instances(results: Results) -> Paragraph:
    [(instances, names, fewest, most, has_classes)] = results.rows(
        "SELECT count(DISTINCT instance_id), list_sort(list(DISTINCT instance)), min(customers), max(customers), "
        "bool_or(instance_class <> instance) FROM runs"
    )
    return Paragraph(
        f"An instance is a depot with its customers and vehicles. This campaign has {instances:,}, with "
        f"{from_to(fewest, most)} customers, made from {listed(names, 6)}. A load is what one vehicle can carry. "
        "A plan is proved if it is certain that no cheaper one exists, and a saving is proved if both of its plans are."
        f"{_CLASSES if has_classes else ''}"
    )


def _scenarios(scenarios: list[str]) -> dict[str, str]:
    named = sorted(name for name in scenarios if name.startswith("D"))
    ranges = sorted(set(scenarios).difference(named), key=lambda name: scenario_range(name) or ())
    if len(scenarios) <= _MOST_SCENARIOS or len(ranges) < 2:
        return {name: _sentence(scenario_in_words(name)) for name in named + ranges}
    shared = f"{_sentence(scenario_in_words(ranges[0]))} The other ranges, up to {ranges[-1]}, are named likewise."
    return {name: _sentence(scenario_in_words(name)) for name in named} | {ranges[0]: shared}


def _sentence(words: str) -> str:
    return f"{words[0].upper()}{words[1:]}."
