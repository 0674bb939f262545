"""Small instances for tests."""

import random
from pathlib import Path

from solvers import Customer, Depot, Instance, Objective, Policy, derive

CASES = Path(__file__).parents[1] / "cases"


def on_a_line(*customers, capacity=10, closes=1000, **settings):
    """Customers along the x axis, each given as (x, demand) or (x, demand, other fields)."""
    built = [
        Customer(number, x, 0, demand, **(fields[0] if fields else {}))
        for number, (x, demand, *fields) in enumerate(customers, start=1)
    ]
    return Instance("line", Depot(0, 0, latest=closes), built, capacity, **settings)


def random_instance(seed, customers):
    """An awkward instance: shared spots, narrow windows, no service time, demands above the capacity."""
    draw = random.Random(seed)
    service, widths = draw.choice([0, 5, 10]), draw.choice([(0, 10, 40), (20, 60), (150,)])
    low, high, step = draw.choice([(10, 70, 1), (50, 70, 1), (10, 130, 1), (20, 90, 10), (25, 75, 25)])
    built = []
    for number in range(1, customers + 1):
        x, y = draw.randint(25, 60), draw.randint(0, 40)
        if built and draw.random() < 0.15:
            x, y = built[-1].x, built[-1].y
        earliest = draw.randint(65, 160)
        latest = earliest + draw.choice(widths)
        demand = draw.randrange(low, high + 1, step)
        built.append(Customer(number, x, y, demand, earliest=earliest, latest=latest, service=service))
    return Instance(f"random-{seed}", Depot(0, 20, latest=400), built, 100, rounding="trunc1")


def random_problem(seed, customers):
    """An instance with a policy, an objective and perhaps a limited fleet."""
    draw, instance = random.Random(f"rules {seed}"), random_instance(seed, customers)
    total = f"total{instance.fewest_visits + draw.randint(0, 2)}"
    policy = draw.choice(
        ["sdvrptw", "sdvrptw", "vrptw", "min-visits", "nv2", "s0", "s10", total, "nv2+s5", f"s0+{total}"]
    )
    objective = draw.choice(["I", "I", "II", "II", "III", "time0.25+vehicle30+visit2"])
    if draw.random() < 0.25:
        instance = derive(instance, vehicles=derive(instance, vehicles="min").vehicles + draw.randint(0, 1))
    return instance, Policy.named(policy), Objective.named(objective)
