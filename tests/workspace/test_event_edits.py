from dataclasses import dataclass, replace
from types import SimpleNamespace

from sleepreview.domain.events import Event, Events
from sleepreview.domain.hypnogram import Hypnogram
from sleepreview.domain.scoring import Scoring


@dataclass(frozen=True)
class SpindleStager:
    """An analysis with one rule: an epoch with a spindle is N2."""

    events: Events

    @property
    def staging(self):
        with_spindle = {event.onset_s // 30 for event in self.events.of_kind("spindle")}
        stages = ("N2" if index in with_spindle else "N1" for index in range(20))
        return SimpleNamespace(hypnogram=Hypnogram.of(stages))

    def with_events(self, events):
        return replace(self, events=events)


def spindles(*onsets_s):
    return Events(Event("spindle", onset_s, 1.0, "C4") for onset_s in onsets_s)


def onsets(events):
    return [event.onset_s for event in events]


def test_an_edited_event_restages_the_night_and_undo_takes_that_back(workspace):
    workspace.set_analysis(analysis := SpindleStager(spindles(35.0)))
    workspace.events.move("spindle@35.0", 65.0, 1.0)
    assert workspace.analysis.staging.hypnogram.stages[1:3] == ("N1", "N2")
    assert (workspace.restaged, workspace.events.origin("spindle@35.0")) == ((1, 2), "person")
    workspace.history.undo()
    assert workspace.analysis is analysis


def test_a_moved_event_keeps_only_the_measurements_that_still_hold(workspace):
    def measured_after(kind, onset_s):
        event_id = workspace.events.add(kind, 10.0, 20.0, properties={"drop_pct": 3.0})
        workspace.events.move(event_id, onset_s, 15.0)
        return dict(workspace.events.all.get(event_id).properties)

    assert measured_after("desaturation", 12.0) == {"drop_pct": 3.0}
    assert measured_after("desaturation", 40.0) == measured_after("spindle", 12.0) == {}


def test_a_deletion_holds_when_the_same_wave_is_found_with_other_edges(workspace):
    workspace.set_analysis(SpindleStager(spindles(35.0, 95.0)))
    workspace.events.delete("spindle@35.0")
    workspace.set_analysis(SpindleStager(spindles(35.2, 37.0, 95.0)))
    assert onsets(workspace.events.all) == onsets(workspace.analysis.events) == [37.0, 95.0]


def test_only_accepted_proposals_belong_to_the_scoring_and_reach_the_rules(workspace):
    workspace.set_analysis(SpindleStager(Events()))
    workspace.events.set_proposals("model", spindles(5.0, 35.0, 65.0))
    workspace.events.accept("model:spindle@5.0")
    workspace.events.delete("model:spindle@35.0")
    assert onsets(workspace.events.proposals("model")) == [65.0]
    assert onsets(workspace.scorings.active.events) == onsets(workspace.analysis.events) == [5.0]


def test_imported_events_can_be_corrected_and_never_sway_the_rules(workspace):
    workspace.set_analysis(SpindleStager(Events()))
    workspace.scorings.add_imported(Scoring("lab", Hypnogram.unscored(20), spindles(5.0)))
    workspace.events.move("imported:spindle@5.0", 6.0, 1.0)
    for _ in range(2):
        workspace.events.add_imported("expert 2", spindles(50.0))
    assert [onsets(s.events) for s in workspace.scorings.all] == [[5.0], [6.0, 50.0]]
    assert not workspace.analysis.events


def test_a_drawn_event_is_kept_within_the_night(workspace):
    workspace.events.add("arousal", 595.0, 20.0)
    [event] = workspace.events.all
    assert (event.onset_s, event.end_s, event.source) == (595.0, 600.0, "tech")
    workspace.events.change(event.id, kind="apnea", subtype="central")
    assert [(e.kind, e.subtype) for e in workspace.events.all] == [("apnea", "central")]
    workspace.events.delete(event.id)
    assert not workspace.scorings.active.event_edits


def test_the_selection_ends_when_its_page_is_left(workspace):
    workspace.events.select(workspace.events.add("arousal", 5.0, 3.0))
    assert workspace.events.selected
    workspace.cursor.go_to(5)
    assert workspace.events.selected is None
