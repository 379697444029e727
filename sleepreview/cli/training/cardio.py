"""`sleepreview train cardio`: the trees or SleePic, from a lab's scored nights."""

from typing import Any

import click

from sleepreview.analysis.wearable_training import Recipe, sleepic_recipe, trees_recipe
from sleepreview.cli.training_options import trains
from sleepreview.learned.cardio.fitting import Layout
from sleepreview.learned.cardio.windows import WINDOW_S, WINDOWS_S, Input


@click.command("cardio")
@click.option(
    "--method", type=click.Choice(["trees", "sleepic"]), default="trees", show_default=True
)
@click.option(
    "--input",
    "inputs",
    type=click.Choice(Input, case_sensitive=False),
    multiple=True,
    help="What SleePic reads. May be repeated.  [default: beats]",
)
@click.option("--window", type=click.Choice(WINDOWS_S), help="SleePic's, in s.  [default: 20]")
@click.option(
    "--layout",
    type=click.Choice(Layout, case_sensitive=False),
    help="SleePic's frequencies: the paper's, all, or those that pruning keeps.  [default: paper]",
)
@trains
def command(
    method: str, inputs: tuple[Input, ...], window: int | None, layout: Layout | None
) -> Recipe[Any, Any]:
    """Train a model of sleep from heart, breathing and wrist, and print its figures.

    FOLDERS hold a folder for each night. In it are a file named scoring (.csv, .xml, …) and a
    recording, or any of heart_rate.csv, activity.csv, acceleration.csv and beats.csv.
    """
    if method == "sleepic":
        return sleepic_recipe(inputs or (Input.BEATS,), window or WINDOW_S, layout or Layout.PAPER)
    if inputs or window or layout:
        raise click.UsageError("--input, --window and --layout need --method sleepic.")
    return trees_recipe()
