"""Evident reasons why a problem has no plan, in the user's terms."""

import numpy as np

from solvers.arrays import Flags
from solvers.errors import listed, number
from solvers.problem.instance import Instance
from solvers.problem.network import Network, is_discrete


def evident_infeasibility(instance: Instance, network: Network) -> str | None:
    """Return why no plan can exist, or None if that takes a search to tell."""

    def customers(flags: Flags) -> str:
        ids = [instance.customers[node - 1].id for node in np.flatnonzero(flags)]
        return f"customer{'s' if len(ids) > 1 else ''} {listed(ids, 25)}"

    capacity = number(instance.capacity)
    if (unreachable := network.earliest > network.latest).any():
        return f"No vehicle can reach {customers(unreachable)} in time and be back before the depot closes."
    if is_discrete(network) and (oversized := network.orders.size[: len(network.demand)] > network.capacity).any():
        return (
            f"The items of {customers(oversized)} cannot all be delivered in orders that fit the capacity ({capacity})."
        )
    if network.min_vehicles > network.max_vehicles:
        return (
            f"The total demand needs {network.min_vehicles} vehicles of capacity {capacity}, "
            f"but the fleet has {network.max_vehicles}."
        )
    if (too_large := network.min_visits > network.max_visits).any():
        if is_discrete(network):
            return f"The orders of {customers(too_large)} that fit the capacity ({capacity}) take too many visits."
        return f"The demand of {customers(too_large)} exceeds the capacity ({capacity}) times the visits allowed."
    if network.min_visits.sum() > network.max_total_visits:
        return (
            f"The demands need {network.min_visits.sum()} visits in all, but the limit is {network.max_total_visits}."
        )
    return None
