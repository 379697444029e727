"""What the reports' figures share. None goes through pyplot, so any thread may draw."""

import io
from typing import TYPE_CHECKING

from sleepreview.reports.colours import MUTED

if TYPE_CHECKING:
    from matplotlib.figure import Figure

LABEL_PT = 7
_WIDTH_IN = 7.1


def new_figure(height_in: float) -> "Figure":
    """As wide as a page's text."""
    from matplotlib.figure import Figure

    return Figure(figsize=(_WIDTH_IN, height_in), layout="constrained")


def png(figure: "Figure") -> bytes:
    for axes in figure.axes:
        axes.tick_params(labelsize=LABEL_PT, width=0.5, color=MUTED)
        axes.xaxis.label.set_fontsize(LABEL_PT)
        axes.yaxis.label.set_fontsize(LABEL_PT)
        for spine in axes.spines.values():
            spine.set(linewidth=0.5, edgecolor=MUTED)
    file = io.BytesIO()
    figure.savefig(file, format="png", dpi=220)
    return file.getvalue()
