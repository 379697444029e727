from types import SimpleNamespace

import numpy as np
import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest

from sleepreview.analysis import pipeline
from sleepreview.domain.errors import Unavailable
from sleepreview.domain.events import Kind
from sleepreview.domain.hypnogram import Hypnogram
from sleepreview.domain.opinion import Opinion
from sleepreview.domain.role import EEG_ROLES, Role
from sleepreview.domain.stage import AASM_STAGES, EPOCH_S, Stage
from sleepreview.gui.analyser import AnalysisState
from sleepreview.gui.jobs import Lane
from sleepreview.rules.with_model import combined_staging
from sleepreview.workspace.why import Style, restaged_text, why_lines

DEEP = 13


@pytest.fixture
def why(analysed, workspace, qtbot):
    """The pane, on an epoch of deep sleep."""
    workspace.cursor.go_to(DEEP)
    assert workspace.analysis.staging.hypnogram[DEEP] is Stage.N3
    pane = analysed.show_pane("why")
    qtbot.waitUntil(lambda: pane.view.lines[0].stage is Stage.N3, timeout=60_000)
    return pane


def _click(view, line):
    QTest.mouseClick(view.viewport(), Qt.MouseButton.LeftButton, pos=view.box_of(line).center())


def test_each_epoch_shows_its_deciding_rule_first_and_every_rule_tried(analysed, workspace):
    for trace in workspace.analysis.staging.traces:
        lines = why_lines(workspace.analysis, trace.index)
        rules = [line.text for line in lines if line.style is Style.RULE]
        assert lines[0].stage is trace.stage and rules[0] == trace.rule
        assert {step.rule for step in trace.steps} <= set(rules)
        failed = [check.text for step in trace.steps for check in step.checks if not check.met]
        assert {*failed, *trace.notes} <= {line.text for line in lines}


def test_a_line_lights_up_its_waves(why, workspace, press):
    line = next(line for line in why.view.lines if line.style is Style.CHECK and line.events)
    _click(why.view, line)
    lit = workspace.events.highlighted
    assert {workspace.events.all.get(event_id).kind for event_id in lit} == {Kind.SLOW_WAVE}
    press("Esc")
    assert not workspace.events.highlighted and not why.view.chosen
    press("Y")
    assert workspace.events.highlighted == lit
    press("Home")
    assert not workspace.events.highlighted


def test_a_disagreement_asks_what_would_give_the_scored_stage(why, workspace, press, qtbot):
    assert why.what_if.answer.isHidden()
    press("W", "Left")
    expected = workspace.analysis.what_if(DEEP, Stage.W).text
    qtbot.waitUntil(lambda: expected in why.what_if.answer.text(), timeout=60_000)
    assert "Why not W" in why.view.text()
    why.what_if.buttons[Stage.R].click()
    expected = workspace.analysis.what_if(DEEP, Stage.R).text
    qtbot.waitUntil(lambda: expected in why.what_if.answer.text(), timeout=60_000)
    assert not why.what_if.buttons[Stage.N3].isEnabled()


def test_an_event_edit_tells_which_epochs_it_restaged(why, workspace, qtbot):
    waves = workspace.events.all.of_kind(Kind.SLOW_WAVE)
    inside = waves.overlapping(DEEP * EPOCH_S, (DEEP + 1) * EPOCH_S)
    workspace.events.delete(*(wave.id for wave in inside))
    qtbot.waitUntil(lambda: "restaged" in why.view.text(), timeout=60_000)
    news, verdict = why.view.lines[:2]
    assert verdict.stage is not Stage.N3 and f"14 to {verdict.stage}" in news.text
    workspace.cursor.go_to(0)
    _click(why.view, why.view.lines[0])
    assert workspace.cursor.index == workspace.restaged[0]


def test_restaged_epochs_are_told_in_runs():
    text = restaged_text([0, 1, 2, 4], Hypnogram.of(["N3", "N3", "N2", "W", "N2"]))
    assert text == "The event edit restaged 4 epochs: 1–2 to N3, 3 to N2, 5 to N2."


@pytest.mark.parametrize(
    ("for_n2_and_n3", "verdict"),
    [((0.1, 0.9), "N3 by both"), ((0.6, 0.4), "N3 by the rules"), ((1.0, 0.0), "N2 by YASA")],
)
def test_the_combined_verdict_says_who_decided(why, workspace, for_n2_and_n3, verdict):
    rules, count = workspace.analysis, workspace.cursor.count
    yasa = Opinion("yasa", AASM_STAGES, np.tile([0, 0, *for_n2_and_n3, 0], (count, 1)))
    staging = combined_staging(rules.staging, np.tile([0, 0, 0.2, 0.8, 0], (count, 1)), yasa)
    combined = SimpleNamespace(staging=staging, warnings=())
    first, *rest = why_lines(combined, DEEP)
    assert f"{first.stage} {first.text}" == verdict
    [rule] = [line for line in rest if line.text == rules.staging.rules[DEEP]]
    assert rule.deciding == (first.stage is Stage.N3)


def test_practice_hides_the_reasons(why, workspace):
    workspace.conceal(lambda *_: None)
    assert "N3" not in why.view.text() and why.what_if.isHidden()


def test_a_failed_analysis_leaves_scoring_usable(host, workspace, press, wait_for_jobs, qtbot):
    def fail(*_, **__):
        raise Unavailable("The detector broke.")

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(pipeline, "analyse", fail)
        press("Ctrl+R")
        wait_for_jobs()
    assert "The detector broke." in host.window.banners.texts["analysis"]
    press("3")
    assert workspace.hypnogram[0] is Stage.N3
    view = host.show_pane("why").view
    qtbot.waitUntil(lambda: "The detector broke." in view.text(), timeout=60_000)
    _click(view, view.lines[-1])
    wait_for_jobs()
    assert workspace.analysis is not None and "analysis" not in host.window.banners.texts


def test_a_detector_that_breaks_is_named_and_the_rest_stage(
    host, workspace, wait_for_jobs, monkeypatch
):
    monkeypatch.setattr("sleepreview.detectors.night.detect_spindles", lambda *_, **__: 1 / 0)
    host.analyser.start(workspace)
    wait_for_jobs()
    assert workspace.analysis.staging.hypnogram[DEEP] is Stage.N3
    assert "analysis" in host.window.banners.texts
    assert any("Left out: spindle." in text for text in host.night.all_warnings()["Analysis"])


def test_a_change_of_roles_analyses_the_night_again(analysed, workspace, wait_for_jobs):
    analysed.analyser.automatic = True
    eeg = [c.label for c in workspace.recording.channels if c.role in EEG_ROLES]
    workspace.channels.set(roles=dict.fromkeys(eeg, Role.OTHER))
    assert workspace.analysis is None
    wait_for_jobs()
    assert analysed.analyser.state is AnalysisState.FAILED and "EEG" in analysed.analyser.problem
    assert "--role" not in analysed.analyser.problem


def test_a_cancelled_analysis_gives_nothing(host, workspace, wait_for_jobs):
    host.jobs.start("Older", lambda _: None, lambda _: None, lane=Lane.NOW)
    host.analyser.start(workspace)
    host.status_bar.job_view.cancel.click()
    wait_for_jobs()
    assert (host.analyser.state, workspace.analysis) == (AnalysisState.STOPPED, None)
