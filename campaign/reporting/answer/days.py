"""The answer on a user's own table: what splitting saves over all of its days."""

from campaign.analysis.totals import Saving, confidence_interval
from campaign.reporting.answer.policies import Outcome, bother_in_words, leading, policy_picture, telling
from campaign.reporting.document import Answer
from campaign.reporting.results import Results, once_per_report
from campaign.reporting.totals import Summed, summed_days
from campaign.text import counted
from campaign.wording import baseline_in_words, between, changes_in_words, effort_in_words, joined, saves


def total_answer(results: Results) -> Answer | None:
    if not summed_days(results):
        return None
    summed = summed_days(results)[0]
    outcomes = total_outcomes(results)
    lead = leading(outcomes)
    saving = summed.savings[outcomes.index(lead)]
    sentences = [
        _what_is_saved(results, summed, saving),
        _how_sure(lead, saving),
        bother_in_words(results, outcomes, "the deliveries", _unavoidable(saving)),
    ]
    caption = f"Savings by policy{', on the sum of all days' * (lead.count > 1)}."
    picture = policy_picture(results, outcomes, summed.objective, name="headline", view="trusted_runs", caption=caption)
    return Answer(sentences, picture)


@once_per_report
def total_outcomes(results: Results) -> list[Outcome]:
    """Return each policy's figures in the setting that the report opens with."""
    return [
        Outcome(
            saving.policy,
            saving.pct or 0.0,
            confidence=telling(confidence_interval(results.database, saving), len(saving.own.runs)),
            bounds=None if saving.low_pct is None or saving.high_pct is None else (saving.low_pct, saving.high_pct),
            proved=saving.proved,
            split=100 * saving.own.of("split_customers") / saving.own.of("customers"),
            interrupted=100 * saving.own.of("interrupted_customers") / saving.own.of("customers"),
            longer=-100 * saving.saved("duration") / (saving.baseline.of("duration") or 1),
            count=len(saving.own.runs),
            over=frozenset(saving.own.days),
        )
        for saving in summed_days(results)[0].savings
    ]


def _what_is_saved(results: Results, summed: Summed, saving: Saving) -> str:
    setting, days = summed.setting, len(saving.own.runs)
    when = "On this day" if days == 1 else f"Over {days:,} days"
    if days < len(setting.days):
        when = f"On the {days:,} of {counted(len(setting.days), 'day')} with a plan both with and without splits"
    is_forced = any(run.baseline == "min-visits" for run in saving.baseline.runs)
    against = baseline_in_words(is_forced_to_split=is_forced)
    changes = joined(changes_in_words(saving, setting.units))
    return (
        f"{when}{f' (with {setting.name})' * bool(setting.name)}, splitting "
        f"({saving.policy}: {results.policy_words(saving.policy)}) "
        f"{saves(saving.pct or 0.0, results.cost_words(summed.objective))}"
        + (f": {changes} than with {against}, which takes " if changes else f", and {against} takes ")
        + f"{effort_in_words(saving.baseline, setting.units)}."
    )


def _how_sure(lead: Outcome, saving: Saving) -> str:
    these = "this day" if lead.count == 1 else "these days"
    certain = f"This is proved for {these}"
    if not lead.proved:
        certain = (
            f"This is an estimate, and the true saving on {these} is {between(saving.low_pct, saving.high_pct or 0)}"
        )
    if lead.confidence is None:
        return f"{certain}, but it takes more days, and more varied ones, to say what others would bring."
    return (
        f"{certain}; in the long run, on days like them, it likely lies {between(*lead.confidence)} (95% confidence)."
    )


def _unavoidable(saving: Saving) -> str:
    forced = int(saving.baseline.of("split_customers"))
    return f" ({forced:,} must be split in any plan, being larger than a vehicle)" * bool(forced)
