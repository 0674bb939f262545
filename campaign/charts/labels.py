"""Names on a map, placed so that they do not cover one another."""

from matplotlib.axes import Axes
from matplotlib.transforms import Bbox

_SIZE, _GAP = 7, 4
"""In points."""
_CORNERS = ((1, 1), (1, -1), (-1, 1), (-1, -1))


def add_names(axes: Axes, names: list[tuple[str, float, float, bool]], points_per_unit: tuple[float, float]) -> None:
    """Write each (name, x, y, bold) at its place's first free corner, or not at all. Bold names come first."""
    taken: list[Bbox] = []
    for name, x, y, bold in sorted(names, key=lambda each: not each[3]):
        across, up = x * points_per_unit[0], y * points_per_unit[1]
        for right, above in _CORNERS:
            box = Bbox.from_bounds(
                across + right * _GAP, up + above * _GAP, right * 0.65 * _SIZE * len(name), above * _SIZE
            )
            if not box.count_overlaps(taken):
                taken.append(box)
                axes.annotate(
                    name,
                    (x, y),
                    (right * _GAP, above * _GAP),
                    textcoords="offset points",
                    ha="left" if right > 0 else "right",
                    va="bottom" if above > 0 else "top",
                    size=_SIZE,
                    weight="bold" if bold else "normal",
                    in_layout=False,
                )
                break
