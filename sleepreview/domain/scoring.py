"""What one person or program said about a night."""

from dataclasses import dataclass, field
from datetime import datetime

from sleepreview.domain.events import Events
from sleepreview.domain.hypnogram import Hypnogram


@dataclass(frozen=True)
class Scoring:
    """Stages and events on one clock. `start` is the time of day at 0 s, where it is known."""

    name: str
    hypnogram: Hypnogram
    events: Events = field(default_factory=Events)
    start: datetime | None = None
    lights_off_s: float | None = None
    lights_on_s: float | None = None
    warnings: tuple[str, ...] = ()
