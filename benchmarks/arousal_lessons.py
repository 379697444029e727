"""Training batches from recordings in which no expert has timed an arousal.

A window's label says only whether it holds one. Timing comes from two other sources: a simple
rule on the spectra, and simulated arousals. Those are seconds of a sleeper's own wake put into
their sleep, or the rise of one person's arousal put into another's sleep.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from scipy import ndimage

from benchmarks.arousal_data import WINDOW_S
from sleepreview.domain.arrays import Bools, Floats
from sleepreview.learned.arousals.examples import (
    Example,
    through_another_amplifier,
    with_channels_dropped,
)
from sleepreview.learned.arousals.frames import BANDS, CHIN, EEG, LEFT_EOG, SPECTRAL_WIDTH, Frames
from sleepreview.learned.arousals.network import AROUSAL, WAKE
from sleepreview.learned.arousals.postprocessing import SHORTEST_AROUSAL_S
from sleepreview.signals.runs import find_runs, runs_mask, widened

_DELTA, _ALPHA, _BETA = slice(0, 3), slice(5, 7), slice(10, 15)
_SUSTAINED = slice(BANDS, BANDS + 2)
SPLICED_SHARE = 0.5
GRAFTED_SHARE = 0.3
PLAIN_WEIGHT = 3
SLOW_BURST_WEIGHT = 8
DOUBTFUL_STRENGTH = 0.6
WINDOWS, STRETCHES = 21, 12


class Bag(NamedTuple):
    """One window, as `variants` with more or less cleaning. `holds_arousal` may be NaN."""

    variants: list[Example]
    holds_arousal: float


class Timing(NamedTuple):
    """`arousal` is 1 in a plain shift to alpha or beta, NaN in a doubtful one, and otherwise 0.

    `slow_burst` marks K-complexes and the like, which start many an arousal but are none.
    """

    arousal: Floats
    slow_burst: Bools


def rule_timing(spectra: Frames) -> Timing:
    rise = np.minimum(_rise(spectra.values), 3) * spectra.present[..., None]
    beta = (rise[:, EEG, _BETA].mean(axis=1) + rise[:, EEG, _SUSTAINED].mean(axis=1)) / 2
    shift = np.maximum(beta, (rise[:, EEG, _ALPHA].mean(axis=1) + beta) / 2)
    muscle = rise[:, [LEFT_EOG, CHIN], _SUSTAINED].mean(axis=2).max(axis=1).clip(0, 2)
    shift, strength = ndimage.median_filter([shift, shift + muscle / 2], (1, 3))
    plain = _lasting((strength > 1.2) & (shift > 0.5))
    starts, stops = find_runs(plain | (strength > 0.7))
    whole = [plain[start:stop].any() for start, stop in zip(starts, stops, strict=True)]
    aroused = runs_mask(starts[whole], stops[whole], len(shift))
    doubtful = widened(_lasting(strength > DOUBTFUL_STRENGTH), 1, 1)
    slow_burst = widened(rise[:, EEG, _DELTA].mean(axis=1) > 1.5, 0, 1)
    return Timing(np.where(aroused, 1, np.where(doubtful, np.nan, 0)), slow_burst)


def _rise(log_powers: Floats) -> Floats:
    """Above the median of the minute around."""
    columns = log_powers.reshape(len(log_powers), -1).T
    usual = [ndimage.median_filter(column, WINDOW_S - 1) for column in columns]
    return log_powers - np.transpose(usual).reshape(log_powers.shape)


def _lasting(mask: Bools) -> Bools:
    return runs_mask(*find_runs(mask, shortest=SHORTEST_AROUSAL_S), len(mask))


def window_bag(label: str, variants: list[Frames], timing: Timing) -> Bag:
    """N1 so often holds an arousal that its windows teach only timing and sleep."""
    holds_arousal = np.nan if label == "N1" else float(label == "arousal")
    examples = [Example.of(frames, timing.arousal, np.zeros(WINDOW_S)) for frames in variants]
    return Bag(examples, holds_arousal)


def night_example(frames: Frames, timing: Timing, wake: Floats) -> Example:
    """No arousal in lasting wake. Near a change between sleep and wake, nothing is taught."""
    arousal = np.where(widened(wake != 0, 10, 10), np.nan, timing.arousal)
    arousal[~widened(wake != 1, 10, 45)] = 0
    example = Example.of(frames, arousal, wake)
    example.weights[timing.slow_burst & (arousal == 0), AROUSAL] *= SLOW_BURST_WEIGHT
    return example


def _plain_arousals(bag: Bag) -> list[Floats]:
    """The rise in each band during the rule's arousals, in a window that experts said holds one."""
    window = bag.variants[0]
    if bag.holds_arousal != 1 or window.values.shape[-1] != SPECTRAL_WIDTH:
        return []
    rise = (window.values - np.median(window.values, axis=0)) * window.present[..., None]
    runs = zip(*find_runs(window.targets[:, AROUSAL] == 1), strict=True)
    return [rise[start:stop] for start, stop in runs if start > 0 and stop < WINDOW_S]


