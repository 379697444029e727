"""The image classifier: a network for each signal, and the ensembles over them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from sleepreview.domain.arrays import Bools, Floats, Ints
from sleepreview.domain.body import Sensor
from sleepreview.domain.errors import Unavailable
from sleepreview.domain.progress import Progress
from sleepreview.formats.model_file import StoredModel, prefixed
from sleepreview.learned.images.backbones import SMALL, Encodings
from sleepreview.learned.images.ensembles import Ensemble, fit_ensembles, joined
from sleepreview.learned.images.transforms import Transform
from sleepreview.learned.wearable.classes import FEWEST_EXAMPLES, UNLABELLED, class_labels
from sleepreview.learned.wearable.evaluation import Example

if TYPE_CHECKING:
    from sleepreview.learned.images.network import Network

KIND = "images"


@dataclass(frozen=True)
class Settings:
    """Training takes at most `most_per_class` epochs of each of W, NREM and R, at random."""

    transform: Transform = Transform.GRAMIAN
    backbone: str = SMALL
    ensemble: Ensemble = Ensemble.DEEP
    steps: int = 400
    most_per_class: int = 2500


@dataclass(frozen=True, eq=False)
class ImageClassifier:
    """`ensembles` has the fitted arrays for each number of classes."""

    settings: Settings
    networks: Mapping[Sensor, "Network"]
    ensembles: Mapping[int, Mapping[str, Floats]]

    def probabilities(self, encodings: Encodings, classes: int) -> Floats:
        return self.by_ensemble(encodings, classes)[self.settings.ensemble]

    def by_ensemble(self, encodings: Encodings, classes: int) -> dict[Ensemble, Floats]:
        """NaN in an epoch that lacks any of the signals that the model was trained on."""
        if missing := [sensor.words for sensor in self.networks if sensor not in encodings]:
            lack = f"{' and '.join(missing)} with several values an epoch, which this night lacks"
            raise Unavailable(f"The image classifier needs {lack}.")
        if classes not in self.ensembles:
            raise Unavailable("This model was trained without R, so it has only two classes.")
        present, rows = _shared_rows(encodings, list(self.networks))
        outputs = _outputs(self.networks, rows, classes)
        answers = {ensemble: np.full((len(present), classes), np.nan) for ensemble in Ensemble}
        for ensemble, answer in answers.items():
            answer[present] = joined(ensemble, self.ensembles[classes], *outputs)
        return answers

    def stored(self) -> StoredModel:
        arrays: dict[str, NDArray[Any]] = {}
        for sensor, network in self.networks.items():
            arrays |= prefixed(sensor, {k: v.numpy() for k, v in network.state_dict().items()})
        for classes, fitted in self.ensembles.items():
            arrays |= prefixed(str(classes), fitted)
        shapes = {sensor: network.shape for sensor, network in self.networks.items()}
        facts = {"settings": vars(self.settings), "shapes": shapes, "classes": list(self.ensembles)}
        return StoredModel(KIND, arrays, facts)

    @classmethod
    def of(cls, stored: StoredModel) -> "ImageClassifier":
        import torch

        from sleepreview.learned.images.network import Network

        networks = {Sensor(s): Network(tuple(shape)) for s, shape in stored.facts["shapes"].items()}
        for sensor, network in networks.items():
            network.load_state_dict({k: torch.tensor(v) for k, v in stored.under(sensor).items()})
        named = stored.facts["settings"]
        kinds = {
            "transform": Transform(named["transform"]),
            "ensemble": Ensemble(named["ensemble"]),
        }
        ensembles = {classes: stored.under(str(classes)) for classes in stored.facts["classes"]}
        return cls(Settings(**named | kinds), networks, ensembles)


def fit_images(
    examples: Sequence[Example[Encodings]], settings: Settings, progress: Progress | None = None
) -> ImageClassifier:
    """On the signals that every night has."""
    from sleepreview.learned.images.network import fit_network

    sensors = [sensor for sensor in Sensor if all(sensor in e.inputs for e in examples)]
    if not sensors:
        raise Unavailable("Images need heart rate, or raw acceleration, in every night.")
    rows, labels = _training_set(examples, sensors, settings.most_per_class)
    progress = progress or Progress()
    networks = {s: fit_network(rows[s], labels, settings.steps, progress) for s in sensors}
    ensembles = {}
    for classes, own in labels.items():
        known = own != UNLABELLED
        probabilities, features = _outputs(networks, rows, classes)
        ensembles[classes] = fit_ensembles(probabilities[known], features[known], own[known])
    return ImageClassifier(settings, networks, ensembles)


def _training_set(
    examples: Sequence[Example[Encodings]], sensors: Sequence[Sensor], most_per_class: int
) -> tuple[dict[Sensor, NDArray[Any]], dict[int, Ints]]:
    nights = [(e.hypnogram, *_shared_rows(e.inputs, sensors)) for e in examples]
    two, three = (
        np.concatenate([class_labels(h, n, len(present))[present] for h, present, _ in nights])
        for n in (2, 3)
    )
    order = np.random.default_rng(0).permutation(np.flatnonzero(two != UNLABELLED))
    drawn = np.zeros(len(two), dtype=bool)
    for label in range(UNLABELLED, 3):
        drawn[order[three[order] == label][:most_per_class]] = True
    rows = {s: np.concatenate([own[s] for _, _, own in nights])[drawn] for s in sensors}
    has_rem = (three == 2).sum() >= FEWEST_EXAMPLES
    return rows, {2: two[drawn], 3: three[drawn]} if has_rem else {2: two[drawn]}


def _shared_rows(
    encodings: Encodings, sensors: Sequence[Sensor]
) -> tuple[Bools, dict[Sensor, NDArray[Any]]]:
    present = np.all([encodings[sensor].present for sensor in sensors], axis=0)
    return present, {s: encodings[s].rows[present[encodings[s].present]] for s in sensors}


def _outputs(
    networks: Mapping[Sensor, "Network"], rows: Mapping[Sensor, NDArray[Any]], classes: int
) -> tuple[Floats, Floats]:
    outputs = [network.outputs(rows[sensor]) for sensor, network in networks.items()]
    return np.stack([o.of(classes) for o in outputs], 1), np.stack([o.features for o in outputs], 1)
