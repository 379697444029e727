"""The options that `report` and `cohort` share."""

import functools
import math
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

import click

from sleepreview.analysis.pipeline import METHODS
from sleepreview.checks.conditions import load_conditions
from sleepreview.cli.breathing_options import breathing_options
from sleepreview.cli.recording_options import RecordingOptions, recording_options
from sleepreview.cli.scoring_options import codes_option
from sleepreview.cli.staging_options import profile_option
from sleepreview.detectors.breathing.settings import BreathingSettings
from sleepreview.domain.span import Span
from sleepreview.domain.stage import Stage
from sleepreview.reports.findings import Choices
from sleepreview.rules.profile import load_profile

_OPTIONS = (
    click.option(
        "--method",
        type=click.Choice(METHODS),
        default="rules",
        show_default=True,
        help="Who stages a night that has no scoring and no review.",
    ),
    profile_option,
    click.option("--conditions", type=click.Path(path_type=Path), metavar="TOML", help="Your own."),
    click.option("--no-detect", is_flag=True, help="Count only scored events. Much faster."),
    click.option("--with-wake", is_flag=True, help="In the biomarkers, awakenings are arousals."),
    breathing_options,
    codes_option,
    recording_options,
)


def finding_options(command: Callable[..., Any]) -> Callable[..., Any]:
    """Add the options to a command, which gets them as one argument, `choices`."""

    @functools.wraps(command)
    def with_options(
        *args: Any,
        method: str,
        profile: Path | None,
        conditions: Path | None,
        no_detect: bool,
        with_wake: bool,
        breathing: BreathingSettings,
        codes: Mapping[str, Stage] | None,
        options: RecordingOptions,
        **kwargs: Any,
    ) -> Any:
        if profile and method == "published":
            raise click.UsageError("--profile is for the AASM rules, not for --method published.")
        whole = options.from_s is None and options.to_s is None
        choices = Choices(
            conditions=load_conditions(conditions),
            breathing=breathing,
            rule_given=bool(click.get_current_context().params["hypopnea_rule"]),
            method=method,
            profile=load_profile(profile),
            codes=codes,
            roles=options.roles,
            scales=options.scales,
            span=None if whole else Span(options.from_s or 0.0, options.to_s or math.inf),
            detect=not no_detect,
            with_wake=with_wake,
            use_cache=options.use_cache,
        )
        return command(*args, choices=choices, **kwargs)

    for option in reversed(_OPTIONS):
        with_options = option(with_options)
    return with_options
