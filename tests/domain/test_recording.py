from pathlib import Path

import numpy as np
import pytest

from sleepreview.domain.errors import InputError
from sleepreview.domain.recording import Channel, Recording
from sleepreview.domain.role import Role


def channel(label, values, role=Role.EEG_CENTRAL, rate_hz=2.0):
    return Channel.of(label, np.array(values), rate_hz=rate_hz, role=role)


def test_reading_past_either_end_gives_nan():
    samples = channel("C4", [1, 2, 3]).read(-0.5, 2.0)
    np.testing.assert_array_equal(samples, [np.nan, 1, 2, 3, np.nan])


def test_a_derivation_replaces_its_parts():
    active, reference = channel("C4", [5, 6]), channel("M1", [1, 1], Role.REFERENCE)
    recording = Recording(Path("night"), 1.0, (active, reference), (active.minus(reference),))
    (derived,) = recording.with_role(Role.EEG_CENTRAL)
    assert (derived.label, derived.read().tolist()) == ("C4-M1", [4, 5])


def test_channels_at_different_rates_cannot_be_subtracted():
    with pytest.raises(InputError, match="rate"):
        channel("C4", [1, 2]).minus(channel("M1", [1], rate_hz=1.0))


def test_roles_are_parsed_as_people_type_them():
    assert Role.parse("EMG") is Role.CHIN
    assert Role.parse("EEG central") is Role.EEG_CENTRAL
    with pytest.raises(InputError, match="eeg_frontal"):
        Role.parse("brain")
