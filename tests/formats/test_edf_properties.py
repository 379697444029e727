import math

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

from sleepreview.domain.errors import InputError
from sleepreview.formats.recording import open_recording
from tests.formats.edf_bytes import Signal, edf_bytes, noise, stamped

SIGNALS = [Signal("C4", noise(3, 64)), Signal("M1", noise(3, 64, seed=1), "mV")]
GOOD = edf_bytes(SIGNALS, lists=stamped([0, 1, 5], {1: b"+1\x152\x14Apnea\x14\0"}), kind="EDF+D")
AWKWARD = [b"0", b"-1", b"nan", b"inf", b"1e308", b"1e-320", b"99999999", b"", b"1,5", b"\xff\0"]
LIST_PARTS = [*AWKWARD, b"+", b"-", b".", b"+2", b"e9", b"\x14", b"\x14\x14", b"\x15", b"\0", b"A"]

fields = st.one_of(st.sampled_from(AWKWARD).map(lambda one: one.ljust(8)), st.binary(max_size=8))
lists = st.lists(st.sampled_from(LIST_PARTS), max_size=12).map(b"".join)


def opened(folder, content):
    path = folder / "night.edf"
    path.write_bytes(content)
    return open_recording(path)


def assert_sound_or_refused(folder, content):
    try:
        recording = opened(folder, content)
    except InputError as error:
        assert error.source.endswith("night.edf") and error.remedy
        return
    assert 0 < recording.duration_s <= 7 * 86_400
    assert all(0 < gap.start_s < gap.stop_s < recording.duration_s for gap in recording.gaps)
    assert all(math.isfinite(e.end_s) and e.duration_s >= 0 for e in recording.annotations)
    for channel in (*recording.channels, *recording.derivations):
        assert channel.rate_hz > 0
        assert np.isfinite(channel.source(0, 1)).all()
        assert np.isfinite(channel.source(channel.sample_count - 1, channel.sample_count)).all()


@settings(max_examples=150)
@given(st.dictionaries(st.integers(0, 127), fields, max_size=4), st.integers(0, 400))
def test_a_damaged_header_is_read_soundly_or_refused(tmp_path, changes, lost_bytes):
    content = bytearray(GOOD)
    for slot, field in changes.items():
        # The record count and the two fields after it stand half a slot further on.
        at = slot * 8 + 4 * (29 <= slot <= 31)
        content[at : at + len(field)] = field
    assert_sound_or_refused(tmp_path, content[: len(content) - lost_bytes])


@settings(max_examples=150)
@given(st.lists(lists, min_size=3, max_size=3), st.sampled_from(["EDF+C", "EDF+D"]))
def test_damaged_annotations_are_read_soundly_or_refused(tmp_path, records, kind):
    assert_sound_or_refused(tmp_path, edf_bytes(SIGNALS, lists=records, kind=kind))


@given(st.lists(st.integers(0, 3), min_size=2, max_size=2), st.integers(0, 9), st.integers(0, 9))
def test_any_stretch_of_a_file_with_gaps_has_its_own_samples(tmp_path, pauses_s, start_s, length_s):
    onsets_s = np.arange(3) + np.cumsum([0, *pauses_s])
    content = edf_bytes(SIGNALS[:1], lists=stamped(onsets_s.tolist()), kind="EDF+D")
    seconds = np.full((20, 64), np.nan)
    seconds[onsets_s] = SIGNALS[0].digital / 10
    read = opened(tmp_path, content).channels[0].read(start_s + 0.5, start_s + length_s + 0.5)
    np.testing.assert_allclose(read, seconds.ravel()[start_s * 64 + 32 :][: length_s * 64], 0, 1e-3)