def _is_calm_sleep(example: Example, seconds: slice) -> bool:
    return bool(example.weights[seconds, WAKE].all() and not example.targets[seconds].any())


@dataclass
class Lessons:
    """`nights` holds, for each person, an example for each EEG and cleaning."""

    bags: list[Bag]
    nights: list[list[Example]]
    rng: np.random.Generator

    def __post_init__(self) -> None:
        # A whole night is drawn more often than one of only W and N3.
        known = np.array([night[0].weights[:, WAKE].sum() for night in self.nights])
        self._shares = known / known.sum()
        self._quiet = [at for at, bag in enumerate(self.bags) if bag.holds_arousal == 0]
        self._grafts = [graft for bag in self.bags for graft in _plain_arousals(bag)]

    def batch(self, joined: int, share: float = 1.0) -> tuple[list[Example], Floats]:
        """Examples of `joined` minutes, and the label of each minute of the first ones."""
        rows = max(1, round(share * WINDOWS / joined))
        chosen = self.rng.integers(len(self.bags), size=(rows, joined))
        examples = [self._joined([self.bags[at] for at in row]) for row in chosen]
        stretches = max(1, round(share * STRETCHES / joined))
        examples += [self._stretch(joined * WINDOW_S) for _ in range(stretches)]
        examples += [self._grafted(joined) for _ in range(round(GRAFTED_SHARE * rows))]
        labels = np.array([[self.bags[at].holds_arousal for at in row] for row in chosen])
        return [self._varied(example) for example in examples], labels.astype(np.float32)

    def _joined(self, bags: list[Bag]) -> Example:
        """Each window is rolled, so that an arousal's place in it says nothing."""
        parts = []
        for bag in bags:
            variant = bag.variants[self.rng.integers(len(bag.variants))]
            parts.append(variant.taken(np.roll(np.arange(WINDOW_S), self.rng.integers(WINDOW_S))))
        return Example(*map(np.concatenate, zip(*(part.arrays for part in parts), strict=True)))

    def _stretch(self, length_s: int) -> Example:
        views = self.nights[self.rng.choice(len(self.nights), p=self._shares)]
        night = views[self.rng.integers(len(views))]
        middle = self.rng.choice(np.flatnonzero(night.weights[:, WAKE]))
        first = np.clip(middle - length_s // 2, 0, len(night) - length_s)
        stretch = night.taken(np.arange(first, first + length_s))
        if self.rng.random() < SPLICED_SHARE:
            self._splice_wake(stretch, night)
        return stretch

    def _grafted(self, joined: int) -> Example:
        """A real arousal's rise in each band, put into other sleep, so that any stage has some."""
        if self.rng.random() < 0.7:
            host = self._joined([self.bags[at] for at in self.rng.choice(self._quiet, joined)])
        else:
            host = self._stretch(joined * WINDOW_S)
        for first in range(0, len(host) if self._grafts else 0, WINDOW_S):
            rise = self._grafts[self.rng.integers(len(self._grafts))]
            at = first + int(self.rng.integers(10, WINDOW_S - len(rise)))
            if _is_calm_sleep(host, slice(at - 10, at + len(rise))):
                inside = slice(at, at + len(rise))
                host.values[inside] += rise
                host.targets[inside, AROUSAL] = host.weights[inside, AROUSAL] = 1
        return host

    def _splice_wake(self, stretch: Example, night: Example) -> None:
        length_s = int(self.rng.integers(3, 15))
        at = int(self.rng.integers(10, len(stretch) - length_s))
        around, inside = slice(at - 10, at + length_s + 3), slice(at, at + length_s)
        awake = np.flatnonzero(night.targets[:, WAKE] * night.weights[:, WAKE])
        source = self.rng.choice(awake[:-length_s]) + np.arange(length_s)
        if not (_is_calm_sleep(stretch, around) and night.targets[source, WAKE].all()):
            return
        wake = night.values[source]
        if wake.shape[-1] == SPECTRAL_WIDTH:
            if (wake - stretch.values[inside])[:, EEG, _SUSTAINED].mean() < 0.4:
                return
            # Slow waves often go on through an arousal.
            wake = np.logaddexp(wake, stretch.values[inside] - self.rng.uniform(0, 3))
        stretch.values[inside] = wake
        stretch.targets[inside, AROUSAL] = stretch.weights[inside, AROUSAL] = 1

    def _varied(self, example: Example) -> Example:
        """Wake is taught from the EEG alone: no wake here has a chin, which would give it away."""
        varied = through_another_amplifier(with_channels_dropped(example, self.rng), self.rng)
        weights = varied.weights.copy()
        weights[varied.targets[:, AROUSAL] == 1, AROUSAL] *= PLAIN_WEIGHT
        weights[:, WAKE] *= not varied.present[:, LEFT_EOG:].any()
        return replace(varied, weights=weights)
