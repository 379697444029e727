"""Finds where a reply says what an epoch's stage is, and holds that against the trace."""

import re
from collections.abc import Iterator

from sleepreview.domain.stage import Stage
from sleepreview.explain.facts import EpochFacts
from sleepreview.explain.sentences import is_supposed, sentence_before

SCORED = r"(?:score[ds]?|staged|classifie[ds]|classify|label(?:l?ed)?|assign(?:ed)?|marked|called)"

_STAGE_WORDS = {
    Stage.W: "W|wake|awake|wakefulness",
    Stage.N1: r"N1|(?<=stage\s)1",
    Stage.N2: r"N2|(?<=stage\s)2",
    Stage.N3: r"N3|(?<=stage\s)3|deep\ssleep|slow.wave\ssleep",
    Stage.R: "R|REM",
}
_STAGE = "|".join(f"(?P<{stage}>{words})" for stage, words in _STAGE_WORDS.items())
_CLAIMS = (
    re.compile(
        rf"""(?:
            \b(?:epoch(?:\s\d+)?|this|it|stage|answer|verdict|classification|result|score|patient)
              (?:\s(?:here|of\sthis\sepoch|for\sthis\sepoch))?
              (?:\s(?:is|was|remains|stays|should\sbe|must\sbe|has\sbeen)|['’]s|[*]*:)
              (?:\s(?:\w+ly|therefore|thus|now|in\sfact|best|indeed))*
          | \b(?:{SCORED}|considered|changed|set)(?:\s(?:it|this|the|epoch|stage|\d+))*
        )(?:\s(?:as|to|in|an?|the))*[\s*`"“]+(?:sleep\s)?(?:stage[\s*`]+)?
        (?:{_STAGE})(?![\w-]|\.[a-z]|['’]s|\s+rules?\b)""",
        re.IGNORECASE | re.VERBOSE,
    ),
    re.compile(
        rf"""\b(?:{_STAGE})[*`]*\s(?:is|was)\s
        (?:the\s(?:final|correct|right|assigned)\s(?:sleep\s)?stage|assigned|chosen)""",
        re.IGNORECASE | re.VERBOSE,
    ),
)
_IN_GENERAL = re.compile(
    r"(?i)\b(an|any|each|every) epoch\b|\b(an)?other stage\b|\bepochs (are|with|that)\b"
)
_DENIED = re.compile(r"(?i)(\bnot|n['’]t|\bnever|\bcannot|\bnor|\bthan)\b(\s+\w+){0,2}\s*$")
_NEIGHBOUR = re.compile(
    r"(?i)\b(?:(?:previous|preceding|prior|last|next|following|neighbou?ring) (?:epoch|one|stage)"
    r"|(?:epoch|one|stage) (?:before|after))"
)
_THE_PERSON = re.compile(r"(?i)\b(you|your|scorers?|scorings?|technician|human|review)\b")


def unsupported_stages(reply: str, facts: EpochFacts) -> Iterator[tuple[int, int, str]]:
    """Where each stands, and the objection."""
    for match in (match for claim in _CLAIMS for match in claim.finditer(reply)):
        claimed = Stage(str(match.lastgroup))
        before = sentence_before(reply, match.start(claimed))
        denied = _DENIED.search(sentence_before(reply, match.start()))
        if denied or is_supposed(before) or _IN_GENERAL.search(before):
            continue
        if objection := _objection(claimed, before, facts):
            yield *match.span(claimed), objection


def _objection(claimed: Stage, before: str, facts: EpochFacts) -> str:
    trace = facts.trace
    if _THE_PERSON.search(before) and claimed is facts.scored:
        return ""
    # In a combined staging, the rules and YASA may each have a stage of their own.
    if re.search(r"YASA|\brules\b", before) and f"{claimed} with" in trace.steps[-1].text:
        return ""
    # The last epoch that the sentence names is the one that it speaks of.
    subject = re.split(r"(?i)\b(?:this|current) (?:epoch|one)", before)[-1]
    numbers = re.findall(r"(?i)\bepoch (\d{1,6})\b", subject)
    index = int(numbers[-1]) - 1 if numbers else trace.index
    if not numbers and (neighbours := _NEIGHBOUR.findall(subject)):
        index += 1 if re.search("(?i)next|following|after", neighbours[-1]) else -1
    actual = trace.stage if index == trace.index else facts.neighbours.get(index)
    if claimed is actual:
        return ""
    return f"the trace {f'has {actual} for' if actual else 'says nothing of'} epoch {index + 1}"
