"""Stage W."""

from sleepreview.domain.stage import Stage
from sleepreview.rules.epoch import Epoch
from sleepreview.rules.findings import when
from sleepreview.rules.limits import Limits
from sleepreview.rules.rule import Findings, our_rule, rule
from sleepreview.rules.signs import ACTIVE_EYES, ALPHA, LOW_CHIN_TONE, N2_WAVES, WAKING


@rule("W.alpha", Stage.W)
def alpha_rhythm(epoch: Epoch, limits: Limits) -> Findings:
    """The alpha rhythm fills more than half of the epoch."""
    yield epoch.fills(ALPHA, "more than", limits.alpha_share)


@rule("W.eyes", Stage.W)
def open_eyes(epoch: Epoch, limits: Limits) -> Findings:
    """Blinks, reading or rapid eye movements fill more than half of the epoch, with normal tone."""
    yield when(epoch.shows(eyes=True, chin=True))
    yield epoch.fills(ACTIVE_EYES, "more than", limits.active_eyes_share)
    yield epoch.fills(LOW_CHIN_TONE, "less than", 0.1)


@our_rule("W.waking-eeg", Stage.W)
def waking_eeg(epoch: Epoch, limits: Limits) -> Findings:
    """Alpha, fast activity, arousal and movement together fill more than half of the epoch.

    This finds wake in people with little alpha, and with the eyes open.
    """
    yield epoch.fills(WAKING, "more than", limits.waking_share)


@our_rule("W.continues", Stage.W)
def still_awake(epoch: Epoch, limits: Limits) -> Findings:
    """Wake goes on while much of the EEG is still waking, and no wave of sleep has come."""
    yield when(epoch.follows(Stage.W, Stage.UNSCORED))
    yield epoch.fills(WAKING, "more than", limits.still_waking_share)
    yield epoch.lacks(N2_WAVES)
