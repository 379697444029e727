"""The blind audit of a method against a night's scorers, kept in the night's review."""

from collections.abc import Iterator, Sequence
from enum import StrEnum
from random import Random
from typing import Literal

from pydantic import ValidationError

from sleepreview.domain.errors import Unavailable
from sleepreview.domain.stage import AASM_STAGES, Stage
from sleepreview.formats.results import csv_text
from sleepreview.formats.toml_settings import Settings
from sleepreview.measures.consensus import sleep_period
from sleepreview.workspace.teaching.fields import FORMAT_VERSION, Version
from sleepreview.workspace.teaching.reference import Reference
from sleepreview.workspace.workspace import Workspace

METHODS = ("rules", "published")
USUAL_SIZE = 20
HIGH_AGREEMENT = 0.8
LOW_AGREEMENT = 0.7
QUESTIONS = {
    "annotations_correct": "Are the waves that the method found correct?",
    "rule_correct": "Given those waves, is the rule that it applied correct?",
    "definite_correct": "Is it right to call this {} epoch?",
}
Reply = Literal["yes", "no", "n/a"]

_NAMESPACE = "audit"
_NEEDS_SCORING = "An audit needs a scoring of this night, and better several. Import one."
# These rest on the epoch's own waves. Every other rule leans on the stages around it.
_DEFINITE_RULES = {
    *("W.alpha", "W.eyes", "W.waking-eeg", "W.movement-with-alpha"),
    *("W.movement-with-fast-activity", "N3.slow-waves", "R.definite", "N2.start"),
    *(f"published.{stage}" for stage in AASM_STAGES),
}


class Category(StrEnum):
    CLEAR_BUT_MISSED = "scorers agree, method differs"
    DIVIDED_BUT_MATCHED = "scorers divided, method matches"


class Item(Settings):
    """A sampled epoch as it stood then, and what the reviewer has said about it."""

    epoch: int
    category: Category
    consensus: Stage
    agreement_ratio: float
    scorers: int
    method_stage: Stage
    rule: str
    definite: bool
    reviewer_stage: Stage | None = None
    replies: tuple[Reply, ...] = ()

    @property
    def done(self) -> bool:
        return len(self.replies) == len(QUESTIONS)

    @property
    def may_skip(self) -> bool:
        """With the waves wrong, the other two questions need not apply."""
        return self.replies[:1] == ("no",)

    @property
    def questions(self) -> list[str]:
        kind = "a definite" if self.definite else "a transition"
        return [question.format(kind) for question in QUESTIONS.values()]


class Audit(Settings):
    version: Version
    reviewer: str
    method: str
    seed: int
    size: int
    items: tuple[Item, ...]

    @property
    def key(self) -> str:
        return f"{self.method}/{self.seed}/{self.size}/{self.reviewer}"

    @property
    def position(self) -> int | None:
        """Of the first item that is not done."""
        return next((at for at, item in enumerate(self.items) if not item.done), None)

    def with_item(self, position: int, **changes: object) -> "Audit":
        items = list(self.items)
        items[position] = items[position].model_copy(update=changes)
        return self.model_copy(update={"items": tuple(items)})


def candidates(reference: Reference) -> dict[Category, list[int]]:
    """Within the scorers' sleep period. A single scorer leaves the second category empty."""
    found: dict[Category, list[int]] = {category: [] for category in Category}
    voted, ratio = reference.vote.hypnogram, reference.vote.ratio
    for index in sleep_period([side.hypnogram for side in reference.scorers]):
        if reference.can_ask(index) and voted[index] in AASM_STAGES:
            matches = reference.staged[index] is voted[index]
            if ratio[index] >= HIGH_AGREEMENT and not matches:
                found[Category.CLEAR_BUT_MISSED].append(index)
            elif ratio[index] < LOW_AGREEMENT and matches:
                found[Category.DIVIDED_BUT_MATCHED].append(index)
    return found


def supply_text(reference: Reference) -> str:
    first, second = map(len, candidates(reference).values())
    match len(reference.scorers):
        case 0:
            return _NEEDS_SCORING
        case 1:
            return f"Epochs in category 1: {first}. Category 2 needs several scorers; there is one."
        case count:
            return (
                f"With {count} scorers, category 1 has {first} epochs and category 2 has {second}."
            )


