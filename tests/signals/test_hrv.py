import os
import subprocess
import sys

import numpy as np
import pytest

from sleepreview.domain.body import Beats
from sleepreview.domain.errors import Unavailable
from sleepreview.signals.heartbeats import clean_beats
from sleepreview.signals.hrv import heart_by_epoch

EPOCHS = 20


def beat_times():
    """A second apart, swinging by 40 ms at 0.1 Hz (800 ms²) and 20 ms at 0.25 Hz (200 ms²)."""
    times = [0.3]
    while (t := times[-1]) < EPOCHS * 30:
        times.append(t + 1 + 0.04 * np.sin(0.2 * np.pi * t) + 0.02 * np.sin(0.5 * np.pi * t))
    return np.array(times)


def test_known_swings_are_measured():
    found = heart_by_epoch(clean_beats(beat_times()), EPOCHS, window_s=150)
    expected = {"HR": 60, "HRV": 1000**0.5, "LF": 800, "HF": 200, "LF:HF": 4}
    assert {name: values[10] for name, values in found.items()} == pytest.approx(expected, rel=0.05)


def test_false_and_ectopic_beats_do_not_reach_the_spectrum():
    times = beat_times()
    times[300] -= 0.4
    spoiled = np.sort(np.r_[times, times[320] + 0.45])
    found = heart_by_epoch(clean_beats(spoiled), EPOCHS, window_s=150)
    assert (found["LF"][10], found["HF"][10]) == pytest.approx((800, 200), rel=0.25)


def test_a_stretch_without_beats_has_no_values():
    times = beat_times()
    found = heart_by_epoch(clean_beats(times[(times < 270) | (times > 330)]), EPOCHS, window_s=150)
    assert np.flatnonzero(np.isnan(found["HR"])).tolist() == [9, 10]
    assert np.isnan(found["LF"][8:12]).all() and np.isfinite(found["LF"][[5, 14]]).all()


def test_no_beats_give_no_values():
    found = heart_by_epoch(Beats(np.array([1.0]), np.array([False])), 3, window_s=30)
    assert np.isnan(list(found.values())).all()


def test_a_missing_pyhrv_says_how_to_get_it(monkeypatch):
    monkeypatch.setitem(sys.modules, "pyhrv", None)
    with pytest.raises(Unavailable, match="pyhrv extra"):
        heart_by_epoch(clean_beats(beat_times()), EPOCHS, window_s=150, engine="pyhrv")


BY_PYHRV = """
import sys, numpy as np
from sleepreview.signals.heartbeats import clean_beats
from sleepreview.signals.hrv import heart_by_epoch
found = heart_by_epoch(clean_beats(np.load(sys.argv[1])), 20, window_s=150, engine="pyhrv")
np.savez(sys.argv[2], *found.values())
"""


def test_values_agree_with_pyhrv(tmp_path):
    times = beat_times()
    times += np.random.default_rng(0).normal(0, 0.005, len(times))
    np.save(beats := tmp_path / "beats.npy", times)
    # In a process of its own, since pyhrv brings OpenCV, which changes Qt's environment.
    command = [sys.executable, "-c", BY_PYHRV, beats, tmp_path / "theirs.npz"]
    subprocess.run(command, check=True, env={**os.environ, "MPLBACKEND": "agg"})
    ours = heart_by_epoch(clean_beats(times), EPOCHS, window_s=150)
    with np.load(tmp_path / "theirs.npz") as theirs:
        for (name, values), other in zip(ours.items(), theirs.values(), strict=True):
            within = 1e-9 if name.startswith("HR") else 0.02
            assert values[2:-2] == pytest.approx(other[2:-2], rel=within), name
