"""What the answer says and draws of the policies, whether their figures are means or totals."""

from collections.abc import Hashable
from dataclasses import dataclass

from campaign.charts.intervals import Bar, Interval, bar_chart
from campaign.reporting.document import Picture
from campaign.reporting.results import Results
from campaign.wording import percent

_MOST_OF_THE_SAVING = 0.9
"""A policy that keeps this share of the saving is worth choosing for bothering fewer customers."""
FEWEST_DRAWS = 3
"""Fewer draws or days say too little about their spread for the first screen to give an interval."""
_NOTABLY_LONGER = 2.0
"""The answer warns if its choice lengthens the routes by so many percentage points more than the leading policy."""


@dataclass(frozen=True)
class Outcome:
    """What one policy saves and whom it bothers. All figures are percentages."""

    policy: str
    saving: float
    confidence: Interval | None
    """The 95% confidence interval, if the draws or days say enough for one."""
    bounds: Interval | None
    """Where the true saving must lie, if there is a bound on both sides."""
    proved: bool
    split: float | None
    """The share of customers with several visits."""
    interrupted: float | None
    """The share of customers whose visits do not all start together."""
    longer: float | None
    """How much longer the routes take than the baseline's."""
    count: int
    over: Hashable
    """Is equal for policies that are measured on the same instances. There are `count` of those."""


def telling(interval: Interval | None, draws: int) -> Interval | None:
    """Return a confidence interval, unless it rests on too few draws, or on draws that happen to be all alike."""
    return interval if interval and draws >= FEWEST_DRAWS and interval[1] - interval[0] > 1e-9 else None


def leading(outcomes: list[Outcome]) -> Outcome:
    """Return the policy that stands for splitting as such: free splitting if it was run, or else the best."""
    return max(outcomes, key=lambda each: (each.policy == "sdvrptw", each.count, each.saving))


def gentlest(outcomes: list[Outcome]) -> Outcome:
    """Of the policies that keep most of the leading one's saving, return that which bothers customers least."""
    lead = leading(outcomes)
    keeping = [each for each in _rivals(outcomes) if each.saving >= _MOST_OF_THE_SAVING * lead.saving > 0]
    return min([lead, *keeping], key=_bother)


def bother_in_words(results: Results, outcomes: list[Outcome], whom: str, aside: str = "") -> str:
    """Say whom splitting bothers, and which policy bothers least. `whom` is what the shares are of."""
    lead, choice = leading(outcomes), gentlest(outcomes)
    usual = f"Under {lead.policy}, {_shares(lead, whom)}{aside}"
    gentler = [each for each in _rivals(outcomes) if _bother(each) < _bother(lead)]
    if lead.saving <= 0 or not _rivals(outcomes):
        return f"{usual}."
    if not gentler:
        return f"{usual}; no other policy here bothers customers less."
    if choice is lead:
        choice = max(gentler, key=lambda each: each.saving)
        which = f"no gentler policy keeps {_MOST_OF_THE_SAVING:.0%} of the saving, and the closest is"
    else:
        which = "the best policy for the least bother is"
    longer = choice.longer or 0
    is_slow = longer >= max(1, (lead.longer or 0) + _NOTABLY_LONGER)
    return (
        f"{usual}; {which} {choice.policy} ({results.policy_words(choice.policy)}), which {_kept(choice, lead)} with "
        f"{_share(choice.split or 0)} split and {_share(choice.interrupted or 0)} at different times"
        + f", although its routes take {longer:.0f}% longer than the baseline's" * is_slow
        + f" ({lead.longer or 0:.0f}% under {lead.policy})" * (is_slow and (lead.longer or 0) >= 1)
        + "."
    )


def _shares(outcome: Outcome, whom: str) -> str:
    if not outcome.split:
        return "nobody is split"
    interrupted = _share(outcome.interrupted or 0)
    return f"{_share(outcome.split)} of {whom} are split, and {interrupted} get visits at different times"


def policy_picture(
    results: Results, outcomes: list[Outcome], objective: str, *, name: str, view: str, caption: str
) -> Picture:
    lead = leading(outcomes)

    def bar(each: Outcome) -> Bar:
        is_apart = each.over != lead.over
        scope = f", on {each.count:,} of {lead.count:,}" if each.count < lead.count else ", on other"
        label = f"{each.policy}{f'{scope} {results.noun}s' * is_apart}: {results.policy_words(each.policy)}"
        return Bar(label, each.saving, each.confidence, None if each.proved else each.bounds, is_apart)

    bars = list(map(bar, outcomes))
    if any(each.is_apart for each in bars):
        caption += f" A grey bar is not over the same {results.noun}s, so it cannot be compared with the others."
    title = f"Saving in {results.objective_words(objective)} (objective {objective})"
    return Picture(name, caption, view, bar_chart(bars, title, "{:z.1f}%"))


def _rivals(outcomes: list[Outcome]) -> list[Outcome]:
    lead = leading(outcomes)
    return [each for each in outcomes if each is not lead and each.over == lead.over and each.split is not None]


def _bother(outcome: Outcome) -> tuple[float, float]:
    """Visits at different times bother a customer more than several vehicles at once."""
    return round(outcome.interrupted or 0, 9), round(outcome.split or 0, 9)


def _kept(choice: Outcome, lead: Outcome) -> str:
    share = 100 * choice.saving / lead.saving
    found = " in the plans found" * (not (choice.proved and lead.proved))
    if share <= 0:
        return f"keeps none of the saving{found}"
    if share > 100 + 1e-6:
        return f"saves even more{found}"
    kept = "all" if share >= 100 - 1e-6 else "over 99%" if share > 99 else f"{share:.0f}%"
    return f"keeps {kept} of the saving{found}"


def _share(pct: float) -> str:
    return "none" if not pct else f"{pct:.0f}%" if pct >= 9.5 else percent(pct)
