"""Stage N1: falling asleep, and what is left when N2 or R ends."""

from sleepreview.domain.stage import Stage
from sleepreview.rules.epoch import AROUND_START, Epoch
from sleepreview.rules.findings import Fact, when
from sleepreview.rules.limits import Limits
from sleepreview.rules.rem import after_disturbance
from sleepreview.rules.rule import Findings, our_rule, rule
from sleepreview.rules.signs import (
    AROUSALS,
    DROWSY_WAVES,
    LAMF,
    LOW_CHIN_TONE,
    SLOW_EYE_MOVEMENTS,
    WAKING,
)

_ALPHA = "this person has an alpha rhythm"
_NO_ALPHA = "this person shows little or no alpha rhythm"


@rule("N1.alpha-replaced", Stage.N1)
def alpha_replaced(epoch: Epoch, limits: Limits) -> Findings:
    """In a person with an alpha rhythm, low-amplitude mixed frequency has taken its place."""
    yield when(epoch.follows(Stage.W))
    yield when(Fact(epoch.night.generates_alpha, _ALPHA, _NO_ALPHA))
    yield epoch.fills(LAMF, "at least", limits.lamf_share)


@rule("N1.without-alpha", Stage.N1)
def without_alpha(epoch: Epoch, limits: Limits) -> Findings:
    """In a person with no alpha rhythm, vertex waves or slow eye movements begin N1."""
    yield when(epoch.follows(Stage.W))
    yield when(Fact(not epoch.night.generates_alpha, _NO_ALPHA, _ALPHA))
    yield epoch.has(DROWSY_WAVES)


@rule("N1.slowing", Stage.N1)
def slowing(epoch: Epoch, limits: Limits) -> Findings:
    """In a person with no alpha rhythm, N1 also begins when the EEG slows into the theta range."""
    yield when(epoch.follows(Stage.W))
    yield when(Fact(not epoch.night.generates_alpha, _NO_ALPHA, _ALPHA))
    yield epoch.fills(LAMF, "at least", limits.lamf_share)


@rule("N1.arousal-ends-N2", Stage.N1)
def arousal_ends_n2(epoch: Epoch, limits: Limits) -> Findings:
    """An arousal ends N2. What follows is N1, until the next spindle or K-complex."""
    yield when(epoch.follows(Stage.N2, Stage.N3))
    yield epoch.has(AROUSALS, epoch.around_start, AROUND_START)


@rule("N1.slow-eyes-after-disturbance", Stage.N1)
def slow_eyes_after_disturbance(epoch: Epoch, limits: Limits) -> Findings:
    """Slow eye movements after an arousal or a body movement end R and N2."""
    yield when(epoch.follows(Stage.R, Stage.N2))
    yield epoch.has(SLOW_EYE_MOVEMENTS, after_disturbance(epoch), "after an arousal or movement")


@rule("N1.tone-ends-R", Stage.N1)
def tone_ends_r(epoch: Epoch, limits: Limits) -> Findings:
    """R ends when chin tone is above its level in R for most of an epoch of low-amplitude EEG."""
    yield when(epoch.follows(Stage.R))
    yield when(epoch.shows(chin=True))
    yield epoch.fills(LOW_CHIN_TONE, "at most", limits.low_chin_tone_share)
    yield epoch.fills(LAMF, "at least", limits.lamf_share)


@rule("N1.continues", Stage.N1)
def continues(epoch: Epoch, limits: Limits) -> Findings:
    """N1 goes on through low-amplitude mixed frequency, until another stage shows itself."""
    yield when(epoch.follows(Stage.N1))
    yield epoch.fills(LAMF, "at least", limits.lamf_share)


@our_rule("N1.remaining", Stage.N1)
def remaining(epoch: Epoch, limits: Limits) -> Findings:
    """Sleep that meets no rule of another stage is N1."""
    yield epoch.fills(WAKING, "at most", limits.waking_share)
