import os
from pathlib import Path

import pytest
from click.testing import CliRunner
from hypothesis import HealthCheck, settings

from sleepreview.cli.main import cli
from sleepreview.paths import HOME_VARIABLE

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


@pytest.fixture
def run():
    """Run `sleepreview` in this process. An unexpected exception fails the test."""
    return lambda *args: CliRunner().invoke(cli, [str(a) for a in args], catch_exceptions=False)
