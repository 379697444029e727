import pytest
from PySide6.QtCore import QPointF, Qt

from sleepreview.domain.events import Event, Events
from sleepreview.domain.span import Span
from sleepreview.domain.stage import Stage
from sleepreview.review.event_edits import EventOrigin

EEG = "C4-M1"


def times(event):
    return pytest.approx((event.onset_s, event.end_s), abs=0.06)


@pytest.fixture(autouse=True)
def _an_empty_scoring(workspace):
    workspace.scorings.new("Mine")


def test_a_drag_measures_and_becomes_an_event_that_can_be_reshaped(
    workspace, pages, mouse, press, pick
):
    mouse.drag(12, 10, EEG)
    assert times(Event("", 10, 2)) == tuple(pages.marking.ruler.span)
    assert "µV peak to peak" in pages.marking.ruler.text
    press("E")
    pick("Spindle")
    event = workspace.events.selected
    assert (event.kind, event.channel, pages.marking.ruler) == ("spindle", EEG, None)
    assert set(event.properties) == {"amplitude_uv", "frequency_hz"}
    for drag, result in (((11, 16), (15, 17)), ((17, 19), (15, 19)), ((15, 14), (14, 19))):
        mouse.drag(*drag, EEG)
        assert times(workspace.events.selected) == result
        measured = pages.marking.row.measure(Span(*result))
        amplitude_uv = workspace.events.selected.properties["amplitude_uv"]
        assert amplitude_uv == pytest.approx(measured.peak_to_peak, rel=0.05)
    press("Ctrl+Z")
    assert times(workspace.events.selected) == (15, 19)


def test_an_event_is_drawn_retyped_and_deleted_without_the_mouse(workspace, press):
    workspace.edit.score(Stage.N2, advance=False)
    press("M", "Ctrl+Down", "Ctrl+Left", "Ctrl+Shift+Right", "Ctrl+Shift+Right", "Shift+K")
    [event] = workspace.scorings.active.events
    assert (event.kind, event.channel, times(event)) == ("k_complex", "F4-M1", (14.9, 16.1))
    press("Esc", "]", "Shift+D", "Ctrl+Right")
    [event] = workspace.scorings.active.events
    assert (event.kind, times(event)) == ("slow_wave", (15, 16.2))
    press("Delete")
    assert (len(workspace.events.all), workspace.hypnogram[0]) == (0, Stage.N2)
    press("Delete")
    assert workspace.hypnogram[0] is Stage.UNSCORED


def test_shift_drags_repeat_the_kind_and_slow_waves_add_up(view, mouse, press):
    mouse.drag(2, 5, EEG)
    press("Shift+D")
    mouse.drag(10, 14, EEG, Qt.KeyboardModifier.ShiftModifier)
    assert view.scene.slow_waves_s == pytest.approx(7, abs=0.1)


def test_a_proposal_looks_different_until_it_is_accepted(workspace, view, mouse, press):
    offered = [Event("spindle", s, 2, EEG, properties={"frequency_hz": 13.2}) for s in (5, 10, 20)]
    workspace.events.set_proposals("model", Events(offered))
    first, second, third = (event.id for event in workspace.events.all)
    assert "frequency: 13.2 Hz" in view.tip_at(QPointF(mouse.at(6, EEG)))
    before = view.grab().toImage()
    mouse.click(6, EEG)
    press("A", "Esc")
    assert (view.scene.by_person, view.scene.proposed) == ({first}, {second, third})
    assert view.grab().toImage() != before
    press("[", "X", "Ctrl+Return")
    assert [workspace.events.origin(e.id) for e in workspace.events.all] == [EventOrigin.PERSON] * 2


def test_an_apnea_is_drawn_in_the_breathing_pane(workspace, mouse_below, press, pick):
    mouse_below.drag(100, 120, "Airflow")
    press("E")
    pick("Apnea (central)")
    [event] = workspace.scorings.active.events
    assert (event.kind, event.subtype, round(event.duration_s)) == ("apnea", "central", 20)


def test_the_ruler_does_not_outlive_its_page(workspace, pages, mouse, press):
    mouse.drag(2, 5, EEG)
    press("Right", "Shift+S")
    assert (pages.marking.ruler, len(workspace.events.all)) == (None, 0)


def test_in_practice_a_mark_goes_to_the_lesson(workspace, view, mouse, press):
    workspace.events.add("spindle", 20, 1, EEG)
    answers = []
    workspace.conceal(lambda *_: None, answers.append)
    assert not view.scene.events
    mouse.drag(2, 5, EEG)
    press("Shift+K")
    workspace.reveal()
    assert [event.kind for event in answers] == ["k_complex"]
    assert [event.kind for event in view.scene.events] == ["spindle"]
