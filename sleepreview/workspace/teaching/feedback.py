"""The lines that a lesson shows, and those about an epoch that has been answered."""

from collections.abc import Iterator
from dataclasses import replace

from sleepreview.analysis.pipeline import Analysis
from sleepreview.domain.events import Event, Events, Kind, kind_name
from sleepreview.domain.stage import EPOCH_S, Stage
from sleepreview.domain.trace import Origin
from sleepreview.rules.catalogue import rule_info
from sleepreview.workspace.teaching.audit import Item
from sleepreview.workspace.teaching.choosing import waves_at
from sleepreview.workspace.teaching.lessons import Lesson
from sleepreview.workspace.teaching.practice import Outcome, Round, Task
from sleepreview.workspace.teaching.reference import Reference
from sleepreview.workspace.why import WHOSE, Line, Style, distance, step_lines, why_lines

WHAT_TO_LOOK_FOR: dict[str, str] = {
    Kind.SPINDLE: "A spindle is a burst at 11 to 16 Hz that lasts at least 0.5 s. "
    "It is largest in the central EEG.",
    Kind.K_COMPLEX: "A K-complex is a sharp negative wave with a positive one straight after it, "
    "at least 0.5 s in all. It stands out, most of all in the frontal EEG.",
}
_OWN_MARK = "your mark"
_RULES_AGAINST = 2


def deciding_lines(analysis: Analysis, index: int) -> list[Line]:
    trace = analysis.staging.traces[index]
    steps = [step for step in trace.steps if step.met and step.rule == trace.rule]
    return [line for step in steps for line in step_lines(step, whole=True, deciding=True)]


def lesson_lines(lesson: Lesson) -> list[Line]:
    paragraphs = filter(None, map(str.strip, lesson.text.splitlines()))
    lines = [Line(Style.PARAGRAPH, paragraph) for paragraph in paragraphs]
    if lesson.rules:
        lines.append(Line(Style.HEADING, "The rules, as this program applies them"))
    for rule in map(rule_info, lesson.rules):
        lines.append(Line(Style.RULE, rule.id, WHOSE[rule.origin], rule.stage))
        lines.append(Line(Style.SUMMARY, rule.summary))
    return lines


def example_lines(reference: Reference, index: int) -> list[Line]:
    stage, staged = reference.hypnogram[index], reference.staged[index]
    lines = deciding_lines(reference.analysis, index)
    if stage is staged:
        return [replace(line, stage=stage if line is lines[0] else None) for line in lines]
    text = f"by {reference.source_at(index)}, but the rules give {staged}:"
    return [Line(Style.VERDICT, text, stage=stage, deciding=True), *lines]


def audit_lines(reference: Reference, item: Item) -> list[Line]:
    """In the paper's order: the scorers, and then the method with its explanation."""
    index, kind = item.epoch - 1, "definite" if item.definite else "transition"
    agree = f"{item.agreement_ratio:.0%} of {item.scorers} agree" if item.scorers > 1 else ""
    verdict, *reasons = why_lines(reference.analysis, index)
    lines = [
        Line(Style.RULE, "by you", stage=item.reviewer_stage),
        Line(Style.RULE, "by the scorers" if agree else "by the scorer", agree, item.consensus),
        Line(Style.NOTE, ""),
        replace(verdict, aside=kind),
    ]
    if (verdict.stage, reference.analysis.staging.rules[index]) != (item.method_stage, item.rule):
        was = f"When the sample was drawn, it was {item.method_stage} by {item.rule}."
        lines.append(Line(Style.NEWS, was))
    return [*lines, *reasons]


def answer_lines(round_: Round, outcome: Outcome) -> list[Line]:
    task, exercise = outcome.task, round_.plan.exercise
    if outcome.stage is None:
        return _mark_lines(round_.reference, task, outcome)
    lines = _stage_lines(round_.reference, task.index, outcome.stage)
    if note := exercise.note_at(task.index) if exercise else "":
        lines.insert(1, Line(Style.NEWS, note, deciding=True))
    return lines


