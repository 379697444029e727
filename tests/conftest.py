import os
import shutil
from pathlib import Path

import pytest
from click.testing import CliRunner
from hypothesis import HealthCheck, settings

from sleepreview.cli.main import cli
from sleepreview.formats.edf_writer import write_recording
from sleepreview.formats.scoring import write_scoring
from sleepreview.paths import HOME_VARIABLE
from sleepreview.simulate.night import simulate_night

os.environ["QT_QPA_PLATFORM"] = "offscreen"

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=50,
    suppress_health_check=[HealthCheck.too_slow, HealthCheck.function_scoped_fixture],
)
settings.load_profile("seeded")

REAL_DATA = Path(os.environ.get("SLEEPREVIEW_DATA", Path(__file__).parents[2] / "shared" / "data"))


@pytest.fixture(scope="session", autouse=True)
def _home_for_shared_fixtures(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv(HOME_VARIABLE, str(tmp_path_factory.mktemp("home")))
        yield


@pytest.fixture(autouse=True)
def home(tmp_path_factory, monkeypatch):
    """Each test has its own settings, data and cache, never the user's."""
    folder = tmp_path_factory.mktemp("home")
    monkeypatch.setenv(HOME_VARIABLE, str(folder))
    return folder


@pytest.fixture(scope="session")
def real_data():
    """The folder of public recordings. Copy a recording before opening a review beside it."""
    if not REAL_DATA.is_dir():
        pytest.skip(f"the public recordings are not at {REAL_DATA}; set SLEEPREVIEW_DATA")
    return REAL_DATA


@pytest.fixture(scope="session")
def simulated_night():
    """Sixty simulated epochs of every stage, in memory, with their true stages and events."""
    return simulate_night(duration_s=1800)


@pytest.fixture(scope="session")
def _simulated_folder(simulated_night, tmp_path_factory):
    folder = tmp_path_factory.mktemp("simulated")
    write_recording(simulated_night.recording, folder / "simulated.edf")
    write_scoring(simulated_night.truth, folder / "simulated-scoring.csv")
    return folder


@pytest.fixture
def simulated_files(_simulated_folder, tmp_path):
    """This test's own copy of `simulated_night` as EDF, and of its true stages as CSV."""
    folder = shutil.copytree(_simulated_folder, tmp_path / "simulated")
    return folder / "simulated.edf", folder / "simulated-scoring.csv"


@pytest.fixture
def run():
    """Run `sleepreview` in this process. An unexpected exception fails the test."""
    return lambda *args: CliRunner().invoke(cli, [str(a) for a in args], catch_exceptions=False)
