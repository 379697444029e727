import struct
from concurrent.futures import ThreadPoolExecutor
from datetime import UTC, datetime

import mne
import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.io import savemat

from sleepreview.domain.errors import InputError
from sleepreview.formats import recording_mne
from sleepreview.formats.recording import open_recording

LABELS = ["C4", "A1", "SpO2"]
EEG = np.random.default_rng(0).normal(0, 20, (2, 1000)).round(1)
VALUES = np.vstack([EEG, np.full(1000, 97.0)])
START = datetime(2019, 4, 24, 22, 30)


def brainvision(folder, markers=""):
    (folder / "night.eeg").write_bytes((VALUES.T * 10).round().astype("<i2").tobytes())
    (folder / "night.vmrk").write_text(
        "Brain Vision Data Exchange Marker File, Version 1.0\n[Marker Infos]\n"
        f"Mk1=New Segment,,1,1,0,20190424223000000000\nMk2=Comment,Snore,601,100,0\n{markers}",
        "utf-8",
    )
    path = folder / "night.vhdr"
    path.write_text(
        "Brain Vision Data Exchange Header File Version 1.0\n[Common Infos]\nCodepage=UTF-8\n"
        "DataFile=night.eeg\nMarkerFile=night.vmrk\nDataFormat=BINARY\n"
        "DataOrientation=MULTIPLEXED\nNumberOfChannels=3\nSamplingInterval=10000\n"
        "[Binary Infos]\nBinaryFormat=INT_16\n"
        "[Channel Infos]\nCh1=C4,,0.1,µV\nCh2=A1,,0.0001,mV\nCh3=SpO2,,0.1,%\n",
        "utf-8",
    )
    return path


def eeglab(folder, name="night.set", *, inside=False, event="Snore"):
    if not inside:
        (folder / "night.fdt").write_bytes(VALUES.T.astype("<f4").tobytes())
    events = [(event, 601.0, 100.0)]
    dataset = {
        "data": VALUES if inside else "night.fdt",
        "nbchan": 3,
        "pnts": 1000,
        "trials": 1,
        "srate": 100.0,
        "chanlocs": np.array([(label,) for label in LABELS], [("labels", "O")]),
        "event": np.array(events, [("type", "O"), ("latency", "O"), ("duration", "O")]),
    }
    savemat(folder / name, dataset, appendmat=False)
    return folder / name


def fif(folder, name="night_raw.fif", note="Snore"):
    info = mne.create_info(LABELS, 100, ["eeg", "eeg", "misc"])
    raw = mne.io.RawArray(VALUES * [[1e-6], [1e-6], [1]], info, first_samp=6000, verbose="error")
    raw.set_meas_date(datetime(2019, 4, 24, 22, 29, tzinfo=UTC))
    raw.set_annotations(mne.Annotations([6], [1], [note]))
    raw.save(folder / name, verbose="error")
    return folder / name


def nihon_kohden(folder, starts=("190424223000", "190424223005")):
    """Two blocks of 5 s, with the electrodes that have the codes 5 (C4) and 22 (A1)."""
    content = bytearray(0x1800)
    content[:16] = content[0x81:0x91] = b"EEG-1100A V01.00"
    content[0x17FE], content[0x91], content[0x400 + 17] = 1, 1, len(starts)
    struct.pack_into("<I", content, 0x92, 0x400)
    for number, (start, part) in enumerate(zip(starts, np.split(EEG, 2, axis=1), strict=True)):
        struct.pack_into("<I", content, 0x400 + 18 + 20 * number, len(content))
        block = bytearray(0x27 + 20)
        struct.pack_into("<6sHI", block, 0x14, bytes.fromhex(start), 100, 50)
        block[0x26], block[0x27], block[0x27 + 10] = 2, 5, 22
        digital = np.vstack([part, np.zeros(500)]).T * 32768 / 3200 + 32768
        content += block + digital.round().astype("<u2").tobytes()
    (folder / "night.EEG").write_bytes(content)
    return folder / "night.EEG"


WRITERS = {
    "BrainVision": brainvision,
    "BrainVision by its samples": lambda folder: brainvision(folder).with_suffix(".eeg"),
    "EEGLAB": eeglab,
    "EEGLAB by its samples": lambda folder: eeglab(folder).with_suffix(".fdt"),
    "EEGLAB in one file": lambda folder: eeglab(folder, inside=True),
    "EEGLAB misnamed": lambda folder: eeglab(folder, "night.edf", inside=True),
    "FIF": fif,
    "FIF zipped": lambda folder: fif(folder, "night_raw.fif.gz"),
    "FIF misnamed": lambda folder: fif(folder).rename(folder / "night.edf"),
    "Nihon Kohden": nihon_kohden,
}
MAIN_WRITERS = [brainvision, eeglab, fif, nihon_kohden]


