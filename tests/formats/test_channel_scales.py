import numpy as np
import pytest
from numpy.testing import assert_allclose

from sleepreview.domain.errors import InputError
from sleepreview.formats.recording import open_recording
from tests.formats.edf_bytes import Signal, noise, write_edf

DIGITAL = noise(40, 100)
MICROVOLTS = DIGITAL.ravel() / 10


def stored(unit, largest, label="C4-M1", digital=DIGITAL):
    return Signal(label, digital, unit, (f"-{largest}", largest))


@pytest.mark.parametrize(
    ("unit", "largest"),
    [
        ("V", "0.003"),
        ("mV", "3"),
        ("nV", "3000000"),
        ("uV", "3000"),
        ("UV", "3000"),
        ("µV".encode("latin-1"), "3000"),
        ("µV".encode(), "3000"),
        ("\N{GREEK SMALL LETTER MU}V".encode(), "3000"),
        ("\N{GREEK SMALL LETTER MU}V".encode("shift_jis"), "3000"),
    ],
)
def test_every_voltage_gives_the_same_microvolts(tmp_path, unit, largest):
    recording = open_recording(write_edf(tmp_path, [stored(unit, largest)]))
    (channel,) = recording.channels
    assert (channel.unit, channel.scale_origin, recording.warnings) == ("uV", "header", ())
    assert_allclose(channel.read(), MICROVOLTS, atol=1e-4)
    assert channel.range == pytest.approx((-3000, 3000))


@pytest.mark.parametrize(
    ("unit", "largest", "fault"),
    [
        ("", "3000", "has no unit"),
        ("", "3", "has no unit"),
        ("uV", "0.003", "has values that are implausible"),
        ("mV", "3000", "has values that are implausible"),
        ("a.u.", "3000", "has the unit 'a.u.'"),
    ],
)
def test_a_missing_or_wrong_unit_is_estimated_and_named(tmp_path, unit, largest, fault):
    recording = open_recording(write_edf(tmp_path, [stored(unit, largest)]))
    assert recording.warnings[0].startswith(f"C4-M1 {fault}")
    assert recording.channels[0].scale_origin == "estimated"
    assert_allclose(recording.channels[0].read(), MICROVOLTS, atol=1e-3)


def test_channels_in_arbitrary_units_keep_their_proportions(tmp_path):
    signals = [stored("", "40"), stored("", "40", "F4-M1", 2 * DIGITAL)]
    central, frontal = open_recording(write_edf(tmp_path, signals)).channels
    assert 8 < central.read().std() < 20
    assert_allclose(frontal.read(), 2 * central.read(), atol=1e-3)


def test_a_dead_lead_among_good_ones_is_not_blown_up(tmp_path):
    signals = [stored("uV", "3000"), stored("uV", "3000", "F4-M1", DIGITAL // 80)]
    recording = open_recording(write_edf(tmp_path, signals))
    assert recording.warnings == ()
    assert np.std(recording.channel("F4-M1").read()) < 0.5


def test_a_given_scale_replaces_the_estimate(tmp_path):
    recording = open_recording(write_edf(tmp_path, [stored("", "30")]), scales={"c4-m1": -100})
    assert (recording.channels[0].scale_origin, recording.warnings) == ("user", ())
    assert_allclose(recording.channels[0].read(), -MICROVOLTS, atol=1e-3)


@pytest.mark.parametrize("scale", [0, np.nan, np.inf])
def test_a_useless_scale_is_refused(tmp_path, scale):
    with pytest.raises(InputError, match="not a usable scale for C4-M1"):
        open_recording(write_edf(tmp_path, [stored("", "30")]), scales={"C4-M1": scale})


def test_what_is_not_electrical_keeps_its_unit(tmp_path):
    (channel,) = open_recording(write_edf(tmp_path, [stored("mV", "3000", "Thorax")])).channels
    assert channel.unit == "mV"
    assert_allclose(channel.read(), MICROVOLTS, atol=1e-3)
