"""Stage R: where it is certain, and how far it reaches from there."""

from sleepreview.domain.span import Span
from sleepreview.domain.stage import EPOCH_S, Stage
from sleepreview.rules.epoch import Epoch
from sleepreview.rules.findings import Fact, Finding, when
from sleepreview.rules.limits import Limits
from sleepreview.rules.rule import Findings, our_rule, rule
from sleepreview.rules.signs import (
    AROUSALS,
    HALF_S,
    LOW_CHIN_TONE,
    LOW_VOLTAGE,
    MOVEMENT,
    N2_WAVES,
    REMS,
    SLOW_EYE_MOVEMENTS,
    WAKING,
)


def low_tone(epoch: Epoch, limits: Limits) -> Finding:
    return epoch.fills(LOW_CHIN_TONE, "more than", limits.low_chin_tone_share)


def low_voltage(epoch: Epoch, limits: Limits) -> Finding:
    return epoch.fills(LOW_VOLTAGE, "at least", limits.lamf_share)


def after_disturbance(epoch: Epoch) -> Span:
    """From the last arousal or movement around the epoch's start to its end. Empty without one."""
    stop_s = epoch.start_s + EPOCH_S
    signs = (AROUSALS, MOVEMENT)
    found = [e for sign in signs for e in epoch.evidence.beginning(sign, epoch.around_start)]
    return Span(max((event.end_s for event in found), default=stop_s), stop_s)


def no_drowsy_eyes(epoch: Epoch) -> Finding:
    return epoch.lacks(SLOW_EYE_MOVEMENTS, after_disturbance(epoch), "after an arousal or movement")


@our_rule("R.despite-alpha", Stage.R)
def despite_alpha(epoch: Epoch, limits: Limits) -> Findings:
    """R sleep may carry alpha and fast waves. With the chin low and no arousal, it is not wake."""
    yield when(epoch.shows(chin=True))
    yield when(epoch.follows(Stage.R, Stage.N2))
    yield when(epoch.fills(WAKING, "more than", limits.waking_share))
    yield epoch.fills(LOW_CHIN_TONE, "at least", 0.9)
    since = Span(epoch.start_s - HALF_S, epoch.start_s + EPOCH_S)
    yield epoch.lacks(AROUSALS, since, "in this epoch or the half before it")
    if epoch.night.has_eog[epoch.index]:
        yield epoch.rate_nearby(REMS, "more than", 0, minutes=5)
    else:
        yield epoch.follows(Stage.R)


@rule("R.definite", Stage.R)
def definite(epoch: Epoch, limits: Limits) -> Findings:
    """Low-voltage EEG without spindles or K-complexes, low chin tone, and rapid eye movements."""
    yield when(epoch.shows(eyes=True, chin=True))
    yield low_voltage(epoch, limits)
    yield epoch.lacks(N2_WAVES)
    yield low_tone(epoch, limits)
    yield epoch.has(REMS)


@rule("R.continues", Stage.R)
def continues(epoch: Epoch, limits: Limits) -> Findings:
    """R goes on without eye movements, while the EEG and the chin stay low and nothing ends it."""
    yield when(epoch.follows(Stage.R))
    yield when(epoch.shows(chin=True))
    yield low_voltage(epoch, limits)
    yield low_tone(epoch, limits)
    yield epoch.lacks(N2_WAVES, epoch.first_half, "in the first half")
    yield no_drowsy_eyes(epoch)


@rule("R.despite-spindles", Stage.R)
def despite_spindles(epoch: Epoch, limits: Limits) -> Findings:
    """With low chin tone, a spindle or K-complex does not end R if eye movements follow it."""
    yield when(epoch.follows(Stage.R))
    yield when(epoch.shows(eyes=True, chin=True))
    yield when(epoch.has(N2_WAVES))
    yield low_tone(epoch, limits)
    after_s = epoch.since_last(N2_WAVES, epoch.first_half).start_s
    yield epoch.has(REMS, Span(after_s, epoch.start_s + EPOCH_S), "after it")


@rule("R.leads-in", Stage.R)
def leads_in(epoch: Epoch, limits: Limits) -> Findings:
    """R reaches back from a definite epoch, through low-voltage EEG with low chin tone."""
    yield when(epoch.shows(eyes=True, chin=True))
    yield when(low_tone(epoch, limits))
    yield from _without_eye_movements(epoch, limits)
    yield _definite_r_ahead(epoch, limits)


def _without_eye_movements(epoch: Epoch, limits: Limits) -> Findings:
    yield low_voltage(epoch, limits)
    yield epoch.lacks(N2_WAVES)
    yield epoch.lacks(AROUSALS)
    if epoch.previous is Stage.W:
        yield epoch.lacks(SLOW_EYE_MOVEMENTS)


