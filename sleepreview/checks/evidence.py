"""All that is known about a night besides its scoring, and how much each part weighs."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from sleepreview.checks.flags import Flag
from sleepreview.checks.likeness import likeness, ranks, seconds_by_kind
from sleepreview.checks.sequence import allowed_by, shares
from sleepreview.checks.staged_signals import Signals
from sleepreview.domain.arrays import Bools, Floats
from sleepreview.domain.events import Events
from sleepreview.domain.hypnogram import Hypnogram
from sleepreview.domain.opinion import Opinion
from sleepreview.domain.span import Span
from sleepreview.domain.stage import AASM_STAGES, EPOCH_S

# Each weight is the power to which a source's probabilities are raised.
_LIKENESS_WEIGHT = 0.7
_STAGER_WEIGHT = 0.5
_OPINION_WEIGHT = 0.2
_SCORER_WEIGHT = 0.5
# The longer the night, the more its likeness counts, and the more the rules and YASA count as mere
# opinions. With this many scored epochs, that is halfway.
_HALF_TRUSTED_EPOCHS = 100
# The stagers' share in the labels, so that a stage which the scorer never used can be found.
_STAGERS_SHARE = 0.1
_OPINION_QUOTED_FROM = 0.8
_NEVER_IMPOSSIBLE = 0.005


@dataclass(frozen=True, eq=False)
class Evidence:
    """Any part may be missing. Arrays have a row for every epoch of the night.

    `support` is the rules' for W, N1, N2, N3 and R. `opinions` are other models', which may know
    fewer stages. `scorers` are other people's scorings. `confirmed` epochs are known to be right.
    """

    support: Floats | None = None
    events: Events | None = None
    yasa: Opinion | None = None
    spectra: Floats | None = None
    signals: Signals = field(default_factory=dict)
    opinions: Sequence[Opinion] = ()
    scorers: Mapping[str, Hypnogram] = field(default_factory=dict)
    flags: Sequence[Flag] = ()
    without_eeg: Bools | None = None
    unsure: frozenset[int] = frozenset()
    confirmed: frozenset[int] = frozenset()

    def with_rules(self, support: Floats, events: Events, analysed: Span | None) -> "Evidence":
        """Where the rules looked and are silent, there is no usable EEG."""
        silent, onsets_s = np.isnan(support[:, 0]), np.arange(len(support)) * EPOCH_S
        if analysed is not None:
            silent &= (onsets_s >= analysed.start_s) & (onsets_s < analysed.stop_s)
        return replace(self, support=support, events=events, without_eeg=silent)


class Voice(NamedTuple):
    """A source's chance for each of the five stages, NaN where it is silent.

    `subject` starts its sentence: "The rules give". A model that knows only wake and sleep gives
    its chance of sleep to each stage of sleep. Below `quoted_from`, its word is not given as a
    reason.
    """

    subject: str
    chances: Floats
    opinion: Opinion | None = None
    quoted_from: float = 0.0


class Weighed(NamedTuple):
    """How well each stage fits each epoch: by all the evidence, and by two parts of it."""

    fit: Floats
    voices: tuple[Voice, ...]
    looks: Floats
    by_stagers: Floats


def weigh(hypnogram: Hypnogram, evidence: Evidence) -> Weighed:
    count, stagers = len(hypnogram), _stagers(evidence)
    opinions = [
        _voice(f"“{opinion.name}” gives", opinion, count)._replace(quoted_from=_OPINION_QUOTED_FROM)
        for opinion in evidence.opinions
    ]
    by_stagers = sum((_log(voice.chances) for voice in stagers), np.zeros((count, 5)))
    looks = _looks(hypnogram, evidence, by_stagers)
    known = np.isfinite(looks[:, :1])
    trust = known * known.sum() / (known.sum() + _HALF_TRUSTED_EPOCHS)
    total = (
        trust * _LIKENESS_WEIGHT * _log(looks)
        + (trust * _OPINION_WEIGHT + (1 - trust) * _STAGER_WEIGHT) * by_stagers
        + sum(_OPINION_WEIGHT * _log(voice.chances) for voice in opinions)
        + sum(_SCORER_WEIGHT * _log(allowed_by(h.fitted(count))) for h in evidence.scorers.values())
    )
    # Many scorers against one stage must not round its fit to zero.
    fit = np.exp((total - total.max(axis=1, keepdims=True)).clip(-12))
    confirmed = sorted(evidence.confirmed)
    fit[confirmed] = np.where(allowed_by(hypnogram)[confirmed], fit[confirmed] + 1e-3, 1e-9)
    return Weighed(fit, (*stagers, *opinions), looks, np.exp(_STAGER_WEIGHT * by_stagers))


def _stagers(evidence: Evidence) -> list[Voice]:
    voices = []
    if evidence.support is not None:
        voices.append(Voice("The rules give", evidence.support))
    if evidence.yasa is not None:
        voices.append(_voice("YASA gives", evidence.yasa, len(evidence.yasa.probabilities)))
    return voices


def _voice(subject: str, opinion: Opinion, count: int) -> Voice:
    covers = np.array([[own.covers(stage) for stage in AASM_STAGES] for own in opinion.stages])
    chances = np.full((count, len(AASM_STAGES)), np.nan)
    chances[: len(opinion.probabilities)] = opinion.probabilities[:count] @ covers
    return Voice(subject, chances, opinion)


def _log(chances: Floats | Bools) -> Floats:
    """Silence is no evidence."""
    return np.asarray(np.nan_to_num(np.log(chances + _NEVER_IMPOSSIBLE)))


def _looks(hypnogram: Hypnogram, evidence: Evidence, by_stagers: Floats) -> Floats:
    allowed, count = allowed_by(hypnogram), len(hypnogram)
    scored = ~allowed.all(axis=1, keepdims=True)
    likeliest = np.eye(5)[by_stagers.argmax(axis=1)] * by_stagers.any(axis=1, keepdims=True)
    labels = shares(shares(allowed * 1.0) * (1 - _STAGERS_SHARE) + likeliest * _STAGERS_SHARE)
    features = [np.empty((count, 0)), *map(ranks, evidence.signals.values())]
    if evidence.spectra is not None:
        features.append(evidence.spectra)
    if evidence.events and evidence.support is not None:
        waves = np.sqrt(seconds_by_kind(evidence.events, count))
        features.append(np.where(np.isnan(evidence.support[:, :1]), np.nan, waves))
    return likeness(np.column_stack(features), labels * scored)
