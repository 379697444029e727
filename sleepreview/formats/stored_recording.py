"""A recording as its file states it, before roles, units and derivations are worked out."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from sleepreview.domain.recording import Recording


@dataclass(frozen=True)
class StoredRecording:
    """Labels may repeat. `sensors` says, by position, what else the file tells of a channel."""

    recording: Recording
    sensors: Mapping[int, str] = field(default_factory=dict)
