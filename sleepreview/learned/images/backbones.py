"""What turns an image into features: a small network trained here, or a frozen pretrained one."""

from functools import cache
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from sleepreview.domain.arrays import Bools, Floats
from sleepreview.domain.body import BodySignals, Sensor
from sleepreview.domain.errors import Unavailable
from sleepreview.domain.progress import Progress
from sleepreview.learned.images.pictures import Pictures, drawable, epoch_samples, views
from sleepreview.learned.images.transforms import Transform

SMALL = "small"
PRETRAINED = {"efficientnet-b0": "google/efficientnet-b0", "resnet-50": "microsoft/resnet-50"}
SMALL_SIZE, _PRETRAINED_SIZE = 32, 224
_IMAGENET_MEAN, _IMAGENET_SPREAD = (0.485, 0.456, 0.406), (0.229, 0.224, 0.225)


class Encoded(NamedTuple):
    """A row for each epoch that is `present`: its views' pixels, or their frozen features."""

    present: Bools
    rows: NDArray[Any]


Encodings = dict[Sensor, Encoded]


def encode(
    body: BodySignals,
    transform: Transform,
    backbone: str,
    *,
    every: int = 1,
    progress: Progress | None = None,
) -> Encodings:
    """Done once a night, whatever is trained on it. Takes one epoch in `every`."""
    encodings = {}
    for sensor, series in drawable(body).items():
        drawn = {i: epoch_samples(series, i) for i in range(0, body.epoch_count, every)}
        samples = {index: values for index, values in drawn.items() if values is not None}
        if samples:
            stacked = np.array(list(samples.values()))
            rows = _encoded(stacked, transform, backbone, progress or Progress())
            encodings[sensor] = Encoded(np.isin(np.arange(body.epoch_count), list(samples)), rows)
    return encodings


def _encoded(samples: Floats, transform: Transform, backbone: str, progress: Progress) -> Any:
    small, parts = backbone == SMALL, []
    at_once = 64 if small else 1
    for first in range(0, len(samples), at_once):
        progress.report(first / len(samples), "Drawing images")
        size = SMALL_SIZE if small else _PRETRAINED_SIZE
        pictures = views(samples[first : first + at_once], transform, size)
        parts.append(pictures if small else _frozen_features(pictures, backbone))
    return np.concatenate(parts)


def _frozen_features(pictures: Pictures, backbone: str) -> Floats:
    import torch

    colours = torch.from_numpy(pictures).flatten(0, 1).expand(-1, 3, -1, -1) / 255
    mean, spread = (torch.tensor(v).view(3, 1, 1) for v in (_IMAGENET_MEAN, _IMAGENET_SPREAD))
    with torch.inference_mode():
        pooled = _pretrained(backbone)(pixel_values=(colours - mean) / spread).pooler_output
    return np.asarray(pooled.reshape(*pictures.shape[:2], -1), dtype=np.float16)


@cache
def _pretrained(backbone: str) -> Any:
    """`backbone` is one of `PRETRAINED`, or a folder that holds such a model."""
    try:
        from transformers import AutoModel
    except ImportError:
        remedy = "Install the `backbones` extra (pip install transformers)."
        raise Unavailable(f"The backbone {backbone} needs transformers. {remedy}") from None
    try:
        source = PRETRAINED.get(backbone, backbone)
        options = {"use_safetensors": True, "trust_remote_code": False}
        local = backbone not in PRETRAINED
        return AutoModel.from_pretrained(source, local_files_only=local, **options).eval()
    except (OSError, ValueError) as error:
        remedy = "Check the connection, or give a folder that holds the model."
        raise Unavailable(f"The backbone {backbone} could not be loaded. {remedy}") from error
