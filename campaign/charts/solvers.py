"""Charts that compare solvers with each other and with published bounds."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from campaign.charts.canvas import GREY, INK, RED, WIDE, Chart, add_legend, label, look, plain_log_ticks

Curves = Mapping[str, Sequence[tuple[float, float]]]
"""By solver: the points of its curve, in order. A solver without any keeps its colour for the other charts."""

_NO_GAP = 0.01
_DASHES = ("-", "--", "-.", ":")


class Distance(NamedTuple):
    solver: str
    above_upper_pct: float
    improves: bool
    contradicts: bool


def cactus_chart(curves: Curves) -> Chart:
    return _steps(curves, "Cactus plot", "Seconds for each problem", "Problems proved")


def profile_chart(curves: Curves) -> Chart:
    return _steps(curves, "Performance profile", "Time, as a multiple of the fastest solver's", "Problems proved (%)")


def convergence_chart(curves: Curves, title: str) -> Chart:
    def draw(figure: Figure) -> None:
        axes = figure.subplots()
        for index, (solver, points) in enumerate(curves.items()):
            if points:
                axes.plot(*zip(*points, strict=True), drawstyle="steps-post", **_line(index, solver))
        axes.set(title=title, xscale="log", xlabel="Seconds", ylabel="Mean distance from the best plan (%)")
        axes.set_yscale("symlog", linthresh=_NO_GAP, linscale=0.5)
        axes.set_yticks([0, 0.01, 0.1, 1, 10, 100], ["0", "0.01", "0.1", "1", "10", "100"])
        axes.set_ylim(-_NO_GAP / 4, 140)
        plain_log_ticks(axes.xaxis)
        add_legend(figure, axes)

    return Chart(draw)


def published_chart(distances: Sequence[Distance], solvers: Sequence[str]) -> Chart:
    def draw(figure: Figure) -> None:
        axes = figure.subplots()
        axes.axhline(0, color=GREY, linewidth=0.8)
        placed: list[tuple[int, Distance]] = []
        for index, solver in enumerate(solvers):
            if own := sorted(each for each in distances if each.solver == solver):
                placed += enumerate(own, start=1)
                heights = [each.above_upper_pct for each in own]
                ranks = range(1, len(own) + 1)
                axes.plot(ranks, heights, linestyle="", markersize=4, mfc="none", label=solver, **look(index))
        marks = {
            ("Improves a published plan or bound", "o", INK): [point for point in placed if point[1].improves],
            ("Contradicts a published bound", "X", RED): [point for point in placed if point[1].contradicts],
        }
        for (name, marker, colour), points in marks.items():
            if points:
                x, y = [rank for rank, _ in points], [each.above_upper_pct for _, each in points]
                axes.plot(x, y, marker, color=colour, mfc="none", markersize=9, label=f"{name} ({len(points)})")
        axes.update_datalim([(1, -0.1), (1, 0.1)])  # Or the rounding of published figures would fill the chart.
        axes.set(title="Distance to the best published plans", xlabel="Runs, in order", ylabel="Above published (%)")
        axes.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
        add_legend(figure, axes)

    return Chart(draw, WIDE)


def _steps(curves: Curves, title: str, across: str, up: str) -> Chart:
    end = 2.1 * max(x for points in curves.values() for x, _ in points)

    def draw(figure: Figure) -> None:
        axes = figure.subplots()
        for index, (solver, points) in enumerate(curves.items()):
            whole = [(points[0][0], 0), *points, (end, points[-1][1])] if points else []
            name = solver if points else f"{solver} (no proof)"
            axes.step([x for x, _ in whole], [y for _, y in whole], where="post", **_line(index, name))
        axes.set(title=title, xscale="log", xlabel=across, ylabel=up, ylim=(0, None))
        axes.yaxis.set_major_locator(MaxNLocator(integer=True, steps=(1, 2, 5, 10)))
        plain_log_ticks(axes.xaxis)
        add_legend(figure, axes)

    return Chart(draw)


def _line(index: int, solver: str) -> dict[str, Any]:
    return {"color": look(index)["color"], "linestyle": _DASHES[index % len(_DASHES)], "label": label(solver, 200)}
