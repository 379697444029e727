"""What the checks need from a recording. None of it depends on the scoring."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from sleepreview.analysis.apart import run_step
from sleepreview.analysis.body_signals import body_signals
from sleepreview.analysis.cache import Entry, cached
from sleepreview.checks.conditions import Conditions, SignalSpec
from sleepreview.checks.staged_signals import Signals, possible
from sleepreview.domain.arrays import Floats
from sleepreview.domain.body import Series, WatchFile
from sleepreview.domain.progress import Progress
from sleepreview.domain.recording import Channel, Recording
from sleepreview.signals.epoch_spectra import epoch_spectra
from sleepreview.signals.hrv import heart_by_epoch


class NightSignals(NamedTuple):
    signals: Signals
    warnings: tuple[str, ...]


def night_signals(
    recording: Recording,
    conditions: Conditions,
    files: Sequence[WatchFile] = (),
    *,
    use_cache: bool = True,
    progress: Progress | None = None,
) -> NightSignals:
    """AC, HR, HRV, LF, HF and LF:HF as far as the night has them, and the file's own signals."""
    body = body_signals(recording, files, use_cache=use_cache, progress=progress)
    count, signals = recording.epoch_count, {}
    if body.beats is not None:
        window_s, engine = conditions.hrv.window_s, conditions.hrv.engine
        signals = heart_by_epoch(
            body.beats, count, window_s=window_s, engine=engine, progress=progress
        )
    if body.heart_rate is not None:
        signals["HR"] = body.heart_rate.means(count)
    if body.activity is not None:
        signals["AC"] = body.activity.means(count)
    for name, spec in conditions.signals.items():
        if channel := _channel_of(recording, spec):
            samples = channel.read()
            series = Series(np.arange(len(samples)) / channel.rate_hz, samples)
            signals[name] = series.where(np.isfinite(samples)).means(count)
    return NightSignals(possible(signals, conditions), (*body.warnings, *body.failures.values()))


def night_spectra(recording: Recording, *, use_cache: bool = True, progress: Progress) -> Floats:
    def compute() -> Entry:
        return Entry(arrays={"spectra": run_step(epoch_spectra, recording, progress)})

    return cached("epoch spectra", recording, None, compute, use_cache=use_cache).arrays["spectra"]


def _channel_of(recording: Recording, spec: SignalSpec) -> Channel | None:
    named = [c for c in recording.channels if c.label.casefold() == spec.channel.casefold()]
    found = [
        *(named if spec.channel else ()),
        *(recording.with_role(spec.role) if spec.role else ()),
    ]
    return found[0] if found else None
