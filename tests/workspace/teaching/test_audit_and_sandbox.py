from collections import Counter

import pytest

from sleepreview.domain.errors import Unavailable
from sleepreview.domain.events import Kind
from sleepreview.domain.stage import Stage
from sleepreview.review.event_edits import EventEdit, EventOrigin
from sleepreview.rules.catalogue import all_rules
from sleepreview.workspace.teaching import audit as audits
from sleepreview.workspace.teaching.audit import Category
from sleepreview.workspace.teaching.reference import Reference
from sleepreview.workspace.teaching.sandbox import THRESHOLDS, Sandbox
from sleepreview.workspace.workspace import Workspace

SLOW_SHARE = THRESHOLDS[0]
[SLOW_SIZE] = [t for t in THRESHOLDS if t.path == ("detectors", "slow_waves", "amplitude_uv", 0)]


def test_the_two_categories(panel):
    assert audits.candidates(panel) == {
        Category.CLEAR_BUT_MISSED: list(range(14, 20)),
        Category.DIVIDED_BUT_MATCHED: list(range(40, 46)),
    }


def test_the_sample_is_seeded_balanced_and_mixed(panel):
    one, again, other = (audits.draw_audit(panel, "Ann", seed, 8) for seed in (1, 1, 2))
    categories = [item.category for item in one.items]
    assert one == again
    assert {item.epoch for item in one.items} != {item.epoch for item in other.items}
    assert set(Counter(categories).values()) == {4}
    assert categories[::2] != categories[:1] * 4
    assert len(audits.draw_audit(panel, "Ann", 1, 20).items) == 12


def test_it_says_what_it_needs(reference):
    with pytest.raises(Unavailable, match="needs a scoring"):
        audits.draw_audit(Reference(reference.analysis), "Ann", 1)
    assert "several scorers" in audits.supply_text(reference)


def test_the_definite_rules_exist():
    assert {rule.id for rule in all_rules()} >= audits._DEFINITE_RULES


def test_the_summary_and_the_export_hold_only_what_was_answered(panel):
    audit = audits.draw_audit(panel, "Ann", 1, 4)
    audit = audit.with_item(0, reviewer_stage=audit.items[0].method_stage, replies=("yes",) * 3)
    audit = audit.with_item(1, reviewer_stage=Stage.N1, replies=("no", "n/a", "no"))
    assert [row[1:] for row in audits.summary_rows(audit)[1:6]] == [
        ["1", "1"],
        ["1 of 1", "0 of 1"],
        ["1 of 1", "–"],
        ["1 of 1", "0 of 1"],
        ["1 of 1", "0 of 1"],
    ]
    _, first, second = audits.audit_csv([audit]).splitlines()
    assert first.startswith(f"Ann,rules,1,{audit.items[0].epoch},")
    assert second.endswith(",N1,no,n/a,no")


def test_a_newer_audit_is_not_overwritten(panel):
    workspace, audit = Workspace(panel.analysis.recording), audits.draw_audit(panel, "Ann", 1)
    workspace.values.put("audit", audit.key, {"version": 2}, text="", undoable=False)
    with pytest.raises(Unavailable, match="newer"):
        audits.resumed(workspace, audit)


def test_every_threshold_may_go_to_either_end(reference):
    sandbox = Sandbox(reference, {})
    for threshold in THRESHOLDS:
        assert threshold.low <= sandbox.usual(threshold) <= threshold.high
        for value in (threshold.low, threshold.high):
            assert threshold.value_in(sandbox.profile({threshold: value})) == pytest.approx(value)


def test_a_higher_share_of_slow_waves_loses_n3_and_kappa(reference):
    sandbox = Sandbox(reference, {})
    sandbox.move(SLOW_SHARE, 90)
    tried = sandbox.stage(sandbox.changes)
    _, before, _, after, *_ = sandbox.kappa_text(tried).split()
    assert Stage.N3 not in tried.staging.hypnogram.stages
    assert float(after) < float(before) - 0.1
    assert "at least 90% needed" in sandbox.epoch_text(tried, 27)
    sandbox.move(SLOW_SHARE, 20)
    assert sandbox.stage(sandbox.changes) is reference.analysis


def test_the_75_microvolts_finds_the_waves_anew_and_keeps_a_persons_edits(reference):
    events = reference.analysis.events
    spindle = events.of_kind(Kind.SPINDLE)[0]
    sandbox = Sandbox(reference, {spindle.id: EventEdit(EventOrigin.DETECTED, spindle, None)})
    tried = sandbox.stage({SLOW_SIZE: 160})
    assert len(tried.events.of_kind(Kind.SLOW_WAVE)) < len(events.of_kind(Kind.SLOW_WAVE)) / 2
    assert len(tried.events.of_kind(Kind.SPINDLE)) > 10
    assert tried.events.get(spindle.id) is None
    assert sandbox.stage({SLOW_SIZE: 160, SLOW_SHARE: 5}).events is tried.events
