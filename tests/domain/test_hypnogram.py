from sleepreview.domain.hypnogram import Bout, Hypnogram
from sleepreview.domain.stage import Stage, epoch_count


def night(text):
    return Hypnogram.of(text.split())


def test_a_coarse_stage_masks_the_stages_within_it():
    stages = night("W N1 N3 R ? NREM S")
    assert stages.mask(Stage.NREM).tolist() == [0, 1, 1, 0, 0, 1, 0]
    assert stages.mask(Stage.SLEEP).tolist() == [0, 1, 1, 1, 0, 1, 1]


def test_differences_skip_unscored_epochs_and_coarser_agreement():
    assert night("W N2 N2 ? R").differences(night("N1 NREM N2 W NREM")) == [0, 4]


def test_fitting_never_pads_with_a_stage():
    assert night("W N2").fitted(3) == night("W N2 ?")
    assert night("W N2").fitted(1) == night("W")


def test_bouts():
    assert night("W W N2").bouts() == [Bout(Stage.W, 0, 2), Bout(Stage.N2, 2, 3)]


def test_a_short_last_epoch_counts_but_rounding_noise_does_not():
    assert epoch_count(61.0) == 3
    assert epoch_count(60.00000001) == 2
