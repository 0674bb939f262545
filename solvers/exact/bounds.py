"""A lower bound that takes no search, for instances of any size."""

import numpy as np

from solvers.problem.network import Network, driving_cost


def simple_bound(network: Network) -> float:
    """Return the better of two bounds on a metric network, plus the cost of the smallest fleet."""
    cost = driving_cost(network._replace(vehicle_cost=0.0))
    # A route costs at least the round trip to any of its customers, and so at least their mean by load.
    by_load = float((cost[0] + cost[:, 0]) @ network.demand) / network.capacity
    np.fill_diagonal(cost, np.inf)
    by_arcs = float(cost.min(axis=0)[1:] @ network.min_visits[1:] + cost[:, 0].min() * network.min_vehicles)
    return max(by_load, by_arcs) + network.min_vehicles * network.vehicle_cost
