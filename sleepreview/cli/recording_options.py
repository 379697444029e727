"""The options of every command that reads a recording."""

import functools
import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import click

from sleepreview.cli.console import warn
from sleepreview.domain.errors import InputError
from sleepreview.domain.recording import Recording
from sleepreview.domain.role import Role
from sleepreview.domain.span import Span
from sleepreview.formats.recording import open_recording, span_in


@dataclass(frozen=True)
class RecordingOptions:
    roles: Mapping[str, Role] = field(default_factory=dict)
    scales: Mapping[str, float] = field(default_factory=dict)
    from_s: float | None = None
    to_s: float | None = None
    use_cache: bool = True

    def open(self, path: Path) -> Recording:
        """Open the recording and print its warnings."""
        recording = open_recording(path, roles=self.roles, scales=self.scales)
        warn(recording.warnings)
        return recording

    def span(self, recording: Recording) -> Span | None:
        """The stretch that was asked for, cut at the recording's end. None means all of it."""
        if self.from_s is None and self.to_s is None:
            return None
        return span_in(recording, Span(self.from_s or 0.0, self.to_s or math.inf))


_OPTIONS = (
    click.option(
        "--role",
        "role_texts",
        multiple=True,
        metavar="LABEL=ROLE",
        help="Say what a channel measures, such as X1=chin. May be repeated.",
    ),
    click.option(
        "--scale",
        "scale_texts",
        multiple=True,
        metavar="LABEL=MICROVOLTS_PER_UNIT",
        help="Give the scale of a channel whose unit is missing or wrong. May be repeated.",
    ),
    click.option("--from", "from_s", type=float, metavar="S", help="Start at this second."),
    click.option("--to", "to_s", type=float, metavar="S", help="Stop at this second."),
    click.option("--no-cache", is_flag=True, help="Neither use nor keep saved analysis."),
)


def recording_options(command: Callable[..., Any]) -> Callable[..., Any]:
    """Add the options to a command, which gets them as one argument, `options`."""

    @functools.wraps(command)
    def with_options(
        *args: Any,
        role_texts: tuple[str, ...],
        scale_texts: tuple[str, ...],
        from_s: float | None,
        to_s: float | None,
        no_cache: bool,
        **kwargs: Any,
    ) -> Any:
        _check_times(from_s, to_s)
        roles, scales = dict(map(_role, role_texts)), dict(map(_scale, scale_texts))
        options = RecordingOptions(roles, scales, from_s, to_s, use_cache=not no_cache)
        return command(*args, options=options, **kwargs)

    for option in reversed(_OPTIONS):
        with_options = option(with_options)
    return with_options


def _role(text: str) -> tuple[str, Role]:
    label, _, role = text.rpartition("=")
    if not label:
        raise InputError(f"--role {text}", "is not LABEL=ROLE", "Write it like --role X1=chin.")
    try:
        return label, Role.parse(role)
    except InputError as error:
        raise InputError(f"--role {text}", f"{role!r} is not a role", error.remedy) from None


def _scale(text: str) -> tuple[str, float]:
    label, _, number = text.rpartition("=")
    try:
        if label:
            return label, float(number)
    except ValueError:
        pass
    raise InputError(f"--scale {text}", "is not LABEL=NUMBER", "Write it like --scale EEG=62.5.")


def _check_times(from_s: float | None, to_s: float | None) -> None:
    remedy = "Give seconds from the recording's start."
    for name, time_s in (("--from", from_s), ("--to", to_s)):
        if time_s is not None and not 0 <= time_s < math.inf:
            raise InputError(f"{name} {time_s:g}", "is not a time in a recording", remedy)
    if to_s is not None and to_s <= (from_s or 0.0):
        raise InputError(f"--to {to_s:g}", f"is not after --from {from_s or 0:g}", remedy)
