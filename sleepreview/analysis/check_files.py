"""The files that `check` writes, for one night or many."""

from collections.abc import Iterator, Sequence

from sleepreview.analysis.checking import Checked
from sleepreview.checks.verdicts import score, scores_by_group, scores_by_stage, trend_sweep
from sleepreview.formats.results import csv_text

CHECK_FILES = ("conditions.csv", "flags.csv", "scores.csv", "trend-sweep.csv", "queue.csv")

_Rows = Iterator[Sequence[object]]


def check_texts(nights: Sequence[Checked]) -> dict[str, str]:
    """By file name. queue.csv is left out if no night has a queue."""
    tables = [
        ("id condition verdict detail signal p_value", _conditions(nights)),
        ("id epoch condition severity text epochs", _flags(nights)),
        ("id by name met tested score", _scores(nights)),
        ("condition threshold met tested score", _sweep(nights)),
        ("rank epoch priority scored suggested reasons group id", _queues(nights)),
    ]
    if not any(night.queue for night in nights):
        tables.pop()
    return {
        name: csv_text(columns.split(), rows)
        for name, (columns, rows) in zip(CHECK_FILES, tables, strict=False)
    }


def signals_csv(night: Checked) -> str:
    """The night as a table that `check` and `cohort` read."""
    count = len(night.hypnogram)
    columns = ([night.id] * count, range(1, count + 1), night.hypnogram, *night.signals.values())
    return csv_text(("id", "epoch", "Stage", *night.signals), zip(*columns, strict=True))


def _conditions(nights: Sequence[Checked]) -> _Rows:
    for night in nights:
        for found in night.verdicts:
            yield night.id, found.condition, found.outcome, found.detail, found.group, found.p_value


def _flags(nights: Sequence[Checked]) -> _Rows:
    for night in nights:
        for flag in night.flags:
            yield night.id, flag.epoch, flag.condition, flag.severity, flag.text, flag.epochs


def _scores(nights: Sequence[Checked]) -> _Rows:
    for night in nights:
        for by, scores in (
            ("night", {"all": score(night.verdicts)}),
            ("signal", scores_by_group(night.verdicts)),
            ("stage", scores_by_stage(night.verdicts)),
        ):
            for name, found in scores.items():
                yield night.id, by, name, *found, round(found.share, 4)


def _sweep(nights: Sequence[Checked]) -> _Rows:
    for name, scores in trend_sweep(v for night in nights for v in night.verdicts).items():
        for threshold, found in scores.items():
            yield name, threshold, *found, round(found.share, 4)


def _queues(nights: Sequence[Checked]) -> _Rows:
    """Each night is ranked by itself."""
    for night in nights:
        if (queue := night.queue) is None:
            continue
        runs = enumerate(queue.groups(queue.doubtful), start=1)
        groups = {index: number for number, run in runs for index in run}
        for place, index in enumerate(queue.order, start=1):
            _, priority, scored, suggested, reasons = queue.entry(index)
            said = " ".join(reasons)
            yield place, index + 1, priority, scored, suggested, said, groups.get(index), night.id
