"""`sleepreview train images`: the image classifier, from a lab's scored nights."""

from pathlib import Path
from typing import Any

import click

from sleepreview.analysis.wearable_training import Recipe, images_recipe
from sleepreview.cli.training_options import trains
from sleepreview.domain.errors import InputError
from sleepreview.learned.images.backbones import PRETRAINED, SMALL
from sleepreview.learned.images.classifier import Settings
from sleepreview.learned.images.ensembles import Ensemble
from sleepreview.learned.images.transforms import Transform

_NAMES = ", ".join((SMALL, *PRETRAINED))
_COUNT = click.IntRange(min=1)


@click.command("images", context_settings={"show_default": True})
@click.option("--transform", type=click.Choice(Transform, False), default=Settings.transform.value)
@click.option("--backbone", default=SMALL, help=f"{_NAMES}, or a folder with a pretrained model.")
@click.option("--ensemble", type=click.Choice(Ensemble, False), default=Settings.ensemble.value)
@click.option("--steps", type=_COUNT, default=Settings.steps, help="Batches to train on.")
@click.option(
    "--most-per-class",
    type=click.IntRange(min=10),
    default=Settings.most_per_class,
    help="Train on at most this many epochs of each of W, NREM and R.",
)
@click.option("--every", type=_COUNT, default=1, help="Draw only one epoch in this many.")
@trains
def command(backbone: str, every: int, **settings: Any) -> Recipe[Any, Any]:
    """Train the classifier of heart rate and raw acceleration as images, and print its figures.

    FOLDERS are as for `train cardio`. It learns from the signals that every night has.
    """
    if backbone not in (SMALL, *PRETRAINED):
        if not Path(backbone).is_dir():
            raise InputError(
                f"--backbone {backbone}", "is not known", f"Give {_NAMES} or a folder."
            )
        backbone = str(Path(backbone).resolve())
    return images_recipe(Settings(backbone=backbone, **settings), every)
