"""The answer of a study: what splitting saves on average over all instances, proved or not."""

from campaign.reporting.answer.policies import FEWEST_DRAWS, Outcome, bother_in_words, leading, policy_picture, telling
from campaign.reporting.document import Answer, Picture
from campaign.reporting.results import POLICY_ORDER, SOLVER, Results
from campaign.text import counted
from campaign.wording import baseline_in_words, between, saves, scenario_in_words

_OUTCOMES = f"""
SELECT
    policy, mean_pct, ci_low, ci_high, draws, low_pct, high_pct, proved, split_customers_pct, interrupted_pct,
    -duration_pct, instances, ids
FROM headline_summary JOIN (
    SELECT solver, solver_variant, objective, policy, bit_xor(DISTINCT hash(instance_id)) AS ids
    FROM headline_pairs WHERE under_every_policy AND objective_pct IS NOT NULL GROUP BY ALL
) USING (solver, solver_variant, objective, policy)
WHERE ({SOLVER}, objective) = (?, ?) ORDER BY {POLICY_ORDER}
"""
_FEW_DRAWS = 10
"""Below this, an interval leans on the draws' means being roughly normal."""
_NOTABLE_SPREAD = 1.0
"""Scenarios are named if their means lie so many percentage points apart."""


def mean_answer(results: Results) -> Answer | None:
    objective = results.saving_objectives[0]
    if not (outcomes := mean_outcomes(results, objective)):
        return None
    lead = leading(outcomes)
    [(draws, proved, baseline)] = results.rows(
        f"SELECT draws, proved, baseline FROM headline_summary WHERE ({SOLVER}, objective, policy) = (?, ?, ?)",
        *(results.leading_solver, objective, lead.policy),
    )
    against = baseline_in_words(is_forced_to_split=baseline != "vrptw")
    with_time = _with_time(results, lead, objective)
    mean = "the mean saving in the routing cost" if with_time else "the mean"
    sentences = [
        f"{_over(results, lead, objective)}, splitting ({lead.policy}: {results.policy_words(lead.policy)}) "
        f"{saves(lead.saving, results.cost_words(objective))} against "
        f"{against}{_by_scenario(results, lead, objective)}{with_time}.",
        f"{_chance(lead, draws, mean)}; {_proof(lead, proved)}.",
    ]
    if lead.split is not None:
        sentences.append(bother_in_words(results, outcomes, "the customers"))
    return Answer(sentences, mean_picture(results, outcomes, objective, "headline"))


def mean_outcomes(results: Results, objective: str) -> list[Outcome]:
    rows = results.rows(_OUTCOMES, results.leading_solver, objective)
    return [
        Outcome(
            policy,
            mean,
            confidence=telling(None if ci_low is None else (ci_low, ci_high), draws),
            bounds=None if None in (low, high) else (low, high),
            proved=proved == instances,
            split=split,
            interrupted=interrupted,
            longer=longer,
            count=instances,
            over=ids,
        )
        for policy, mean, ci_low, ci_high, draws, low, high, proved, split, interrupted, longer, instances, ids in rows
    ]


def mean_picture(results: Results, outcomes: list[Outcome], objective: str, name: str) -> Picture:
    caption = f"Mean savings by policy over all {results.noun}s, proved or not{results.by_leading_solver}."
    return policy_picture(results, outcomes, objective, name=name, view="headline_summary", caption=caption)


def _over(results: Results, lead: Outcome, objective: str) -> str:
    """Say which instances the mean is over, and why any are not among them."""
    [(run, aside)] = results.rows(
        f"SELECT count(DISTINCT instance_id), count(DISTINCT instance_id) FILTER (instance_id IN ("
        "SELECT instance_id FROM headline_pairs WHERE NOT under_every_policy AND objective = $1"
        f")) FROM runs WHERE objective = $1 AND {SOLVER} = $2",
        *(objective, results.leading_solver),
    )
    if run == 1:
        return "On this one instance"
    if lead.count == run:
        return f"On average over all {run:,} instances"
    conditions = ["were run under every policy"] * bool(aside)
    conditions += ["have a plan both with and without splits"] * (lead.count < run - aside)
    return f"On average over the {lead.count:,} of {run:,} instances that {' and '.join(conditions)}"


def _by_scenario(results: Results, lead: Outcome, objective: str) -> str:
    """A mean over several scenarios can hide that they are far apart."""
    means = results.rows(
        f"SELECT mean_pct, part FROM headline_breakdown WHERE ({SOLVER}, objective, policy) = (?, ?, ?) AND "
        "breakdown = 'demand' AND part IN (SELECT demand FROM headline_pairs WHERE under_every_policy) ORDER BY ALL",
        *(results.leading_solver, objective, lead.policy),
    )
    if len(means) < 2 or means[-1][0] - means[0][0] < _NOTABLE_SPREAD:
        return ""
    least, most = (f"{mean:z.1f}% with {scenario_in_words(scenario)}" for mean, scenario in (means[0], means[-1]))
    return f": from {least} to {most.replace('demands of ', '').removesuffix(' of a load')}"


def _with_time(results: Results, lead: Outcome, objective: str) -> str:
    """A saving in the routing cost alone would mislead a reader who pays for time too."""
    for other in mean_outcomes(results, "II") if objective == "I" else ():
        if (other.policy, other.over) == (lead.policy, lead.over):
            return f"; where time is paid for too, it {saves(other.saving)}"
    return ""


def _chance(lead: Outcome, draws: int, mean: str) -> str:
    basis = f"{'only ' * (draws < _FEW_DRAWS)}{counted(draws, 'independent set')} of demands"
    if lead.confidence is None:
        return f"That rests on {basis}{', all with the same saving' * (draws >= FEWEST_DRAWS)}, so others may differ"
    return f"With 95% confidence {mean} lies {between(*lead.confidence)}, judging by {basis}"


def _proof(lead: Outcome, proved: int) -> str:
    if lead.proved:
        return "every plan behind it is proved optimal"
    which = f"the plans are proved optimal on {proved:,} of {counted(lead.count, 'instance')}"
    which = which if proved else "no saving is proved"
    if lead.bounds is None:
        return f"{which}, so the saving is an estimate"
    if max(abs(end - lead.saving) for end in lead.bounds) < 0.1:
        return f"{which}, and better plans could not move the mean by 0.1 points"
    return f"{which}, and on these very demands the best possible plans would save {between(*lead.bounds)}"
