import io

import pytest
from PIL import Image

from sleepreview.reports.cohort import run as cohort_run
from sleepreview.reports.night import pdf


@pytest.fixture
def no_figures(monkeypatch):
    """Drawing takes most of a report's time. The tests that are about it do without this."""
    file = io.BytesIO()
    Image.new("RGB", (20, 4)).save(file, "png")
    blank = file.getvalue()
    monkeypatch.setattr(pdf, "night_figure", lambda *_: (blank, ""))
    monkeypatch.setattr(
        cohort_run, "figure_files", lambda _: dict.fromkeys(cohort_run.FIGURES, blank)
    )
