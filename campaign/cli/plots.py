"""`solve --plot`."""

import os
import sys
from pathlib import Path

from campaign.text import counted
from solvers import InputError, Instance, Result
from solvers.errors import number


def require_drawable(path: Path) -> None:
    if path.is_dir() or not os.access(path if path.exists() else path.parent, os.W_OK):
        raise InputError(f"{path}: cannot be written. Give a file in a folder that exists.")
    if path.suffix.lower() not in (".png", ".pdf", ".svg"):
        raise InputError(f"{path}: a plot is written as .png, .pdf or .svg.")


def write_plot(path: Path, instance: Instance, result: Result, problem: str) -> None:
    from campaign.charts.plans import plan_chart

    if result.plan is None or result.objective is None:
        print(f"There is no plan to draw, so {path} is not written.", file=sys.stderr)
        return
    cost, fleet = number(round(result.objective, 3)), counted(len(result.plan.routes), "vehicle")
    chart = plan_chart(instance, result.plan, f"{problem}, cost {cost} with {fleet}, {result.status}")
    try:
        path.write_bytes(*chart.rendered(path.suffix.lower()[1:]))
    except OSError as error:
        raise InputError(f"{path}: cannot be written ({error.strerror}).") from None
