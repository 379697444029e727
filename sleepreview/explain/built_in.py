"""Answers that are computed from the trace, with no language model. They are plain text."""

from collections.abc import Iterator, Sequence

from sleepreview.domain.events import Events, Kind, kind_name
from sleepreview.domain.stage import EPOCH_S, Stage
from sleepreview.domain.trace import Check, Step, Trace
from sleepreview.domain.wording import capitalised
from sleepreview.explain.facts import EpochFacts, deciding_steps
from sleepreview.explain.glossary import Term
from sleepreview.explain.questions import Question, Topic
from sleepreview.explain.trace_text import ORIGIN_WORDS
from sleepreview.rules.catalogue import all_rules, rule_info

NEAREST_RULES = 3
"""So many of a stage's rules answer "why not?"."""
_EVENTS_LISTED = 6
_MEASURED_IN_SECONDS = (Kind.ALPHA, Kind.LAMF, Kind.SLOW_WAVE, Kind.LOW_CHIN_TONE, Kind.MOVEMENT)
_LEAST_DIFFERENCE_S = 0.5

Lines = Iterator[str]


def built_in_answer(question: Question, facts: EpochFacts) -> str:
    return "\n".join(_answer(question, facts)).strip()


def _answer(question: Question, facts: EpochFacts) -> Lines:
    epoch = facts.trace.epoch
    meant = (epoch - 1, epoch) if question.topic is Topic.DIFFERENCE else (epoch,)
    if elsewhere := [number for number in question.epochs if number not in meant]:
        yield f"This conversation is about epoch {epoch}. Ask that in epoch {elsewhere[0]}."
        return
    others = [stage for stage in question.stages if stage in facts.other_stages]
    match question.topic:
        case Topic.WHY | Topic.WHY_NOT if others:
            yield from _why_not(facts, others)
        case Topic.WHY_NOT if not question.stages:
            yield from _why_not(facts, facts.other_stages)
        case Topic.WHY | Topic.WHY_NOT:
            yield from _why(facts)
        case Topic.CHANGE if question.stages and not others:
            yield from _why(facts)
        case Topic.CHANGE:
            yield _verdict(facts.trace)
            yield from _what_ifs(facts, others or facts.other_stages)
        case Topic.FLAG:
            yield from _why_flagged(facts)
        case Topic.DIFFERENCE:
            yield from _difference(facts)
        case Topic.MEANING:
            yield from _meanings(question, facts)


def what_if_text(facts: EpochFacts, stage: Stage) -> str:
    answer = facts.what_if(stage)
    if not answer.possible:
        return f"• Not {stage}. {answer.text}"
    return f"• It would be {stage}, by {answer.rule}, with this change: {answer.text}"


def _what_ifs(facts: EpochFacts, stages: Sequence[Stage]) -> list[str]:
    answers = [facts.what_if(stage) for stage in stages]
    if not any(answer.possible for answer in answers) and len({a.text for a in answers}) == 1:
        return [answers[0].text]
    return [what_if_text(facts, stage) for stage in stages]


def _check_text(check: Check) -> str:
    return f"{'✓' if check.met else '✗'} {check.text}"


def _verdict(trace: Trace) -> str:
    return f"Epoch {trace.epoch} is {_stage_word(trace.stage)}, by {trace.rule}."


def _stage_word(stage: Stage) -> str:
    return "unscored" if stage is Stage.UNSCORED else stage


def _why(facts: EpochFacts) -> Lines:
    trace = facts.trace
    yield _verdict(trace)
    deciding = deciding_steps(trace)
    for step in reversed(deciding):
        name = "" if step.rule == trace.rule else f"{step.rule}: "
        yield f"{name}{rule_info(step.rule).summary} ({ORIGIN_WORDS[step.origin].capitalize()}.)"
        yield from map(_check_text, step.checks)
    if failed := dict.fromkeys(step.rule for step in trace.steps if not step.met):
        failed.pop(trace.rule, None)
        yield from [f"Tried first, and not met: {', '.join(failed)}."] if failed else []
    if trace.confidence is not None:
        yield f"Confidence {trace.confidence:.0%}."
    yield from _scored_otherwise(facts)
    yield from (f"Note: {note}" for note in trace.notes)


def _scored_otherwise(facts: EpochFacts) -> Lines:
    if facts.scored not in (Stage.UNSCORED, facts.trace.stage):
        yield f"The open scoring has {facts.scored} here."


def _why_not(facts: EpochFacts, stages: Sequence[Stage]) -> Lines:
    yield _verdict(facts.trace)
    if facts.trace.stage is Stage.UNSCORED:
        yield rule_info(facts.trace.rule).summary
        return
    if len(stages) == 1 and facts.what_if(stages[0]).possible:
        yield what_if_text(facts, stages[0]).removeprefix("• ")
    for stage in stages:
        steps = facts.nearest(stage)
        shown = steps[: NEAREST_RULES if len(stages) == 1 else 1]
        yield ""
        yield f"The nearest {'rule' if len(shown) == 1 else 'rules'} for {stage}:"
        for step in shown:
            yield from _failure(step, facts.trace, with_summary=len(stages) == 1)


