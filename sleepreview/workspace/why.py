"""An epoch's trace as lines to read, with the rule that decided it first."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from enum import Enum, auto
from functools import partial
from itertools import groupby
from typing import TYPE_CHECKING

from sleepreview.domain.hypnogram import Hypnogram
from sleepreview.domain.opinion import Opinion
from sleepreview.domain.stage import Stage
from sleepreview.domain.trace import Origin, Step, Trace
from sleepreview.domain.wording import counted

if TYPE_CHECKING:
    from sleepreview.analysis.pipeline import Analysis

WHOSE = {
    Origin.MANUAL: "AASM rule",
    Origin.OURS: "our rule",
    Origin.PAPER: "paper’s rule",
    Origin.MODEL: "model",
}
_LISTED_RUNS = 4
_LEAST_LISTED = 0.05


class Style(Enum):
    VERDICT = auto()
    HEADING = auto()
    RULE = auto()
    SUMMARY = auto()
    PARAGRAPH = auto()
    CHECK = auto()
    NOTE = auto()
    NEWS = auto()


@dataclass(frozen=True)
class Line:
    """`aside` stands at the right. A line with a `key` can be chosen, to light up its `events`."""

    style: Style
    text: str
    aside: str = ""
    stage: Stage | None = None
    met: bool | None = None
    deciding: bool = False
    key: tuple[str, ...] = ()
    events: tuple[str, ...] = ()


def why_lines(
    analysis: "Analysis",
    index: int,
    *,
    asked: Stage | None = None,
    most: int | None = None,
    opened: str = "",
) -> list[Line]:
    """`asked` adds the rules for that stage, the nearest to holding first, up to `most` of them.

    A rule that did not decide shows only the checks that it failed, unless its line is `opened`.
    """
    trace = analysis.staging.traces[index]
    deciding = [step for step in trace.steps if step.met and step.stage is trace.stage][::-1]
    lines = [_verdict(trace)]
    for step in deciding:
        lines += step_lines(step, whole=True, deciding=True)
    notes = (*_probabilities(analysis.staging.opinion, index), *trace.notes)
    lines += [Line(Style.NOTE, note) for note in notes if note not in analysis.warnings]
    against = sorted(analysis.why_not(index, asked), key=distance)[:most] if asked else []
    listed = set(map(_name, (*deciding, *against)))
    others = [step for step in trace.steps if _name(step) not in listed]
    for title, steps in ((f"Why not {asked}", against), ("Also tried, in order", others)):
        if steps:
            lines.append(Line(Style.HEADING, title))
        for step in steps:
            lines += step_lines(step, whole=_name(step) == opened)
    # What holds for every epoch comes last, where it is not read a thousand times.
    if general := [Line(Style.NOTE, note) for note in trace.notes if note in analysis.warnings]:
        lines += [Line(Style.HEADING, "For the whole night"), *general]
    return lines


def restaged_text(indices: Sequence[int], hypnogram: Hypnogram) -> str:
    """Such as "The event edit restaged 3 epochs: 412–413 to N3, 500 to R."."""
    runs = []
    for (_, stage), run in groupby(enumerate(indices), lambda p: (p[1] - p[0], hypnogram[p[1]])):
        epochs = [index + 1 for _, index in run]
        runs.append(f"{epochs[0]}{f'–{epochs[-1]}' if epochs[1:] else ''} to {stage}")
    count = counted(len(indices), "epoch")
    more = " and more" if len(runs) > _LISTED_RUNS else ""
    return f"The event edit restaged {count}: {', '.join(runs[:_LISTED_RUNS])}{more}."


def distance(step: Step) -> tuple[int, int]:
    """Sorts the rule that is nearest to holding first."""
    return sum(not check.met for check in step.checks), -sum(check.met for check in step.checks)


def _name(step: Step) -> str:
    """A model's one rule is tried for each stage."""
    return f"{step.stage} {step.rule}"


def _verdict(trace: Trace) -> Line:
    from sleepreview.rules.with_model import BOTH_AGREE, RULES_DECIDE

    if trace.stage is Stage.UNSCORED:
        return Line(Style.VERDICT, "Not staged", deciding=True)
    by_model = any(step.rule == trace.rule and step.origin is Origin.MODEL for step in trace.steps)
    joint = {BOTH_AGREE: "by both", RULES_DECIDE: "by the rules"}
    text = joint.get(trace.rule, "by YASA" if by_model else "by the rules")
    sure = "" if trace.confidence is None else f"confidence {_percent(trace.confidence)}"
    return Line(Style.VERDICT, text, sure, trace.stage, deciding=True)


def step_lines(step: Step, *, whole: bool, deciding: bool = False) -> Iterator[Line]:
    # The rules are loaded with the analysis, after the first page is drawn.
    from sleepreview.rules.catalogue import rule_info

    line = partial(Line, deciding=deciding, key=(_name(step),), events=step.events)
    yield line(Style.RULE, step.rule, WHOSE[step.origin], None if deciding else step.stage)
    if whole:
        yield line(Style.SUMMARY, rule_info(step.rule).summary)
    for check in step.checks:
        if whole or step.met or not check.met:
            key = (_name(step), check.text)
            yield line(Style.CHECK, check.text, met=check.met, key=key, events=check.events)
    if step.met and not deciding:
        yield line(Style.SUMMARY, "This holds too, but gives way.")


def _probabilities(opinion: Opinion | None, index: int) -> Iterator[str]:
    if opinion is not None:
        pairs = sorted(zip(opinion.probabilities[index], opinion.stages, strict=True), reverse=True)
        likely = [f"{stage} {_percent(share)}" for share, stage in pairs if share >= _LEAST_LISTED]
        if likely:
            whose = "Rules and YASA together" if opinion.name == "combined" else "YASA"
            yield f"{whose}: {', '.join(likely)}"


def _percent(share: float) -> str:
    """No method is ever certain, however its figure rounds."""
    return ">99%" if share > 0.99 else f"{share:.0%}"
