"""`sleepreview train`: weights from a lab's own scored data."""

import click

from sleepreview.cli import training
from sleepreview.cli.module_group import ModuleGroup


@click.group("train", cls=ModuleGroup, package=training)
def command() -> None:
    """Train a model on your own scored data, and measure it on subjects left out."""
