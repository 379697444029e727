"""Bringing in the scorings of another review file."""

from pathlib import Path

from sleepreview.domain.wording import counted
from sleepreview.gui.host import Host
from sleepreview.review.database import read_fingerprint
from sleepreview.review.reading import read_log


def bring_in_review(host: Host, path: Path) -> bool:
    """False if the user thinks better of it. Raises `InputError` if it cannot be read."""
    workspace, log = host.workspace, read_log(path)
    if read_fingerprint(path) != workspace.recording.fingerprint and not host.confirm(
        f"{path.name} is the review of a file that differs from this recording. Bring in its "
        "scorings only if it is the same night with the same start, such as a copy with the "
        "patient's name removed.",
        "It is the same night",
    ):
        return False
    count = workspace.scorings.adopt(log, path.name)
    if count:
        host.say(f"Brought in {counted(count, 'scoring')}: see the Scoring button.")
    elif workspace.editable:
        host.say(f"{path.name} holds no scoring that is not here already.")
    return True
