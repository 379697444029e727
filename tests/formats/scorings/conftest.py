from pathlib import Path

import pytest

from sleepreview.domain.recording import Recording
from sleepreview.formats.scoring import read_scoring


@pytest.fixture
def saved(tmp_path):
    """Save text or bytes, under a name that says nothing of the format."""

    def save(content, name="scoring.dat"):
        path = tmp_path / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return save


@pytest.fixture
def read(saved):
    return lambda content, **options: read_scoring(saved(content), **options)


@pytest.fixture
def stages(read):
    """The stages that this content gives, as `W N1 ?`."""
    return lambda content, **options: " ".join(read(content, **options).hypnogram)


@pytest.fixture
def recording():
    return lambda epochs, start=None: Recording(Path("night.edf"), epochs * 30.0, (), start=start)
