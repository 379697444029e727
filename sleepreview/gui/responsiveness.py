"""Keeps the interpreter from holding up the window while a job runs."""

import gc
import sys
from collections.abc import Iterator
from contextlib import contextmanager

from sleepreview.analysis.apart import steps_apart
from sleepreview.gui.host import Host

# Painting lets go of the interpreter many times a page, and waits this long to get it back from a
# busy thread each time. Python's default is 5 ms.
_SWITCH_INTERVAL_S = 0.0002
_NEVER = 1_000_000_000


@contextmanager
def kept_responsive(host: Host) -> Iterator[None]:
    """A full garbage collection stops every thread, for up to 0.3 s once the libraries are loaded.

    So none runs during a long job, and what the job made is left out of later ones until a
    night is closed.
    """
    interval_s, thresholds = sys.getswitchinterval(), gc.get_threshold()

    def follow_jobs() -> None:
        if any(job.label for job in host.jobs.active):
            gc.set_threshold(*thresholds[:2], _NEVER)
        elif gc.get_threshold() != thresholds:
            gc.freeze()
            gc.set_threshold(*thresholds)

    def free_earlier_nights() -> None:
        if host.night is None:
            gc.unfreeze()
            gc.collect()
            gc.freeze()

    sys.setswitchinterval(_SWITCH_INTERVAL_S)
    host.jobs.changed.connect(follow_jobs)
    host.night_changed.connect(free_earlier_nights)
    gc.freeze()
    try:
        with steps_apart():
            yield
    finally:
        host.jobs.changed.disconnect(follow_jobs)
        host.night_changed.disconnect(free_earlier_nights)
        gc.unfreeze()
        gc.set_threshold(*thresholds)
        sys.setswitchinterval(interval_s)
