"""Real nights, saved as bare digits in several conventions: read right, refused or misread?"""

import tempfile
from collections import Counter
from pathlib import Path

from benchmarks.common import data_argument, print_table
from sleepreview.domain.stage import AASM_STAGES, Stage
from sleepreview.formats.scoring import preview_scoring, read_scoring

NIGHTS = ("scorers/dod/*/scorer_4.json", "events/*.tsv", "beats/*/scoring.csv", "watch/*/sco*.csv")
CONVENTIONS = ("01234", "01235", "02341", "53214", "12345", "43210", "01243")
OUTCOMES = ("right", "refused", "misread")


def outcome(night: list[Stage], numbers: str, path: Path) -> str:
    path.write_text("".join(f"{numbers[AASM_STAGES.index(stage)]}\n" for stage in night), "utf-8")
    scoring = preview_scoring(path).scoring
    if scoring is None:
        return "refused"
    return "right" if list(scoring.hypnogram) == night else "misread"


def main() -> None:
    data = data_argument(__doc__).parse_args().data
    nights = [
        [stage for stage in read_scoring(path).hypnogram if stage in AASM_STAGES]
        for pattern in NIGHTS
        for path in sorted(data.glob(pattern))
    ]
    rows = []
    with tempfile.TemporaryDirectory() as folder:
        for numbers in CONVENTIONS:
            counts = Counter(outcome(night, numbers, Path(folder) / "a.txt") for night in nights)
            rows.append([" ".join(numbers), *(counts[name] for name in OUTCOMES)])
    print_table(["W N1 N2 N3 R", *OUTCOMES], rows)


if __name__ == "__main__":
    main()
