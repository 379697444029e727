import gzip
import os
import tracemalloc
from concurrent.futures import ThreadPoolExecutor
from datetime import datetime

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from sleepreview.domain.errors import InputError
from sleepreview.formats.edf_writer import write_recording
from sleepreview.formats.recording import open_recording
from sleepreview.formats.sample_file import SampleFile
from tests.formats.edf_bytes import Signal, edf_bytes, noise, stamped, write_edf
from tests.platforms import needs_posix

DIGITAL = noise(4, 100)
EEG = Signal("C4-M1", DIGITAL)
MICROVOLTS = DIGITAL.ravel() / 10


def assert_values(channel, expected):
    assert_allclose(channel.read(), expected, atol=1e-3)


def notes(recording):
    return [(e.onset_s, e.duration_s, e.kind) for e in recording.annotations]


def test_each_channel_keeps_its_own_rate_in_30_s_records(tmp_path):
    fast, slow = noise(2, 3000), noise(2, 30)
    signals = [Signal("EEG Fpz-Cz", fast), Signal("EMG submental", slow)]
    recording = open_recording(write_edf(tmp_path, signals, record_s="30"))
    eeg, chin = recording.channels
    assert (recording.duration_s, eeg.rate_hz, chin.rate_hz, recording.warnings) == (60, 100, 1, ())
    assert_allclose(eeg.read(29.5, 31), fast.ravel()[2950:3100] / 10, atol=1e-3)
    assert_allclose(chin.read(29, 31), slow.ravel()[29:31] / 10, atol=1e-3)


def test_a_minimum_above_the_maximum_turns_the_signal_over(tmp_path):
    path = write_edf(tmp_path, [Signal("C4-M1", DIGITAL, physical=("3000", "-3000"))])
    (channel,) = open_recording(path).channels
    assert_values(channel, -MICROVOLTS)
    assert channel.range == (-3000, 3000)


def test_bdf_keeps_all_24_bits_and_its_annotations(tmp_path):
    digital = np.array([[-(2**23), -1, 0, 1, 2**23 - 1]])
    limits = (-(2**23), 2**23 - 1)
    lists = stamped([0], {0: b"+0.5\x14Lights off\x14\0"})
    path = write_edf(tmp_path, [Signal("X", digital, "", limits, limits)], bdf=True, lists=lists)
    recording = open_recording(path)
    assert_array_equal(recording.channels[0].read(), digital[0])
    assert notes(recording) == [(0.5, 0, "Lights off")]


def test_a_signal_in_a_very_wide_record_is_read_alone(tmp_path):
    path = write_edf(tmp_path, [Signal("Audio", noise(4, 40_000)), EEG])
    assert_values(open_recording(path).channel("C4-M1"), MICROVOLTS)


def test_a_channel_without_calibration_spoils_no_other(tmp_path):
    broken = Signal("Spare", DIGITAL, limits=("0", "0"))
    recording = open_recording(write_edf(tmp_path, [broken, EEG]))
    assert recording.warnings == ("Spare has no usable calibration, so its raw numbers are used.",)
    assert_values(recording.channels[0], DIGITAL.ravel())
    assert_values(recording.channels[1], MICROVOLTS)


def test_decimal_commas_in_the_header_are_read(tmp_path):
    signal = Signal("C4-M1", DIGITAL, physical=("-3000,0", "3000,0"))
    (channel,) = open_recording(write_edf(tmp_path, [signal], record_s="0,5")).channels
    assert channel.rate_hz == 200
    assert_values(channel, MICROVOLTS)


def test_two_channels_with_one_label_are_both_kept(tmp_path):
    recording = open_recording(write_edf(tmp_path, [EEG, Signal("C4-M1", -DIGITAL)]))
    assert_values(recording.channel("C4-M1"), MICROVOLTS)
    assert_values(recording.channel("C4-M1 #2"), -MICROVOLTS)
    assert [c.role for c in recording.channels] == ["eeg_central"] * 2
    assert "More than one channel is labelled C4-M1" in recording.warnings[0]


@pytest.mark.parametrize(
    ("stated", "lost_bytes", "whole", "warning"),
    [
        (-1, 0, 4, "no record count"),
        (-1, 7, 3, "cut short was left out"),
        (4, 7, 3, "promises 4 records"),
        (2, 0, 4, "the file holds 4"),
    ],
)
def test_the_whole_records_are_read_whatever_the_count(
    tmp_path, stated, lost_bytes, whole, warning
):
    path = write_edf(tmp_path, [EEG], records=stated)
    os.truncate(path, path.stat().st_size - lost_bytes)
    recording = open_recording(path)
    assert recording.duration_s == whole
    assert warning in recording.warnings[0]
    assert_values(recording.channels[0], MICROVOLTS[: whole * 100])


