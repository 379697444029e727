"""Reading and writing scorings. The format is recognised from the content, not the name."""

import math
from collections import Counter
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import NamedTuple

from sleepreview.domain.errors import InputError, OutputError
from sleepreview.domain.events import Kind
from sleepreview.domain.recording import Recording
from sleepreview.domain.scoring import Scoring
from sleepreview.domain.stage import EPOCH_S, Stage
from sleepreview.domain.wording import capitalised, counted
from sleepreview.formats.atomic import replacing
from sleepreview.formats.results import hypnogram_csv
from sleepreview.formats.scorings import bids, edf, luna, nsrr, plain
from sleepreview.formats.scorings.alignment import find_offset
from sleepreview.formats.scorings.assembly import assemble
from sleepreview.formats.scorings.codes import parse_codes, read_codes
from sleepreview.formats.scorings.event_names import read_name
from sleepreview.formats.scorings.exporting import lights_events
from sleepreview.formats.scorings.raw import MAX_DURATION_S, RawScoring, Source
from sleepreview.formats.scorings.recognition import read_raw
from sleepreview.formats.scorings.sorting import sort_entries
from sleepreview.formats.scorings.vocabulary import code_of, is_number

__all__ = [
    "READABLE_SUFFIXES",
    "WRITABLE",
    "Code",
    "Preview",
    "format_for",
    "left_out",
    "parse_codes",
    "preview_scoring",
    "read_scoring",
    "scoring_bytes",
    "write_scoring",
]

READABLE_SUFFIXES = (
    *(".edf", ".bdf", ".xml", ".csv", ".tsv", ".txt", ".xlsx"),
    *(".json", ".annot", ".eannot", ".hyp", ".st"),
)


class Writable(NamedTuple):
    title: str
    suffix: str


WRITABLE = {
    "csv": Writable("CSV", ".csv"),
    "edf": Writable("EDF+ annotations", ".edf"),
    "nsrr": Writable("NSRR XML", ".xml"),
    "bids": Writable("BIDS events.tsv", ".tsv"),
    "luna": Writable("Luna .annot", ".annot"),
    "text": Writable("Plain text", ".txt"),
}
_WRITERS: dict[str, Callable[[Scoring], bytes]] = {
    "csv": lambda scoring: hypnogram_csv(scoring.hypnogram).encode(),
    "edf": edf.write,
    "nsrr": nsrr.write,
    "bids": bids.write,
    "luna": luna.write,
    "text": plain.write,
}
_STAGES_ONLY = ("csv", "text")
_OTHER_NAMES = {"eannot": "text", "edf+": "edf", "plain": "text"} | {
    writable.suffix[1:]: name for name, writable in WRITABLE.items()
}


class Code(NamedTuple):
    """A stage label in a file, the 30 s epochs that it fills, and its stage if that is known."""

    label: str
    count: int  # type: ignore[assignment]
    stage: Stage | None


@dataclass(frozen=True)
class Preview:
    """What importing a file would give. Where it would be refused, `refusal` says why.

    `offset_s` is the time in the recording of the file's 0 s.
    """

    format_title: str
    codes: tuple[Code, ...]
    guessed: bool
    offset_s: float
    warnings: tuple[str, ...]
    scoring: Scoring | None
    refusal: InputError | None = None

    @property
    def problem(self) -> str:
        """The refusal without the file's name; empty if there is none."""
        if self.refusal is None:
            return ""
        cause = self.refusal.cause.rstrip(".")
        return f"{capitalised(cause)}. {self.refusal.remedy}".strip()


def read_scoring(
    path: Path | str,
    *,
    codes: Mapping[str, Stage] | None = None,
    recording: Recording | None = None,
    offset_s: float | None = None,
    epoch_s: float | None = None,
) -> Scoring:
    """Read a scoring in any known format.

    With a `recording` it is aligned by the clock and fitted to the recording's epochs. `offset_s`
    replaces that alignment. `codes` say what labels mean, and `epoch_s` how long each value lasts
    in a file without times. Whatever had to be assumed is in the result's `warnings`.
    """
    preview = preview_scoring(
        path, codes=codes, recording=recording, offset_s=offset_s, epoch_s=epoch_s
    )
    if preview.scoring is None:
        raise preview.refusal or InputError(path, "cannot be read")
    return preview.scoring


