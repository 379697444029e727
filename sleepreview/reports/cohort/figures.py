"""The cohort's figures. They name nights by their number, which identifies no one."""

from typing import TYPE_CHECKING, Any

import numpy as np

from sleepreview.domain.arrays import Ints
from sleepreview.measures.index_names import BIOMARKERS
from sleepreview.reports.cohort.sleepiness import Sleepiness
from sleepreview.reports.cohort.summary import ALL, OUTCOMES, Cohort
from sleepreview.reports.colours import ACCENT, MUTED, OUTCOME_FILLS, WASH
from sleepreview.reports.drawing import LABEL_PT, new_figure, png
from sleepreview.reports.fonts import figure_labels

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

HEATMAP, BARS, CLUSTERS, CORRELATIONS = FIGURES = (
    "heatmap.png",
    "conditions.png",
    "clusters.png",
    "sleepiness-correlations.png",
)
MOST_PATTERNS = 25

_MOST_NAMED_ROWS = 40
_LONGEST_LABEL = 40


def figure_files(cohort: Cohort) -> dict[str, bytes]:
    figures = {HEATMAP: _heatmap(cohort), BARS: _bars(cohort)}
    if cohort.clusters[ALL]:
        figures[CLUSTERS] = _clusters(cohort)
    if cohort.sleepiness and cohort.sleepiness.names and cohort.model:
        figures[CORRELATIONS] = _correlations(cohort.sleepiness, cohort.model.outcome)
    for figure in figures.values() if any(result.simulated for result in cohort.results) else ():
        figure.suptitle("Includes simulated nights", size=LABEL_PT, color=MUTED)
    return {name: png(figure) for name, figure in figures.items()}


def _heatmap(cohort: Cohort) -> "Figure":
    """From the best score down, with like patterns together."""
    nights = np.flatnonzero(cohort.done)
    outcomes = cohort.outcomes[nights]
    shares = np.nan_to_num([cohort.score(night).share for night in nights.tolist()], nan=-1)
    order = np.lexsort((*outcomes.T[::-1], -shares))
    figure = new_figure(2.1 + min(0.13 * len(nights) + 0.2, 4.2))
    axes = figure.subplots()
    _verdict_cells(axes, outcomes[order], cohort)
    if len(nights) <= _MOST_NAMED_ROWS:
        axes.set_yticks(range(len(nights)), [str(night + 1) for night in nights[order]])
    axes.set_ylabel("Night number" if len(nights) <= _MOST_NAMED_ROWS else "Nights, counted")
    return figure


def _verdict_cells(axes: "Axes", outcomes: Ints, cohort: Cohort) -> None:
    from matplotlib.colors import to_rgb
    from matplotlib.patches import Patch

    fills = np.array([to_rgb(OUTCOME_FILLS[outcome]) for outcome in OUTCOMES])
    # More nights than rows of pixels are averaged, so that none is dropped.
    blocks = np.array_split(fills[outcomes], min(len(outcomes), 900))
    rows, columns = outcomes.shape
    extent = (-0.5, columns - 0.5, rows - 0.5, -0.5)
    image = np.array([block.mean(axis=0) for block in blocks]).clip(0, 1)
    axes.imshow(image, aspect="auto", interpolation="nearest", extent=extent)
    axes.vlines(np.arange(columns - 1) + 0.5, -0.5, rows - 0.5, "white", linewidth=0.8)
    if rows <= _MOST_NAMED_ROWS:
        axes.hlines(np.arange(rows - 1) + 0.5, -0.5, columns - 0.5, "white", linewidth=0.8)
    labels, style = figure_labels([_short(name) for name in cohort.condition_names])
    axes.set_xticks(
        range(columns), labels, rotation=55, ha="right", rotation_mode="anchor", **style
    )
    keys = [Patch(color=OUTCOME_FILLS[outcome], label=outcome) for outcome in OUTCOMES]
    place: dict[str, Any] = {"loc": "lower right", "bbox_to_anchor": (1, 1), "borderaxespad": 0}
    axes.legend(handles=keys, ncols=3, fontsize=LABEL_PT, frameon=False, **place)


