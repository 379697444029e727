"""The single-layer network, run on-line."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from sleepreview.domain.arrays import Floats, Ints
from sleepreview.domain.stage import EPOCH_S
from sleepreview.formats.model_file import StoredModel, prefixed
from sleepreview.learned.cardio.fixed_point import log_odds_q15, log_spectra_q15
from sleepreview.learned.cardio.windows import Cutter, Input, hop_s, log_spectra
from sleepreview.learned.wearable.classes import mean_where_known, wake_or_sleep

KIND = "sleepic"

Spectra = dict[Input, Floats]
"""Each input's `log_spectra`, a row for every hop of the night's epochs."""


@dataclass(frozen=True, eq=False)
class SleePic:
    """One neuron over the chosen `bins` of each input, in that order. Above zero is wake."""

    window_s: int
    bins: Mapping[Input, Ints]
    weights: Floats
    bias: float

    def log_odds(self, spectra: Spectra) -> Floats:
        # Summed row by row: a matrix product's rounding depends on how many rows it is given.
        return np.asarray((chosen(spectra, self.bins) * self.weights).sum(axis=1) + self.bias)

    def probabilities(self, spectra: Spectra) -> Floats:
        return epoch_probabilities(self.log_odds(spectra), self.window_s)

    def stored(self) -> StoredModel:
        bins = prefixed("bins", {signal.value: bins for signal, bins in self.bins.items()})
        facts = {"window_s": self.window_s, "inputs": list(self.bins), "bias": self.bias}
        return StoredModel(KIND, {**bins, "weights": self.weights}, facts)

    @classmethod
    def of(cls, stored: StoredModel) -> "SleePic":
        bins = {Input(name): stored.under("bins")[name] for name in stored.facts["inputs"]}
        return cls(stored.facts["window_s"], bins, stored.arrays["weights"], stored.facts["bias"])


class Stream:
    """Takes the signals in chunks of any size, and answers as soon as a window is complete."""

    def __init__(
        self, model: SleePic, rates_hz: Mapping[Input, float], *, fixed_point: bool = False
    ) -> None:
        self._model, self._fixed_point = model, fixed_point
        self._cutters = {s: Cutter(s, rates_hz[s], model.window_s) for s in model.bins}
        self._waiting = {s: cutter.feed(np.empty(0)) for s, cutter in self._cutters.items()}

    def feed(self, chunks: Mapping[Input, Floats]) -> Floats:
        """The log-odds of wake for each new hop, NaN where a signal is flat or missing."""
        for signal, chunk in chunks.items():
            new = self._cutters[signal].feed(chunk)
            self._waiting[signal] = np.concatenate([self._waiting[signal], new])
        ready = min(map(len, self._waiting.values()))
        windows = {signal: waiting[:ready] for signal, waiting in self._waiting.items()}
        self._waiting = {signal: waiting[ready:] for signal, waiting in self._waiting.items()}
        usable = np.all([np.isfinite(rows[:, 0]) for rows in windows.values()], axis=0)
        log_odds = np.full(ready, np.nan)
        log_odds[usable] = self._answers({s: rows[usable] for s, rows in windows.items()})
        return log_odds

    def _answers(self, windows: Mapping[Input, Floats]) -> Floats:
        model = self._model
        if not self._fixed_point:
            return model.log_odds({signal: log_spectra(rows) for signal, rows in windows.items()})
        inputs = np.hstack([log_spectra_q15(windows[s])[:, bins] for s, bins in model.bins.items()])
        return log_odds_q15(inputs, model.weights, model.bias)


def chosen(spectra: Spectra, bins: Mapping[Input, Ints]) -> Floats:
    return np.hstack([spectra[signal].take(columns, axis=1) for signal, columns in bins.items()])


def hops_per_epoch(window_s: int) -> int:
    return round(EPOCH_S / hop_s(window_s))


def epoch_probabilities(log_odds: Floats, window_s: int) -> Floats:
    """An epoch takes the mean of the windows that end in it."""
    return wake_or_sleep(mean_where_known(log_odds.reshape(-1, hops_per_epoch(window_s)), axis=1))
