from dataclasses import replace

import pytest
from PySide6.QtGui import QGuiApplication

from sleepreview.domain.stage import Stage, index_at
from sleepreview.formats.scoring import write_scoring
from sleepreview.workspace.event_why import selected_event_lines
from sleepreview.workspace.night_indices import LAYER, events_of, indices_in


@pytest.fixture
def opened(empty_window, simulated_files, wait_for_jobs):
    """The host, with the proposals in and the Indices pane shown."""

    def opened(scoring=simulated_files[1]):
        host = empty_window.host
        assert host.open_night(simulated_files[0], [scoring])
        host.show_pane("indices")
        host.actions.trigger("breathing.detect")
        wait_for_jobs()
        return host

    return opened


def shown(host, name):
    return host.pane_widget("indices").cells[name, Stage.SLEEP].text()


def per_hour(workspace, count):
    return f"{60 * count / workspace.statistics.tst_min:.1f}"


def proposed(workspace, *kinds):
    return workspace.events.proposals(LAYER).of_kind(*kinds)


def test_proposals_are_counted_linked_and_stored_only_once_accepted(opened, qtbot):
    host = opened()
    workspace, pane = host.workspace, host.pane_widget("indices")
    apneas, hypopneas = len(proposed(workspace, "apnea")), len(proposed(workspace, "hypopnea"))
    assert apneas
    assert hypopneas
    assert not workspace.scorings.active.events
    assert shown(host, "ahi") == per_hour(workspace, apneas + hypopneas)
    assert shown(host, "arousal_index") == "–"
    links = [
        tuple(map(workspace.events.all.get, link)) for link in workspace.layers.links.get(LAYER)
    ]
    assert ("apnea", "desaturation") in {(cause.kind, effect.kind) for cause, effect in links}

    pane.proposals.click()
    assert shown(host, "ahi") == "–"
    host.actions.trigger("breathing.accept.apnea")
    host.actions.trigger("breathing.reject.hypopnea")
    qtbot.waitUntil(lambda: f"Breathing events: {apneas} accepted\n" in pane.counted.text())
    assert shown(host, "ahi") == per_hour(workspace, apneas)
    assert workspace.scorings.active.events.kinds == {"apnea"}
    workspace.history.undo()
    qtbot.waitUntil(lambda: f"{hypopneas} proposed, not counted" in pane.counted.text())
    pane.copy()
    assert f"AHI\t/h\t{shown(host, 'ahi')}\t" in QGuiApplication.clipboard().text()


def test_rejecting_every_proposal_gives_zero(opened):
    host = opened()
    host.actions.trigger("breathing.reject.desaturation")
    assert indices_in(host.workspace).indices.values["odi"] == 0


def test_an_event_in_wake_is_no_longer_proposed(opened, qtbot):
    workspace = opened().workspace
    apnea = proposed(workspace, "apnea")[0]
    epochs = range(index_at(apnea.onset_s), index_at(apnea.end_s) + 1)
    workspace.edit.set_stages(dict.fromkeys(epochs, Stage.W))
    qtbot.waitUntil(lambda: workspace.events.all.get(apnea.id) is None)


def test_imported_events_are_neither_proposed_again_nor_mixed(opened, simulated_night, tmp_path):
    truth = simulated_night.truth
    apneas = truth.events.of_kind("apnea")
    write_scoring(replace(truth, events=apneas), tmp_path / "apneas.tsv")
    host = opened(tmp_path / "apneas.tsv")
    assert not proposed(host.workspace, "apnea")
    assert proposed(host.workspace, "hypopnea")
    assert shown(host, "ahi") == per_hour(host.workspace, len(apneas))
    assert f"{len(apneas)} imported; " in host.pane_widget("indices").counted.text()
    assert indices_in(host.workspace).sources["desaturations"] == "detected"


def test_the_rule_is_chosen_kept_in_the_review_and_shown_in_the_reason(opened, qtbot):
    host = opened()
    workspace = host.workspace
    host.actions.trigger("breathing.rule.4")
    assert host.pane_widget("indices").rule.currentData() == "4"
    workspace.events.select(proposed(workspace, "hypopnea")[0].id)
    title, *checks = selected_event_lines(workspace)
    assert (title.text, title.aside) == ("Hypopnea", "proposed")
    assert checks[-1].text.endswith("4 needed")
    host.show_pane("why")
    qtbot.waitUntil(lambda: checks[-1].text in host.pane_widget("why").view.text())
    workspace.history.undo()
    assert events_of(workspace).rule == "3"


def test_practice_hides_everything(opened, qtbot):
    host = opened()
    workspace, before = host.workspace, shown(host, "ahi")
    workspace.events.select(proposed(workspace, "apnea")[0].id)
    workspace.conceal(lambda index, stage: None)
    assert not host.pane_widget("indices").body.isVisible()
    assert not selected_event_lines(workspace)
    assert not any(indices_in(workspace).indices.values.values())
    workspace.reveal()
    assert shown(host, "ahi") == before


def test_changed_channels_take_the_proposals_back(opened, wait_for_jobs):
    host = opened()
    host.workspace.channels.set(roles={"SpO2": "other"}, scales={})
    assert not host.workspace.events.proposals(LAYER)
    host.actions.trigger("breathing.detect")
    wait_for_jobs()
    assert "Desaturations: could not be looked for" in host.pane_widget("indices").counted.text()