def _failure(step: Step, trace: Trace, *, with_summary: bool) -> Lines:
    yield f"{step.rule}: {rule_info(step.rule).summary}" if with_summary else step.rule
    if step.met:
        yield _check_text(Check(True, f"this holds too, but gives way to {trace.rule}"))
    yield from (_check_text(check) for check in step.checks if not check.met)


def _why_flagged(facts: EpochFacts) -> Lines:
    epoch = facts.trace.epoch
    if facts.doubts is None:
        yield (
            f"No scoring has been checked, so epoch {epoch} has no flags. They come from checking "
            "a scoring: open it in the window, or run `sleepreview check`."
        )
    elif facts.doubts.shown:
        yield f"Against epoch {epoch}:"
        yield from (f"• {doubt}" for doubt in facts.doubts.shown)
    else:
        yield f"Epoch {epoch} is not flagged."
    if scored := list(_scored_otherwise(facts)):
        yield f"{scored[0]} {_verdict(facts.trace)}"


def _difference(facts: EpochFacts) -> Lines:
    now, before = facts.trace, facts.before
    if before is None:
        yield "This is the first epoch, so there is none before it."
        return
    yield _verdict(before)
    yield _verdict(now)
    earlier, later = facts.events_in(before.index), facts.events_in(now.index)
    changes = []
    for kind in Kind:
        was, is_now = _amount(earlier, kind, before.index), _amount(later, kind, now.index)
        if abs(was - is_now) >= _LEAST_DIFFERENCE_S:
            amounts = f"{_amount_text(kind, was)} → {_amount_text(kind, is_now)}"
            changes.append(f"• {kind_name(kind)}: {amounts}")
    yield "From that epoch to this:" if changes else "They hold the same amount of each wave."
    yield from changes
    tried_before = {(step.stage, step.rule): step for step in before.steps}
    for step in now.steps:
        if (old := tried_before.get((step.stage, step.rule))) and old.met != step.met:
            yield f"{step.rule} {'now holds' if step.met else 'no longer holds'}:"
            yield from (_check_text(check) for check in step.checks if check.met == step.met)


def _amount(events: Events, kind: Kind, index: int) -> float:
    """A count, or the seconds of the epoch that are covered, overlaps counted once."""
    found = events.of_kind(kind)
    if kind not in _MEASURED_IN_SECONDS:
        return len(found)
    covered_s, reached_s = 0.0, index * EPOCH_S
    for event in found:
        stop_s = min(event.end_s, (index + 1) * EPOCH_S)
        covered_s += max(0.0, stop_s - max(event.onset_s, reached_s))
        reached_s = max(reached_s, stop_s)
    return covered_s


def _amount_text(kind: Kind, amount: float) -> str:
    if not amount:
        return "none"
    return f"{amount:.1f} s" if kind in _MEASURED_IN_SECONDS else f"{amount:.0f}"


def _meanings(question: Question, facts: EpochFacts) -> Lines:
    for rule_id in question.rules:
        yield from _rule_meaning(rule_id, facts)
        yield ""
    for term in question.terms:
        yield f"{capitalised(term.name)}: {term.text}"
        yield from _term_here(term, facts)
        yield ""


def _rule_meaning(rule_id: str, facts: EpochFacts) -> Lines:
    info = rule_info(rule_id)
    yield f"{rule_id} ({ORIGIN_WORDS[info.origin]}): {info.summary}"
    tried = facts.trace.steps[::-1]
    more = () if info.stage is Stage.UNSCORED else facts.why_not(info.stage)
    if step := next((step for step in (*tried, *more) if step.rule == rule_id), None):
        verdict = "holds" if step.met else "does not hold"
        if step.met and step not in tried:
            verdict += f", but gives way to {facts.trace.rule}"
        yield f"In epoch {facts.trace.epoch} it {verdict}:"
        yield from map(_check_text, step.checks)


def _term_here(term: Term, facts: EpochFacts) -> Lines:
    if term.stage:
        in_use = {step.rule for step in facts.why_not(term.stage)}
        if rules := [rule.id for rule in all_rules() if rule.id in in_use]:
            yield f"Its rules: {', '.join(rules)}."
    if term.kind is None:
        return
    index, epoch = facts.trace.index, facts.trace.epoch
    found = facts.events_in(index).of_kind(term.kind)
    if found:
        ids = ", ".join(event.id for event in list(found)[:_EVENTS_LISTED])
        amount = _amount_text(term.kind, _amount(found, term.kind, index))
        yield f"In epoch {epoch}: {amount} ({ids}{', …' if len(found) > _EVENTS_LISTED else ''})."
    elif term.kind in facts.not_sought:
        yield "It could not be looked for in this recording."
    else:
        yield f"None was found in epoch {epoch}."
