"""Running a detector over a night, in windows of 300 s of which the middle half is kept."""

from collections.abc import Sequence
from itertools import product

import numpy as np
import torch
from scipy import special
from torch import Tensor

from sleepreview.domain.arrays import Floats
from sleepreview.domain.progress import Progress
from sleepreview.learned.arousals.detector import Detector
from sleepreview.learned.arousals.encoders import CONTEXT_S
from sleepreview.learned.arousals.frames import EEG, SLOTS, Frames
from sleepreview.learned.arousals.network import WAKE, Network
from sleepreview.learned.arousals.postprocessing import Probabilities
from sleepreview.signals.runs import find_runs, runs_mask

WINDOW_S = 300
_WINDOWS_AT_ONCE = 32
_ENCODED_AT_ONCE_S = 1800
# A movement can pin the amplifier for a few seconds, in the very middle of an arousal.
_LONGEST_BRIDGED_S = 5


def predict(
    detector: Detector, views: Sequence[Frames], progress: Progress | None = None
) -> Probabilities:
    """The mean log odds of every network on every EEG that has a signal in that second."""
    progress = progress or Progress()
    count = len(views[0])
    total, votes = np.zeros((count, 2)), np.zeros((count, 1))
    passes = list(product(views, detector.networks))
    for done, (frames, network) in enumerate(passes):
        progress.report(done / len(passes), "Detecting arousals")
        odds = _log_odds(network, frames, progress)
        if detector.wake_from_eeg and frames.present[:, EEG + 1 :].any():
            eeg_only = Frames(frames.values, frames.present & (np.arange(SLOTS) == EEG))
            odds[:, WAKE] = _log_odds(network, eeg_only, progress)[:, WAKE]
        heard = runs_mask(*find_runs(frames.present[:, EEG], bridge=_LONGEST_BRIDGED_S), count)
        total[heard] += odds[heard]
        votes[heard] += 1
    mean = np.divide(total, votes, out=np.full_like(total, np.nan), where=votes > 0)
    return Probabilities(*special.expit(mean.T).astype(np.float32))


def _log_odds(network: Network, frames: Frames, progress: Progress) -> Floats:
    count, length = len(frames), min(len(frames), WINDOW_S)
    starts = np.append(np.arange(0, count - length, WINDOW_S // 2), count - length)
    with torch.inference_mode():
        features = _features(network, frames, progress)
        windows = []
        for batch in torch.split(torch.from_numpy(starts), _WINDOWS_AT_ONCE):
            progress.check()
            windows.append(network.classify(features[batch[:, None] + torch.arange(length)]))
    seconds = np.arange(count)
    nearest = np.searchsorted((starts[:-1] + starts[1:] + length) / 2, seconds, side="right")
    return np.asarray(torch.cat(windows).numpy()[nearest, seconds - starts[nearest]])


def _features(network: Network, frames: Frames, progress: Progress) -> Tensor:
    """Each second is encoded once, though it lies in two windows."""
    parts = []
    for first in range(0, len(frames), _ENCODED_AT_ONCE_S):
        progress.check()
        lead_in = min(first, CONTEXT_S)
        part = frames[first - lead_in : first + _ENCODED_AT_ONCE_S + CONTEXT_S]
        features = network.encoder(*(torch.tensor(a[None]) for a in (part.values, part.present)))
        parts.append(features[0, lead_in : lead_in + _ENCODED_AT_ONCE_S])
    return torch.cat(parts)
