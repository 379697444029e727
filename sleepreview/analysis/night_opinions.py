"""The opinions without EEG that the window shows for a night."""

from collections.abc import Collection
from typing import NamedTuple

from sleepreview.analysis.own_sleepic import own_sleepic
from sleepreview.analysis.wearable import Model, opinion_of, shipped_for
from sleepreview.domain.body import BodySignals, Sensor
from sleepreview.domain.errors import SleepreviewError, Unavailable
from sleepreview.domain.opinion import Opinion
from sleepreview.domain.progress import Progress
from sleepreview.domain.recording import Recording
from sleepreview.learned.cardio.network import SleePic
from sleepreview.learned.cardio.windows import Input
from sleepreview.learned.images.classifier import ImageClassifier

OWN = "own"

_PLACES = {
    "heart": {Sensor.HEART_RATE, Sensor.BEATS},
    "movement": {Sensor.ACTIVITY, Sensor.ACCELERATION},
}


class NightOpinions(NamedTuple):
    """Both are by method. `silent` says why a method has no opinion."""

    opinions: dict[str, Opinion]
    silent: dict[str, str]


def night_opinions(
    recording: Recording, body: BodySignals, methods: Collection[str], progress: Progress
) -> NightOpinions:
    """`methods` are shipped ones, or `OWN`. One that fails does not stop the others."""
    found = NightOpinions({}, {})
    for method in methods:
        progress.check()
        try:
            model = _model(method, recording, body)
            # From heartbeats alone, R is told from NREM too poorly to show.
            coarse = isinstance(model, SleePic) or set(body.sources) == {Sensor.BEATS}
            name = "My SleePic" if method == OWN else _name(model, body)
            found.opinions[method] = opinion_of(
                model, recording, body, 2 if coarse else 3, name=name, progress=progress
            )
        except SleepreviewError as error:
            found.silent[method] = str(error)
    return found


def _model(method: str, recording: Recording, body: BodySignals) -> Model:
    model = own_sleepic(recording, body) if method == OWN else shipped_for(method, recording, body)
    if model is None:
        raise Unavailable("It has not been fitted to a night with these signals yet.")
    return model


def _name(model: Model, body: BodySignals) -> str:
    if isinstance(model, SleePic):
        return "Breathing" if Input.BREATHING in model.bins else "SleePic"
    if isinstance(model, ImageClassifier):
        return "Images"
    places = [place for place, sensors in _PLACES.items() if sensors & set(body.sources)]
    return places[0].capitalize() if len(places) == 1 else "Heart, wrist"
