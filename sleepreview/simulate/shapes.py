"""Noise, envelopes and mixing, for every simulated signal."""

import numpy as np
from numpy.random import Generator

from sleepreview.domain.arrays import Floats
from sleepreview.domain.events import Event


def white(shape: int | tuple[int, ...], rng: Generator) -> Floats:
    return rng.standard_normal(shape, dtype=np.float32)


def wander(times_s: Floats, period_s: float, rng: Generator) -> Floats:
    """A smooth random curve with an SD near 1 that takes a new value every `period_s`."""
    position = times_s / period_s
    knot = position.astype(np.intp)
    values = rng.standard_normal(int(knot.max(initial=0)) + 2)
    between = position - knot
    eased = between * between * (3 - 2 * between)
    return np.asarray(values[knot] + np.diff(values)[knot] * eased)


def band_noise(count: int, rate_hz: float, low_hz: float, high_hz: float, rng: Generator) -> Floats:
    """Noise with an SD near 1 and soft band edges."""
    size = 1 << max(count - 1, 255).bit_length()
    hz = np.fft.rfftfreq(size, 1 / rate_hz)
    gain = (hz / low_hz) ** 3 / (1 + (hz / low_hz) ** 3) / (1 + (hz / high_hz) ** 6)
    noise = np.fft.irfft(np.fft.rfft(white(size, rng)) * gain)
    return np.asarray(noise[:count] / noise.std(), np.float32)


def clock_s(duration_s: float, rate_hz: float) -> Floats:
    return np.arange(max(round(duration_s * rate_hz), 1)) / rate_hz


def bump(times_s: Floats, centre_s: float, width_s: float) -> Floats:
    return np.asarray(np.exp(-0.5 * ((times_s - centre_s) / width_s) ** 2))


def plateau(times_s: Floats, rise_s: float, fall_s: float) -> Floats:
    """0 at both ends and 1 between."""
    ramp = np.minimum(times_s / rise_s, (times_s[-1] - times_s) / fall_s).clip(0, 1)
    return np.asarray(np.sin(ramp * np.pi / 2) ** 2)


def burst(event: Event, rate_hz: float, rng: Generator, *, flutter: float = 0.5) -> Floats:
    """The envelope of a muscle's activity: quick to start, uneven, slower to stop."""
    times_s = clock_s(event.duration_s, rate_hz)
    uneven = np.exp(flutter * wander(times_s, 0.45, rng))
    return np.asarray(plateau(times_s, 0.08, min(event.duration_s / 3, 1.5)) * uneven)


def add_at(signal: Floats, rate_hz: float, onset_s: float, wave: Floats) -> None:
    """Add the part of `wave` that falls within `signal`, along the last axis."""
    first = round(onset_s * rate_hz)
    low, high = max(first, 0), min(first + wave.shape[-1], signal.shape[-1])
    if low < high:
        signal[..., low:high] += wave[..., low - first : high - first]


def field(eye: float, frontal: float, central: float, occipital: float) -> Floats:
    """A column of gains for the head's channels, the same on both sides."""
    return np.repeat([eye, frontal, central, occipital], 2)[:, np.newaxis].astype(np.float32)
