"""The rules against experts. The thresholds were developed on these same recordings."""

import numpy as np
import pytest
from sklearn.metrics import roc_auc_score

from benchmarks import labelled
from benchmarks.labelled import Overlap, as_rows, events_of, overlap
from sleepreview.analysis.pipeline import analyse
from sleepreview.domain.span import Span
from sleepreview.formats.recording import open_recording
from sleepreview.measures.agreement import agreement, pooled

# Five of its hours, which hold every stage, keep the comparisons quick.
PART = Span(30_000, 48_000)


@pytest.fixture(scope="module")
def night(real_data):
    return labelled.sc4001(real_data)


@pytest.fixture(scope="module")
def whole(night):
    return analyse(night.recording).staging


def test_sc4001(night, whole):
    result = agreement(whole.hypnogram, night.expert)
    assert result.epochs == 841
    assert result.kappa >= 0.8
    assert all(recall >= (0.4 if s == "N1" else 0.75) for s, recall in result.recall.items())


def test_confidence_ranks_right_epochs_above_wrong_ones(night, whole):
    scored = np.flatnonzero(night.expert.scored())
    right = [whole.hypnogram[index] is night.expert[index] for index in scored]
    assert roc_auc_score(right, whole.confidence[scored]) >= 0.75


def test_nights_of_one_eeg(real_data):
    def kappa(*nights):
        staged = ((analyse(one.recording).staging.hypnogram, one.expert) for one in nights)
        return pooled(agreement(*pair) for pair in staged).kappa

    assert kappa(labelled.ucddb018(real_data)) >= 0.75
    assert kappa(*(labelled.dreams(real_data, n) for n in labelled.DREAMS_RATES_HZ)) >= 0.55


@pytest.mark.parametrize(
    ("change", "value", "least_share"),
    [
        (labelled.with_gain, 1, 0.95),
        (labelled.with_gain, 1.2, 0.88),
        (labelled.with_gain, 0.8, 0.85),
        (labelled.at_rate, 128, 0.95),
        (labelled.without, "EEG Fpz-Cz", 0.78),
        (labelled.without, "EEG Pz-Oz", 0.92),
        (labelled.without, "EOG horizontal", 0.92),
        (labelled.without, "EMG submental", 0.92),
    ],
)
def test_cropping_and_one_more_change_move_the_result_little(
    night, whole, change, value, least_share
):
    changed = analyse(change(night.recording, value), span=PART, use_cache=False)
    assert agreement(changed.staging.hypnogram, whole.hypnogram).accuracy >= least_share


def test_spindles(real_data):
    counts = [
        overlap(
            as_rows(events_of(labelled.dreams(real_data, number).recording).of_kind("spindle")),
            labelled.dreams_spindles(real_data, number),
        )
        for number in labelled.DREAMS_RATES_HZ
    ]
    assert Overlap(*np.sum(counts, axis=0)).f1 >= 0.7


def test_k_complexes(real_data):
    counts = [
        overlap(as_rows(events_of(recording).of_kind("k_complex")), marks)
        for recording, marks in labelled.k_complex_epochs(real_data)
    ]
    total = Overlap(*np.sum(counts, axis=0))
    assert (total.marks, total.marks_found >= 12) == (15, True)
    assert total.finds - total.true_finds <= 3


def test_open_eyes_on_a_frontal_lead_are_not_slow_wave_sleep(real_data):
    """Five minutes of an afternoon, with no sleep to compare with."""
    recording = open_recording(real_data / "formats" / "recordings" / "short_psg.edf")
    assert set(analyse(recording).staging.hypnogram) == {"W"}
