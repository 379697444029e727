"""Two hypnograms, shaded where they differ and where the scorers behind the second one did."""

from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from sleepreview.domain.hypnogram import Hypnogram
from sleepreview.domain.stage import EPOCH_S
from sleepreview.measures.agreement import coarsened
from sleepreview.measures.comparison import Comparison
from sleepreview.measures.comparison_tables import headline, levels

if TYPE_CHECKING:
    from matplotlib.axes import Axes

PICTURE_SUFFIXES = (".png", ".pdf", ".svg")
_DIFFERENT, _DIVIDED = "#bf3217", "#e0a100"


def save_comparison_figure(comparison: Comparison, names: tuple[str, str], path: Path) -> None:
    """`names` are the scored side's and the reference's. The path's ending gives the format."""
    from matplotlib.figure import Figure

    figure = Figure(figsize=(11, 4.8), layout="constrained")
    upper, lower = figure.subplots(2, sharex=True)
    hours = np.arange(len(comparison.scored) + 1) * EPOCH_S / 3600
    _draw(upper, comparison.scored, comparison, names[0])
    _draw(lower, comparison.consensus.hypnogram, comparison, names[1])
    differing = [(hours[index], hours[1]) for index in comparison.differences]
    top_to_bottom = upper.get_xaxis_transform()
    upper.broken_barh(differing, (0, 1), transform=top_to_bottom, facecolor=_DIFFERENT, alpha=0.4)
    upper.set_title(f"Red where they differ: {headline(comparison.agreement)}", loc="right", size=9)
    if len(comparison.references) > 1:
        lower.set_title("Darker where the scorers are more divided", loc="right", size=9)
        dissent = 1 - comparison.consensus.ratio
        for index in np.flatnonzero(dissent > 0):
            opacity = min(1.6 * dissent[index], 1)
            lower.axvspan(*hours[index : index + 2], facecolor=_DIVIDED, alpha=opacity)
    lower.set_xlim(hours[comparison.period.start], hours[comparison.period.stop])
    lower.set_xlabel("Hours from the start")
    figure.savefig(path, dpi=150)


def _draw(axes: "Axes", hypnogram: Hypnogram, comparison: Comparison, name: str) -> None:
    order = levels(comparison.agreement)
    heights = [order.index(s) if s in order else np.nan for s in coarsened(hypnogram, order)]
    hours = np.arange(len(heights) + 1) * EPOCH_S / 3600
    axes.stairs(heights, hours, baseline=None, color="black", linewidth=0.9, zorder=3)
    axes.set_yticks(range(len(order)), order)
    axes.set_ylim(len(order) - 0.5, -0.5)
    axes.set_title(name, loc="left", size=10, parse_math=False)
