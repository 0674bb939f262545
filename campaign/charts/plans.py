"""A plan as a map of its routes, beside a timeline of its visits and windows."""

import math
from collections import defaultdict
from functools import partial

from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, MaxNLocator, MultipleLocator
from matplotlib.typing import ColorType

from campaign.charts.canvas import GREY, INK, PALE, WIDE, Chart, add_legend, label
from solvers import Customer, Instance, Plan
from solvers.problem.clock import time_of_day

_MOST_NAMES = 50
_ROUTE_COLOURS: list[ColorType] = [colormaps["tab20"](index) for index in (*range(0, 20, 2), *range(1, 20, 2))]

Starts = dict[Customer, list[tuple[float, int]]]
"""By customer: when each visit starts, and on which route."""


def plan_chart(instance: Instance, plan: Plan, title: str) -> Chart:
    height = max(WIDE[1], 1.7 + 0.13 * min(len(instance.customers), _MOST_NAMES))
    return Chart(partial(_draw, instance, plan, title), (WIDE[0], height))


def _draw(instance: Instance, plan: Plan, title: str, figure: Figure) -> None:
    customers = {str(customer.id): customer for customer in instance.customers}
    routes = [[customers[str(visit.customer)] for visit in route.visits] for route in plan.routes]
    starts: Starts = defaultdict(list)
    for number, route in enumerate(plan.routes):
        for visit in route.visits:
            starts[customers[str(visit.customer)]].append((visit.start, number))

    figure.suptitle(label(title, 130), x=0.01, ha="left", fontsize=11)
    if len({(place.x, place.y) for place in instance.places}) > 1:
        area, timeline = figure.subplots(1, 2)
        _draw_map(area, instance, routes, starts)
        add_legend(figure, area)
    else:  # A matrix of distances needs no coordinates.
        timeline = figure.subplots()
    _draw_timeline(timeline, starts, clock=instance.clock)


def _draw_map(axes: Axes, instance: Instance, routes: list[list[Customer]], starts: Starts) -> None:
    depot = instance.depot
    for number, route in enumerate(routes):
        x, y = [depot.x, *(each.x for each in route), depot.x], [depot.y, *(each.y for each in route), depot.y]
        axes.plot(x[:-1], y[:-1], color=_colour(number), linewidth=1.4)
        axes.plot(x[-2:], y[-2:], color=_colour(number), linewidth=0.8, linestyle=":")
    axes.plot(depot.x, depot.y, "s", color=INK, markersize=8, label="Depot")
    once, split = ([each for each in starts if (len(starts[each]) > 1) == kind] for kind in (False, True))
    axes.plot([each.x for each in once], [each.y for each in once], "o", color=GREY, markersize=3.5, label="One visit")
    axes.plot(
        [each.x for each in split], [each.y for each in split], "D", color=INK, mfc="white", mew=1.5, label="Split"
    )
    axes.plot([], [], color=GREY, linestyle=":", label="Way back")
    for customer in _named(starts):
        weight = "bold" if len(starts[customer]) > 1 else "normal"
        place = (customer.x, customer.y)
        name = axes.annotate(label(customer.id), place, (4, 4), textcoords="offset points", size=7, weight=weight)
        name.set_in_layout(False)
    # A degree of longitude shrinks towards the poles.
    stretch = 1 / max(math.cos(math.radians(depot.y)), 0.05) if instance.geographic else 1
    axes.set_aspect(stretch, adjustable="datalim")
    axes.margins(0.08)
    axes.set_title("Routes")
    axes.grid(False)


def _draw_timeline(axes: Axes, starts: Starts, *, clock: bool) -> None:
    rows = {customer: row for row, customer in enumerate(sorted(starts, key=lambda each: min(starts[each])))}
    first = min(min(visits)[0] for visits in starts.values())
    last = max(max(visits)[0] for visits in starts.values())
    # A window that is far wider than the plan is cut, or it would squeeze the visits together.
    length = last - first or 60
    left = max(min(each.earliest for each in rows), first - length / 2) - length / 30
    right = min(max(each.latest for each in rows), last + length / 2) + length / 30

    windowed = [customer for customer in rows if customer.earliest > 0 or math.isfinite(customer.latest)]
    axes.barh(
        [rows[each] for each in windowed],
        [min(each.latest, right) - each.earliest for each in windowed],
        left=[each.earliest for each in windowed],
        height=0.7,
        color=PALE,
        edgecolor=PALE,
    )
    # A customer's visits lie one below the other, so that those at the same time all show.
    points = {
        customer: [
            (start, rows[customer] + 0.8 * ((index + 0.5) / len(visits) - 0.5), route)
            for index, (start, route) in enumerate(sorted(visits))
        ]
        for customer, visits in starts.items()
    }
    for split, marker, edge in ((False, "o", "none"), (True, "D", INK)):
        if shown := [point for own in points.values() if (len(own) > 1) == split for point in own]:
            times, heights, routes = zip(*shown, strict=True)
            axes.scatter(times, heights, 20, list(map(_colour, routes)), marker=marker, edgecolors=edge, zorder=3)
    for own in (own for own in points.values() if len(own) > 1):
        axes.plot([point[0] for point in own], [point[1] for point in own], color=INK, linewidth=1)

    named = _named(starts)
    axes.set_yticks([rows[each] for each in named], [label(each.id) for each in named], size=7)
    for tick, customer in zip(axes.get_yticklabels(), named, strict=True):
        tick.set_fontweight("bold" if len(starts[customer]) > 1 else "normal")
    axes.set(xlim=(left, right), ylim=(len(rows) - 0.3, -0.7), title="Starts of service, in their windows")
    axes.grid(False, axis="y")
    axes.xaxis.set_major_locator(MultipleLocator(60 * math.ceil((right - left) / 480)) if clock else MaxNLocator(6))
    if clock:
        axes.xaxis.set_major_formatter(FuncFormatter(lambda minutes, _: time_of_day(minutes)))


def _named(starts: Starts) -> list[Customer]:
    """Return the customers whose names fit: all, or else the split ones, or else none."""
    split = [customer for customer in starts if len(starts[customer]) > 1]
    return next((group for group in (list(starts), split) if len(group) <= _MOST_NAMES), [])


def _colour(route: int) -> ColorType:
    return _ROUTE_COLOURS[route % len(_ROUTE_COLOURS)]
