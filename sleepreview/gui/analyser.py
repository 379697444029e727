"""Runs the staging analysis of the open night in the background."""

from dataclasses import dataclass, replace
from enum import Enum, auto
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject, Signal

from sleepreview.domain.errors import SleepreviewError
from sleepreview.domain.progress import Progress
from sleepreview.domain.recording import Recording
from sleepreview.domain.span import Span
from sleepreview.gui.jobs import Jobs, Lane
from sleepreview.gui.option_words import for_the_window
from sleepreview.workspace.why import why_lines
from sleepreview.workspace.workspace import Workspace

if TYPE_CHECKING:
    from sleepreview.analysis.pipeline import Analysis

_JOB_KEY = "analysis"

METHOD_TITLES = {
    "rules": "AASM rules",
    "combined": "Rules and YASA",
    "yasa": "YASA",
    "published": "Published rules",
}


@dataclass(frozen=True)
class AnalysisChoice:
    method: str = "rules"
    profile_path: Path | None = None
    span: Span | None = None
    use_cache: bool = True

    def with_method(self, method: str) -> "AnalysisChoice":
        """The published method has a kind of profile of its own."""
        fits = (method == "published") == (self.method == "published")
        return replace(self, method=method, profile_path=self.profile_path if fits else None)

    def check_profile(self) -> None:
        """Raises `InputError` for a file that the method cannot use."""
        if self.profile_path is not None:
            from sleepreview.rules.profile import load_profile
            from sleepreview.rules.published_profile import load_published_profile

            load = load_published_profile if self.method == "published" else load_profile
            load(self.profile_path)


class AnalysisState(Enum):
    STOPPED = auto()
    RUNNING = auto()
    FAILED = auto()
    DONE = auto()


class Analyser(QObject):
    """`problem` says why the state is `FAILED`. With `automatic`, it starts as a night opens."""

    changed = Signal()

    def __init__(self, parent: QObject, jobs: Jobs) -> None:
        super().__init__(parent)
        self.choice = AnalysisChoice()
        self.automatic = True
        self.state = AnalysisState.STOPPED
        self.problem = ""
        self._jobs = jobs
        jobs.changed.connect(self._notice_cancel)

    def start(self, workspace: Workspace) -> None:
        """An earlier result goes at once, so that it is never taken for the new choice's."""
        self._jobs.start(
            "Analysing",
            partial(_analyse, workspace.recording, self.choice),
            partial(self._done, workspace),
            failed=lambda error: self._enter(AnalysisState.FAILED, error),
            key=_JOB_KEY,
            lane=Lane.STAGING,
        )
        self._enter(AnalysisState.RUNNING)
        workspace.set_analysis(None)

    def use_profile(self, workspace: Workspace, path: Path | None) -> None:
        choice = replace(self.choice, profile_path=path)
        # A bad file is refused here, while the present result still stands.
        choice.check_profile()
        self.choice = choice
        self.start(workspace)

    def cancel(self) -> None:
        self._jobs.cancel(_JOB_KEY)

    def reset(self) -> None:
        self._enter(AnalysisState.STOPPED)

    def _done(self, workspace: Workspace, analysis: "Analysis") -> None:
        workspace.set_analysis(analysis)
        self._enter(AnalysisState.DONE)

    def _notice_cancel(self) -> None:
        if self.state is AnalysisState.RUNNING and self._jobs.find(_JOB_KEY) is None:
            self._enter(AnalysisState.STOPPED)

    def _enter(self, state: AnalysisState, error: SleepreviewError | None = None) -> None:
        self.state, self.problem = state, for_the_window(str(error or ""))
        self.changed.emit()


def _analyse(recording: Recording, choice: AnalysisChoice, progress: Progress) -> "Analysis":
    # Imported here, so that the first page does not wait for them.
    from sleepreview.analysis.pipeline import analyse
    from sleepreview.rules.profile import load_profile

    published = choice.method == "published"
    analysis = analyse(
        recording,
        method=choice.method,
        profile=None if published else load_profile(choice.profile_path),
        published_profile=choice.profile_path if published else None,
        span=choice.span,
        use_cache=choice.use_cache,
        progress=progress,
    )
    # What is worked out on first use is worked out here, and not on the window's thread.
    _ = why_lines(analysis, 0), analysis.events.kinds
    return analysis
