"""Reads a recording's review as it stands, without locking, mending or changing anything."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path

from sleepreview.domain.errors import InputError
from sleepreview.domain.recording import Recording
from sleepreview.domain.role import Role
from sleepreview.review import database
from sleepreview.review.database import Damaged
from sleepreview.review.entry import Entry, Json
from sleepreview.review.log import Log
from sleepreview.review.places import Places, is_there
from sleepreview.review.scorings import (
    CHANNELS,
    FEATURE_PREFIX,
    Scorings,
    ScoringState,
    last_worked_on,
    name_orphans,
)
from sleepreview.review.storage import contains


@dataclass(frozen=True)
class SavedReview:
    """`scoring` is the one that the window would open on. `entries` are the whole history.

    `roles` and `scales` are the corrections to the recording's channels.
    """

    path: Path
    scoring: ScoringState
    scorings: tuple[ScoringState, ...]
    entries: tuple[Entry, ...]
    roles: Mapping[str, Role]
    scales: Mapping[str, float]
    warnings: tuple[str, ...]
    _log: Log = field(repr=False)

    def values(self, namespace: str) -> Mapping[str, Json]:
        """What a feature of the window has kept."""
        return dict(self._log.all(FEATURE_PREFIX + namespace))


def read_review(recording: Recording) -> SavedReview | None:
    """None if the recording has no review with a scoring in it. It may be open in a window.

    Raises `InputError` for a review that is damaged, unreadable or from a newer version.
    """
    places = Places.of(recording)
    found = find_log(places)
    if found.errors:
        raise found.errors[0]
    log = Log(entries=found.entries)
    name_orphans(log)
    stored = Scorings(log, recording.epoch_count)
    states = {scoring_id: stored.get(scoring_id) for scoring_id in stored.ids()}
    if found.path is None or not states:
        return None
    chosen = places.position(log.entries).scoring_id or last_worked_on(log)
    return SavedReview(
        found.path,
        states.get(chosen) or [*states.values()][-1],
        tuple(states.values()),
        found.entries,
        {label: Role(role) for label, role in (log.get(CHANNELS, "roles") or {}).items()},
        dict(log.get(CHANNELS, "scales") or {}),
        tuple(found.warnings),
        log,
    )


def read_log(path: Path) -> Log:
    """The log in one review file, whichever recording it is of."""
    log = Log(entries=database.read(path).entries)
    name_orphans(log)
    return log


@dataclass
class Found:
    path: Path | None = None
    entries: tuple[Entry, ...] = ()
    errors: list[InputError] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


def find_log(places: Places) -> Found:
    """The fullest log of this recording that can be read."""
    found = Found()
    if places.chosen and not is_there(places.chosen):
        found.warnings.append(f"{places.chosen} cannot be reached: edits may be missing.")
    for path in places.own:
        _consider(path, places, found)
    for path in places.elsewhere(look_around=not found.entries):
        _consider(path, places, found)
    return found


def _consider(path: Path, places: Places, found: Found) -> None:
    if not is_there(path):
        return
    try:
        contents = database.read(path)
    except InputError as error:
        # Damage to a later copy does not count: it may be what a failing drive left behind.
        if found.path is None or not isinstance(error, Damaged):
            found.errors.append(_with_remedy(error))
        return
    if places.is_of_another(contents.fingerprint):
        return
    if contains(contents.entries, found.entries):
        if found.path is None or len(contents.entries) > len(found.entries):
            found.path, found.entries = path, contents.entries
    elif not contains(found.entries, contents.entries):
        found.warnings.append(f"Another copy of the review holds other edits: {path}.")


def _with_remedy(error: InputError) -> InputError:
    if not isinstance(error, Damaged):
        return error
    return Damaged(error.source, error.cause, "Open the night in the window to recover it.")