@pytest.mark.parametrize("kind", ["EDF+D", "EDF+C"])
def test_gaps_are_kept_and_later_events_stay_on_time(tmp_path, kind):
    lists = stamped([0, 1, 62, 63], {3: b"+62.5\x153\x14Arousal\x14\0"})
    recording = open_recording(write_edf(tmp_path, [EEG], lists=lists, kind=kind))
    assert (recording.duration_s, recording.gaps) == (64, ((2, 62),))
    assert notes(recording) == [(62.5, 3, "Arousal")]
    assert_values(recording.channels[0], np.insert(MICROVOLTS, 200, np.full(6000, np.nan)))
    assert np.isnan(recording.channels[0].read(10, 40)).all()


@pytest.mark.parametrize(
    ("kind", "onsets_s"),
    [
        ("EDF+D", [0, 1.001, 2, 3.002]),
        ("EDF+C", [0, 0, 0, 0]),
        ("EDF+C", [0, 10, 20, 30]),
    ],
)
def test_rounded_or_meaningless_stamps_make_no_gaps(tmp_path, kind, onsets_s):
    recording = open_recording(write_edf(tmp_path, [EEG], lists=stamped(onsets_s), kind=kind))
    assert (recording.duration_s, recording.gaps) == (4, ())


def test_a_record_that_goes_back_in_time_is_reported(tmp_path):
    lists = stamped([0, 10, 5, 12])
    recording = open_recording(write_edf(tmp_path, [EEG], lists=lists, kind="EDF+D"))
    assert recording.gaps == ((1, 10),)
    assert "goes backwards" in recording.warnings[0]


def test_annotation_lists_as_the_standard_allows_them(tmp_path):
    lists = [
        b"+0\x14\x14Recording starts\x14\0-0.065\x14Before\x14\0",
        b"+1\x14\x14\0+3\x150.5\x14Apnea\x14Lights off\x14\0",
        b"+2\x14\x14\0noon\x14Lost\x14\0",
        b"+3\x14\x14\0+1\x14+5\x14\0",
    ]
    recording = open_recording(write_edf(tmp_path, [EEG], lists=lists))
    assert notes(recording) == [
        (-0.065, 0, "Before"),
        (0, 0, "Recording starts"),
        (1, 0, "+5"),
        (3, 0.5, "Apnea"),
        (3, 0.5, "Lights off"),
    ]
    assert recording.warnings == ("Annotations left out because their time cannot be read: 1.",)


@pytest.mark.parametrize("encoding", ["latin-1", "utf-8"])
def test_accents_are_decoded(tmp_path, encoding):
    lists = stamped(range(4), {1: "+1\x14Éveil\x14\0".encode(encoding)})
    signal = Signal("Débit".encode(encoding), DIGITAL, "°C".encode(encoding))
    patient = "X M X Müller".encode(encoding)
    recording = open_recording(write_edf(tmp_path, [signal], lists=lists, patient=patient))
    assert notes(recording) == [(1, 0, "Éveil")]
    assert [(c.label, c.unit) for c in recording.channels] == [("Débit", "°C")]


@pytest.mark.parametrize(
    ("fields", "start", "warned"),
    [
        ({"time": "09:01:17"}, datetime(2019, 4, 24, 9, 1, 17), False),
        ({"date": "24.04.89"}, datetime(1989, 4, 24, 22, 30), False),
        ({"date": "00.00.00"}, datetime(1985, 1, 1, 22, 30), True),
        ({"date": "01.01.85", "time": "00.00.00"}, None, False),
        ({"time": "25.00.00"}, None, True),
        (
            {"date": "02.03.yy", "recording": "Startdate 02-MAR-2090 X X X"},
            datetime(2090, 3, 2, 22, 30),
            False,
        ),
    ],
)
def test_the_start(tmp_path, fields, start, warned):
    recording = open_recording(write_edf(tmp_path, [EEG], **fields))
    assert (recording.start, bool(recording.warnings)) == (start, warned)


def test_annotations_count_from_the_first_sample_after_a_fractional_start(tmp_path):
    lists = stamped([0.25, 1.25, 2.25, 3.25], {2: b"+2.25\x14Snore\x14\0"})
    recording = open_recording(write_edf(tmp_path, [EEG], lists=lists))
    assert recording.start == datetime(2019, 4, 24, 22, 30, 0, 250_000)
    assert (notes(recording), recording.gaps) == ([(2, 0, "Snore")], ())


