"""A night's micro-annotations, kept in the cache."""

from functools import partial

from sleepreview.analysis.apart import run_step
from sleepreview.analysis.cache import Entry, cached
from sleepreview.detectors.attributes import NightAttributes
from sleepreview.detectors.night import annotate
from sleepreview.detectors.settings import DetectorSettings
from sleepreview.domain.errors import InputError
from sleepreview.domain.events import Events
from sleepreview.domain.progress import Progress
from sleepreview.domain.recording import Recording
from sleepreview.domain.span import Span
from sleepreview.signals.epoch_signal import epochs_in

_MASKS = ("has_eeg", "has_eog", "has_chin")
_FACTS = ("generates_alpha", "notes", "backups", "failures", "detector_failed")


def annotated(
    recording: Recording,
    settings: DetectorSettings,
    *,
    span: Span | None,
    use_cache: bool,
    progress: Progress,
) -> tuple[NightAttributes, Events]:
    indices = epochs_in(recording, span)
    if not indices:
        raise InputError(recording.path, "has no epoch in that stretch", "Choose another.")

    def compute() -> Entry:
        step = partial(annotate, indices=indices, settings=settings)
        night, events = run_step(step, recording, progress)
        masks, facts = ({name: getattr(night, name) for name in part} for part in (_MASKS, _FACTS))
        # A detector that failed may work next time, say with more memory.
        return Entry(events, masks, facts, keep=not night.detector_failed)

    key = settings.model_dump(), indices.start, indices.stop
    entry = cached("annotation", recording, key, compute, use_cache=use_cache)
    facts = {name: _frozen(value) for name, value in entry.facts.items()}
    return NightAttributes(indices, **entry.arrays, **facts), entry.events  # type: ignore[arg-type]


def _frozen(value: object) -> object:
    """JSON gives back lists for tuples."""
    return tuple(map(_frozen, value)) if isinstance(value, list) else value
