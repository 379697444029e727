"""A night's signals as SleePic takes them."""

import math
from collections.abc import Iterable, Iterator, Mapping

import numpy as np

from sleepreview.domain.arrays import Floats
from sleepreview.domain.body import Beats, BodySignals, Sensor
from sleepreview.domain.errors import Unavailable
from sleepreview.domain.progress import Progress
from sleepreview.domain.recording import Channel, Recording
from sleepreview.domain.role import Role
from sleepreview.domain.stage import EPOCH_S
from sleepreview.learned.cardio.network import SleePic, Spectra, Stream, epoch_probabilities
from sleepreview.learned.cardio.windows import POWER_FLOOR, Cutter, Input, log_spectra
from sleepreview.signals.runs import runs_mask

_BREATHING_ROLES = (Role.CHEST, Role.ABDOMEN, Role.AIRFLOW, Role.NASAL_PRESSURE)
_CHUNK_EPOCHS = 60
_LONGEST_PAUSE_S = 5.0


def available_inputs(recording: Recording | None, body: BodySignals) -> dict[Input, Channel]:
    """The ECG is the lead in which beats were found, with its bad stretches as gaps."""
    found = {}
    if body.beats:
        found[Input.BEATS] = beat_train(body.beats, body.epoch_count * EPOCH_S)
    if recording:
        for lead in recording.with_role(Role.ECG):
            if body.beats and lead.label == body.sources.get(Sensor.BEATS):
                found[Input.ECG] = _silenced(lead, body.beats)
        for belt in recording.with_role(*_BREATHING_ROLES):
            found.setdefault(Input.BREATHING, belt)
    return found


def required(available: Mapping[Input, Channel], inputs: Iterable[Input]) -> dict[Input, Channel]:
    if missing := [signal.words for signal in inputs if signal not in available]:
        raise Unavailable(f"SleePic needs {' and '.join(missing)}, which this night lacks.")
    return {signal: available[signal] for signal in inputs}


def beat_train(beats: Beats, duration_s: float) -> Channel:
    """A spike at each beat, shared between the next two samples so that its time is not rounded."""
    rate_hz = Input.BEATS.rate_hz
    count = int(duration_s * rate_hz) + 1
    shares, firsts = np.modf(beats.times_s * rate_hz + 1)
    samples = sum(
        np.bincount(firsts.astype(np.int64) + step, share, count)[:count]
        for step, share in enumerate((1 - shares, shares))
    )
    train = Channel.of("beats", np.asarray(samples), rate_hz=rate_hz, role=Role.OTHER, unit="")
    return _silenced(train, beats)


def night_spectra(channels: Mapping[Input, Channel], window_s: int, count: int) -> Spectra:
    """For training, which needs every bin of every window at once."""
    spectra = {}
    for signal, channel in channels.items():
        cutter = Cutter(signal, channel.rate_hz, window_s)
        parts = [log_spectra(cutter.feed(chunk)) for chunk in _chunks(channel, count)]
        spectra[signal] = np.concatenate(parts, dtype=np.float32)
        # Above a slow channel's range there is only leakage, from which nothing may be learned.
        spectra[signal][:, math.ceil(channel.rate_hz * window_s / 2) + 1 :] = math.log2(POWER_FLOOR)
    return spectra


def stream_night(
    model: SleePic,
    available: Mapping[Input, Channel],
    count: int,
    *,
    fixed_point: bool = False,
    progress: Progress | None = None,
) -> Floats:
    """The probabilities of wake and sleep for `count` epochs."""
    channels = required(available, model.bins)
    stream = Stream(model, {s: c.rate_hz for s, c in channels.items()}, fixed_point=fixed_point)
    log_odds: list[Floats] = []
    for chunks in zip(*(_chunks(channel, count) for channel in channels.values()), strict=True):
        (progress or Progress()).report(len(log_odds) * _CHUNK_EPOCHS / count, "SleePic")
        log_odds.append(stream.feed(dict(zip(channels, chunks, strict=True))))
    return epoch_probabilities(np.concatenate(log_odds), model.window_s)


def _chunks(channel: Channel, count: int) -> Iterator[Floats]:
    for first in range(0, count, _CHUNK_EPOCHS):
        stop_s = min(first + _CHUNK_EPOCHS, count) * EPOCH_S
        # At a rate that does not divide an epoch, the last window needs the sample on its edge.
        edge_s = 0.499 / channel.rate_hz if stop_s == count * EPOCH_S else 0.0
        yield channel.read(first * EPOCH_S, stop_s + edge_s)


def _silenced(channel: Channel, beats: Beats) -> Channel:
    """NaN wherever the last normal beat is long past."""
    normal = np.ceil(beats.times_s[beats.normal] * channel.rate_hz).astype(np.int64)
    reach = round(_LONGEST_PAUSE_S * channel.rate_hz)

    def source(first: int, last: int) -> Floats:
        starts = np.append(0, normal) - first
        near = starts[(starts > -reach) & (starts < last - first)]
        alive = runs_mask(near, near + reach, last - first)
        return np.where(alive, channel.source(first, last), np.float32(np.nan))

    return Channel(
        channel.label, channel.rate_hz, channel.unit, channel.role, channel.sample_count, source
    )
