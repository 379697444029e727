"""The open night's verdicts, flags and ranking, kept in step with its scoring."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from weakref import WeakValueDictionary

from sleepreview.checks import dismissals
from sleepreview.checks.conditions import Conditions, load_conditions
from sleepreview.checks.evidence import Evidence
from sleepreview.checks.flags import Flag, find_flags
from sleepreview.checks.queue import Queue, rank
from sleepreview.checks.staged_signals import Signals
from sleepreview.checks.verdicts import Verdict, judge
from sleepreview.domain.arrays import Floats
from sleepreview.domain.hypnogram import Hypnogram
from sleepreview.domain.opinion import Opinion
from sleepreview.review.scorings import ScoringKind
from sleepreview.workspace.layers import Marker
from sleepreview.workspace.review_list import NAMESPACE as REVIEWED_NAMESPACE
from sleepreview.workspace.review_list import ReviewList, lineage
from sleepreview.workspace.signal import Signal
from sleepreview.workspace.workspace import Workspace

_MARKERS = "flags"
# These models are shown, but are too often wrong to put a scorer in doubt.
_TOO_WEAK = ("wearable/sleepic", "wearable/images")


class NightChecks:
    """All is blank during practice.

    Flags follow an edit at once. Ranking takes longer, so `outdated` asks for it: run what
    `ranking` gives on any thread, and hand the result to `set_queue`.
    """

    def __init__(self, workspace: Workspace) -> None:
        self.changed: Signal[[]] = Signal()
        self.outdated: Signal[[]] = Signal()
        self.conditions = load_conditions()
        self.signals: Signals = {}
        self.list = ReviewList(workspace)
        self._workspace = workspace
        self._evidence = Evidence()
        self._flags: tuple[Flag, ...] = ()
        self._verdicts: tuple[Verdict, ...] | None = None
        self._scorers = self._other_scorers()
        workspace.scorings.changed.connect(self._scoring_changed)
        workspace.values.changed.connect(self._values_changed)
        workspace.analysis_changed.connect(self._evidence_changed)
        workspace.layers.opinions.changed.connect(self._evidence_changed)

    @property
    def verdicts(self) -> tuple[Verdict, ...]:
        if self._workspace.concealed:
            return ()
        if self._verdicts is None:
            self._verdicts = judge(self._workspace.hypnogram, self.signals, self.conditions)
        return self._verdicts

    @property
    def dismissed(self) -> dict[Flag, str]:
        return dismissals.dismissed(self._shown, self._workspace.values.all(dismissals.NAMESPACE))

    @property
    def flags(self) -> tuple[Flag, ...]:
        """Those that are not dismissed."""
        dismissed = self.dismissed
        return tuple(flag for flag in self._shown if flag not in dismissed)

    def flags_at(self, index: int) -> tuple[Flag, ...]:
        return tuple(flag for flag in self.flags if flag.index == index)

    @property
    def queue(self) -> Queue | None:
        return self.list.queue

    def dismiss(self, flags: tuple[Flag, ...], note: str) -> None:
        note = " ".join(note.split())
        with self._workspace.history.group():
            for flag in flags:
                text = f"flag {flag.condition} dismissed" + (f": “{note}”" if note else "")
                self._store(flag, dismissals.dismissal(note), text)

    def reopen(self, flag: Flag) -> None:
        self._store(flag, None, f"flag {flag.condition} opened again")

    def set_signals(self, signals: Signals, conditions: Conditions) -> None:
        self.signals, self.conditions = signals, conditions
        self._find_flags()
        self._evidence_changed()

    def set_spectra(self, spectra: Floats | None) -> None:
        self._evidence = replace(self._evidence, spectra=spectra)
        self._evidence_changed()

    def set_yasa(self, opinion: Opinion | None) -> None:
        self._evidence = replace(self._evidence, yasa=opinion)
        self._evidence_changed()

    def ranking(self) -> Callable[[], Queue]:
        workspace = self._workspace
        evidence = replace(
            self._evidence,
            signals=self.signals,
            opinions=[o for key, o in workspace.layers.opinions.items() if key not in _TOO_WEAK],
            scorers=self._scorers,
            flags=self.flags,
            unsure=workspace.scorings.active.unsure,
            confirmed=self.list.reviewed,
        )
        if analysis := workspace.analysis:
            evidence = evidence.with_rules(analysis.support, analysis.events, analysis.span)
        return partial(rank, workspace.hypnogram, evidence)

    def set_queue(self, queue: Queue) -> None:
        self.list.set_queue(queue)
        self.changed.emit()

    @property
    def _shown(self) -> tuple[Flag, ...]:
        return () if self._workspace.concealed else self._flags

    def _other_scorers(self) -> dict[str, Hypnogram]:
        """The latest of each line of scorings but this one's. A program's proposal is no scorer."""
        scorings = self._workspace.scorings
        latest = {lineage(s): s for s in scorings.all if s.base_kind is not ScoringKind.PROPOSED}
        latest.pop(lineage(scorings.active), None)
        return {scoring.name: scoring.hypnogram for scoring in latest.values()}

    def _store(self, flag: Flag, value: object, text: str) -> None:
        text = f"Epoch {flag.epoch}: {text}"
        self._workspace.values.put(
            dismissals.NAMESPACE, flag.key, value, text=text, index=flag.index
        )

    def _scoring_changed(self) -> None:
        before, self._scorers = self._scorers, self._other_scorers()
        if before.keys() != self._scorers.keys():
            self.list.expect_new_evidence()
        self._find_flags()
        self.outdated.emit()

    def _values_changed(self, namespace: str) -> None:
        if namespace == dismissals.NAMESPACE:
            self._show_flags()
        if namespace in (dismissals.NAMESPACE, REVIEWED_NAMESPACE):
            self.outdated.emit()

    def _evidence_changed(self) -> None:
        self.list.expect_new_evidence()
        self.outdated.emit()

    def _find_flags(self) -> None:
        self._verdicts = None
        self._flags = find_flags(self._workspace.hypnogram, self.signals, self.conditions)
        self._show_flags()

    def _show_flags(self) -> None:
        layer = self._workspace.layers.markers
        markers = tuple(Marker(f.index, f.text, f.severity, f.key) for f in self.flags)
        if markers != (layer.get(_MARKERS) or ()):
            layer.set(_MARKERS, markers)
        self.changed.emit()


# Each lives for as long as its workspace's signals hold it.
_OPEN: WeakValueDictionary[int, NightChecks] = WeakValueDictionary()


def checks_of(workspace: Workspace) -> NightChecks:
    checks = _OPEN.get(id(workspace))
    if checks is None:
        checks = _OPEN[id(workspace)] = NightChecks(workspace)
    return checks
