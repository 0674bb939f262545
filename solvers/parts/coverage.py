"""The features that not every method covers, so that all decline them in the same words."""

from enum import Enum

from solvers.problem.network import Network, has_shifts, is_discrete, synchronised

ADVICE = "The solver auto does."


class Feature(Enum):
    ORDERS = "bundles"
    SPANS = "limits on the span between a customer's visits"
    SHIFTS = "a limit on a route's duration"
    TIME_COST = "a price on duration"


def uncovered(network: Network, *features: Feature) -> str | None:
    """Return why a method that lacks these features declines a problem, or None if the problem has none of them."""
    present = {
        Feature.ORDERS: is_discrete(network),
        Feature.SPANS: synchronised(network).any(),
        Feature.SHIFTS: has_shifts(network),
        Feature.TIME_COST: network.time_cost > 0,
    }
    missing = [feature.value for feature in features if present[feature]]
    return f"This solver does not cover {' or '.join(missing)}. {ADVICE}" if missing else None