@pytest.fixture
def no_trial_process(monkeypatch):
    monkeypatch.setattr(recording_mne, "_crashes_scipy", lambda path: False)


@pytest.mark.parametrize("name", WRITERS)
def test_values_roles_and_times(tmp_path, name, no_trial_process):
    recording = open_recording(WRITERS[name](tmp_path))
    assert (recording.duration_s, recording.gaps, recording.warnings) == (10, (), ())
    assert recording.start == (None if "EEGLAB" in name else START)
    derived = recording.channel("C4-A1")
    assert (derived.role, derived.unit, derived.rate_hz) == ("eeg_central", "uV", 100)
    assert_allclose(recording.channel("C4").read(), EEG[0], atol=0.06)
    assert_allclose(derived.read(3, 8), (EEG[0] - EEG[1])[300:800], atol=0.12)
    if name != "Nihon Kohden":
        assert_allclose(recording.channel("SpO2").read(), 97, rtol=1e-6)
        (note,) = recording.annotations
        assert (note.onset_s, note.duration_s, note.kind[-5:]) == (6, 1, "Snore")


@pytest.mark.parametrize(
    "write",
    [
        lambda folder: brainvision(folder, "Mk3=New Segment,,501,1,0,20190424223105000000\n"),
        lambda folder: nihon_kohden(folder, ("190424223000", "190424223105")),
    ],
)
def test_a_pause_becomes_a_gap(tmp_path, write):
    recording = open_recording(write(tmp_path))
    assert (recording.duration_s, recording.gaps) == (70, ((5, 65),))
    expected = np.insert(EEG[0], 500, np.full(6000, np.nan))
    assert_allclose(recording.channel("C4").read(), expected, atol=0.06)
    assert {e.onset_s for e in recording.annotations} <= {4.995, 64.995, 65, 66}


def test_what_fif_skipped_is_a_gap(tmp_path):
    recording = open_recording(fif(tmp_path, note="BAD_ACQ_SKIP"))
    assert (recording.duration_s, recording.gaps) == (10, ((6, 7),))
    assert np.isnan(recording.channel("C4").read()).sum() == 100


def test_a_join_of_unknown_length_is_reported(tmp_path):
    (warning,) = open_recording(eeglab(tmp_path, event="boundary")).warnings
    assert "how much time is missing at 1 of the joins" in warning


@pytest.mark.parametrize("write", MAIN_WRITERS)
def test_a_damaged_file_is_refused_by_name(tmp_path, write):
    path = write(tmp_path)
    path.write_bytes(path.read_bytes()[:200])
    with pytest.raises(InputError, match=f"{path.name}: cannot be read as"):
        open_recording(path)


@pytest.mark.parametrize("write", MAIN_WRITERS)
def test_samples_that_vanish_or_change_are_an_error_until_they_are_back(
    tmp_path, write, no_trial_process
):
    recording = open_recording(write(tmp_path))
    channel, samples = recording.channel("C4"), recording.files[-1]
    content = samples.read_bytes()
    samples.unlink()
    with pytest.raises(InputError, match="can no longer be read"):
        channel.read()
    samples.write_bytes(content + b"more")
    with pytest.raises(InputError, match="was changed while it was open"):
        channel.read()
    samples.write_bytes(content)
    with ThreadPoolExecutor(4) as pool:
        seconds = list(pool.map(lambda second: channel.read(second, second + 1), range(10)))
    assert_allclose(np.ravel(seconds), EEG[0], atol=0.06)


def test_a_missing_part_is_named(tmp_path):
    header = brainvision(tmp_path)
    (tmp_path / "night.eeg").rename(tmp_path / "other.eeg")
    with pytest.raises(InputError, match=r"'night\.eeg', which is missing"):
        open_recording(header)
    with pytest.raises(InputError, match=r"without a header such as other\.vhdr"):
        open_recording(tmp_path / "other.eeg")


def test_a_claim_of_too_many_channels_is_refused(tmp_path):
    header = brainvision(tmp_path)
    header.write_bytes(header.read_bytes().replace(b"Channels=3", b"Channels=3000000000"))
    with pytest.raises(InputError, match="the limit is 512"):
        open_recording(header)


def test_a_matlab_file_that_would_crash_scipy_is_refused(tmp_path):
    path = eeglab(tmp_path)
    rate = struct.pack("<IId", 9, 8, 100.0)
    path.write_bytes(path.read_bytes().replace(rate, b"\0" + rate[1:]))
    with pytest.raises(InputError, match="MATLAB"):
        open_recording(path)