def _definite_r_ahead(epoch: Epoch, limits: Limits) -> Finding:
    no = "no definite R follows without a break"
    for later in epoch.following(Stage.R):
        if definite.holds(later, limits):
            rems = later.has(REMS).events
            return Fact(True, f"epoch {later.index + 1} is definite R, with no break", no, rems)
        alike = (low_tone(later, limits), *_without_eye_movements(later, limits))
        if not all(finding.met for finding in alike):
            break
    return Fact(False, "", no)


@our_rule("R.surrounded", Stage.R)
def surrounded(epoch: Epoch, limits: Limits) -> Findings:
    """One stray spindle or chin twitch does not break minutes of R on every side."""
    yield when(epoch.shows(chin=True))
    yield when(epoch.follows(Stage.R))
    yield epoch.fills(LOW_CHIN_TONE, "more than", limits.low_chin_tone_share / 2)
    yield epoch.fills_nearby(LOW_CHIN_TONE, "more than", limits.low_chin_tone_share, minutes=3)
    yield epoch.fills_nearby(LOW_VOLTAGE, "at least", limits.lamf_share, minutes=3)
    yield epoch.rate_nearby(N2_WAVES, "at most", limits.nearby_n2_waves_per_min, minutes=3)
    yield no_drowsy_eyes(epoch)


@our_rule("R.by-eyes", Stage.R)
def by_eyes(epoch: Epoch, limits: Limits) -> Findings:
    """Minutes of rapid eye movements on a flat, sleeping EEG are R, if the chin says nothing.

    This serves where the chin EMG is missing or noisy, and in R without atonia.
    """
    yield when(epoch.shows(eyes=True))
    yield when(low_voltage(epoch, limits))
    yield when(_could_enter_r(epoch))
    yield epoch.fills_nearby(LOW_CHIN_TONE, "less than", limits.low_chin_tone_share, minutes=5)
    yield epoch.rate_nearby(REMS, "at least", limits.nearby_rems_per_min, minutes=5)
    yield from _flat_sleeping_eeg(epoch, limits, minutes=5)


@our_rule("R.by-chin", Stage.R)
def by_chin(epoch: Epoch, limits: Limits) -> Findings:
    """Minutes of low chin tone on a flat, sleeping EEG are R, even with no eye movement."""
    yield when(epoch.shows(chin=True))
    yield when(low_tone(epoch, limits))
    yield when(_could_enter_r(epoch))
    yield low_voltage(epoch, limits)
    yield epoch.lacks(N2_WAVES)
    yield no_drowsy_eyes(epoch)
    yield epoch.fills_nearby(LOW_CHIN_TONE, "more than", limits.low_chin_tone_share, 3, ahead=True)
    yield from _flat_sleeping_eeg(epoch, limits, minutes=3, ahead=True)
    if epoch.night.has_eog[epoch.index]:
        yield epoch.rate_nearby(REMS, "more than", 0, minutes=10)


@our_rule("R.by-eeg", Stage.R)
def by_eeg(epoch: Epoch, limits: Limits) -> Findings:
    """Without a chin EMG, five flat minutes that come out of sleep are R, since N1 is brief."""
    yield when(epoch.shows(chin=False))
    yield when(low_voltage(epoch, limits))
    yield when(_could_enter_r(epoch))
    yield epoch.lacks(N2_WAVES)
    yield from _flat_sleeping_eeg(epoch, limits, minutes=5, ahead=True)
    if epoch.night.has_eog[epoch.index]:
        yield epoch.rate_nearby(REMS, "more than", 0, minutes=10)


@our_rule("R.continues-without-chin", Stage.R)
def continues_without_chin(epoch: Epoch, limits: Limits) -> Findings:
    """Without a chin EMG, R goes on while the EEG stays flat and spindles stay rare."""
    yield when(epoch.shows(chin=False))
    yield when(epoch.follows(Stage.R))
    yield epoch.fills_nearby(LOW_VOLTAGE, "at least", limits.lamf_share, minutes=2)
    yield epoch.rate_nearby(N2_WAVES, "at most", limits.nearby_n2_waves_per_min, minutes=2)


def _could_enter_r(epoch: Epoch) -> Finding:
    """R comes out of N2, or comes back after a short break. Drowsiness after wake is not R."""
    back = epoch.recently((Stage.R,), minutes=3)
    if back.met or epoch.previous is Stage.W:
        return back
    return epoch.recently((Stage.N2, Stage.N3), minutes=2)


def _flat_sleeping_eeg(
    epoch: Epoch, limits: Limits, minutes: float, *, ahead: bool = False
) -> Findings:
    most_waves = limits.nearby_n2_waves_per_min
    yield epoch.fills_nearby(
        LOW_VOLTAGE, "at least", limits.nearby_lamf_share, minutes, ahead=ahead
    )
    yield epoch.fills_nearby(WAKING, "less than", limits.nearby_waking_share, minutes, ahead=ahead)
    yield epoch.rate_nearby(N2_WAVES, "at most", most_waves, minutes, ahead=ahead)
