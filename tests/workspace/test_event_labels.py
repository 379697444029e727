from sleepreview.domain.events import Event
from sleepreview.workspace.event_display import short_label


def test_the_fast_activity_of_wake_is_not_labelled_as_the_eeg_of_sleep():
    assert short_label(Event("lamf", 0, 5)) == "LAMF"
    assert short_label(Event("lamf", 0, 5, subtype="fast")) == "waking fast activity"
