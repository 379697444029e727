"""How well the review queue finds wrong stages, on real nights."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from benchmarks import labelled
from benchmarks.common import data_argument, print_table
from benchmarks.conditions import watch_nights
from benchmarks.planting import with_errors
from sleepreview.analysis.check_inputs import night_signals, night_spectra
from sleepreview.analysis.deep_arousals import detect_deep_arousals
from sleepreview.analysis.pipeline import analyse
from sleepreview.analysis.published import cached_yasa_opinion
from sleepreview.checks.conditions import load_conditions
from sleepreview.checks.evidence import Evidence
from sleepreview.checks.flags import find_flags
from sleepreview.checks.queue import rank
from sleepreview.domain.hypnogram import Hypnogram
from sleepreview.domain.opinion import Opinion
from sleepreview.domain.progress import Progress
from sleepreview.domain.stage import Stage
from sleepreview.formats.scoring import read_scoring
from sleepreview.measures.agreement import agreement
from sleepreview.measures.consensus import consensus
from sleepreview.rules.staging import share_of_own_stage

# The weights were chosen on other seeds.
SEEDS = range(200, 230)


def planted(expert: Hypnogram, seeds: Sequence[int] = SEEDS, late: float = 0.5) -> list[Hypnogram]:
    return [with_errors(expert, np.random.default_rng(s), late_share=late) for s in seeds]


def found_in_first_tenth(order: Sequence[int], scoring: Hypnogram, expert: Hypnogram) -> float:
    wrong = set(scoring.differences(expert))
    return len(wrong.intersection(order[: round(len(order) / 10)])) / len(wrong)


def by_probability(opinion: Opinion, scoring: Hypnogram) -> list[int]:
    own = share_of_own_stage(opinion.probabilities, scoring)
    return [i for i in np.argsort(own, kind="stable").tolist() if scoring[i] is not Stage.UNSCORED]


def recall(evidence: Evidence, scorings: Sequence[Hypnogram], expert: Hypnogram) -> str:
    return _mean(found_in_first_tenth(rank(s, evidence).order, s, expert) for s in scorings)


def kappa_after(order: Sequence[int], share: float, scoring: Hypnogram, expert: Hypnogram) -> float:
    corrected = scoring.with_stages({i: expert[i] for i in order[: round(share * len(order))]})
    return agreement(corrected, expert).kappa


def with_eeg(night: labelled.Labelled) -> tuple[list[object], list[object], list[object]]:
    recording, expert = night.recording, night.expert.fitted(night.recording.epoch_count)
    analysis, yasa = analyse(recording, method="combined"), cached_yasa_opinion(recording)
    at_once = Evidence(spectra=night_spectra(recording, progress=Progress()))
    at_once = at_once.with_rules(analysis.support, analysis.events, None)
    evidence, scorings = replace(at_once, yasa=yasa), planted(expert)
    by_yasa = _mean(found_in_first_tenth(by_probability(yasa, s), s, expert) for s in scorings)
    mixes = [recall(evidence, planted(expert, late=late), expert) for late in (0, 1)]
    with_wake = replace(evidence, opinions=[detect_deep_arousals(recording).opinion])
    finding = [recall(e, scorings, expert) for e in (evidence, at_once, with_wake)]

    listed, held, right = [], [], []
    for scoring in scorings:
        queue, wrong = rank(scoring, evidence), set(scoring.differences(expert))
        listed.append(len(queue.doubtful) / len(queue.order))
        held.append(len(found := wrong.intersection(queue.doubtful)) / len(wrong))
        right += [queue.rival(index) is expert[index] for index in found]
    untouched = rank(expert, evidence)
    listing = [_mean(listed), _mean(held), _mean(right)]
    listing.append(f"{len(untouched.doubtful) / len(untouched.order):.0%}")

    outside = dict.fromkeys(np.flatnonzero(~expert.scored()).tolist(), Stage.UNSCORED)
    combined = analysis.staging.hypnogram.with_stages(outside)
    order = rank(combined, evidence).order
    kappas = [f"{kappa_after(order, share, combined, expert):.3f}" for share in (0, 0.1, 0.2)]
    needed = next(n for n in range(101) if kappa_after(order, n / 100, combined, expert) >= 0.9)
    name = night.name
    return [name, *finding, by_yasa, *mixes], [name, *listing], [name, *kappas, f"{needed}%"]


def without_eeg(folder: Path) -> list[object]:
    conditions, alone, with_signals = load_conditions(), [], []
    for night in watch_nights(folder):
        signals = night_signals(night.recording, conditions).signals
        for scoring in planted(night.expert, SEEDS[:3]):
            evidence = Evidence(signals=signals, flags=find_flags(scoring, signals, conditions))
            for found, known in ((alone, Evidence()), (with_signals, evidence)):
                found.append(
                    found_in_first_tenth(rank(scoring, known).order, scoring, night.expert)
                )
    return [folder.name, _mean(alone), _mean(with_signals)]


def real_disagreements(data: Path) -> list[object]:
    """One scorer against the majority of three others, with and without the fifth as evidence."""
    alone, helped = [], []
    for folder in sorted((data / "scorers" / "dod").iterdir()):
        first, second, *rest = (read_scoring(f).hypnogram for f in sorted(folder.iterdir()))
        majority = consensus(rest).hypnogram
        for found, scorers in ((alone, {}), (helped, {"second": second})):
            order = rank(first, Evidence(scorers=scorers)).order
            wrong = set(first.differences(majority))
            found.append(np.mean([index in wrong for index in order[: len(order) // 10]]))
    return [_mean(alone), _mean(helped)]


def _mean(shares: Iterator[float] | Sequence[float]) -> str:
    return f"{np.mean(list(shares)):.1%}"


def main() -> None:
    data = data_argument(__doc__).parse_args().data
    nights = [with_eeg(load(data)) for load in (labelled.sc4001, labelled.ucddb018)]
    finding, listing, correcting = zip(*nights, strict=True)
    print("Planted errors in the first tenth of the queue\n")
    columns = (
        "queue",
        "before YASA",
        "with the wake detector",
        "YASA's probability",
        "runs only",
        "late only",
    )
    print_table(("night", *columns), finding)
    print_table(
        ("night", "listed", "errors listed", "suggestion right", "listed, no errors"), listing
    )
    print("Correcting `combined` in the queue's order\n")
    print_table(("night", "κ", "κ after 10%", "κ after 20%", "epochs to κ 0.90"), correcting)
    print("Planted errors in the first tenth, without EEG\n")
    rows = [without_eeg(data / name) for name in ("watch", "beats")]
    print_table(("nights", "sequence alone", "with the signals"), rows)
    print("Share of the first tenth in which a real scorer differs from the majority\n")
    print_table(("sequence alone", "with a second scorer"), [real_disagreements(data)])


if __name__ == "__main__":
    main()
