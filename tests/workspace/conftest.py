from pathlib import Path

import pytest

from sleepreview.domain.recording import Recording
from sleepreview.workspace.workspace import Workspace


@pytest.fixture
def workspace():
    """Twenty epochs with no signals, reviewed in memory."""
    return Workspace(Recording(Path("night.edf"), 600.0, ()), user="tech")
