"""Training a model without EEG on scored nights, and measuring it on what it has not seen."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, Generic, TypeVar

from sleepreview.analysis.scored_nights import ScoredNight
from sleepreview.analysis.wearable import Model
from sleepreview.domain.arrays import Floats
from sleepreview.domain.errors import InputError, Unavailable
from sleepreview.domain.progress import Progress
from sleepreview.formats.model_file import StoredModel
from sleepreview.learned.cardio.fitting import Layout, fit_sleepic
from sleepreview.learned.cardio.inputs import available_inputs, night_spectra, required
from sleepreview.learned.cardio.network import SleePic, Spectra
from sleepreview.learned.cardio.windows import WINDOW_S, Input
from sleepreview.learned.images.backbones import Encodings, encode
from sleepreview.learned.images.classifier import ImageClassifier, Settings, fit_images
from sleepreview.learned.wearable.evaluation import (
    Example,
    Figures,
    figures,
    held_out_models,
    in_stretches,
)
from sleepreview.learned.wearable.features import Features, night_features
from sleepreview.learned.wearable.trees import Trees, fit_trees

Inputs = TypeVar("Inputs")
Fitted = TypeVar("Fitted", bound=Model)


@dataclass(frozen=True)
class Recipe(Generic[Inputs, Fitted]):
    """How one method reads a night, is fitted, and answers."""

    read: Callable[[ScoredNight], Inputs]
    fit: Callable[[Sequence[Example[Inputs]]], Fitted]
    predict: Callable[[Fitted, Inputs, int], Floats]
    classes: tuple[int, ...] = (2, 3)

    def examples(self, nights: Iterable[ScoredNight]) -> list[Example[Inputs]]:
        examples = []
        for night in nights:
            try:
                examples.append(Example(night.subject, self.read(night), night.hypnogram))
            except Unavailable as error:
                raise InputError(night.folder, str(error), "Leave it out.") from error
        return examples


@dataclass(frozen=True)
class Trained:
    """`figures` is by number of classes. `unmeasured` says why any are missing."""

    model: Model
    nights: int
    subjects: int
    figures: dict[int, Figures]
    unmeasured: str = ""

    @property
    def report(self) -> dict[str, Any]:
        measured = {
            str(classes): {
                "balanced_accuracy": round(own.pooled, 4),
                "epochs": own.epochs,
                "by_subject": {name: round(share, 4) for name, share in own.by_subject.items()},
            }
            for classes, own in self.figures.items()
        }
        held_out = "subjects" if self.subjects > 1 else "stretches of time"
        counts = {"nights": self.nights, "subjects": self.subjects}
        return {**counts, "held_out": held_out if measured else None, "classes": measured}

    def stored(self) -> StoredModel:
        stored = self.model.stored()
        return replace(stored, facts={**stored.facts, "measured": self.report})


def trees_recipe() -> Recipe[Features, Trees]:
    def read(night: ScoredNight) -> Features:
        if not night.body.sources:
            raise Unavailable("has no usable signal of heart or movement")
        return night_features(night.body)

    return Recipe(read, fit_trees, Trees.probabilities)


def sleepic_recipe(
    inputs: Sequence[Input], window_s: int = WINDOW_S, layout: Layout = Layout.PAPER
) -> Recipe[Spectra, SleePic]:
    def read(night: ScoredNight) -> Spectra:
        channels = required(available_inputs(night.recording, night.body), inputs)
        return night_spectra(channels, window_s, night.body.epoch_count)

    fit = partial(fit_sleepic, window_s=window_s, layout=layout)
    return Recipe(read, fit, lambda model, spectra, _: model.probabilities(spectra), (2,))


def images_recipe(settings: Settings, every: int = 1) -> Recipe[Encodings, ImageClassifier]:
    return Recipe(
        lambda night: encode(night.body, settings.transform, settings.backbone, every=every),
        partial(fit_images, settings=settings),
        ImageClassifier.probabilities,
    )


def train(
    recipe: Recipe[Inputs, Fitted],
    examples: Sequence[Example[Inputs]],
    *,
    measure: bool = True,
    progress: Progress | None = None,
) -> Trained:
    """The model is fitted on everything. Its figures come from five that each lack a fold."""
    progress = progress or Progress()
    progress.report(0, "Training")
    subjects = len({example.subject for example in examples})
    trained = Trained(recipe.fit(examples), len(examples), subjects, {})
    if not measure:
        return trained
    units = examples if subjects > 1 else [part for e in examples for part in in_stretches(e)]
    try:
        models = held_out_models(units, recipe.fit, progress.part(0.2, 1))
        for classes in recipe.classes:
            answers = [
                recipe.predict(m, e.inputs, classes) for m, e in zip(models, units, strict=True)
            ]
            if found := figures(units, answers):
                trained.figures[classes] = found
    except Unavailable as error:
        return replace(trained, unmeasured=f"Not every figure could be measured. {error}")
    return trained