def _stage_lines(reference: Reference, index: int, given: Stage) -> list[Line]:
    analysis, truth, staged = (
        reference.analysis,
        reference.hypnogram[index],
        reference.staged[index],
    )
    verdict = "Right" if given is truth else f"is the answer. You said {given}."
    lines = [Line(Style.VERDICT, verdict, stage=truth, deciding=True)]
    if staged is truth:
        lines += deciding_lines(analysis, index)
    notes = (f"Reference: {reference.source_at(index)}.", reference.votes_text(index))
    lines += [Line(Style.NOTE, note) for note in (*notes, _context(reference, index)) if note]
    if staged is not truth:
        side = "agree with you" if staged is given else f"give {staged}"
        lines.append(Line(Style.HEADING, f"A hard one: the rules {side}"))
        lines += [replace(line, deciding=False) for line in deciding_lines(analysis, index)]
    doubted = given if given is not staged else truth
    if doubted is not staged:
        lines.append(Line(Style.HEADING, f"Why the rules do not give {doubted}"))
        lines += _why_not(analysis, index, doubted)
    return lines


def _mark_lines(reference: Reference, task: Task, outcome: Outcome) -> list[Line]:
    name, waves = kind_name(task.kind), waves_at(reference, task.kind, task.index)
    verdict = "Right" if outcome.right else "Not that one" if outcome.mark else "Here it is"
    lines = [Line(Style.VERDICT, verdict, deciding=True)]
    if mark := outcome.mark:
        text = f"Your mark: {_measures(mark, task.index)}"
        lines.append(Line(Style.CHECK, text, met=outcome.right, deciding=True))
    lines.append(Line(Style.HEADING, f"Each {name} on this page"))
    lines += [
        Line(Style.SUMMARY, _measures(wave, task.index), key=(wave.id,), events=(wave.id,))
        for wave in waves
    ]
    lines.append(Line(Style.NOTE, WHAT_TO_LOOK_FOR[task.kind]))
    if any(reference.analysis.events.get(wave.id) for wave in waves):
        caution = "A detector found these. It misses some, so a mark elsewhere may be good too."
        lines.append(Line(Style.NOTE, caution))
    return lines


def overlays(reference: Reference, task: Task, outcome: Outcome | None = None) -> Events:
    """The waves on the task's page, and those before it that its rule names."""
    if task.kind:
        mark = outcome.mark if outcome else None
        own = [replace(mark, kind=_OWN_MARK)] if mark else []
        return Events([*waves_at(reference, task.kind, task.index), *own])
    events, start_s = reference.analysis.events, task.index * EPOCH_S
    named = {i for line in deciding_lines(reference.analysis, task.index) for i in line.events}
    on_page = events.overlapping(start_s, start_s + EPOCH_S)
    return on_page + filter(None, map(events.get, named))


def _why_not(analysis: Analysis, index: int, stage: Stage) -> Iterator[Line]:
    """The manual's nearest rules. Those for a major movement would only distract."""
    steps = [step for step in analysis.why_not(index, stage) if step.origin is Origin.MANUAL]
    steps = [step for step in steps if step.met or "movement" not in step.rule]
    nearest = sorted(steps, key=distance)[:_RULES_AGAINST]
    for step in nearest:
        if distance(step)[0] == distance(nearest[0])[0]:
            yield from step_lines(step, whole=True)


def _context(reference: Reference, index: int) -> str:
    if not reference.can_ask(index - 1):
        return ""
    before, staged = reference.hypnogram[index - 1], reference.staged[index - 1]
    differs = f", though the rules take it for {staged}" * (staged is not before)
    return f"The epoch before is {before}{differs}."


def _measures(wave: Event, index: int) -> str:
    measured = (("frequency_hz", "{:.1f}\xa0Hz"), ("amplitude_uv", "{:.0f}\xa0µV"))
    values = [form.format(wave.properties[key]) for key, form in measured if key in wave.properties]
    place = f"at {wave.onset_s - index * EPOCH_S:.1f} s"
    return ", ".join([place, f"{wave.duration_s:.1f} s long", *values])
