"""Kills an editing process again and again, and checks what it had shown against what is kept.

Run by test_kills.py in a process of its own, which has no threads and so may fork. Each fork
has its imports done, and is editing within milliseconds.
"""

import json
import os
import random
import signal
import statistics
import sys
import time
import traceback
import zlib
from pathlib import Path

from sleepreview.domain.recording import Recording
from sleepreview.domain.stage import AASM_STAGES
from sleepreview.review.places import Places
from sleepreview.review.reading import read_review
from sleepreview.review.storage import SaveState
from sleepreview.workspace.workspace import Workspace

KILLS_PER_NIGHT = 10


def open_night(recording):
    return Workspace(recording, places=Places.of(recording), user="tech")


def shown(workspace):
    active = workspace.scorings.active
    events = sorted((event.id, event.onset_s) for event in active.events)
    state = (active.hypnogram, sorted(active.unsure), sorted(active.comments.items()), events)
    return zlib.crc32(repr(state).encode())


def edit_until_killed(recording, pipe, rng):
    workspace = open_night(recording)

    def show():
        os.write(pipe, f"{len(workspace.history.entries)} {shown(workspace)}\n".encode())

    show()
    workspace.history.changed.connect(show)
    edits = [
        *[lambda: workspace.edit.score(rng.choice(AASM_STAGES))] * 4,
        lambda: workspace.cursor.select(rng.randrange(100), rng.randrange(100)),
        lambda: workspace.edit.comment("long " * rng.randrange(2000)),
        lambda: workspace.events.add("arousal", rng.uniform(0, 2900), 5.0),
        workspace.edit.toggle_unsure,
        workspace.history.undo,
        workspace.history.redo,
    ]
    while True:
        rng.choice(edits)()


def kill_once(recording, rng, edit_times_s):
    """The number of steps that were last shown, and what they came to."""
    reading, writing = os.pipe()
    seed = rng.random()
    if not (child := os.fork()):
        try:
            edit_until_killed(recording, writing, random.Random(seed))
        finally:
            traceback.print_exc()
            os._exit(1)
    os.close(writing)
    with os.fdopen(reading) as pipe:
        lines = [pipe.readline()]
        if rng.random() < 0.3 or not edit_times_s:
            start_s = time.monotonic()
            lines.append(pipe.readline())
            edit_times_s.append(time.monotonic() - start_s)
        # So that the kills fall on every part of a commit, however slow the disk is.
        time.sleep(rng.uniform(0, 1.5 * statistics.median(edit_times_s)))
        os.kill(child, signal.SIGKILL)
        assert os.waitstatus_to_exitcode(os.waitpid(child, 0)[1]) == -signal.SIGKILL
        return tuple(map(int, [*lines, *pipe][-1].split()))


def check(recording, steps, state):
    """Returns whether one more step was kept than had been shown."""
    saved = read_review(recording)
    workspace = open_night(recording)
    assert (workspace.storage.state, workspace.storage.notices) == (SaveState.SAVED, ())
    entries = tuple(workspace.history.entries)
    assert len(entries) in (steps, steps + 1)
    assert saved is None or saved.entries == entries
    assert [entry.number for entry in entries] == list(range(1, len(entries) + 1))
    if len(entries) > steps:
        workspace.history.return_to(steps)
    assert shown(workspace) == state
    workspace.close()
    return len(entries) > steps


def main(folder, kills):
    rng, edit_times_s = random.Random(0), []
    counts = {"kills": 0, "mid_commit": 0, "saved_not_shown": 0, "steps": 0}
    for kill in range(kills):
        name = f"night-{kill // KILLS_PER_NIGHT}.edf"
        recording = Recording(folder / name, 3000.0, (), fingerprint=f"{kill // KILLS_PER_NIGHT}")
        steps, state = kill_once(recording, rng, edit_times_s)
        counts["mid_commit"] += (folder / f"{name}.sleepreview-journal").exists()
        counts["saved_not_shown"] += check(recording, steps, state)
        counts["kills"] += 1
        counts["steps"] += steps * (kill % KILLS_PER_NIGHT == KILLS_PER_NIGHT - 1)
    print(json.dumps(counts))


if __name__ == "__main__":
    main(Path(sys.argv[1]), int(sys.argv[2]))
