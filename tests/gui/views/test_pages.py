from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from PySide6.QtCore import QPoint
from PySide6.QtWidgets import QInputDialog

from sleepreview.domain.errors import InputError
from sleepreview.domain.events import Event, Events
from sleepreview.domain.montage import Filters, Pane
from sleepreview.domain.recording import Channel, Recording
from sleepreview.domain.role import Role
from sleepreview.domain.span import Span
from sleepreview.gui.views.montage_dialog import MontageDialog
from sleepreview.gui.views.pages import pages_of
from sleepreview.gui.views.scene import Scene
from sleepreview.gui.views.signal_view import SignalView


def lone_view(qtbot, channel, **more):
    qtbot.addWidget(view := SignalView(Recording(Path("night.edf"), 30, (channel,), **more)))
    view.resize(900, 400)
    return view


def eeg(samples):
    return Channel.of("F4", samples, rate_hz=100, role=Role.EEG_FRONTAL)


def ink_rows(view, time_s):
    """The heights at which a wave crosses this time."""
    image, frame = view.grab().toImage(), view.frame
    x, heights = round(frame.time.x(time_s)), range(frame.rows_top, frame.rows_bottom)
    return [y for y in heights if image.pixelColor(x, y).value() < 170]


def test_a_negative_wave_of_37_5_uv_touches_the_upper_guide(qtbot):
    view = lone_view(qtbot, eeg(-37.5 * np.sin(2 * np.pi * np.arange(3000) / 100)))
    [wave] = view.waves
    assert wave.y(-37.5) < wave.rect.center().y()
    assert min(ink_rows(view, 10.25)) == pytest.approx(wave.y(-37.5), abs=1.5)


def test_no_line_is_drawn_across_a_gap(qtbot):
    samples = np.r_[np.zeros(1000), np.full(1000, np.nan), np.zeros(1000)]
    view = lone_view(qtbot, eeg(samples), gaps=(Span(10, 20),))
    assert [bool(ink_rows(view, time_s)) for time_s in (5.5, 11.5, 25.5)] == [True, False, True]


def test_a_drive_that_went_away_is_said_on_the_page_until_it_is_back(qtbot):
    plugged = []

    def source(first, last):
        if not plugged:
            raise InputError("night.edf", "can no longer be read")
        return np.zeros(last - first, np.float32)

    view = lone_view(qtbot, replace(eeg(np.zeros(3000)), source=source))
    assert not view.grab().isNull()
    assert view.waves == []
    plugged.append(True)
    view.show_scene(Scene(Span(0, 30)))
    assert len(view.waves) == 1


def test_a_long_state_leaves_the_waves_unshaded_until_it_is_highlighted(qtbot):
    view = lone_view(qtbot, eeg(np.zeros(3000)))
    events, point = (
        Events([Event("lamf", 0, 30, "F4")]),
        QPoint(round(view.frame.time.x(15.5)), 100),
    )
    view.show_scene(Scene(Span(0, 30), tuple(events)))
    assert view.grab().toImage().pixelColor(point).name() == "#ffffff"
    view.show_scene(Scene(Span(0, 30), tuple(events), highlighted=frozenset({events[0].id})))
    assert view.grab().toImage().pixelColor(point).name() != "#ffffff"


def test_gain_keys_act_on_the_selected_channel_or_on_all(pages, press):
    def scales():
        return [shown.scale for shown in pages.display.rows[:2]]

    assert scales() == [100, 100]
    press("Up")
    assert scales() == [70, 70]
    press("Ctrl+Down", "Down", "Down")
    assert scales() == [150, 70]


def test_each_pane_has_its_own_page_length(pages, view, workspace, press, pick):
    below = pages.views[Pane.BREATHING]
    workspace.cursor.go_to(10)
    assert (view.scene.page, below.scene.page) == ((300, 330), (180, 480))
    pick("Breathing and legs", "2 min", button="Page")
    press("+", "+", "+")
    assert (view.scene.page, below.scene.page) == ((300, 310), (270, 390))
    press(*["-"] * 9, "B")
    view.repaint()
    assert (view.scene.page, below.isVisible()) == ((0, 600), False)
    assert max(len(wave.polylines[0]) for wave in view.waves) < 3 * view.width()


def test_a_hidden_kind_shows_only_while_a_rule_points_at_it(workspace, view, pick, press):
    workspace.scorings.new("Mine")
    spindle, alpha = (workspace.events.add(kind, 5, 1) for kind in ("spindle", "alpha"))
    pick("Spindle", button="Overlays")
    assert [event.id for event in view.scene.events] == [alpha]
    press("O")
    workspace.events.highlight([spindle])
    assert [event.id for event in view.scene.events] == [spindle]


def test_a_channel_is_changed_from_its_menu_and_moved_by_its_label(pages, mouse, press, pick):
    for path in (("Low-frequency filter", "1 Hz"), ("Reference", "E2-M2"), ("Colour", "Green")):
        press("Shift+M")
        pick(*path)
    row = pages.display.montage.rows[0]
    assert (row.filters, row.reference, row.colour) == (Filters(1, 35), "E2-M2", "#009268")
    assert [shown.has_unusual_band for shown in pages.display.rows[:2]] == [True, False]
    mouse.drag_between(mouse.at(-1, "ECG"), mouse.at(-1, "E2-M2"))
    assert [row.channel for row in pages.display.montage.rows[:3]] == ["E1-M2", "ECG", "E2-M2"]


def test_the_dialog_applies_at_once_refuses_an_empty_band_and_cancels(window, pages, press):
    before = pages.display.montage
    press("Ctrl+M")
    dialog = window.findChild(MontageDialog)
    dialog.table.cellWidget(0, 3).setValue(300)
    dialog.table.cellWidget(0, 4).setValue(60)
    assert "must be below" in dialog.hint.text()
    assert pages.display.montage.rows[0] == replace(before.rows[0], scale=300)
    dialog.reject()
    assert pages.display.montage == before


def test_a_montage_is_saved_by_name_and_comes_back_with_the_night(host, pages, night_files, pick):
    pick("AASM recommended", button="Montage")
    pick("EEG and EOG negative up", button="Montage")
    pick("Save the montage as…", button="Montage")
    dialog = host.window.findChild(QInputDialog)
    dialog.setTextValue("Ward & lab")
    dialog.accept()
    saved = pages.display.montage
    assert (saved.name, saved.negative_up) == ("Ward & lab", False)
    host.close_night()
    host.open_night(night_files[0])
    assert pages_of(host).display.montage == saved
    pick("Automatic", button="Montage")
    pick("Ward && lab", button="Montage")
    assert pages_of(host).display.montage == saved


def test_a_corrected_role_regroups_the_channels(workspace, view):
    workspace.channels.set(roles={"ECG": Role.OTHER})
    assert view.recording is workspace.recording
    assert "ECG" not in [shown.row.label for shown in view.rows]
