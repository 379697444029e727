"""The conditions file: what the body should do in each stage, and which epochs to flag."""

from collections.abc import Iterator
from enum import StrEnum
from functools import cache
from pathlib import Path
from typing import Annotated, Literal

from pydantic import Field, ValidationError, field_validator, model_validator

from sleepreview import paths
from sleepreview.domain.role import Role
from sleepreview.domain.stage import Stage
from sleepreview.formats.toml_settings import Settings, known_version, read_settings
from sleepreview.signals.hrv import Engine

FORMAT_VERSION = 1


class Expect(StrEnum):
    HIGHER = "higher"
    LOWER = "lower"
    CLOSEST = "closest"
    RISES = "rises"
    FALLS = "falls"
    HIGHER_AT_EDGES = "higher-at-edges"

    @property
    def is_trend(self) -> bool:
        return self in (Expect.RISES, Expect.FALLS)

    @property
    def sign(self) -> int:
        return -1 if self in (Expect.LOWER, Expect.FALLS) else 1


class SignalSpec(Settings):
    """In a recording, a signal is the mean of the `channel` with this label, or with this `role`.

    A value outside `lowest` to `highest` is left out, with those that are `spoiled_with` it.
    """

    title: str = ""
    group: str = ""
    unit: str = ""
    columns: tuple[str, ...] = ()
    channel: str = ""
    role: Role | None = None
    lowest: float | None = None
    highest: float | None = None
    spoiled_with: str = ""


class Condition(Settings):
    """`stage` is set against each of `than`."""

    name: str = Field(min_length=1)
    text: str = ""
    signal: str
    stage: Stage
    expect: Expect
    than: tuple[Stage, ...] = ()
    to: Stage | None = None
    measure: Literal["mean", "median", "frequency"] = "mean"

    @field_validator("than", mode="before")
    @classmethod
    def _one_or_many(cls, value: object) -> object:
        return [value] if isinstance(value, str) else value

    @property
    def stages(self) -> tuple[Stage, ...]:
        """Those that it is about. Against many stages or all sleep, that is only its own."""
        if self.to:
            return self.stage, self.to
        is_pair = len(self.than) == 1 and self.than != (Stage.SLEEP,)
        return (self.stage, *self.than) if is_pair else (self.stage,)

    def side_of(self, stage: Stage) -> int:
        """1 for a stage within its own, -1 for one that it is set against, else 0."""
        return 1 if self.stage.covers(stage) else -any(other.covers(stage) for other in self.than)


class FlagRule(Settings):
    condition: str
    stages: tuple[Stage, ...] = Field(min_length=1)
    beyond: float = Field(0.95, ge=0.5, lt=1)
    past: float = Field(0.5, ge=0, le=1)
    before_s: float = Field(0, ge=0, le=3600)
    severity: float = Field(1.0, gt=0, le=1)


class HrvSettings(Settings):
    window_s: float = Field(default=150, ge=30, le=600)
    engine: Engine = "scipy"


class Conditions(Settings):
    version: Annotated[int, known_version(FORMAT_VERSION)] = FORMAT_VERSION
    fewest_epochs: int = Field(3, ge=1)
    trend_share: float = Field(0.5, gt=0, le=1)
    shortest_bout_epochs: int = Field(4, ge=2)
    significance: float | None = Field(None, gt=0, lt=1)
    codes: dict[str, Stage] = Field(default_factory=dict)
    hrv: HrvSettings = HrvSettings()
    signals: dict[str, SignalSpec]
    conditions: tuple[Condition, ...] = Field(alias="condition", min_length=1)
    flags: tuple[FlagRule, ...] = Field((), alias="flag")

    @model_validator(mode="after")
    def _parts_fit_together(self) -> "Conditions":
        for location, problem in _mistakes(self):
            # Raised in this form it keeps its location, from which its line is found.
            raise ValidationError.from_exception_data(
                "Conditions",
                [{"type": "value_error", "loc": location, "input": "", "ctx": {"error": problem}}],
            )
        return self

    def named(self, name: str) -> Condition:
        return next(condition for condition in self.conditions if condition.name == name)

    def title(self, signal: str) -> str:
        return self.signals[signal].title or signal

    def with_hrv(self, **changes: object) -> "Conditions":
        """A change that is None is no change."""
        given = {name: value for name, value in changes.items() if value is not None}
        return self.model_copy(update={"hrv": self.hrv.model_copy(update=given)})


def shipped_conditions_path() -> Path:
    return paths.resource("conditions.toml")


def load_conditions(path: Path | None = None) -> Conditions:
    """The file takes the place of the shipped one. Raises `InputError` with a mistake's line."""
    return _shipped() if path is None else read_settings(path, Conditions)


@cache
def _shipped() -> Conditions:
    return load_conditions(shipped_conditions_path())


def _mistakes(file: Conditions) -> Iterator[tuple[tuple[str | int, ...], str]]:
    no_signal = f"is not among the signals ({', '.join(file.signals)})"
    for name, spec in file.signals.items():
        if spec.spoiled_with and spec.spoiled_with not in file.signals:
            yield ("signals", name, "spoiled_with"), f"{spec.spoiled_with!r} {no_signal}"
        if spec.lowest is not None and spec.highest is not None and spec.lowest >= spec.highest:
            yield ("signals", name, "highest"), "is not above lowest"
    names = [condition.name for condition in file.conditions]
    for at, condition in enumerate(file.conditions):
        if condition.signal not in file.signals:
            yield ("condition", at, "signal"), f"{condition.signal!r} {no_signal}"
        if names.index(condition.name) < at:
            yield ("condition", at, "name"), "an earlier condition has this name"
        yield from ((("condition", at, key), text) for key, text in _in_condition(condition))
    for at, rule in enumerate(file.flags):
        if rule.condition not in names:
            yield ("flag", at, "condition"), f"no condition is named {rule.condition!r}"
        elif (condition := file.named(rule.condition)).expect in _WITHOUT_FLAGS:
            yield ("flag", at, "condition"), f"one epoch cannot contradict '{condition.expect}'"
        elif {condition.side_of(stage) for stage in rule.stages} not in ({1}, {-1}):
            yield ("flag", at, "stages"), "must all be on one side of the condition"


_WITHOUT_FLAGS = (Expect.CLOSEST, Expect.HIGHER_AT_EDGES)


def _in_condition(condition: Condition) -> Iterator[tuple[str, str]]:
    expect = condition.expect
    if expect.is_trend == bool(condition.than):
        yield "than", f"has no meaning with '{expect}'" if condition.than else "is missing"
    if (expect is Expect.CLOSEST) != bool(condition.to):
        yield "to", "is only for 'closest'" if condition.to else "is missing"
    if Stage.UNSCORED in (condition.stage, condition.to, *condition.than):
        yield "stage", "unscored epochs cannot be tested"
    if expect is not Expect.HIGHER_AT_EDGES and any(map(condition.stage.covers, condition.than)):
        yield "than", f"sets {condition.stage} against itself"
