"""The default model: trees over the night so far, for any subset of the signals."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sleepreview.domain.arrays import Bools, Floats
from sleepreview.domain.body import Sensor
from sleepreview.domain.errors import Unavailable
from sleepreview.formats.model_file import StoredModel, prefixed
from sleepreview.learned.wearable.classes import (
    FEWEST_EXAMPLES,
    UNLABELLED,
    class_labels,
    class_weights,
    mean_where_known,
    sigmoid,
    wake_or_sleep,
)
from sleepreview.learned.wearable.evaluation import Example
from sleepreview.learned.wearable.features import CLOCK, Features, signal_of
from sleepreview.learned.wearable.forest import Forest, grow_forest

KIND = "trees"

_WRIST = (Sensor.HEART_RATE, Sensor.ACTIVITY, Sensor.ACCELERATION)
_WAKE_TREES, _REM_TREES = 400, 200
# R looks more like wake than NREM does, so it counts for more than its fifth of the night.
_REM_SHARE_OF_SLEEP = 1 / 3
_KEPT_SIGNAL_SHARE = 0.3
# Watch nights have little wake, which the trees learn by heart and so underrate in new people.
_WATCH_WAKE_ODDS = 1.5


@dataclass(frozen=True, eq=False)
class Expert:
    """Trees for wake against sleep and, where training had enough of it, for R against NREM."""

    features: tuple[str, ...]
    needs_any: tuple[str, ...]
    wake: Forest
    rem: Forest | None

    def log_odds(self, features: Features) -> Floats:
        """A column for wake and one for R, NaN where its signals are missing."""
        rows, present = _rows(features, self.features), _present(features, self.needs_any)
        odds = np.full((len(rows), 2), np.nan)
        for column, forest in enumerate((self.wake, self.rem)):
            if forest is not None:
                odds[present, column] = forest.log_odds(rows[present])
        return odds


@dataclass(frozen=True, eq=False)
class Trees:
    """One expert learns from watches, one from heartbeats. Where both speak, they are averaged."""

    experts: dict[str, Expert]

    def probabilities(self, features: Features, classes: int) -> Floats:
        """As if every class were equally common, which is what balanced accuracy rewards."""
        odds = np.stack([expert.log_odds(features) for expert in self.experts.values()])
        wake_log_odds, rem_log_odds = mean_where_known(odds, axis=0).T
        if classes == 2:
            return wake_or_sleep(wake_log_odds)
        if all(expert.rem is None for expert in self.experts.values()):
            raise Unavailable("This model was trained without R, so it has only two classes.")
        rem = sigmoid(rem_log_odds)
        sleep = _REM_SHARE_OF_SLEEP * rem + (1 - _REM_SHARE_OF_SLEEP) * (1 - rem)
        likelihoods = np.column_stack([np.exp(wake_log_odds) * sleep, 1 - rem, rem])
        return np.asarray(likelihoods / likelihoods.sum(axis=1, keepdims=True))

    def stored(self) -> StoredModel:
        arrays: dict[str, NDArray[Any]] = {}
        facts = {}
        for name, expert in self.experts.items():
            facts[name] = {"features": expert.features, "needs_any": expert.needs_any}
            for task, forest in (("wake", expert.wake), ("rem", expert.rem)):
                arrays |= prefixed(f"{name}/{task}", forest._asdict() if forest else {})
        return StoredModel(KIND, arrays, {"experts": facts})

    @classmethod
    def of(cls, stored: StoredModel) -> "Trees":
        experts = {}
        for name, facts in stored.facts["experts"].items():
            wake, rem = (stored.under(f"{name}/{task}") for task in ("wake", "rem"))
            signals = tuple(facts["features"]), tuple(facts["needs_any"])
            experts[name] = Expert(*signals, Forest(**wake), Forest(**rem) if rem else None)
        return cls(experts)


def has_beats(example: Example[Features]) -> bool:
    return f"{Sensor.BEATS}.now" in example.inputs


def fit_trees(examples: Sequence[Example[Features]]) -> Trees:
    experts = {}
    moving = {Sensor.ACTIVITY, Sensor.ACCELERATION}
    if wrists := [e for e in examples if not has_beats(e) or moving & {*map(signal_of, e.inputs)}]:
        expert = _fit_expert(wrists, (CLOCK, *_WRIST), _WRIST)
        experts["watch"] = replace(expert, wake=expert.wake.with_odds_times(_WATCH_WAKE_ODDS))
    if hearts := [example for example in examples if has_beats(example)]:
        experts["beats"] = _fit_expert(hearts, (Sensor.HEART_RATE, Sensor.BEATS), (Sensor.BEATS,))
    return Trees(experts)


def _fit_expert(
    examples: Sequence[Example[Features]], signals: Sequence[str], needs_any: Sequence[str]
) -> Expert:
    names = tuple(sorted({n for e in examples for n in e.inputs if signal_of(n) in signals}))
    needs_any = tuple(signal for signal in needs_any if f"{signal}.now" in names)
    rows = np.concatenate([_rows(e.inputs, names) for e in examples], dtype=np.float32)
    present = np.concatenate([_present(e.inputs, needs_any) for e in examples])
    two, three = (
        np.concatenate([class_labels(e.hypnogram, n, _count(e.inputs)) for e in examples])
        for n in (2, 3)
    )
    kept = present & (two != UNLABELLED)
    rows, two, three = rows[kept], two[kept], three[kept]
    weights = class_weights(two, 2)[two]
    if len(needs_any) > 1:
        rows = np.concatenate([rows, _with_signals_hidden(rows, names, needs_any)])
        two, three, weights = np.tile(two, 2), np.tile(three, 2), np.tile(weights / 2, 2)
    nrem, rem, rem_forest = three == 1, three == 2, None
    if min(nrem.sum(), rem.sum()) >= FEWEST_EXAMPLES:
        staged = nrem | rem
        even = weights[staged].sum() / 2 / np.where(rem, rem.sum(), nrem.sum())
        rem_forest = grow_forest(rows[staged], rem[staged], even[staged], _REM_TREES)
        shares = 2 * np.where(rem, _REM_SHARE_OF_SLEEP, 1 - _REM_SHARE_OF_SLEEP)
        weights = np.where(staged, even * shares, weights)
    return Expert(names, needs_any, grow_forest(rows, two == 0, weights, _WAKE_TREES), rem_forest)


def _with_signals_hidden(rows: Floats, names: Sequence[str], signals: Sequence[str]) -> Floats:
    """A copy in which each row has lost signals at random, though never all of them."""
    rng = np.random.default_rng(0)
    kept = rng.random((len(rows), len(signals))) < _KEPT_SIGNAL_SHARE
    kept[np.arange(len(rows)), rng.integers(len(signals), size=len(rows))] = True
    hidden = rows.copy()
    for signal, keeps in zip(signals, kept.T, strict=True):
        hidden[np.ix_(~keeps, [signal_of(name) == signal for name in names])] = np.nan
    return hidden


def _count(features: Features) -> int:
    return len(features[f"{CLOCK}.now"])


def _rows(features: Features, names: Sequence[str]) -> Floats:
    missing = np.full(_count(features), np.nan)
    return np.column_stack([features.get(name, missing) for name in names])


def _present(features: Features, signals: Sequence[str]) -> Bools:
    rows = _rows(features, [f"{signal}.now" for signal in signals])
    return np.asarray(np.isfinite(rows).any(axis=1))
