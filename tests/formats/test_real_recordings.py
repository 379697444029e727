"""Every public recording, against a reader that shares no code with ours."""

import warnings

import edfio
import numpy as np
import pyedflib
import pytest
from numpy.testing import assert_allclose

from sleepreview.domain.errors import InputError
from sleepreview.domain.role import Role
from sleepreview.formats.recording import open_recording

MICROVOLTS_IN = {"V": 1e6, "mV": 1e3}
SLEEP_EDF = "eeg_frontal eeg_occipital eog airflow chin temperature other"
# The roles of the first channels, in the file's order.
ROLES = {
    "formats/recordings/MB0400FU.EDF": "eeg eeg eeg_frontal eeg_frontal eeg_central eeg_central",
    "formats/recordings/chtypes_edf.edf": "eeg eeg eeg_frontal eeg_frontal eeg_central",
    "formats/recordings/duplicate_channel_labels.edf": "eeg_frontal eeg_frontal eeg_frontal",
    "formats/recordings/edfAnnonC.edf": "other other",
    "formats/recordings/edfPlusD.edf": "other other pulse ecg other",
    "formats/recordings/short_psg.bdf": SLEEP_EDF,
    "formats/recordings/short_psg.edf": SLEEP_EDF,
    "formats/recordings/test_bdf_stim_channel.bdf": "eeg_central eeg_central eeg_central other",
    "formats/recordings/test_edf_stim_channel.edf": "eeg eeg eeg eeg_frontal eeg_frontal",
    "formats/recordings/test_generator_datarec_generator_2.bdf": "other other other other other",
    "formats/recordings/test_subsecond.edf": "eeg_frontal",
    "formats/recordings/test_uneven_samp.edf": "other other",
    "formats/recordings/test_utf8.edf": "eeg_frontal",
    "montages/nox-90-channels.edf": "other other chin other chin other other other chin",
    "montages/psg-ipa-sn5.edf": "eeg_frontal eeg_central eeg_occipital chin eog_left eog_right "
    "ecg leg leg nasal_pressure abdomen chest spo2",
    "montages/rem-eog.edf": "eog_left eog_right",
    "montages/six-eeg-10min.edf": "eeg_frontal eeg_frontal eeg_central eeg_central eeg_occipital "
    "eeg_occipital eog_left eog_right chin chin",
    "nights/SC4001E0-PSG.edf": SLEEP_EDF,
    "nights/ucddb018.edf": "eeg",
}


def by_edfio(path):
    read = edfio.read_bdf if path.suffix == ".bdf" else edfio.read_edf
    with warnings.catch_warnings(action="ignore"):
        signals = read(path, lazy_load_data=False) if read is edfio.read_edf else read(path)
        return [(s.sampling_frequency, s.physical_dimension, s.data) for s in signals.signals]


@pytest.mark.parametrize("name", ROLES)
def test_values_and_roles(real_data, name):
    recording = open_recording(real_data / name, scales={"EEG": 1} if "ucddb" in name else None)
    roles = ROLES[name].split()
    assert [channel.role for channel in recording.channels[: len(roles)]] == roles
    theirs = by_edfio(real_data / name)
    for channel, (rate_hz, unit, values) in zip(recording.channels, theirs, strict=True):
        scale = MICROVOLTS_IN.get(unit, 1) if channel.unit == "uV" else 1
        ours = channel.read()
        assert channel.rate_hz == pytest.approx(rate_hz)
        assert np.isnan(ours).any() == bool(recording.gaps)
        tolerance = 1e-6 * scale * np.abs(values).max()
        assert np.abs(ours[~np.isnan(ours)] - values * scale).max() <= tolerance, channel.label


@pytest.mark.parametrize(
    "name", ["chtypes_edf.edf", "edfAnnonC.edf", "test_subsecond.edf", "test_utf8.edf"]
)
def test_annotations_and_start(real_data, name):
    path = real_data / "formats/recordings" / name
    recording = open_recording(path)
    with pyedflib.EdfReader(str(path)) as reader:
        onsets_s, _, texts = reader.readAnnotations()
        start = reader.getStartdatetime()
    theirs = sorted(zip(texts, onsets_s, strict=True))
    ours = sorted((event.kind, event.onset_s) for event in recording.annotations)
    assert [text for text, _ in ours] == [text.strip() for text, _ in theirs]
    assert_allclose([s for _, s in ours], [s for _, s in theirs], atol=1e-6)
    assert recording.start.replace(microsecond=0) == start.replace(microsecond=0)


def test_the_gaps_of_a_discontinuous_file(real_data):
    recording = open_recording(real_data / "formats/recordings/edfPlusD.edf")
    assert recording.gaps == ((1, 2), (3, 4), (10, 12), (13, 15), (16, 19))


def test_a_nox_export_is_scored_from_its_finished_derivations(real_data):
    recording = open_recording(real_data / "montages/nox-90-channels.edf")
    assert (recording.derivations, recording.warnings) == ((), ())
    used = recording.with_role(Role.EEG_CENTRAL, Role.EOG_LEFT, Role.ABDOMEN)
    assert [channel.label for channel in used] == ["C3-M2", "C4-M1", "E1-M2", "Abdomen"]
    assert {c.role for c in recording.channels if "Imp" in c.label} == {"other"}


def test_a_night_without_a_unit_gets_a_plausible_size(real_data):
    recording = open_recording(real_data / "nights/ucddb018.edf")
    assert recording.warnings[0].startswith("EEG has no unit")
    assert 12 < recording.channels[0].read().std() < 40


def test_a_hypnogram_is_no_recording(real_data):
    with pytest.raises(InputError, match="holds only annotations"):
        open_recording(real_data / "nights/SC4001EC-Hypnogram.edf")