REFUSED = {
    "is empty": b"",
    "is a web page": b"\n<!DOCTYPE html><title>Sign in</title>",
    "is a placeholder": b"version https://git-lfs.github.com/spec/v1\n",
    "is a compressed archive": gzip.compress(edf_bytes([EEG])),
    "is a text file": b"epoch,stage\n1,W\n",
    "nothing but zeros": bytes(5000),
    "not in a recording format": b"\x01\x02\x03",
    "holds only annotations": edf_bytes([], lists=stamped([0]), record_s="0"),
    "ends within its header": edf_bytes([EEG])[:300],
    "not one whole record": edf_bytes([EEG])[:600],
    "its number of signals is 'many'": edf_bytes([EEG], signal_count="many"),
    "records have no duration": edf_bytes([EEG], record_s="-1"),
    "channels, and the limit is 512": edf_bytes([EEG], signal_count=9999),
    "days, and the limit is 7": edf_bytes([EEG], record_s="200000"),
    "claims 11.57 days": edf_bytes([EEG], lists=stamped([0, 1, 2, 10**6]), kind="EDF+D"),
    "samples a second": edf_bytes([EEG], record_s="0.00001"),
}


@pytest.mark.parametrize("cause", REFUSED)
def test_what_is_no_recording_is_refused_with_its_cause(tmp_path, cause):
    path = tmp_path / "night.edf"
    path.write_bytes(REFUSED[cause])
    with pytest.raises(InputError, match=f"night.edf: .*{cause}"):
        open_recording(path)


def test_a_missing_file_and_a_folder_are_told_apart(tmp_path):
    with pytest.raises(InputError, match="does not exist"):
        open_recording(tmp_path / "night.edf")
    with pytest.raises(InputError, match="is a folder"):
        open_recording(tmp_path)


def test_a_last_epoch_that_is_cut_short_is_an_epoch(tmp_path):
    recording = open_recording(write_edf(tmp_path, [Signal("C4-M1", noise(130, 100))]))
    assert recording.epoch_count == 5
    assert np.isfinite(recording.channels[0].read(120, 150)).sum() == 1000


def test_a_whole_day_is_paged_without_being_loaded(tmp_path):
    path = write_edf(tmp_path, [Signal("C4-M1", noise(1, 7680))], record_s="30", records=2880)
    os.truncate(path, 512 + 2880 * 7680 * 2)
    tracemalloc.start()
    try:
        recording = open_recording(path, scales={"C4-M1": 1})
        for index in range(0, 2880, 10):
            recording.channels[0].read(index * 30, index * 30 + 30)
        peak_bytes = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert recording.duration_s == 86_400
    assert peak_bytes < path.stat().st_size / 20


def test_threads_share_a_recording(tmp_path):
    digital = noise(200, 100)
    (channel,) = open_recording(write_edf(tmp_path, [Signal("C4-M1", digital)])).channels
    with ThreadPoolExecutor(8) as pool:
        seconds = list(pool.map(lambda second: channel.read(second, second + 1), range(200)))
    assert_allclose(seconds, digital / 10, atol=1e-3)


@needs_posix
def test_a_file_that_is_deleted_stays_readable(tmp_path):
    path = write_edf(tmp_path, [EEG])
    recording = open_recording(path)
    path.unlink()
    assert_values(recording.channels[0], MICROVOLTS)


def test_a_file_that_is_overwritten_or_cut_is_an_error_not_other_samples(tmp_path):
    (channel,) = open_recording(path := write_edf(tmp_path, [EEG])).channels
    write_edf(tmp_path, [Signal("C4-M1", -DIGITAL)])
    os.utime(path, (1, 1))
    with pytest.raises(InputError, match="was changed while it was open"):
        channel.read()
    os.truncate(path, 600)
    with pytest.raises(InputError, match="was cut short while it was open"):
        channel.read()


def test_reading_goes_on_when_a_drive_comes_back(tmp_path, monkeypatch):
    def unplugged(*_):
        raise OSError(5, "Input/output error")

    (channel,) = open_recording(write_edf(tmp_path, [EEG])).channels
    with monkeypatch.context() as patch:
        patch.setattr(SampleFile, "_read_exactly", unplugged)
        with pytest.raises(InputError, match=r"can no longer be read \(Input/output error"):
            channel.read()
    assert_values(channel, MICROVOLTS)


def test_the_fingerprint_follows_the_content_not_the_name(tmp_path):
    first = open_recording(write_edf(tmp_path, [EEG])).fingerprint
    (tmp_path / "renamed.dat").write_bytes(edf_bytes([EEG]))
    (tmp_path / "other.edf").write_bytes(edf_bytes([Signal("C4-M1", -DIGITAL)]))
    assert open_recording(tmp_path / "renamed.dat").fingerprint == first
    assert open_recording(tmp_path / "other.edf").fingerprint != first


def test_what_is_written_reads_back(tmp_path):
    lists = stamped(range(4), {1: "+1.5\x152\x14Éveil\x14\0".encode()})
    original = open_recording(write_edf(tmp_path, [EEG], lists=lists))
    write_recording(original, tmp_path / "copy.edf")
    copy = open_recording(tmp_path / "copy.edf")
    assert (copy.start, notes(copy), copy.warnings) == (original.start, notes(original), ())
    assert_allclose(copy.channel("C4-M1").read(), MICROVOLTS, atol=0.05)
