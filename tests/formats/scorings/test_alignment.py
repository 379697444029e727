"""Putting a scoring on the recording's clock and on 30 s epochs."""

from datetime import datetime

import pytest

from sleepreview.domain.errors import InputError
from sleepreview.formats.scoring import preview_scoring
from tests.formats.scorings.samples import NIGHT, SAMPLES, rows

BY_THE_CLOCK = "time,stage\n" + rows("{clock},{stage}")


@pytest.mark.parametrize("name", ["noxturnal in French", "luna by the clock"])
def test_a_scoring_that_starts_after_the_signal_is_aligned(saved, recording, name):
    night = recording(10, datetime(2016, 1, 15, 23, 57))
    preview = preview_scoring(saved(SAMPLES[name]), recording=night)
    assert " ".join(preview.scoring.hypnogram) == f"? ? {NIGHT}"
    assert (preview.offset_s, preview.scoring.events[0].onset_s) == (60, 160)
    assert "Aligned by the clock" in preview.warnings[0]


def test_a_recording_that_starts_past_midnight(stages, recording):
    assert stages(BY_THE_CLOCK, recording=recording(4, datetime(2016, 1, 16))) == "N2 N3 N3 R"


def test_a_shifted_date_falls_back_to_the_time_of_day(read, recording):
    night = recording(9, datetime(2001, 1, 1, 23, 57, 30))
    scoring = read(SAMPLES["noxturnal in French"], recording=night)
    assert " ".join(scoring.hypnogram) == f"? {NIGHT}"
    assert "same night" in scoring.warnings[0]


def test_epochs_off_the_grid_go_where_most_of_them_lies(read, recording):
    scoring = read(BY_THE_CLOCK, recording=recording(9, datetime(2016, 1, 15, 23, 57, 40)))
    assert " ".join(scoring.hypnogram) == f"? {NIGHT}"
    assert "10 s off the 30 s grid" in " ".join(scoring.warnings)


def test_clocks_that_do_not_overlap_need_an_offset(stages, recording):
    night = recording(10, datetime(2016, 1, 15, 12))
    with pytest.raises(InputError, match="do not overlap"):
        stages(BY_THE_CLOCK, recording=night)
    assert stages(BY_THE_CLOCK, recording=night, offset_s=30) == f"? {NIGHT} ?"


@pytest.mark.parametrize(
    ("epochs", "expected", "warning"), [(5, "W N1 N2 ? ?", "shorter"), (2, "W N1", "longer")]
)
def test_a_scoring_of_another_length_is_never_padded(read, recording, epochs, expected, warning):
    scoring = read("W\nN1\nN2\n", recording=recording(epochs))
    assert " ".join(scoring.hypnogram) == expected
    assert warning in scoring.warnings[0]


def test_missing_and_unordered_rows_keep_their_places(read):
    scoring = read("epoch,stage\n5,R\n1,W\n2,N1\n2,N1\n")
    assert " ".join(scoring.hypnogram) == "W N1 ? ? R"
    assert "no stage for 2 epochs" in scoring.warnings[0]


@pytest.mark.parametrize(
    ("content", "said"),
    [
        ("".join(f"{stage}\n" * 30 for stage in NIGHT.split()), "one value a second"),
        (SAMPLES["stage and end"], "the time at which it ends"),
        ("t,stage\n" + "".join(f"{i * 20},{s}\n" for i, s in enumerate("WWW12222333R")), "20 s"),
    ],
    ids=["seconds", "ends", "20 s"],
)
def test_other_steps_are_converted_and_said_so(read, content, said):
    scoring = read(content)
    assert " ".join(scoring.hypnogram) == NIGHT
    assert said in " ".join(scoring.warnings)


def test_a_timed_row_for_each_half_second(stages):
    lines = "".join(f"{i / 2},{NIGHT.split()[i // 60]}\n" for i in range(480))
    assert stages("t_s,stage\n" + lines) == NIGHT


def test_times_that_may_be_minutes_are_refused(read):
    with pytest.raises(InputError, match=r"0\.5 s apart"):
        read(SAMPLES["minutes"].replace(" [min]", ""))
    with pytest.raises(InputError, match="minutes or seconds"):
        read("onset,duration,stage\n0,12,W\n12,0.5,N1\n12.5,30,N2\n")


def test_mne_counts_from_1970_where_it_knows_no_start(stages):
    assert stages("onset,duration,description\n1970-01-01 00:01:00,30,N1\n") == "? ? N1"


def test_a_list_of_20_s_epochs_is_known_by_the_recording_or_by_the_option(stages, recording):
    assert stages("W\n" * 3 + "N2\n" * 3, epoch_s=20) == "W W N2 N2"
    found = stages("W\n" * 301 + "N2\n" * 299, recording=recording(400)).split()
    assert found == ["W"] * 201 + ["N2"] * 199


def test_epoch_numbers_without_a_header_are_no_seconds(stages):
    assert stages("3,W\n4,N1\n5,N1\n7,N2\n8,R\n") == "? ? W N1 N1 ? N2 R"
