"""Running one function over many tasks: here, in processes of its own, or on a Dask cluster.

This module imports nothing heavy, so that a worker can limit its threads before numpy loads.
"""

import multiprocessing
import os
import signal
import time
from collections import deque
from collections.abc import Callable, Generator, Sequence
from contextlib import ExitStack, suppress
from multiprocessing.connection import wait
from typing import Any, NamedTuple, TypeVar

from sleepreview.domain.errors import InputError, Unavailable

Task = TypeVar("Task")
Result = TypeVar("Result")

_POLL_S = 0.2
_CONNECT_S = 10
_TASKS_AHEAD = 2
_THREAD_LIMITS = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS")


class Lost(NamedTuple):
    """In place of the result of a task whose worker died."""

    cause: str


_DIED = Lost("The process that worked on it ended abruptly, perhaps for lack of memory.")


def in_processes(
    work: Callable[[Task], Result], tasks: Sequence[Task], count: int, idle: Callable[[], None]
) -> Generator[tuple[Task, Result | Lost], None, None]:
    """Results as they come. `idle` is called meanwhile, and may raise to stop every worker.

    Unlike a process pool, a worker that dies costs only its own task, and is replaced.
    """
    # A fork would copy the window's threads and locks in whatever state they are.
    context = multiprocessing.get_context("spawn")
    waiting, processes, working = deque(tasks), dict[Any, Any](), dict[Any, Task]()
    try:
        while waiting or working:
            while len(processes) < min(count, len(waiting) + len(working)):
                ours, theirs = context.Pipe()
                process = context.Process(target=_serve, args=(theirs,))
                process.start()
                processes[ours] = process
                theirs.close()
            idle()
            for pipe in wait(list(processes), _POLL_S):
                result = _receive(pipe)
                if pipe in working:
                    yield working.pop(pipe), result
                elif result is _DIED:
                    raise Unavailable("A worker process could not start. Try --jobs 1.")
                if result is _DIED or not waiting:
                    _end(pipe, processes.pop(pipe))
                else:
                    working[pipe] = waiting.popleft()
                    _send(pipe, (work, working[pipe]))
    finally:
        for pipe, process in processes.items():
            _end(pipe, process)


def _send(pipe: Any, message: object) -> None:
    """That the worker has died shows at the next reading."""
    with suppress(OSError):
        pipe.send(message)


def _receive(pipe: Any) -> Any:
    try:
        return pipe.recv()
    except (EOFError, OSError):
        return _DIED


def _end(pipe: Any, process: Any) -> None:
    process.terminate()
    process.join()
    pipe.close()


def _serve(pipe: Any) -> None:
    """It ends with its pipe, so a parent that is killed leaves no worker behind."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    for name in _THREAD_LIMITS:
        os.environ.setdefault(name, "1")
    with suppress(EOFError, ConnectionError):
        pipe.send(None)
        while True:
            work, task = pipe.recv()
            pipe.send(work(task))


def on_cluster(
    work: Callable[[Task], Result],
    tasks: Sequence[Task],
    address: str,
    idle: Callable[[], None],
    no_workers: Callable[[], None],
) -> Generator[tuple[Task, Result | Lost], None, None]:
    """Like `in_processes`. While the cluster has no worker, `no_workers` is called instead."""
    try:
        import distributed
    except ImportError:
        raise Unavailable(
            'A cluster needs Dask. In sleepreview\'s folder, run: pip install ".[cluster]"'
        ) from None
    waiting, working = deque(tasks), dict[Any, Task]()
    with ExitStack() as cleanup:
        try:
            client = distributed.Client(address, timeout=_CONNECT_S, set_as_default=False)
        except (OSError, ValueError) as error:
            remedy = "Give the address that `dask scheduler` prints, such as tcp://HOST:8786."
            raise InputError(address, f"no Dask scheduler answers ({error})", remedy) from None
        cleanup.callback(client.close)
        while waiting or working:
            threads = _thread_count(client, address)
            (idle if threads else no_workers)()
            while waiting and len(working) < _TASKS_AHEAD * max(threads, 1):
                task = waiting.popleft()
                working[client.submit(_call, _Sealed(work, task), pure=False)] = task
            time.sleep(_POLL_S / 2)
            for future in [future for future in working if future.done()]:
                yield working.pop(future), _outcome(future, address)


class _Sealed:
    """Dask searches the lists and dataclasses that it is given, epoch by epoch. Not this."""

    def __init__(self, work: Callable[[Any], Any], task: object) -> None:
        self.work, self.task = work, task


def _call(sealed: _Sealed) -> Any:
    return sealed.work(sealed.task)


def _thread_count(client: Any, address: str) -> int:
    with suppress(OSError, AttributeError):
        if client.status == "running":
            return int(sum(client.nthreads().values()))
    raise _gone(address)


def _outcome(future: Any, address: str) -> Any:
    if future.status not in ("finished", "error"):
        raise _gone(address)
    try:
        return future.result()
    except Exception as error:  # Whatever the cluster's workers raise arrives here.
        return Lost(f"The cluster could not work on it: {error!r}")


def _gone(address: str) -> Unavailable:
    return Unavailable(f"The scheduler at {address} was lost. Run it again to go on from here.")
