"""A comparison as tables of text, for the command line and the window. A first row is a header."""

from collections.abc import Iterable

from sleepreview.domain.stage import Stage
from sleepreview.domain.wording import counted
from sleepreview.measures.agreement import Agreement
from sleepreview.measures.comparison import Comparison

Table = list[tuple[str, ...]]

# Under the short names that sleep reports use, which fit a narrow pane.
MAIN_STATISTICS = {
    "tst_min": "TST, min",
    "sleep_efficiency_pct": "Efficiency, %",
    "waso_min": "WASO, min",
    "sleep_latency_min": "Latency, min",
    "rem_latency_min": "R latency, min",
    "n1_min": "N1, min",
    "n2_min": "N2, min",
    "n3_min": "N3, min",
    "rem_min": "R, min",
    "n1_pct": "N1, % of TST",
    "n2_pct": "N2, % of TST",
    "n3_pct": "N3, % of TST",
    "rem_pct": "R, % of TST",
}


def headline(agreement: Agreement) -> str:
    accuracy, kappa = _percent(agreement.accuracy), _number(agreement.kappa, ".2f")
    epochs = counted(agreement.epochs, "epoch")
    return f"{accuracy} agree, κ {kappa}, {epochs}"


def levels(agreement: Agreement) -> list[Stage]:
    """Its stages as a hypnogram stacks them, from the top."""
    return sorted(agreement.stages, key=lambda stage: (stage.is_sleep, stage is not Stage.R))


def confusion_table(agreement: Agreement) -> Table:
    """A row for each of the reference's stages."""
    rows = (
        (stage.value, *map(str, counts.values()), _percent(agreement.recall[stage]))
        for stage, counts in agreement.confusion.items()
    )
    return [("", *(stage.value for stage in agreement.stages), "Recall"), *rows]


def statistics_table(comparison: Comparison, header: tuple[str, str, str]) -> Table:
    """`header` names the scored side, the reference and their difference."""
    rows: Table = [("", *header)]
    for name, title in MAIN_STATISTICS.items():
        pair = comparison.statistics[name]
        if pair != (None, None):
            values = (_number(value, ".1f") for value in pair)
            rows.append((title, *values, _number(pair.difference, "+z.1f")))
    return rows


def agreements_table(title: str, agreements: Iterable[tuple[str, Agreement]]) -> Table:
    rows = (
        (name, str(each.epochs), _percent(each.accuracy), _number(each.kappa, ".2f"))
        for name, each in agreements
    )
    return [(title, "Epochs", "Agree", "κ"), *rows]


def _percent(share: float | None) -> str:
    return _number(share, ".1%")


def _number(value: float | None, layout: str) -> str:
    return "–" if value is None else format(value, layout)
