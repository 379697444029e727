"""A few numbers that say what each epoch's EEG, EOG and chin look like, to compare epochs by."""

import numpy as np

from sleepreview.domain.arrays import Floats
from sleepreview.domain.progress import Progress
from sleepreview.domain.recording import Channel, Recording
from sleepreview.domain.role import EEG_ROLES, EOG_ROLES, Role
from sleepreview.signals.epoch_signal import read_epochs, waveform_channels
from sleepreview.signals.quality import LOWEST_WAVEFORM_RATE_HZ
from sleepreview.signals.spectra import short_spectra

_EEG_BANDS_HZ = ((0.5, 2), (2.5, 4), (4.5, 7.5), (8, 11), (11.5, 15), (15.5, 20), (20.5, 35))
_EOG_BANDS_HZ = ((0.5, 1), (1.5, 4))
_CHIN_BANDS_HZ = ((15, 45),)
_WINDOW_S = 2.0
_MOST_EEGS = 3
_EPOCHS_AT_ONCE = 120
_FLOOR = 1e-6


def epoch_spectra(recording: Recording, progress: Progress) -> Floats:
    """A row for every epoch of the recording: the logarithm of each band's usual and peak power.

    A channel's columns are NaN where it is flat, clipped or missing.
    """
    chosen, indices = _channels(recording), range(recording.epoch_count)
    blocks = [np.empty((recording.epoch_count, 0))]
    for done, (channel, bands_hz) in enumerate(chosen):
        block = np.full((recording.epoch_count, 2 * len(bands_hz)), np.nan)
        for first in indices[::_EPOCHS_AT_ONCE]:
            progress.report(done / len(chosen), "Comparing epochs")
            last = min(first + _EPOCHS_AT_ONCE, indices.stop)
            block[first:last] = _describe(channel, bands_hz, range(first, last))
        blocks.append(block)
    return np.hstack(blocks)


_Bands = tuple[tuple[float, float], ...]


def _channels(recording: Recording) -> list[tuple[Channel, _Bands]]:
    """An EEG of each region before a second of any, one EOG and the chin."""

    firsts = [channel for role in EEG_ROLES for channel in waveform_channels(recording, role)[:1]]
    eegs = list(dict.fromkeys([*firsts, *waveform_channels(recording, *EEG_ROLES)]))[:_MOST_EEGS]
    return [
        *((channel, _EEG_BANDS_HZ) for channel in eegs),
        *((channel, _EOG_BANDS_HZ) for channel in waveform_channels(recording, *EOG_ROLES)[:1]),
        *((channel, _CHIN_BANDS_HZ) for channel in recording.with_role(Role.CHIN)[:1]),
    ]


def _describe(channel: Channel, bands_hz: _Bands, indices: range) -> Floats:
    signal = read_epochs(channel, indices)
    if channel.rate_hz < LOWEST_WAVEFORM_RATE_HZ:
        seconds = (np.arange(len(signal.good_seconds)) * channel.rate_hz).astype(int)
        power = signal.samples[seconds, None] ** 2
    else:
        centred = signal.samples - np.median(signal.samples[::97])
        spectra = short_spectra(
            centred, channel.rate_hz, window_s=_WINDOW_S, step_s=1.0, highest_hz=45
        )
        power = np.column_stack([spectra.band(*band_hz) for band_hz in bands_hz])
        # A rate that is no whole number gives a step too few or too many.
        power = power[np.linspace(0, len(power) - 1, len(signal.good_seconds)).round().astype(int)]
    by_epoch = np.log(power + _FLOOR).reshape(len(indices), -1, len(bands_hz))
    described = np.hstack([by_epoch.mean(axis=1), np.quantile(by_epoch, 0.9, axis=1)])
    return np.where(signal.good_epochs[:, None], described, np.nan)
