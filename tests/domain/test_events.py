import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from sleepreview.domain.events import Event, Events

events = st.builds(
    Event,
    kind=st.sampled_from(["spindle", "rem"]),
    onset_s=st.integers(0, 40).map(float),
    duration_s=st.integers(0, 20).map(float),
)


@given(st.lists(events))
def test_ids_are_unique_and_onsets_in_order(items):
    found = Events(items)
    assert len({event.id for event in found}) == len(items)
    assert list(found.onset_s) == sorted(event.onset_s for event in items)


@given(st.lists(events), st.integers(0, 50), st.integers(1, 20))
def test_overlapping_agrees_with_a_plain_search(items, start_s, length_s):
    found = Events(items)
    expected = [
        event
        for event in found
        if event.onset_s < start_s + length_s
        and (event.end_s > start_s or event.onset_s >= start_s)
    ]
    assert list(found.overlapping(start_s, start_s + length_s)) == expected


@given(st.lists(events, min_size=1), events)
def test_one_edit_equals_building_the_list_again(items, new):
    found = Events(items)
    edited = found.edited(add=[new], remove=[found[0].id])
    assert edited == Events([*list(found)[1:], new])
    assert list(edited.end_s) == [event.end_s for event in edited]
    assert all(edited.get(event.id) == event for event in edited)


def test_a_moved_event_keeps_its_id():
    found = Events([Event("spindle", 10.0, 1.0), Event("rem", 20.0, 1.0)])
    moved = found.edited(add=[Event("spindle", 30.0, 1.0, id="spindle@10.0")])
    assert [(event.id, event.onset_s) for event in moved] == [
        ("rem@20.0", 20.0),
        ("spindle@10.0", 30.0),
    ]


def test_many_stretches_are_answered_as_each_is_alone():
    random = np.random.default_rng(0)
    for count in (0, 1, 12):
        times = random.integers(0, (40, 4), (count, 2)).tolist()
        events = Events(Event("arousal", *pair) for pair in times)
        starts = random.integers(-2, 45, 200).astype(float)
        stops = starts + random.integers(0, 4, 200)
        each = [bool(events.overlapping(*pair)) for pair in zip(starts, stops, strict=True)]
        assert events.any_overlapping(starts, stops).tolist() == each