def _bars(cohort: Cohort) -> "Figure":
    labels, style = figure_labels([_short(name) for name in cohort.condition_names])
    scores = [cohort.score(columns=at) for at in range(len(labels))]
    figure = new_figure(0.5 + 0.16 * len(labels))
    axes = figure.subplots()
    percents = [100 * score.share if score.tested else 0 for score in scores]
    bars = axes.barh(range(len(labels)), percents, 0.7, color=ACCENT, zorder=2)
    axes.bar_label(bars, [score.text for score in scores], padding=3, size=LABEL_PT - 0.5)
    axes.set_yticks(range(len(labels)), labels, **style)
    axes.set(xlim=(0, 120), xticks=range(0, 101, 20), ylim=(len(labels) - 0.4, -0.6))
    axes.set_xlabel("Nights that meet the condition, of those in which it is testable (%)")
    axes.grid(axis="x", color=WASH)
    return figure


def _clusters(cohort: Cohort) -> "Figure":
    """The commonest patterns, under a tree of how many verdicts they differ in."""
    from scipy.cluster import hierarchy

    clusters = cohort.clusters[ALL][:MOST_PATTERNS]
    patterns = np.array([cluster.pattern for cluster in clusters])
    figure = new_figure(2.3 + 0.14 * len(clusters))
    tree, cells = figure.subplots(1, 2, width_ratios=(1, 4))
    order = [0]
    if len(clusters) > 1:
        links = hierarchy.linkage(patterns, "average", metric="hamming")
        drawn = hierarchy.dendrogram(links, no_plot=True)
        order = drawn["leaves"]
        for places, heights in zip(drawn["icoord"], drawn["dcoord"], strict=True):
            differences, rows = np.array(heights) * patterns.shape[1], np.array(places) / 10 - 0.5
            tree.plot(differences, rows, color=MUTED, linewidth=0.7)
    tree.set(ylim=(len(clusters) - 0.5, -0.5), yticks=[], xlim=(tree.get_xlim()[1], 0))
    tree.set_xlabel("Verdicts that differ")
    tree.spines[["left", "right", "top"]].set_visible(False)
    tree.set_visible(len(clusters) > 1)
    _verdict_cells(cells, patterns[order], cohort)
    cells.yaxis.tick_right()
    cells.yaxis.set_label_position("right")
    cells.set_ylabel("Cluster (nights)")
    sizes = [f"{clusters[at].number} ({len(clusters[at].nights)})" for at in order]
    cells.set_yticks(range(len(order)), sizes)
    return figure


def _correlations(sleepiness: Sleepiness, outcome: str) -> "Figure":
    names = [_short(outcome), *(BIOMARKERS[name].short for name in sleepiness.names)]
    labels, style = figure_labels(names)
    figure = new_figure(1.3 + 0.17 * len(labels))
    axes = figure.subplots()
    image = axes.imshow(sleepiness.correlations, "RdBu_r", vmin=-1, vmax=1, aspect="auto")
    for (row, column), value in np.ndenumerate(sleepiness.correlations):
        if np.isfinite(value):
            ink = "white" if abs(value) > 0.6 else "black"
            axes.text(column, row, f"{value:.2f}", size=5, ha="center", va="center", color=ink)
    axes.set_xticks(
        range(len(labels)), labels, rotation=55, ha="right", rotation_mode="anchor", **style
    )
    axes.set_yticks(range(len(labels)), labels, **style)
    figure.colorbar(image, label="Pearson's r", fraction=0.03, pad=0.02)
    return figure


def _short(text: str) -> str:
    return text if len(text) <= _LONGEST_LABEL else f"{text[:_LONGEST_LABEL]}…"
