"""How well experts agree: each scorer against the majority of the rest, on the cropped night."""

from collections.abc import Sequence
from pathlib import Path
from statistics import mean, median

from benchmarks.common import data_argument, print_table
from sleepreview.domain.stage import AASM_STAGES
from sleepreview.formats.scoring import parse_codes
from sleepreview.formats.scoring_group import read_together
from sleepreview.measures.agreement import pooled
from sleepreview.measures.comparison import Comparison, against_the_rest
from sleepreview.measures.comparison_tables import MAIN_STATISTICS

PANELS = {"PSG-IPA": "psg-ipa", "DOD healthy": "dod/dodh-*", "DOD apnea": "dod/dodo-*"}
DOD_CODES = parse_codes("0=W,1=N1,2=N2,3=N3,4=R,-1=?")


def night(folder: Path) -> list[Comparison]:
    codes = DOD_CODES if folder.parent.name == "dod" else None
    scorings = read_together(sorted(folder.iterdir()), codes=codes)
    return against_the_rest([scoring.hypnogram for scoring in scorings], crop=True)


def column(nights: Sequence[list[Comparison]]) -> dict[str, str]:
    results = [result for scorers in nights for result in scorers]
    total = pooled(result.agreement for result in results)
    kappas = [result.agreement.kappa for result in results]
    cells = {
        "Nights × scorers": f"{len(nights)} × {len(nights[0])}",
        "Accuracy": f"{total.accuracy:.1%}",
        "κ": f"{total.kappa:.2f}",
        "κ of one scoring: median (range)": (
            f"{median(kappas):.2f} ({min(kappas):.2f} to {max(kappas):.2f})"
        ),
        "Tied epochs": f"{sum(result.ties for result in results) / total.epochs:.1%}",
        **{f"Recall of {stage}": f"{total.recall[stage]:.1%}" for stage in AASM_STAGES},
    }
    for name in ("tst_min", "sleep_efficiency_pct", "n1_min", "n2_min", "n3_min", "rem_min"):
        sizes = [abs(result.statistics[name].difference) for result in results]
        cells[f"Mean absolute difference: {MAIN_STATISTICS[name]}"] = f"{mean(sizes):.1f}"
    return cells


def main() -> None:
    scorers = data_argument(__doc__).parse_args().data / "scorers"
    columns = [column([night(f) for f in sorted(scorers.glob(where))]) for where in PANELS.values()]
    print_table(["", *PANELS], ([row, *(cells[row] for cells in columns)] for row in columns[0]))


if __name__ == "__main__":
    main()