def preview_scoring(
    path: Path | str,
    *,
    codes: Mapping[str, Stage] | None = None,
    recording: Recording | None = None,
    offset_s: float | None = None,
    epoch_s: float | None = None,
) -> Preview:
    """Like `read_scoring`, but a file whose codes or alignment need help is still described."""
    _check_options(offset_s, epoch_s)
    given = {code_of(str(code)).casefold(): Stage(stage) for code, stage in (codes or {}).items()}
    source = Source(Path(path), epoch_s, recording.duration_s if recording else None)
    raw = sort_entries(read_raw(source), given)
    _refuse_other_files(raw)
    reading = read_codes(raw, given)
    warnings = [*raw.warnings, *reading.warnings]
    scoring, refusal = None, reading.refusal
    try:
        if offset_s is None and recording is not None:
            offset_s, said = find_offset(raw, recording)
            warnings += said
        if refusal is None:
            scoring = assemble(raw, reading.stages, offset_s or 0.0, recording)
            warnings += scoring.warnings
            scoring = replace(scoring, warnings=tuple(warnings))
    except InputError as error:
        refusal = refusal or error
    listed = _listed_codes(raw, reading.stages)
    return Preview(
        raw.title, listed, reading.guessed, offset_s or 0.0, (*warnings,), scoring, refusal
    )


def write_scoring(scoring: Scoring, path: Path | str, *, to: str | None = None) -> None:
    """Write the file whole or not at all, in the format `to` or else the one its ending names."""
    content = scoring_bytes(scoring, format_for(path, to))
    with replacing(Path(path)) as temporary:
        temporary.write_bytes(content)


def scoring_bytes(scoring: Scoring, to: str, *, empty_ok: bool = False) -> bytes:
    """The content of a file in one of the `WRITABLE` formats."""
    has_events = bool(scoring.events or lights_events(scoring))
    if not (scoring.hypnogram or empty_ok) and (to in _STAGES_ONLY or not has_events):
        remedy = (
            "For its events choose a format such as EDF+, or add --events." if has_events else ""
        )
        raise InputError(scoring.name, "has no epochs to write", remedy)
    return _WRITERS[to](scoring)


def format_for(path: Path | str, to: str | None = None) -> str:
    """The id in `WRITABLE` for a format's name or, without one, for the file's ending."""
    name = (to or Path(path).suffix).lower().lstrip(".")
    name = _OTHER_NAMES.get(name, name)
    if name not in WRITABLE:
        known = ", ".join(f"{key} ({writable.suffix})" for key, writable in WRITABLE.items())
        cause = f"{to!r} is not a format to write" if to else "its ending names no format"
        raise OutputError(path, cause, f"The formats are {known}.")
    return name


def left_out(scoring: Scoring, to: str) -> str:
    """A sentence on what this format cannot hold of the scoring; empty if it holds it all."""
    lost = [counted(len(scoring.events), "event")] if scoring.events else []
    lost += ["the times of the lights"] if lights_events(scoring) else []
    if to not in _STAGES_ONLY or not lost:
        return ""
    return f"{WRITABLE[to].title} holds only the stages, not {' or '.join(lost)}."


def _check_options(offset_s: float | None, epoch_s: float | None) -> None:
    if offset_s is not None and not abs(offset_s) <= MAX_DURATION_S:
        raise InputError("--offset", f"{offset_s:g} s is beyond 7 days", "Give it in seconds.")
    if epoch_s is not None and not 0 < epoch_s <= 3600:
        raise InputError("--epoch-length", f"{epoch_s:g} s is no epoch", "Give it in seconds.")


def _refuse_other_files(raw: RawScoring) -> None:
    kinds = {read_name(label).kind for label in {entry.label for entry in raw.events}}
    if not any(entry.label for entry in raw.stages) and kinds.isdisjoint(Kind):
        remedy = "Choose the night's scoring. If its stages have other names, give --codes."
        raise InputError(raw.path, "holds no sleep stages", remedy)


def _listed_codes(raw: RawScoring, stages: Mapping[str, Stage]) -> tuple[Code, ...]:
    seconds: Counter[str] = Counter()
    for entry in raw.stages:
        seconds[entry.label] += math.ceil(entry.duration_s - 0.5)
    order = [*Stage, None]
    labels = sorted(
        seconds, key=lambda x: (0, int(x)) if is_number(x) else (1, order.index(stages.get(x)))
    )
    return tuple(Code(x, max(1, round(seconds[x] / EPOCH_S)), stages.get(x)) for x in labels)
