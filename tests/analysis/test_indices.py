from dataclasses import replace

from sleepreview.analysis.indices import indices_of
from sleepreview.domain.events import Events


def test_a_half_done_review_counts_its_open_proposals_and_not_its_rejections(simulated_night):
    arousals = simulated_night.truth.events.of_kind("arousal")

    def counted(accepted, decided):
        scoring = replace(simulated_night.truth, events=arousals + accepted)
        recording = simulated_night.recording
        return indices_of(scoring, recording, imported=arousals, decided=Events(decided))

    untouched = counted([], [])
    first, *others = falls = list(untouched.events.of_kind("desaturation"))
    assert others
    for accepted, decided, count, source in (
        ([first], [first], len(falls), "detected"),
        ([], [first], len(others), "detected"),
        ([first], falls, 1, "scored"),
        ([], falls, 0, "scored"),
    ):
        found = counted(accepted, decided)
        assert (found.indices.counts["odi"], found.sources["desaturations"]) == (count, source)
        assert found.indices.values["ahi"] == untouched.indices.values["ahi"] > 0
