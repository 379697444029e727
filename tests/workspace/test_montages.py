from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from sleepreview.domain.errors import InputError
from sleepreview.domain.events import Event, Events
from sleepreview.domain.montage import Filters, Montage, Pane, usual_row
from sleepreview.domain.recording import Channel, Recording
from sleepreview.domain.role import Role
from sleepreview.domain.span import Span
from sleepreview.formats.recording import open_recording
from sleepreview.workspace import montage_library as library
from sleepreview.workspace.display import Display
from sleepreview.workspace.event_display import Placement, slow_wave_total_s
from sleepreview.workspace.montage_fit import default_montage, fit_montage
from sleepreview.workspace.overview import covered_columns, peaks_by_column
from sleepreview.workspace.shown_row import ShownRow

NOISE = np.random.default_rng(0).normal(0, 20, 6000)


def night(*channels, **roles):
    noisy = (Channel.of(label, NOISE, rate_hz=100, role=role) for label, role in roles.items())
    return Recording(Path("night.edf"), 60, (*channels, *noisy))


def labels(montage, pane=Pane.MAIN):
    return [row.label for row in montage.rows if row.pane is pane]


def test_the_automatic_montage_stacks_channels_as_scorers_do():
    dead = Channel.of("dead belt", np.zeros(6000), rate_hz=100, role=Role.CHEST)
    roles = {"ecg": Role.ECG, "belt": Role.CHEST, "o": Role.EEG_OCCIPITAL, "chin": Role.CHIN}
    montage = default_montage(night(dead, **roles, f=Role.EEG_FRONTAL, e=Role.EOG_LEFT))
    assert labels(montage) == ["e", "f", "o", "chin", "ecg"]
    assert labels(montage, Pane.BREATHING) == ["belt"]
    assert [row.negative_up for row in montage.rows[:5]] == [True, True, True, False, False]


def test_a_saved_montage_finds_its_rows_by_name_by_electrodes_and_by_role():
    wanted = {
        "C4-M1": Role.EEG_CENTRAL,
        "F4-M1": Role.EEG_FRONTAL,
        "Chin": Role.CHIN,
        "ECG": Role.ECG,
    }
    saved = Montage("Ours", tuple(replace(usual_row(*row), scale=70) for row in wanted.items()))
    roles = {"EEG C4-A1": Role.EEG_CENTRAL, "F4": Role.EEG_FRONTAL, "A1": Role.REFERENCE}
    fit = fit_montage(saved, night(**roles, Menton=Role.CHIN))
    assert labels(fit.montage) == ["EEG C4-A1", "F4-A1", "Menton"]
    assert {row.scale for row in fit.montage.rows} == {70}
    assert fit.missing == ("ECG",)


def test_the_library_lists_what_it_can_and_names_what_it_cannot():
    library.save_montage(mine := Montage("a/b: ü", (usual_row("C4", Role.EEG),)))
    (library.montage_folder() / "newer.toml").write_text("version = 9")
    listing = library.list_montages()
    assert [m.montage for m in listing.montages if not m.shipped] == [mine]
    assert sum(m.shipped for m in listing.montages) == 4
    assert [Path(error.source).name for error in listing.unreadable] == ["newer.toml"]


def test_a_last_used_montage_from_a_newer_version_is_left_untouched():
    recording = night(C4=Role.EEG)
    library.remember_montage(default_montage(recording).with_negative_up(False), recording)
    [path] = (library.montage_folder() / "last-used").iterdir()
    path.write_text("version = 9")
    assert library.opening_montage(recording) == default_montage(recording)
    library.remember_montage(default_montage(recording).with_negative_up(False), recording)
    assert path.read_text("utf-8") == "version = 9"


def test_a_row_that_cannot_be_shown_changes_nothing():
    slow = Channel.of("slow", NOISE[:60], rate_hz=1, role=Role.OTHER)
    display = Display(night(slow, C4=Role.EEG))
    [shown], before = display.rows, display.montage
    for bad in ({"filters": Filters(40, 35)}, {"reference": "slow"}):
        with pytest.raises(InputError):
            display.change_row(shown, replace(shown.row, **bad))
    assert (display.montage, display.rows) == (before, (shown,))


def test_a_reference_is_subtracted():
    recording = night(C4=Role.EEG, M1=Role.REFERENCE)
    shown = ShownRow(replace(usual_row("C4", Role.EEG), reference="M1"), recording)
    assert shown.measure(Span(10, 20)).peak_to_peak == 0


def test_spo2_leaves_out_a_lost_finger_and_never_cuts_off_a_dip():
    values = np.r_[[96] * 20, [0] * 5, [72] * 35]
    oximeter = Channel.of("SpO2", values, rate_hz=1, role=Role.SPO2, unit="%")
    curve = Display(night(oximeter)).rows[0].curve(Span(0, 60), 600)
    assert [line.values[0] for line in curve.lines] == [96, 72]
    assert (curve.bottom, curve.top) == (70, 100)


def test_an_event_never_seems_to_lie_in_another_channel_s_waves():
    recording = night(F4=Role.EEG_FRONTAL, C3=Role.EEG_CENTRAL, C4=Role.EEG_CENTRAL)
    rows = [ShownRow(usual_row(c.label, c.role), recording) for c in recording.channels[:2]]
    place = Placement(rows, recording).position
    found = [place(Event("spindle", 0, 1, channel)) for channel in ("F4", "EEG C3", "C4", "")]
    assert found == [0, 1, None, 1]
    assert place(Event("arousal", 0, 5)) is None


def test_slow_waves_count_once_and_only_inside_the_epoch():
    waves = [Event("slow_wave", *times) for times in ((29, 2), (40, 2), (41, 2), (59.5, 2))]
    assert slow_wave_total_s(Events([*waves, Event("spindle", 50, 1)]), Span(30, 60)) == 4.5


def test_a_brief_peak_or_event_survives_the_night_s_overview():
    values = np.r_[np.zeros(150), 0.9, np.zeros(49), np.full(100, np.nan)]
    assert np.nan_to_num(peaks_by_column(values, 1, Span(0, 400), 4), nan=-1).tolist() == [
        0,
        0.9,
        -1,
        -1,
    ]
    brief = Events([Event("arousal", onset_s, 0) for onset_s in (10, 250, 900)])
    assert covered_columns(brief, Span(100, 400), 3).tolist() == [False, True, False]


def test_real_files_get_the_rows_that_a_scorer_expects(real_data):
    nox = default_montage(open_recording(real_data / "montages" / "nox-90-channels.edf"))
    assert labels(nox)[:6] == ["E1-M2", "E2-M1", "F3-M2", "F4-M1", "C3-M2", "C4-M1"]
    display = Display(open_recording(real_data / "nights" / "SC4001E0-PSG.edf"))
    chin = display.in_pane(Pane.MAIN)[-1]
    curve = chin.curve(Span(33000, 33030), 1000)
    assert (chin.filters, curve.bottom) == (Filters(), 0)
    assert 0.3 < curve.lines[0].values.mean() / curve.top < 1
