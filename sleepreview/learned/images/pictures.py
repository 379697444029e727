"""An epoch as 600 samples, and as the whole image and its nine patches."""

from collections.abc import Mapping

import numpy as np
from numpy.typing import NDArray

from sleepreview.domain.arrays import Floats, Ints
from sleepreview.domain.body import BodySignals, Sensor, Series
from sleepreview.domain.span import Span
from sleepreview.learned.images.transforms import Transform
from sleepreview.signals.activity import is_raw

SAMPLES = 600
VIEWS = 10
"""The whole image, and then its patches row by row."""

_PATCH_SHARE = 224 / 600
_LONGEST_HOLE_S = 15.0

Pictures = NDArray[np.uint8]


def drawable(body: BodySignals) -> Mapping[Sensor, Series]:
    """Acceleration that is only a summary has two values an epoch, which make no image."""
    found = {Sensor.HEART_RATE: body.heart_rate} if body.heart_rate else {}
    if body.acceleration and is_raw(body.acceleration):
        found[Sensor.ACCELERATION] = body.acceleration
    return found


def epoch_samples(series: Series, index: int) -> Floats | None:
    """[axes, 600], joined by straight lines, from nothing later than the epoch. None in a gap."""
    start_s, stop_s = Span.of_epoch(index)
    own = series.between(start_s, stop_s).times_s
    if len(own) < 2 or np.diff(own, prepend=start_s, append=stop_s).max() > _LONGEST_HOLE_S:
        return None
    near = series.between(start_s - _LONGEST_HOLE_S, stop_s)
    times_s = np.linspace(start_s, stop_s, SAMPLES, endpoint=False)
    axes = np.atleast_2d(near.values.T)
    return np.array([np.interp(times_s, near.times_s, axis) for axis in axes], dtype=np.float32)


def view_pixels(length: int, size: int) -> list[Ints]:
    """Along one side, the `size` pixels kept of the whole image and of each of three patches."""
    centres = (np.arange(size) + 0.5) / size
    patch = round(length * _PATCH_SHARE)
    spans = [(0, length), *(((length - patch) * third // 2, patch) for third in range(3))]
    return [first + (centres * extent).astype(np.int64) for first, extent in spans]


def views(samples: Floats, transform: Transform, size: int) -> Pictures:
    """[epochs, axes, 600] as [epochs, views, axes, size, size]. Three axes are red, green, blue."""
    rows, columns = (view_pixels(length, size) for length in transform.shape(SAMPLES))
    whole = transform.brightness(samples, rows[0], columns[0])
    grid = transform.brightness(samples, np.concatenate(rows[1:]), np.concatenate(columns[1:]))
    patches = [patch for band in np.split(grid, 3, axis=-2) for patch in np.split(band, 3, axis=-1)]
    return as_bytes(np.stack([whole, *patches], axis=1))


def as_bytes(brightness: Floats) -> Pictures:
    return np.asarray(np.clip(255 * brightness, 0, 255), dtype=np.uint8)


def epoch_images(series: Series, index: int, size: int) -> dict[Transform, Pictures]:
    """To look at: each transform's whole image as [size, size, 3]. Empty in a gap."""
    samples = epoch_samples(series, index)
    if samples is None:
        return {}
    images = {}
    for transform in Transform:
        rows, columns = (view_pixels(length, size)[0] for length in transform.shape(SAMPLES))
        planes = as_bytes(transform.brightness(samples, rows, columns))
        colours = np.broadcast_to(planes, (3, size, size))
        images[transform] = np.ascontiguousarray(np.moveaxis(colours, 0, -1))
    return images
