"""Opinions on a night that need no EEG."""

from collections.abc import Callable, Mapping
from functools import cache
from pathlib import Path

import numpy as np

from sleepreview import paths
from sleepreview.domain.arrays import Floats
from sleepreview.domain.body import BodySignals
from sleepreview.domain.errors import Unavailable
from sleepreview.domain.opinion import Opinion
from sleepreview.domain.progress import Progress
from sleepreview.domain.recording import Recording
from sleepreview.formats.model_file import StoredModel, read_model
from sleepreview.learned.cardio import network
from sleepreview.learned.cardio.inputs import available_inputs, stream_night
from sleepreview.learned.cardio.network import SleePic
from sleepreview.learned.cardio.windows import Input
from sleepreview.learned.images import classifier
from sleepreview.learned.images.backbones import encode
from sleepreview.learned.images.classifier import ImageClassifier
from sleepreview.learned.wearable import trees
from sleepreview.learned.wearable.classes import CLASSES
from sleepreview.learned.wearable.features import night_features
from sleepreview.learned.wearable.trees import Trees

Model = Trees | SleePic | ImageClassifier

_BUILDERS: Mapping[str, Callable[[StoredModel], Model]] = {
    trees.KIND: Trees.of,
    network.KIND: SleePic.of,
    classifier.KIND: ImageClassifier.of,
}
METHODS = tuple(_BUILDERS)


def load_model(path: Path) -> Model:
    return read_model(path, _BUILDERS)


@cache
def shipped(name: str) -> Model:
    """`trees`, `images`, `sleepic-beats` or `sleepic-breathing`."""
    return load_model(paths.resource("models", f"wearable-{name}.safetensors"))


def shipped_for(method: str | None, recording: Recording | None, body: BodySignals) -> Model:
    """With no method: the trees, or SleePic for a night that has only breathing."""
    if method == classifier.KIND:
        return shipped(method)
    if method != network.KIND and body.sources:
        return shipped(trees.KIND)
    inputs = {} if method == trees.KIND else available_inputs(recording, body)
    for signal in (Input.BEATS, Input.BREATHING):
        if signal in inputs:
            return shipped(f"{network.KIND}-{signal}")
    needs = {trees.KIND: "heart or movement", network.KIND: "ECG, heartbeats or breathing"}
    need = needs.get(method or "", "heart, movement or breathing")
    causes = "".join(f" {failure}" for failure in body.failures.values())
    raise Unavailable(f"This night has no usable signal of {need}.{causes}")


def opinion_of(
    model: Model,
    recording: Recording | None,
    body: BodySignals,
    classes: int,
    *,
    name: str = "",
    fixed_point: bool = False,
    progress: Progress | None = None,
) -> Opinion:
    """Raises `Unavailable` if the model could speak on no epoch at all."""
    probabilities: Floats
    if isinstance(model, Trees):
        probabilities = model.probabilities(night_features(body), classes)
    elif isinstance(model, ImageClassifier):
        settings = model.settings
        encodings = encode(body, settings.transform, settings.backbone, progress=progress)
        probabilities = model.probabilities(encodings, classes)
    elif classes == 2:
        inputs, count = available_inputs(recording, body), body.epoch_count
        probabilities = stream_night(
            model, inputs, count, fixed_point=fixed_point, progress=progress
        )
    else:
        raise Unavailable("SleePic tells only sleep from wake. Ask for two classes.")
    if np.isnan(probabilities).all():
        raise Unavailable("No epoch has enough of the signals that this model needs.")
    return Opinion(name, CLASSES[classes], probabilities)
