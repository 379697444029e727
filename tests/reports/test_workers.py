import multiprocessing
import os
import time
from functools import partial
from operator import call

import pytest

from sleepreview.domain.errors import Cancelled
from sleepreview.reports.cohort.workers import Lost, in_processes


def test_a_worker_that_dies_costs_only_its_task():
    tasks = [partial(abs, -1), partial(os._exit, 1), partial(abs, -3)]
    results = dict(in_processes(call, tasks, 1, lambda: None))
    assert [results[tasks[0]], results[tasks[2]]] == [1, 3]
    assert isinstance(results[tasks[1]], Lost)
    assert not multiprocessing.active_children()


def test_stopping_does_not_wait_for_the_work():
    results = []

    def stop_after_the_first():
        if results:
            raise Cancelled

    with pytest.raises(Cancelled):
        for result in in_processes(time.sleep, [0, 3600, 3600], 1, stop_after_the_first):
            results.append(result)
    assert results == [(0, None)]
    assert not multiprocessing.active_children()
