"""YASA's trained stager as a second opinion (Vallat and Walker, eLife 2021)."""

import importlib
from contextlib import suppress
from functools import cache, partial
from typing import Any, NamedTuple

import numpy as np

from sleepreview.domain.arrays import Bools, Floats
from sleepreview.domain.errors import Unavailable
from sleepreview.domain.opinion import Opinion
from sleepreview.domain.progress import Progress
from sleepreview.domain.recording import Channel, Recording
from sleepreview.domain.role import EOG_ROLES, Role
from sleepreview.domain.span import Span
from sleepreview.domain.stage import AASM_STAGES, SECONDS_PER_EPOCH
from sleepreview.signals.epoch_signal import (
    YASA_RATE_HZ,
    epochs_in,
    read_epochs,
    waveform_channels,
)
from sleepreview.signals.runs import find_runs, runs_mask
from sleepreview.signals.yasa_call import calling_yasa

NAME = "yasa"

# The stager was trained on a central EEG, the left EOG and the chin.
_ROLES = {
    "eeg": (Role.EEG_CENTRAL, Role.EEG_FRONTAL, Role.EEG, Role.EEG_OCCIPITAL),
    "eog": EOG_ROLES,
    "emg": (Role.CHIN,),
}
_COLUMNS = ["WAKE", "N1", "N2", "N3", "REM"]
_MOST_BACKUPS = 5
_SHORTEST_BOUT_EPOCHS = 10
_MARGIN_EPOCHS = 60
_LONGEST_WAKING_EPOCHS = 180
_SHORTEST_NIGHT_EPOCHS = 360
_LONG_DAY_EPOCHS = 360


class _Input(NamedTuple):
    """A row of microvolts for each epoch, and which rows can be trusted."""

    epochs: Floats
    good: Bools


def yasa_opinion(
    recording: Recording, *, span: Span | None = None, progress: Progress | None = None
) -> Opinion:
    """Probabilities of W, N1, N2, N3 and R. Silent outside the span and where no EEG is good."""
    progress = progress or Progress()
    indices = epochs_in(recording, span)
    inputs = {}
    for done, (kind, roles) in enumerate(_ROLES.items()):
        progress.report(0.1 * done, "Reading signals for YASA")
        channels = waveform_channels(recording, *roles)
        inputs[kind] = _best_of(channels, indices)
    if not inputs["eeg"].good.any():
        raise Unavailable(
            "YASA's stager needs an EEG with a signal for half an epoch or more, and found none. "
            "If a channel is an EEG, give it that role."
        )
    probabilities = np.full((recording.epoch_count, len(AASM_STAGES)), np.nan)
    analysed = probabilities[indices.start : indices.stop]
    analysed[:] = _stage(inputs, progress.part(0.3, 0.8))
    night = _main_night(analysed)
    if len(indices) - (night.stop - night.start) >= _LONG_DAY_EPOCHS:
        cropped = {kind: _Input(one.epochs[night], one.good[night]) for kind, one in inputs.items()}
        analysed[night] = _stage(cropped, progress.part(0.8, 1.0))
    progress.report(1.0, "Staging with YASA")
    return Opinion(NAME, AASM_STAGES, probabilities)


def _main_night(probabilities: Floats) -> slice:
    """The longest sleep with a margin of wake, or everything if there is no long sleep.

    YASA learned from nights. Hours of daytime around one shift all its features, so the night
    of an ambulatory recording is staged again on its own.
    """
    asleep = np.nan_to_num(probabilities).argmax(axis=1) > 0
    bouts = runs_mask(*find_runs(asleep, shortest=_SHORTEST_BOUT_EPOCHS), len(asleep))
    starts, stops = find_runs(bouts, bridge=_LONGEST_WAKING_EPOCHS, shortest=_SHORTEST_NIGHT_EPOCHS)
    if not len(starts):
        return slice(0, len(asleep))
    longest = np.argmax(stops - starts)
    first, last = int(starts[longest]) - _MARGIN_EPOCHS, int(stops[longest]) + _MARGIN_EPOCHS
    return slice(max(0, first), min(len(asleep), last))


def _stage(inputs: dict[str, _Input], progress: Progress) -> Floats:
    wanted = inputs["eeg"].good
    probabilities = np.full((len(wanted), len(AASM_STAGES)), np.nan)
    # An eye or chin lead that fails in places is used where it works, and done without elsewhere.
    for done, least_share in enumerate((0.5, 1.0)):
        if not wanted.any():
            break
        progress.report(0.6 * done, "Staging with YASA")
        used = {kind: one for kind, one in inputs.items() if one.good[wanted].mean() >= least_share}
        staged = np.logical_and.reduce([one.good for one in used.values()])
        if (answered := staged & wanted).any():
            probabilities[answered] = _predict(used, staged)[answered[staged]]
        wanted = wanted & ~staged
    return probabilities


def _best_of(channels: list[Channel], indices: range) -> _Input:
    """Each epoch from the first channel that is good in it."""
    epochs = np.zeros((len(indices), SECONDS_PER_EPOCH * YASA_RATE_HZ), np.float32)
    good = np.zeros(len(indices), bool)
    for channel in channels[: 1 + _MOST_BACKUPS]:
        if good.all():
            break
        signal = read_epochs(channel, indices)
        if (taken := signal.good_epochs & ~good).any():
            epochs[taken] = signal.at_yasa_rate().samples.reshape(epochs.shape)[taken]
            good |= taken
    return _Input(epochs, good)


def _predict(inputs: dict[str, _Input], staged: Bools) -> Floats:
    """The other epochs are cut out, since YASA scales each feature by its spread over the night."""
    with calling_yasa("stager") as yasa:
        import mne

        _import_features_precompiled()
        volts = np.array([one.epochs[staged].ravel() for one in inputs.values()], float)
        volts *= 1e-6
        raw = mne.io.RawArray(volts, mne.create_info(list(inputs), YASA_RATE_HZ, list(inputs)))
        stager = _on_one_thread(yasa.SleepStaging)(raw, **{f"{kind}_name": kind for kind in inputs})
        del raw, volts
        return np.asarray(stager.predict().proba[_COLUMNS], float)


def _on_one_thread(staging: Any) -> Any:
    """YASA's models ask for eight threads, which on a small machine starve the window."""

    def load_model(self: Any, path: str) -> Any:
        model = staging._load_model(self, path)
        model.n_jobs = 1
        return model

    return type(staging.__name__, (staging,), {"_load_model": load_model})


@cache
def _import_features_precompiled() -> None:
    """YASA's antropy compiles for longer than a night takes, in every process, unless kept."""
    import numba

    plain, numba.jit = numba.jit, partial(numba.jit, cache=True)
    try:
        # With nowhere to keep the code, YASA's own import compiles it as usual.
        with suppress(Exception):
            importlib.import_module("antropy")
    finally:
        numba.jit = plain
