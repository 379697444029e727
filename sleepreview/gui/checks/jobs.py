"""The background work behind a night's checks."""

from collections.abc import Callable
from functools import partial

from sleepreview.checks.conditions import Conditions
from sleepreview.checks.queue import Queue
from sleepreview.checks.staged_signals import Signals
from sleepreview.domain.arrays import Floats
from sleepreview.domain.body import WatchFile
from sleepreview.domain.errors import SleepreviewError
from sleepreview.domain.opinion import Opinion
from sleepreview.domain.progress import Progress
from sleepreview.domain.recording import Recording
from sleepreview.gui.analyser import AnalysisChoice, AnalysisState
from sleepreview.gui.checks.choice import ConditionsChoice
from sleepreview.gui.host import Host, Level, Night
from sleepreview.gui.jobs import Lane
from sleepreview.workspace import attachments
from sleepreview.workspace.checks import checks_of

SIGNALS_JOB = "checks.signals"
_SPECTRA_JOB, _YASA_JOB, _RANKING_JOB = "checks.spectra", "checks.yasa", "checks.ranking"

# YASA judges an epoch against the whole night, and takes seconds to load: no use on an excerpt.
_FEWEST_EPOCHS_FOR_YASA = 100
_PAUSE_S = 0.1


class CheckJobs:
    """Nothing but the ranking is worked out until there is a scoring to check."""

    def __init__(self, host: Host, choice: ConditionsChoice, night: Night) -> None:
        self._host, self._choice, self._workspace = host, choice, night.workspace
        self._checks = checks_of(night.workspace)
        self._asked: dict[str, object] = {}
        workspace = night.workspace
        for signal in (self._checks.outdated, host.analyser.changed, choice.changed):
            night.subscribe(signal, self._catch_up)
        night.subscribe(workspace.recording_changed, self._catch_up)
        night.subscribe(workspace.values.changed, self._values_changed)
        # The analyser may not have been started yet.
        host.jobs.post(lambda: self._catch_up() if host.night is night else None)

    def _values_changed(self, namespace: str) -> None:
        if namespace == attachments.NAMESPACE:
            self._catch_up()

    def _catch_up(self) -> None:
        workspace, checks, jobs = self._workspace, self._checks, self._host.jobs
        if workspace.concealed or not (checks.queue or workspace.hypnogram.scored().any()):
            return
        recording, choice = workspace.recording, self._host.analyser.choice
        start = partial(jobs.start, lane=Lane.FIRST)
        if self._is_new(_SPECTRA_JOB, recording):
            spectra = partial(_spectra, recording, choice)
            start("Comparing the epochs", spectra, checks.set_spectra, key=_SPECTRA_JOB)
        conditions, files = self._choice.conditions, attachments.attached_files(workspace)
        if self._is_new(SIGNALS_JOB, (recording, conditions, files)):
            work = partial(_signals, recording, conditions, files, choice)
            done, failed = partial(self._got_signals, conditions), partial(self._failed, conditions)
            start("Reading heart and movement", work, done, failed=failed, key=SIGNALS_JOB)
        if self._host.analyser.state is AnalysisState.RUNNING:
            # A list made without the rules would be replaced within seconds.
            return
        wants_yasa = workspace.analysis and recording.epoch_count >= _FEWEST_EPOCHS_FOR_YASA
        if wants_yasa and self._is_new(_YASA_JOB, (recording, choice.span)):
            work_ = partial(_yasa, recording, choice)
            start("Asking YASA", work_, checks.set_yasa, failed=self._no_yasa, key=_YASA_JOB)
        ranking, whose = checks.ranking(), workspace.scorings.active.id

        def deliver(queue: Queue) -> None:
            if workspace.scorings.active.id == whose and not workspace.concealed:
                checks.set_queue(queue)

        jobs.start("", partial(_after_pause, ranking), deliver, key=_RANKING_JOB, lane=Lane.NOW)

    def _is_new(self, job: str, inputs: object) -> bool:
        is_new, self._asked[job] = self._asked.get(job) != inputs, inputs
        return is_new

    def _got_signals(self, conditions: Conditions, signals: Signals) -> None:
        self._host.clear_banner(SIGNALS_JOB)
        self._checks.set_signals(signals, conditions)

    def _failed(self, conditions: Conditions, error: SleepreviewError) -> None:
        self._checks.set_signals({}, conditions)
        self._host.banner(SIGNALS_JOB, f"The conditions cannot be tested. {error}", Level.WARNING)

    def _no_yasa(self, error: SleepreviewError) -> None:
        self._checks.set_yasa(None)
        self._host.say(f"The queue is ranked without YASA. {error}")


def _after_pause(ranking: Callable[[], Queue], progress: Progress) -> Queue:
    """The page that an edit turns to is drawn first, and a burst of changes is ranked once."""
    progress.stop.wait(_PAUSE_S)
    progress.check()
    return ranking()


def _spectra(recording: Recording, choice: AnalysisChoice, progress: Progress) -> Floats:
    # These are imported in their jobs, so that the first page does not wait for them.
    from sleepreview.analysis.check_inputs import night_spectra

    return night_spectra(recording, use_cache=choice.use_cache, progress=progress)


def _signals(
    recording: Recording,
    conditions: Conditions,
    files: tuple[WatchFile, ...],
    choice: AnalysisChoice,
    progress: Progress,
) -> Signals:
    from sleepreview.analysis.check_inputs import night_signals

    use_cache = choice.use_cache
    return night_signals(
        recording, conditions, files, use_cache=use_cache, progress=progress
    ).signals


def _yasa(recording: Recording, choice: AnalysisChoice, progress: Progress) -> Opinion:
    from sleepreview.analysis.published import cached_yasa_opinion

    span, use_cache = choice.span, choice.use_cache
    return cached_yasa_opinion(recording, span=span, use_cache=use_cache, progress=progress)
