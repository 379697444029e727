"""A trace as plain text."""

from datetime import timedelta

from sleepreview.domain.stage import EPOCH_S, Stage
from sleepreview.domain.trace import Origin, Step, Trace
from sleepreview.rules.catalogue import rule_info

ORIGIN_WORDS = {
    Origin.MANUAL: "the manual's rule",
    Origin.OURS: "our rule, not the manual's",
    Origin.PAPER: "the paper's rule",
    Origin.MODEL: "a trained model",
}


def trace_text(trace: Trace) -> str:
    stage = "unscored" if trace.stage is Stage.UNSCORED else trace.stage
    start = timedelta(seconds=trace.index * EPOCH_S)
    lines = [f"Epoch {trace.epoch} ({start} into the recording): {stage}, by {trace.rule}"]
    lines.append(rule_info(trace.rule).summary)
    if trace.confidence is not None:
        lines.append(f"Confidence {trace.confidence:.0%}")
    lines += ["", *map(step_text, trace.steps)]
    if trace.notes:
        lines += ["", *(f"Note: {note}" for note in trace.notes)]
    return "\n".join(lines)


def step_text(step: Step) -> str:
    verdict = "met" if step.met else "not met"
    lines = [f"{_mark(step.met)} {step.rule} ({ORIGIN_WORDS[step.origin]}): {verdict}"]
    lines += [f"    {_mark(check.met)} {check.text}" for check in step.checks]
    return "\n".join(lines)


def _mark(met: bool) -> str:
    return "✓" if met else "✗"
