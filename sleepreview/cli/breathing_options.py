"""The options of every command that detects breathing events."""

import functools
from collections.abc import Callable
from pathlib import Path
from typing import Any

import click

from sleepreview.detectors.breathing.settings import load_breathing_settings


def breathing_options(command: Callable[..., Any]) -> Callable[..., Any]:
    """Add the options to a command, which gets them as one argument, `breathing`."""

    @click.option(
        "--hypopnea-rule",
        type=click.Choice(["3", "4"]),
        help="For detected hypopneas: a 3% fall or an arousal, or a 4% fall.  [default: 3]",
    )
    @click.option(
        "--breathing-settings",
        type=click.Path(path_type=Path),
        metavar="TOML",
        help="Your own thresholds for breathing, oxygen and legs.",
    )
    @functools.wraps(command)
    def with_options(
        *args: Any, hypopnea_rule: str | None, breathing_settings: Path | None, **kwargs: Any
    ) -> Any:
        settings = load_breathing_settings(breathing_settings).with_rule(hypopnea_rule)
        return command(*args, breathing=settings, **kwargs)

    return with_options
