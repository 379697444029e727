from datetime import datetime
from pathlib import Path

import pytest

from sleepreview.domain.errors import InputError
from sleepreview.domain.recording import Recording
from sleepreview.workspace.channel_words import parse_scale
from sleepreview.workspace.places_in_time import index_for

NIGHT = Recording(Path("night.edf"), 8 * 3600, (), start=datetime(2020, 1, 1, 23, 0))


@pytest.mark.parametrize(
    ("typed", "index"),
    [
        (" 412 ", 411),
        ("01:26", 292),
        ("1h26", 292),
        ("11:30 pm", 60),
        ("+2:30", 300),
        ("900 s", 30),
    ],
)
def test_a_place_is_an_epoch_or_a_time(typed, index):
    assert index_for(typed, NIGHT) == index


@pytest.mark.parametrize("typed", ["", "0", "961", "12:00", "1:75", "soon", "-3"])
def test_a_place_outside_the_night_is_refused(typed):
    with pytest.raises(InputError):
        index_for(typed, NIGHT)


@pytest.mark.parametrize(
    ("typed", "scale"), [("62.5", 62.5), ("0,125", 0.125), ("-1", -1), ("mV", 1000), ("1e6", 1e6)]
)
def test_a_scale_is_a_number_or_a_unit(typed, scale):
    assert parse_scale("EEG", typed) == scale


@pytest.mark.parametrize("typed", ["0", "nan", "inf", "1,000", "5 apples"])
def test_a_doubtful_scale_is_refused(typed):
    with pytest.raises(InputError):
        parse_scale("EEG", typed)
