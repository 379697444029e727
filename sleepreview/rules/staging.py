"""The rules' result for a night: stages, traces, and how sure each stage is."""

import numpy as np
from scipy.ndimage import convolve1d

from sleepreview.domain.arrays import Floats
from sleepreview.domain.hypnogram import Hypnogram
from sleepreview.domain.stage import AASM_STAGES, Stage
from sleepreview.domain.trace import LazyTraces, Staging, Trace
from sleepreview.rules.stager import Stager

METHOD = "rules"

# Scorers are least sure beside a change of stage, so the neighbours' margins count too.
_NEIGHBOUR_WEIGHTS = np.array([1, 2, 3, 4, 10, 4, 3, 2, 1]) / 30
_NEVER_CERTAIN = 0.01


def rule_support(stager: Stager) -> Floats:
    """A row an epoch and a column a stage. Rows sum to 1, and are NaN where it is unscored."""
    scored = np.array([stage is not Stage.UNSCORED for stage in stager.stages])
    leanings = stager.leanings * scored[:, None]
    support = convolve1d(leanings, _NEIGHBOUR_WEIGHTS, axis=0) + _NEVER_CERTAIN
    return np.where(scored[:, None], support / support.sum(axis=1, keepdims=True), np.nan)


def share_of_own_stage(shares: Floats, hypnogram: Hypnogram) -> Floats:
    column = {stage: at for at, stage in enumerate(AASM_STAGES)}
    return np.asarray(shares[np.arange(len(hypnogram)), [column.get(s, 0) for s in hypnogram]])


def rule_staging(stager: Stager, support: Floats) -> Staging:
    hypnogram = Hypnogram(tuple(stager.stages))
    confidence = share_of_own_stage(support, hypnogram)
    rules = tuple(rule.id for rule in stager.deciding)

    def trace(index: int) -> Trace:
        sure = None if hypnogram[index] is Stage.UNSCORED else float(confidence[index])
        notes = stager.night.notes_at(index)
        return Trace(index, hypnogram[index], rules[index], stager.steps(index), sure, notes)

    return Staging(METHOD, hypnogram, rules, LazyTraces(len(hypnogram), trace), confidence)