def draw_audit(reference: Reference, reviewer: str, seed: int, size: int = USUAL_SIZE) -> Audit:
    """Half from each category, as far as each has epochs, in an order that hides which."""
    if not reference.scorers:
        raise Unavailable(_NEEDS_SCORING)
    rng, ranked = Random(seed), []
    for category, indices in candidates(reference).items():
        # Only `random` is promised to give the same numbers in every Python.
        ranked += [
            (n, category, i) for n, i in enumerate(sorted(indices, key=lambda _: rng.random()))
        ]
    if not ranked:
        raise Unavailable("No epoch of this night falls in either category of the audit.")
    sample = sorted(sorted(ranked)[:size], key=lambda _: rng.random())
    return Audit(
        version=FORMAT_VERSION,
        reviewer=reviewer,
        method=reference.analysis.method,
        seed=seed,
        size=size,
        items=tuple(_item(reference, category, index) for _, category, index in sample),
    )


def stored_audits(workspace: Workspace) -> dict[str, Audit]:
    """By key. One that a newer release wrote is left out, and left alone."""
    audits = {}
    for key, value in workspace.values.all(_NAMESPACE).items():
        try:
            audits[key] = Audit.model_validate(value)
        except ValidationError:
            continue
    return audits


def resumed(workspace: Workspace, drawn: Audit) -> Audit:
    """The same reviewer's earlier audit with this method, seed and size, or else `drawn`."""
    earlier = stored_audits(workspace).get(drawn.key)
    if earlier is None and workspace.values.get(_NAMESPACE, drawn.key) is not None:
        raise Unavailable("A newer release made the audit with this seed. Choose another seed.")
    return earlier or drawn


def store_audit(workspace: Workspace, audit: Audit) -> bool:
    text = f"Blind audit by {audit.reviewer}, seed {audit.seed}"
    value = audit.model_dump(mode="json")
    return workspace.values.put(_NAMESPACE, audit.key, value, text=text, undoable=False)


def summary_rows(audit: Audit) -> list[list[str]]:
    """A header, then counts over the epochs that are done."""
    done = [item for item in audit.items if item.done]
    agreed = [item for item in done if item.reviewer_stage is item.method_stage]
    differed = [item for item in done if item.reviewer_stage is not item.method_stage]
    rows = [
        ["You and the method", "agree", "differ"],
        ["Epochs", *(f"{len(g)}" for g in (agreed, differed))],
    ]
    titles = ("Waves correct", "Rule correct", "Definite or not, correct")
    for number, title in enumerate(titles):
        replies = ([item.replies[number] for item in group] for group in (agreed, differed))
        rows.append([title, *(_count([r == "yes" for r in rs if r != "n/a"]) for rs in replies)])
    for title, test in (
        ("All three correct", lambda item: set(item.replies) == {"yes"}),
        ("You match the scorers", lambda item: item.reviewer_stage is item.consensus),
        ("From category 1", lambda item: item.category is Category.CLEAR_BUT_MISSED),
    ):
        rows.append([title, *(_count(list(map(test, group))) for group in (agreed, differed))])
    return rows


def audit_csv(audits: Sequence[Audit]) -> str:
    fields = [name for name in Item.model_fields if name != "replies"]

    def rows() -> Iterator[list[object]]:
        for audit in audits:
            # An epoch that is yet to be scored would no longer be blind.
            for item in (item for item in audit.items if item.reviewer_stage):
                values = item.model_dump() | {"definite": int(item.definite)}
                replies = [*item.replies, *[""] * (len(QUESTIONS) - len(item.replies))]
                yield [audit.reviewer, audit.method, audit.seed, *map(values.get, fields), *replies]

    return "\ufeff" + csv_text(["reviewer", "method", "seed", *fields, *QUESTIONS], rows())


def _count(marks: Sequence[bool]) -> str:
    return f"{sum(marks)} of {len(marks)}" if marks else "–"


def _item(reference: Reference, category: Category, index: int) -> Item:
    rule = reference.analysis.staging.rules[index]
    return Item(
        epoch=index + 1,
        category=category,
        consensus=reference.vote.hypnogram[index],
        agreement_ratio=round(float(reference.vote.ratio[index]), 3),
        scorers=int(reference.vote.votes[index].sum()),
        method_stage=reference.staged[index],
        rule=rule,
        definite=rule in _DEFINITE_RULES,
    )
