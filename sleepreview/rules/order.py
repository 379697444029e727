"""The order in which the rules are tried. The first that holds gives the stage."""

from sleepreview.domain.stage import Stage
from sleepreview.rules import movement, n1, n2, n3, rem, wake

RULES = (
    movement.outside,
    movement.no_eeg,
    movement.movement_with_alpha,
    movement.movement_beside_wake,
    movement.movement_with_fast_activity,
    *map(movement.as_the_next_epoch, (Stage.N1, Stage.N2, Stage.N3, Stage.R)),
    rem.despite_alpha,
    wake.alpha_rhythm,
    wake.open_eyes,
    wake.waking_eeg,
    n3.slow_wave_sleep,
    n3.continues,
    rem.definite,
    rem.continues,
    rem.despite_spindles,
    wake.still_awake,
    rem.leads_in,
    rem.surrounded,
    rem.by_eyes,
    rem.by_chin,
    rem.by_eeg,
    rem.continues_without_chin,
    n2.ends_r,
    n2.start,
    n2.after_n3,
    n2.continues,
    n2.majority,
    n2.background,
    n1.alpha_replaced,
    n1.without_alpha,
    n1.slowing,
    n1.arousal_ends_n2,
    n1.slow_eyes_after_disturbance,
    n1.tone_ends_r,
    n1.continues,
    # It holds wherever `wake.waking_eeg` does not, so every epoch gets a stage.
    n1.remaining,
)
