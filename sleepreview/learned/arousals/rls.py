"""Taking the ECG and the eye movements out of an EEG, by recursive least squares in blocks."""

from collections.abc import Sequence

import numpy as np
from scipy import signal

from sleepreview.domain.arrays import Floats

ORDER = 4
FORGETTING = 0.995
_BLOCKS_AT_ONCE = 1024
# Keeps the solution defined where a reference is flat, or two references are the same.
_RIDGE = 1e-3


def without_leakage(samples: Floats, references: Sequence[Floats], *, block: int = 32) -> Floats:
    """`samples`, a row a signal, less what a short filter of the references explains in each.

    RLS is a recursion for the weights that minimise an exponentially forgotten squared error.
    Here the same weights are solved for at the end of each block, and interpolated in between;
    with `block=1` this is RLS itself. The references should have a variance near 1.
    """
    if not references:
        return samples
    count, taps = samples.shape[1], ORDER * len(references)
    padded = np.pad(np.array(references), ((0, 0), (ORDER - 1, -count % block)))
    delayed = np.lib.stride_tricks.sliding_window_view(padded, ORDER, axis=1)
    cleaned = np.pad(samples, ((0, 0), (0, -count % block)))
    age = (FORGETTING ** np.arange(block - 1, -1, -1))[:, None]
    ramp = (np.arange(1, block + 1) / block)[:, None]
    state = np.zeros((1, taps, taps + len(samples)))
    last_weights = np.zeros((1, taps, len(samples)))
    for first in range(0, count, block * _BLOCKS_AT_ONCE):
        part = slice(first, first + block * _BLOCKS_AT_ONCE)
        inputs = delayed[:, part].transpose(1, 0, 2).reshape(-1, block, taps).astype(float)
        wanted = cleaned[:, part].T.reshape(-1, block, len(samples))
        products = (inputs * age).transpose(0, 2, 1) @ np.concatenate([inputs, wanted], axis=2)
        sums, state = signal.lfilter([1], [1, -(FORGETTING**block)], products, axis=0, zi=state)
        weights = np.linalg.solve(sums[..., :taps] + _RIDGE * np.eye(taps), sums[..., taps:])
        earlier = np.concatenate([last_weights, weights[:-1]])
        leakage = ramp * (inputs @ weights) + (1 - ramp) * (inputs @ earlier)
        cleaned[:, part] -= leakage.reshape(-1, len(samples)).T
        last_weights = weights[-1:]
    return cleaned[:, :count]
