"""Heavy steps, run in a process of their own while a window is open.

Loading torch, numba or YASA holds the interpreter for up to a second at a time, and the detectors'
threads slow every repaint. A process also stops at once when cancelled, and gives its memory back.
"""

import multiprocessing
import os
import traceback
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from functools import partial
from threading import Event, Lock
from typing import Any, TypeVar

from sleepreview.domain.arrays import Floats
from sleepreview.domain.errors import SleepreviewError, Unavailable
from sleepreview.domain.events import Events
from sleepreview.domain.progress import Progress
from sleepreview.domain.recording import Recording

T = TypeVar("T")
_Pipe = Any  # Its class differs between systems.

_POLL_S = 0.05
_NICENESS = 5
_wanted = Event()


@contextmanager
def steps_apart() -> Iterator[None]:
    _wanted.set()
    try:
        yield
    finally:
        _wanted.clear()


def run_step(step: Callable[..., T], recording: Recording, progress: Progress | None) -> T:
    """`step(recording, progress=progress)`, which must be picklable, as must its result."""
    progress = progress or Progress()
    if not _wanted.is_set():
        return step(recording, progress=progress)
    context = multiprocessing.get_context("spawn")
    pipe, theirs = context.Pipe()
    process = context.Process(target=_work, args=(theirs,), daemon=True)
    with pipe:
        with theirs:
            try:
                process.start()
            except OSError:
                return step(recording, progress=progress)
        try:
            pipe.send((step, _with_sources(replace(recording, annotations=Events()), None)))
            result: T = _serve(pipe, recording, progress)
        except (EOFError, ConnectionError) as error:
            raise Unavailable("Its process ended abruptly, perhaps for lack of memory.") from error
        finally:
            process.kill()
            process.join()
            process.close()
    return result


def _serve(pipe: _Pipe, recording: Recording, progress: Progress) -> Any:
    """The samples come from here, so the step sees this recording's roles and scales."""
    channels = (*recording.channels, *recording.derivations)
    while True:
        progress.check()
        match pipe.recv() if pipe.poll(_POLL_S) else None:
            case "read", place, first, last:
                pipe.send(channels[place].source(first, last))
            case "progress", share, label:
                progress.report(share, label)
            case "failed", error:
                raise error
            case "done", result:
                return result


def _work(pipe: _Pipe) -> None:
    lock = Lock()

    def read(place: int, first: int, last: int) -> Floats:
        with lock:
            pipe.send(("read", place, first, last))
            samples: Floats = pipe.recv()
        return samples

    def report(share: float, label: str) -> None:
        with lock:
            pipe.send(("progress", share, label))

    if hasattr(os, "nice"):
        os.nice(_NICENESS)
    # If the window has gone, there is no one to tell.
    with suppress(EOFError, ConnectionError, KeyboardInterrupt):
        step, recording = pipe.recv()
        try:
            pipe.send(("done", step(_with_sources(recording, read), progress=Progress(report))))
        except SleepreviewError as error:
            pipe.send(("failed", error))
        except Exception:
            pipe.send(("failed", RuntimeError(traceback.format_exc())))


def _with_sources(recording: Recording, read: Callable[..., Floats] | None) -> Recording:
    sources: list[Any] = [
        read and partial(read, place)
        for place in range(len(recording.channels) + len(recording.derivations))
    ]
    both = (*recording.channels, *recording.derivations)
    channels = tuple(replace(c, source=s) for c, s in zip(both, sources, strict=True))
    count = len(recording.channels)
    return replace(recording, channels=channels[:count], derivations=channels[count:])
