import pytest

from sleepreview.analysis.epoch_facts import epoch_facts
from sleepreview.analysis.pipeline import analyse
from sleepreview.domain.stage import Stage
from tests.llm_server import isolate, serving


@pytest.fixture(autouse=True)
def memory_keyring(monkeypatch):
    return isolate(monkeypatch)


@pytest.fixture
def llm():
    with serving() as server:
        yield server


@pytest.fixture(scope="session")
def analysis(simulated_night):
    return analyse(simulated_night.recording, use_cache=False)


@pytest.fixture
def facts(analysis):
    """Of the first epoch of N3."""
    return epoch_facts(analysis, list(analysis.staging.hypnogram).index(Stage.N3))
