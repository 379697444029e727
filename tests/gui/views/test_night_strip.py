import numpy as np
import pytest
from PySide6.QtCore import QPoint, QPointF, Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from sleepreview.domain.opinion import Opinion
from sleepreview.domain.stage import AASM_STAGES, Stage
from sleepreview.gui.views.strip_rows import HypnogramRow, SpectrogramRow
from sleepreview.workspace.layers import Marker, Track


@pytest.fixture
def strip(window, wait_for_jobs):
    wait_for_jobs()
    return window.top.widget


def at(strip, index, y=5):
    return QPoint(round(strip.time.x(30 * index + 15)), y)


def add_layers(workspace):
    probabilities = np.tile([0.1, 0.0, 0.7, 0.2, 0.0], (20, 1))
    probabilities[:3] = np.nan
    workspace.layers.opinions.set("a", Opinion("YASA", AASM_STAGES, probabilities))
    workspace.layers.opinions.set(
        "b", Opinion("Heart", (Stage.W, Stage.SLEEP), np.tile([0.2, 0.8], (20, 1)))
    )
    for title in ("Arousal", "Wake", "Apnea"):
        workspace.layers.tracks.set(title, Track(title, np.full(500, 0.4)))
    workspace.layers.markers.set("test", (Marker(7, "Too much movement for N2"),))


def test_a_click_jumps_and_a_shift_click_selects(workspace, strip):
    left, shift = Qt.MouseButton.LeftButton, Qt.KeyboardModifier.ShiftModifier
    QTest.mouseClick(strip, left, pos=at(strip, 12))
    assert workspace.cursor.index == 12
    QTest.mouseClick(strip, left, shift, at(strip, 15))
    assert workspace.cursor.selection == range(12, 16)


def test_unscored_does_not_look_like_wake(host, workspace, strip):
    def colours():
        top, bottom = strip.laid_out.edges[1]
        image, x = strip.grab().toImage(), at(strip, 1).x()
        return {image.pixelColor(x, y).name() for y in range(top, bottom)}

    assert host.theme.stage(Stage.W) in colours()
    workspace.edit.set_stages({1: Stage.UNSCORED})
    assert host.theme.stage(Stage.W) not in colours()


def test_the_method_stands_under_the_scoring_with_its_differences(analysed, workspace, strip):
    wrong = Stage.N3 if workspace.analysis.staging.hypnogram[1] is not Stage.N3 else Stage.W
    workspace.edit.set_stages({1: wrong})
    picture, own, method = strip.rows[:3]
    assert isinstance(picture, SpectrogramRow)
    assert (own.hypnogram, own.proposed) == (workspace.hypnogram, False)
    assert (method.hypnogram, method.proposed) == (workspace.analysis.staging.hypnogram, True)
    assert 1 in method.differences


def test_every_layer_fits_a_small_screen_and_says_what_it_holds(window, workspace, strip):
    strip.hidden_parts = frozenset()
    add_layers(workspace)
    workspace.edit.comment("snoring", 7)
    QApplication.processEvents()
    assert strip.height() <= window.height() / 4
    assert min(bottom - top for top, bottom in strip.laid_out.edges) >= 11
    assert {
        "YASA: N2 70%, N3 20%, W 10%",
        "Heart: S 80%, W 20%",
        "Wake: up to 40%",
        "Comment: snoring",
        "Too much movement for N2",
    } <= set(strip.tip_at(QPointF(at(strip, 7))))
    assert "YASA: no opinion" in strip.tip_at(QPointF(at(strip, 1)))


def test_rows_without_room_are_counted_and_come_at_a_click(analysed, workspace, strip):
    add_layers(workspace)
    QApplication.processEvents()
    _, own, method, *_ = (bottom - top for top, bottom in strip.laid_out.edges)
    assert own + method > strip.height() / 2
    corner = QPoint(10, strip.height() - 5)
    assert {"YASA", "Heart"} <= set(strip.tip_at(QPointF(corner)))
    QTest.mouseClick(strip, Qt.MouseButton.LeftButton, pos=corner)
    QApplication.processEvents()
    assert not strip.left_out and workspace.cursor.index == 0


def test_practice_gives_nothing_away(host, workspace, strip, view, press):
    add_layers(workspace)
    workspace.edit.set_lights_off(60)
    workspace.cursor.go_to(7)
    workspace.conceal(lambda *_: None)
    image, x = strip.grab().toImage(), at(strip, 2).x()
    assert {image.pixelColor(x, y).name() for y in range(3, 80)} == {host.theme.base}
    assert len(strip.tip_at(QPointF(at(strip, 7)))) == 1
    [mark] = view.scene.epochs
    assert (mark.stage, mark.flags, list(view.scene.tracks)) == (Stage.UNSCORED, (), [])
    workspace.reveal()
    assert isinstance(strip.rows[1], HypnogramRow)


def test_a_dozen_scorers_do_not_crush_the_strip(workspace, strip):
    for number in range(12):
        workspace.scorings.copy(f"Scorer {number}")
    QApplication.processEvents()
    assert "and 8 more in the Scoring menu" in [getattr(row, "text", "") for row in strip.rows]
    assert min(bottom - top for top, bottom in strip.laid_out.edges) >= 5
