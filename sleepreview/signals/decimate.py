"""As many points as the screen needs: fewer without losing a spike, or more for a slow channel."""

import numpy as np

from sleepreview.domain.arrays import Floats, Ints

_SINC_REACH = 6


def extremes(samples: Floats, bucket: int, *, phase: int = 0) -> Ints:
    """Positions of the ends and of each bucket's lowest and highest sample, in order of time.

    `phase` is the place of the first sample in the recording. Buckets keep to the recording's
    grid, so that a wave keeps its shape as the page slides.
    """
    count = len(samples)
    if bucket <= 2 or count <= 2 * bucket:
        return np.arange(count)
    head = -phase % bucket
    tail = count - (count - head) % bucket
    buckets = samples[head:tail].reshape(-1, bucket)
    lowest, highest = buckets.argmin(axis=1), buckets.argmax(axis=1)
    starts = np.arange(head, tail, bucket)
    pairs = np.empty(2 * len(starts), np.intp)
    pairs[0::2] = starts + np.minimum(lowest, highest)
    pairs[1::2] = starts + np.maximum(lowest, highest)
    ends = [0, *_pair(samples, 0, head)], [*_pair(samples, tail, count), count - 1]
    return np.concatenate([ends[0], pairs, ends[1]])


def _pair(samples: Floats, start: int, stop: int) -> list[int]:
    part = samples[start:stop]
    return sorted([start + int(part.argmin()), start + int(part.argmax())]) if len(part) else []


def interpolated(samples: Floats, factor: int) -> Floats:
    """`factor` points for each step between samples, on the smooth wave that they stand for.

    Straight lines through a breath sampled once a second wax and wane like a hypopnea.
    """
    steps = np.arange(-_SINC_REACH * factor, _SINC_REACH * factor + 1) / factor
    level = samples.mean()
    spread = np.zeros((len(samples) + 2 * _SINC_REACH - 1) * factor + 1)
    spread[::factor] = np.pad(samples - level, _SINC_REACH, mode="edge")
    kernel = np.sinc(steps) * np.sinc(steps / _SINC_REACH)
    return np.asarray(np.convolve(spread, kernel, "valid") + level)
