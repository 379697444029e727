"""What every command that reads a scoring shares."""

from collections.abc import Mapping
from pathlib import Path

import click

from sleepreview.cli.console import warn
from sleepreview.domain.recording import Recording
from sleepreview.domain.scoring import Scoring
from sleepreview.domain.stage import Stage
from sleepreview.formats.scoring import parse_codes, read_scoring

codes_option = click.option(
    "--codes",
    metavar="0=W,1=N1,…",
    callback=lambda _context, _option, text: None if text is None else parse_codes(text),
    help="What the scoring's stage codes mean. Stages are W N1 N2 N3 R, and ? for unscored.",
)
"""Passes `codes`: None, or each code with its stage."""


def load_scoring(
    path: Path | str, codes: Mapping[str, Stage] | None, recording: Recording | None = None
) -> Scoring:
    """Read a scoring, aligned to the recording if there is one, and print its warnings."""
    scoring = read_scoring(path, codes=codes, recording=recording)
    warn(f"{Path(path).name}: {warning}" for warning in scoring.warnings)
    return scoring
