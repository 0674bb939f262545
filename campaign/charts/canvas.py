"""The look that all charts share, and their files."""

import io
import logging
import textwrap
import warnings
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from typing import Any

import matplotlib
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.font_manager import fontManager
from matplotlib.ticker import LogLocator, NullFormatter, StrMethodFormatter

from campaign.text import printable

SMALL, WIDE = (4.9, 3.9), (10.0, 4.2)
"""Sizes in inches."""
INK, GREY, PALE = "#1c2530", "#69737e", "#dde2e8"
BLUE, RED = "#0072b2", "#d55e00"

# Okabe and Ito's colours, which stay distinct for colour-blind readers, without their yellow.
_COLOURS = (BLUE, "#e69f00", "#009e73", RED, "#cc79a7", "#56b4e9", "#000000")
_MARKERS = "osD^vPX<"
_FALLBACK_FONTS = ("Noto Sans CJK SC", "Noto Sans CJK JP", "PingFang SC", "WenQuanYi Micro Hei", "Arial Unicode MS")
_STYLE: dict[Any, Any] = {
    "text.parse_math": False,  # A name with dollar signs stays text.
    "font.size": 9,
    "axes.titlesize": 10,
    "axes.titlelocation": "left",
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.edgecolor": GREY,
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.formatter.useoffset": False,
    "grid.color": "#edf0f3",
    "legend.frameon": False,
    "legend.fontsize": 8,
    "pdf.fonttype": 42,
    "savefig.dpi": 130,
    "svg.fonttype": "none",  # The browser then finds a font for any script.
    "svg.hashsalt": "splitlab",
}
_UNDATED: dict[str, dict[str, Any]] = {"pdf": {"CreationDate": None}, "svg": {"Date": None}, "png": {}}

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Chart:
    draw: Callable[[Figure], None]
    size: tuple[float, float] = SMALL

    def rendered(self, *formats: str) -> list[bytes]:
        """Return a file in each format. The user's own matplotlib settings are neither used nor changed."""
        files = [io.BytesIO() for _ in formats]
        with matplotlib.rc_context(), warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            matplotlib.rcdefaults()
            matplotlib.rcParams.update(_STYLE | {"font.family": _fonts()})
            figure = Figure(figsize=self.size, layout="constrained")
            self.draw(figure)
            for file, kind in zip(files, formats, strict=True):
                figure.savefig(file, format=kind, metadata=_UNDATED[kind])
                figure.set_layout_engine("none")  # The layout is the slow part, and holds for every format.
        if any("missing from font" in str(warning.message) for warning in caught):
            _warn_of_missing_letters()
        return [file.getvalue() for file in files]


def look(index: int) -> dict[str, Any]:
    """Return the colour and the marker of a series."""
    return {"color": _COLOURS[index % len(_COLOURS)], "marker": _MARKERS[index % len(_MARKERS)]}


def label(text: object, most: int = 24) -> str:
    shown = " ".join(printable(text).split())
    return shown if len(shown) <= most else f"{shown[: most - 1]}…"


def add_legend(figure: Figure, axes: Axes) -> None:
    """Put the legend below the chart, in as many columns as fit."""
    handles, names = axes.get_legend_handles_labels()
    if names:
        letters = int(16 * figure.get_figwidth())
        columns = max(1, letters // (max(map(len, names)) + 9))
        wrapped = [textwrap.fill(name, letters - 9) for name in names]
        figure.legend(handles, wrapped, loc="outside lower center", ncols=columns, columnspacing=1.2)


def plain_log_ticks(axis: Axis) -> None:
    """Label a logarithmic axis with 0.1 and 10 in place of powers."""
    low, high = sorted(axis.get_view_interval())
    axis.set_major_locator(LogLocator(subs=(1,) if high > 300 * low else (1, 2, 5)))
    axis.set_major_formatter(StrMethodFormatter("{x:g}"))
    axis.set_minor_formatter(NullFormatter())


@cache
def _fonts() -> list[str]:
    installed = set(fontManager.get_font_names())
    return ["DejaVu Sans", *(font for font in _FALLBACK_FONTS if font in installed), "sans-serif"]


@cache
def _warn_of_missing_letters() -> None:
    log.warning("No font here has all letters of the names, so PDF and PNG files show boxes. Install Noto Sans CJK.")
