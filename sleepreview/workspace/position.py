"""Opens a night where this user left it."""

from sleepreview.review.log import Log
from sleepreview.review.places import Places
from sleepreview.workspace.cursor import Cursor
from sleepreview.workspace.scorings import ScoringSet


def remember_position(places: Places, log: Log, cursor: Cursor, scorings: ScoringSet) -> None:
    steps = len(log.entries)
    places.remember(position={"index": cursor.index, "scoring": scorings.active.id, "steps": steps})


def restore_position(places: Places, log: Log, cursor: Cursor, scorings: ScoringSet) -> None:
    """After a crash, or someone else's work, the last edit is the better guide."""
    match places.bookmark().get("position"):
        case {"index": int(index), "scoring": str(scoring_id), "steps": int(steps)}:
            cursor.go_to(index)
            if steps >= len(log.entries):
                scorings.activate(scoring_id)
        case _:
            steps = 0
    edited = [entry.index for entry in log.entries[steps:] if entry.index is not None]
    if edited:
        cursor.go_to(edited[-1])
