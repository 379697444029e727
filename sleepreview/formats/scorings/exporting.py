"""What the writers share."""

from sleepreview.domain.events import Event
from sleepreview.domain.scoring import Scoring
from sleepreview.formats.scorings.event_names import LIGHTS_OFF, LIGHTS_ON


def lights_events(scoring: Scoring) -> list[Event]:
    times_s = {LIGHTS_OFF: scoring.lights_off_s, LIGHTS_ON: scoring.lights_on_s}
    return [Event(text, time_s, 0.0) for text, time_s in times_s.items() if time_s is not None]
