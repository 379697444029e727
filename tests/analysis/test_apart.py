import multiprocessing
import os
import time

import numpy as np
import pytest

from sleepreview.analysis.apart import run_step, steps_apart
from sleepreview.domain.errors import Cancelled, Unavailable
from sleepreview.domain.progress import Progress
from sleepreview.domain.recording import Channel, Recording
from sleepreview.domain.role import Role


@pytest.fixture
def recording(tmp_path):
    a, b = (Channel.of(str(n), np.arange(60) * n, rate_hz=1, role=Role.EEG) for n in (3, 1))
    with steps_apart():
        yield Recording(tmp_path / "night.edf", 60, (a, b), (a.minus(b),))
    assert not multiprocessing.active_children()


def read(recording, progress):
    progress.report(0.5, "Reading")
    return os.getpid(), recording.channel("3-1").read(10, 13).tolist()


def refuse(recording, progress):
    raise Unavailable("It needs an EOG.")


def die(recording, progress):
    os._exit(1)


def hang(recording, progress):
    progress.report(0, "Hanging")
    time.sleep(600)


def test_a_step_elsewhere_reads_the_same_samples_and_reports(recording):
    heard = []
    pid, samples = run_step(read, recording, Progress(lambda *said: heard.append(said)))
    assert pid != os.getpid()
    assert (samples, heard) == ([20, 22, 24], [(0.5, "Reading")])


@pytest.mark.parametrize(("step", "told"), [(refuse, "needs an EOG"), (die, "ended abruptly")])
def test_a_failure_is_told(recording, step, told):
    with pytest.raises(Unavailable, match=told):
        run_step(step, recording, None)


def test_cancelling_ends_a_step_that_does_not_listen(recording):
    progress = Progress(lambda *_: progress.cancel())
    with pytest.raises(Cancelled):
        run_step(hang, recording, progress)
