import os
import subprocess
import sys

import numpy as np
import pytest
from scipy import signal

from sleepreview.domain.body import Series
from sleepreview.learned.images import transforms
from sleepreview.learned.images.ensembles import Ensemble, fit_ensembles, joined
from sleepreview.learned.images.pictures import epoch_images, epoch_samples, view_pixels, views
from sleepreview.learned.images.transforms import Transform

SERIES = np.random.default_rng(0).normal(size=(2, 600)).cumsum(axis=1)
PYTS = """
import sys, numpy as np
from pyts.image import GramianAngularField, MarkovTransitionField, RecurrencePlot
series = np.load(sys.argv[1])
images = RecurrencePlot(), GramianAngularField(method="difference"), MarkovTransitionField(n_bins=8)
np.save(sys.argv[1], [image.fit_transform(series) for image in images])
"""


def test_the_images_are_those_of_pyts(tmp_path):
    np.save(path := tmp_path / "series.npy", SERIES)
    # In a process of its own, where pyts can be spared a long compilation.
    plain = {**os.environ, "NUMBA_DISABLE_JIT": "1"}
    subprocess.run([sys.executable, "-c", PYTS, path], env=plain, check=True)
    distances, gramian, markov = np.load(path)
    distances /= distances.max(axis=(1, 2), keepdims=True)
    np.testing.assert_allclose(transforms.recurrence_plot(SERIES), distances, atol=1e-9)
    np.testing.assert_allclose(transforms.gramian_field(SERIES), gramian, atol=1e-6)
    np.testing.assert_allclose(transforms.markov_field(SERIES), markov, atol=1e-9)


def test_the_spectrogram_is_that_of_scipy():
    window = np.hanning(128)
    options = {"window": window, "noverlap": 120, "detrend": False, "scaling": "spectrum"}
    expected = signal.spectrogram(SERIES, mode="magnitude", **options)[2] * window.sum()
    np.testing.assert_allclose(transforms.spectral_power(SERIES), expected**2, atol=1e-6)


def test_the_patches_are_the_papers():
    spans = [(pixels[0], pixels[-1]) for pixels in view_pixels(600, 224)[1:]]
    assert spans == [(0, 223), (188, 411), (376, 599)]


@pytest.mark.parametrize("transform", Transform)
def test_a_view_is_a_part_of_the_whole_image(transform):
    whole = (255 * transform.brightness(SERIES)).astype(np.uint8)
    rows, columns = (view_pixels(length, 32) for length in whole.shape[1:])
    found = views(SERIES[np.newaxis], transform, 32)[0]
    assert (found[0] == whole[:, rows[0]][:, :, columns[0]]).all()
    assert (found[6] == whole[:, rows[2]][:, :, columns[3]]).all()
    assert np.ptp(transform.brightness(np.full(600, 60.0))) == 0


def test_an_epoch_is_drawn_from_nothing_later_and_not_in_a_gap():
    series = Series(np.array([0, 10, 20, 31, 100.0]), np.array([60, 70, 80, 200, 60.0]))
    samples = epoch_samples(series, 0)
    assert (samples.shape, samples[0, 100], samples.max()) == ((1, 600), 65, 80)
    assert epoch_samples(series, 1) is None


def test_three_axes_are_colours_and_heart_rate_is_grey():
    times_s = np.arange(600) / 20
    only_x = Series(times_s, np.column_stack([SERIES[0], np.zeros((600, 2))]))
    red = epoch_images(only_x, 0, 50)[Transform.RECURRENCE]
    assert red.any(axis=(0, 1)).tolist() == [True, False, False]
    grey = epoch_images(Series(times_s, SERIES[0]), 0, 50)[Transform.RECURRENCE]
    assert (grey == red[..., :1]).all()


@pytest.mark.parametrize("classes", [2, 3])
def test_the_fitted_ensembles_find_the_one_view_that_knows(classes):
    rng = np.random.default_rng(0)
    labels = rng.integers(classes, size=2000)
    probabilities = rng.dirichlet(np.ones(classes), (2000, 1, 10))
    probabilities[:, 0, 4] = 0.5 * np.eye(classes)[labels] + 0.5 / classes
    features = rng.normal(size=(2000, 1, 10, 4))
    features[:, 0, 0, :classes] += 4 * np.eye(classes)[labels]
    arrays = fit_ensembles(probabilities, features, labels)
    right = {
        e: (joined(e, arrays, probabilities, features).argmax(axis=1) == labels).mean()
        for e in Ensemble
    }
    assert right[Ensemble.WHOLE] < right[Ensemble.AVERAGE] < right[Ensemble.WEIGHTED]
    assert min(right[Ensemble.NETWORK], right[Ensemble.DEEP]) > 0.85
