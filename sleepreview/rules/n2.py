"""Stage N2: its start, and how long it goes on."""

from sleepreview.domain.stage import Stage
from sleepreview.rules.epoch import AROUND_START, Epoch
from sleepreview.rules.findings import Finding, when
from sleepreview.rules.limits import Limits
from sleepreview.rules.majority import SleepMajority
from sleepreview.rules.rem import no_drowsy_eyes
from sleepreview.rules.rule import Findings, our_rule, rule
from sleepreview.rules.signs import AROUSALS, LOW_VOLTAGE, N2_WAVES, REMS


def unbroken(epoch: Epoch) -> Finding:
    since = epoch.since_last(N2_WAVES, epoch.around_start)
    if since == epoch.around_start:
        return epoch.lacks(AROUSALS, since, AROUND_START)
    return epoch.lacks(AROUSALS, since, "from the last spindle or K-complex to mid-epoch")


@rule("N2.ends-R", Stage.N2)
def ends_r(epoch: Epoch, limits: Limits) -> Findings:
    """A spindle or K-complex in the first half ends R, if there are no rapid eye movements."""
    yield when(epoch.follows(Stage.R))
    yield epoch.has(N2_WAVES, epoch.first_half, "in the first half")
    yield epoch.lacks(REMS)


@rule("N2.start", Stage.N2)
def start(epoch: Epoch, limits: Limits) -> Findings:
    """A spindle, or a K-complex without arousal, in the first half or in the half before it."""
    yield epoch.has(N2_WAVES, epoch.around_start, AROUND_START)
    yield unbroken(epoch)


@rule("N2.after-N3", Stage.N2)
def after_n3(epoch: Epoch, limits: Limits) -> Findings:
    """When slow waves fall short after N3, and no arousal came between, the stage is N2."""
    yield when(epoch.follows(Stage.N3))
    yield unbroken(epoch)


@rule("N2.continues", Stage.N2)
def continues(epoch: Epoch, limits: Limits) -> Findings:
    """N2 goes on without spindles until an arousal, or a movement and slow eye movements."""
    yield when(epoch.follows(Stage.N2))
    yield unbroken(epoch)
    yield no_drowsy_eyes(epoch)


@rule("N2.majority", Stage.N2)
def majority(epoch: Epoch, limits: Limits) -> Findings:
    """An epoch that is mostly sleep, of several stages, takes the one that lasts longest."""
    yield when(epoch.has(N2_WAVES))
    yield SleepMajority(epoch.evidence, in_n2=epoch.previous in (Stage.N2, Stage.N3))


@our_rule("N2.background", Stage.N2)
def background(epoch: Epoch, limits: Limits) -> Findings:
    """The EEG is as large and slow as in this person's N2, though no spindle was found."""
    yield when(epoch.follows(Stage.N1, Stage.N2, Stage.N3, Stage.R, Stage.UNSCORED))
    yield epoch.fills(LOW_VOLTAGE, "less than", limits.n2_background_share)
