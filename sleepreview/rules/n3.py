"""Stage N3."""

from sleepreview.domain.stage import Stage
from sleepreview.rules.epoch import Epoch
from sleepreview.rules.findings import when
from sleepreview.rules.limits import Limits
from sleepreview.rules.rule import Findings, our_rule, rule
from sleepreview.rules.signs import AROUSALS, SLOW_WAVES


@rule("N3.slow-waves", Stage.N3)
def slow_wave_sleep(epoch: Epoch, limits: Limits) -> Findings:
    """Slow waves fill at least a fifth of the epoch."""
    yield epoch.fills(SLOW_WAVES, "at least", limits.slow_wave_share)


@our_rule("N3.continues", Stage.N3)
def continues(epoch: Epoch, limits: Limits) -> Findings:
    """Within deep sleep, an epoch that falls just short of slow waves stays N3."""
    yield when(epoch.follows(Stage.N3))
    yield epoch.fills(SLOW_WAVES, "at least", limits.continued_slow_wave_share)
    yield epoch.fills_nearby(SLOW_WAVES, "at least", limits.slow_wave_share, minutes=3)
    yield epoch.lacks(AROUSALS)
