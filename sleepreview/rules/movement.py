"""Epochs that cannot be read: no signal, or a major body movement."""

from sleepreview.domain.stage import Stage
from sleepreview.rules.epoch import Epoch
from sleepreview.rules.findings import Fact, Finding, when
from sleepreview.rules.limits import Limits
from sleepreview.rules.rule import Findings, Rule, our_rule, rule
from sleepreview.rules.signs import ALPHA, FAST, MOVEMENT


@our_rule("unscored.outside", Stage.UNSCORED)
def outside(epoch: Epoch, limits: Limits) -> Findings:
    """The epoch lies outside the stretch that was analysed."""
    text = "outside the stretch that was analysed"
    yield when(Fact(epoch.index not in epoch.night.indices, text, f"not {text}"))


@our_rule("unscored.no-eeg", Stage.UNSCORED)
def no_eeg(epoch: Epoch, limits: Limits) -> Findings:
    """For more than half of the epoch, every EEG is missing, flat, clipped or swamped by mains."""
    lost = not epoch.night.has_eeg[epoch.index]
    yield when(Fact(lost, "no EEG has a usable signal for half of the epoch", "an EEG works"))


def major_movement(epoch: Epoch, limits: Limits) -> Finding:
    return when(epoch.fills(MOVEMENT, "more than", limits.movement_share))


@rule("W.movement-with-alpha", Stage.W)
def movement_with_alpha(epoch: Epoch, limits: Limits) -> Findings:
    """Movement hides more than half of the epoch, and some alpha rhythm shows."""
    yield major_movement(epoch, limits)
    yield epoch.fills(ALPHA, "more than", 0)


@rule("W.movement-beside-wake", Stage.W)
def movement_beside_wake(epoch: Epoch, limits: Limits) -> Findings:
    """Movement hides more than half of the epoch, and the epoch before or after it is W."""
    yield major_movement(epoch, limits)
    awake = epoch.previous is Stage.W or _next_stage(epoch, limits) is Stage.W
    yield Fact(awake, "the epoch before or after is W", "neither neighbouring epoch is W")


@our_rule("W.movement-with-fast-activity", Stage.W)
def movement_with_fast_activity(epoch: Epoch, limits: Limits) -> Findings:
    """Movement hides more than half of the epoch, and waking fast activity fills nearly all of it.

    It stands in for the alpha rhythm, which muscle hides and some people lack.
    """
    yield major_movement(epoch, limits)
    yield epoch.fills(FAST, "more than", 0.9)


def as_the_next_epoch(stage: Stage) -> Rule:
    @rule(f"{stage}.movement-as-next", stage)
    def movement_within_sleep(epoch: Epoch, limits: Limits) -> Findings:
        """Movement hides more than half of an epoch within sleep: it takes the next one's stage."""
        yield major_movement(epoch, limits)
        text = f"the next epoch is {(following := _next_stage(epoch, limits))}"
        yield when(Fact(following is stage, text, f"{text}, not {stage}"))

    return movement_within_sleep


def _next_stage(epoch: Epoch, limits: Limits) -> Stage:
    """A run of hidden epochs takes the stage of the first one after it that can be told."""
    for later in epoch.following(epoch.previous):
        if not major_movement(later, limits).met:
            return epoch.stage_of(later)
        if any(r.holds(later, limits) for r in (movement_with_alpha, movement_with_fast_activity)):
            return Stage.W
    return Stage.UNSCORED
