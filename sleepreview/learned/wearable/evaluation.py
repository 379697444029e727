"""Measuring a model on subjects that it has not seen."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Generic, NamedTuple, TypeVar

import numpy as np

from sleepreview.domain.arrays import Floats, Ints
from sleepreview.domain.hypnogram import Hypnogram
from sleepreview.domain.progress import Progress
from sleepreview.learned.wearable.classes import UNLABELLED, class_labels

FOLDS = 5

Inputs = TypeVar("Inputs")
Model = TypeVar("Model")


@dataclass(frozen=True, eq=False)
class Example(Generic[Inputs]):
    """One scored night, with its signals in the form that a model takes."""

    subject: str
    inputs: Inputs
    hypnogram: Hypnogram


class Figures(NamedTuple):
    """Balanced accuracy, 0 to 1, over the scored epochs where the model speaks.

    `pooled` takes all epochs together. `spoken` is their share of the scored epochs.
    """

    pooled: float
    by_subject: dict[str, float]
    epochs: int
    spoken: float

    def __str__(self) -> str:
        each = 100 * np.array(list(self.by_subject.values()))
        spread = f"{each.mean():.1f} ± {each.std():.1f} ({each.min():.0f}–{each.max():.0f})"
        return f"{100 * self.pooled:.1f}; {spread}"


def subject_folds(subjects: Sequence[str]) -> list[int]:
    """Subjects are dealt into the folds in the order of their names."""
    names = sorted(set(subjects))
    return [names.index(subject) % FOLDS for subject in subjects]


def held_out_models(
    examples: Sequence[Example[Inputs]],
    fit: Callable[[Sequence[Example[Inputs]]], Model],
    progress: Progress | None = None,
) -> list[Model]:
    """For each example, a model that was fitted without its subject's fold."""
    folds = subject_folds([example.subject for example in examples])
    models = {}
    for fold in sorted(set(folds)):
        (progress or Progress()).report(fold / len(set(folds)), f"Measuring fold {fold + 1}")
        models[fold] = fit([e for e, own in zip(examples, folds, strict=True) if own != fold])
    return [models[fold] for fold in folds]


def in_stretches(example: Example[Inputs]) -> list[Example[Inputs]]:
    """For one subject alone: five copies, each scored in one fifth of the scored epochs."""
    scored = np.flatnonzero(example.hypnogram.scored())
    blank = Hypnogram.unscored(len(example.hypnogram))
    return [
        Example(
            f"stretch {number}",
            example.inputs,
            blank.with_stages({index: example.hypnogram[index] for index in stretch.tolist()}),
        )
        for number, stretch in enumerate(np.array_split(scored, FOLDS), 1)
    ]


def figures(examples: Sequence[Example[Inputs]], probabilities: Sequence[Floats]) -> Figures | None:
    """None if the model is silent on every scored epoch."""
    subjects, truths, answers, scored = [], [], [], 0
    for example, rows in zip(examples, probabilities, strict=True):
        labels = class_labels(example.hypnogram, rows.shape[1], len(rows))
        kept = (labels != UNLABELLED) & np.isfinite(rows).all(axis=1)
        scored += int(example.hypnogram.scored().sum())
        subjects += [example.subject] * int(kept.sum())
        truths.append(labels[kept])
        answers.append(rows[kept].argmax(axis=1))
    if not subjects:
        return None
    truth, answer, whose = np.concatenate(truths), np.concatenate(answers), np.array(subjects)
    by_subject = {
        name: balanced_accuracy(truth[whose == name], answer[whose == name])
        for name in sorted(set(subjects))
    }
    return Figures(balanced_accuracy(truth, answer), by_subject, len(truth), len(truth) / scored)


def balanced_accuracy(truth: Ints, answer: Ints) -> float:
    """The mean recall of the classes that occur."""
    return float(np.mean([(answer[truth == label] == label).mean() for label in np.unique(truth)]))
