"""The answer of a comparison of solvers: which proves most, which finds the cheapest plans, and which is fastest."""

from typing import NamedTuple

from campaign.charts.intervals import Bar, Interval, bar_chart
from campaign.reporting.answer.policies import telling
from campaign.reporting.document import Answer, Picture
from campaign.reporting.results import SOLVER, Results
from campaign.text import counted
from campaign.wording import from_to, joined, lower_end, upper_end
from solvers.errors import listed

_MOST_NAMED = 4
"""Further solvers are left to the chart and the tables."""
_SAME_COST = 0.005
"""A mean difference below this many percent is shown as none."""


class _Score(NamedTuple):
    solver: str
    proved: int
    plans: int
    above_best_pct: float | None
    seconds: float


class _Difference(NamedTuple):
    """A solver against the best one, over the problems that both have a figure for."""

    solver: str
    mean: float
    interval: Interval | None
    problems: int
    all_problems: int

    @property
    def scope(self) -> str:
        return f"on {self.problems:,} of the {self.all_problems:,} problems" * (self.problems < self.all_problems)


def solver_answer(results: Results) -> Answer:
    rows = results.rows(
        f"SELECT {SOLVER}, proved, plans, above_best_pct, shifted_mean_seconds FROM solver_summary "
        "ORDER BY 2 DESC, 3 DESC, 1"
    )
    if not (scores := list(map(_Score._make, rows))):
        advice = (
            f"No problem was started from nothing by all {len(results.solvers)} solvers, so they cannot be compared. "
            "Run them on one grid with reuse=false."
        )
        return Answer([advice, progress_in_words(results)])

    cheapest = min(scores, key=lambda each: (-each.plans, each.above_best_pct or 0, -each.proved)).solver
    fastest = min(scores, key=lambda each: (not each.proved, each.seconds)).solver
    costs = _differences(results, cheapest, "cost_pct")
    provers = {each.solver for each in scores if each.proved}
    times = [each for each in _differences(results, fastest, "time_ratio") if each.solver in provers]
    sentences = [_proofs(results, scores), _costs(cheapest, costs), _times(fastest, times)]
    if costs and not provers:  # Among heuristics the costs are the answer.
        sentences[:2] = sentences[1::-1]
    if times and all(abs(each.mean) < _SAME_COST for each in costs):
        picture = _picture(fastest, 1, times, f"Time, as a multiple of that of {fastest}", "{:.2f}")
    else:
        picture = _picture(cheapest, 0, costs, f"Cost of the plans, above those of {cheapest}", "{:z.2f}%")
    return Answer(list(filter(None, sentences)), picture if costs or times else None)


def progress_in_words(results: Results) -> str:
    [(cells, proved, planned)] = results.rows(
        "SELECT count(*), count_if(status IN ('optimal', 'infeasible')), count_if(status = 'feasible') "
        "FROM trusted_runs"
    )
    who = f"The solver {results.solvers[0]} settles" if len(results.solvers) == 1 else "Together they settle"
    rest = f", and {planned:,} more {'has' if planned == 1 else 'have'} a plan that is not proved optimal"
    return f"{who} {proved:,} of {counted(cells, 'problem')} with a proof{rest * bool(planned)}."


def _differences(results: Results, best: str, measure: str) -> list[_Difference]:
    rows = results.rows(
        f"SELECT {SOLVER}, mean, ci_low, ci_high, draws, problems FROM solver_differences "
        "WHERE (trim(other_solver || ' ' || other_variant), measure) = (?, ?) ORDER BY problems DESC, mean, 1",
        *(best, measure),
    )
    [everything] = results.values("SELECT max(problems) FROM solver_summary")
    return [
        _Difference(solver, mean, telling(None if low is None else (low, high), draws), problems, everything)
        for solver, mean, low, high, draws, problems in rows
    ]


def _proofs(results: Results, scores: list[_Score]) -> str:
    [(problems, shortest, longest)] = results.rows(
        "SELECT max(problems), min(shortest_limit), max(longest_limit) FROM solver_summary"
    )
    limits = from_to(shortest, longest)
    given = f"{counted(problems, 'problem')} that all {len(scores)} solvers were given for {limits} s"
    lacking = [f"{each.solver} has a plan for {each.plans:,}" for each in scores if each.plans < problems]
    plans = f"; {_some(lacking)}" * bool(lacking)
    if not (counts := [f"{each.solver} settles {each.proved:,}" for each in scores if each.proved]):
        return f"Of {given}, none is settled by a proof{plans}."
    rest = [each.solver for each in scores if not each.proved]
    none = f", while {listed(rest, _MOST_NAMED)} prove{'s' * (len(rest) == 1)} nothing" * bool(rest)
    return f"Of {given}, {_some(counts)} with a proof{none}{plans}."


def _costs(cheapest: str, costs: list[_Difference]) -> str:
    if not costs:
        return "No two solvers have a plan for the same problem, so their costs cannot be compared."
    if all(abs(each.mean) < _SAME_COST for each in costs):
        return f"Where they have plans, the solvers' costs differ by less than {2 * _SAME_COST}% on average."
    return f"Against the plans of {cheapest}, on average {_some(list(map(_cost, costs)))}."


def _cost(difference: _Difference) -> str:
    who = f"those of {difference.solver} cost"
    if abs(difference.mean) < _SAME_COST:
        return f"{who} the same {difference.scope}".strip()
    interval = difference.interval
    if interval and difference.mean < 0:
        interval = -interval[1], -interval[0]
    amount = f"{abs(difference.mean):.2f}% {'more' if difference.mean > 0 else 'less'} {difference.scope}".strip()
    return f"{who} {amount} ({_confidence(interval, 0, '%')})"


def _times(fastest: str, times: list[_Difference]) -> str:
    parts = [
        f"{each.solver} takes {each.mean:.2f} times as long ({_confidence(each.interval, 1, '')})" for each in times
    ]
    return f"Against {fastest}, with an unproved run counted at its limit, {_some(parts)}." if parts else ""


def _confidence(interval: Interval | None, none: float, unit: str) -> str:
    """`none` is the figure that means no difference."""
    if interval is None:
        return "too few different problems for an interval"
    low, high = interval
    ends = f"{lower_end(low, 2)} to {upper_end(high, 2)}"
    return f"95% confidence: {ends}{unit}" + ", so this may be chance" * (low <= none <= high)


def _some(parts: list[str]) -> str:
    rest = len(parts) - _MOST_NAMED
    return joined(parts[:_MOST_NAMED] + [f"the tables have {rest} more"] * (rest > 0))


def _picture(best: str, own: float, differences: list[_Difference], title: str, form: str) -> Picture:
    bars = [Bar(best, own)]
    for each in differences:
        name = f"{each.solver}, {each.scope}" if each.scope else each.solver
        bars.append(Bar(name, each.mean, each.interval, is_apart=bool(each.scope)))
    caption = f"Each solver against {best}, problem by problem."
    if any(each.scope for each in differences):
        caption += " A grey bar is over fewer problems, so it cannot be compared with the others."
    return Picture("headline", caption, "solver_differences", bar_chart(bars, title, form))
