"""Stagings in which a trained model has a say: YASA alone, and YASA joined with the rules."""

from dataclasses import replace

import numpy as np

from sleepreview.domain.arrays import Floats
from sleepreview.domain.opinion import Opinion
from sleepreview.domain.stage import Stage
from sleepreview.domain.trace import Check, LazyTraces, Origin, Staging, Step, Trace
from sleepreview.rules.staging import share_of_own_stage

YASA_LIKELIEST = "yasa.likeliest"
YASA_SILENT = "yasa.silent"
BOTH_AGREE = "combined.both-agree"
RULES_DECIDE = "combined.rules-decide"
YASA_DECIDES = "combined.yasa-decides"
SUMMARIES = {
    YASA_LIKELIEST: "The stage to which YASA's trained classifier gives the highest probability.",
    YASA_SILENT: "YASA gives no stage outside the analysed stretch, or where no EEG is usable.",
    BOTH_AGREE: "The rules and YASA give the same stage.",
    RULES_DECIDE: "They differ, and the rules' support times YASA's probability favours the rules.",
    YASA_DECIDES: "They differ, and the rules' support times YASA's probability favours YASA.",
}

_NEVER_IMPOSSIBLE = 0.01


def yasa_staging(opinion: Opinion, notes: tuple[str, ...]) -> Staging:
    hypnogram = opinion.hypnogram
    rules = tuple(YASA_SILENT if s is Stage.UNSCORED else YASA_LIKELIEST for s in hypnogram)
    confidence = opinion.confidence

    def trace(index: int) -> Trace:
        stage = hypnogram[index]
        if stage is Stage.UNSCORED:
            check = Check(True, "no usable EEG here, or outside the stretch that was analysed")
            step = Step(stage, YASA_SILENT, True, Origin.MODEL, (check,))
            return Trace(index, stage, YASA_SILENT, (step,), None, notes)
        rising = np.argsort(-opinion.probabilities[index], kind="stable")[::-1]
        steps = tuple(yasa_step(opinion, index, opinion.stages[column]) for column in rising)
        return Trace(index, stage, YASA_LIKELIEST, steps, float(confidence[index]), notes)

    traces = LazyTraces(len(hypnogram), trace)
    return Staging("yasa", hypnogram, rules, traces, confidence, opinion)


def yasa_step(opinion: Opinion, index: int, stage: Stage) -> Step:
    row = np.nan_to_num(opinion.probabilities[index])
    column = opinion.stages.index(stage)
    met = bool(row.any() and column == row.argmax())
    text = f"YASA's probability {row[column]:.0%}, {'the' if met else 'not the'} highest"
    return Step(stage, YASA_LIKELIEST, met, Origin.MODEL, (Check(met, text),))


def combined_staging(rules: Staging, support: Floats, yasa: Opinion) -> Staging:
    """Of the two stages on offer, the one with the greater product of support and probability."""
    joint = np.nan_to_num(support, nan=1.0)
    joint = joint * (np.nan_to_num(yasa.probabilities, nan=1.0) + _NEVER_IMPOSSIBLE)
    joint /= joint.sum(axis=1, keepdims=True)
    ours, theirs = rules.hypnogram, yasa.hypnogram
    for_ours, for_theirs = share_of_own_stage(joint, ours), share_of_own_stage(joint, theirs)
    overruled = {i: theirs[i] for i in ours.differences(theirs) if for_theirs[i] > for_ours[i]}
    hypnogram = ours.with_stages(overruled)
    joint[~hypnogram.scored()] = np.nan
    confidence = share_of_own_stage(joint, hypnogram)

    def decider(index: int) -> str:
        if ours[index] is Stage.UNSCORED:
            return rules.rules[index]
        if index in overruled:
            return YASA_DECIDES
        return BOTH_AGREE if ours[index] is theirs[index] else RULES_DECIDE

    def trace(index: int) -> Trace:
        by_rules, stage = rules.traces[index], hypnogram[index]
        if stage is Stage.UNSCORED:
            return by_rules
        said = [f"the rules say {ours[index]} with {by_rules.confidence:.0%} support"]
        if theirs[index] is Stage.UNSCORED:
            said.append("YASA is silent here")
        else:
            said.append(f"YASA says {theirs[index]} with {yasa.confidence[index]:.0%} probability")
        if theirs[index] not in (ours[index], Stage.UNSCORED):
            winner = "YASA decides" if index in overruled else "the rules decide"
            both = f"{ours[index]} {for_ours[index]:.0%}, {theirs[index]} {for_theirs[index]:.0%}"
            said.append(f"taken together {both}, so {winner}")
        step = Step(stage, decider(index), True, Origin.MODEL, tuple(Check(True, t) for t in said))
        steps, sure = (*by_rules.steps, step), float(confidence[index])
        return replace(by_rules, stage=stage, rule=step.rule, steps=steps, confidence=sure)

    deciders = tuple(map(decider, range(len(hypnogram))))
    traces = LazyTraces(len(hypnogram), trace)
    opinion = Opinion("combined", yasa.stages, joint)
    return Staging("combined", hypnogram, deciders, traces, confidence, opinion)
