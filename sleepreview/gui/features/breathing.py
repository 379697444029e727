"""Breathing events and leg movements: detecting them, their proposals, and the Indices pane."""

from collections.abc import Iterator
from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtCore import QTimer

from sleepreview.domain.errors import SleepreviewError
from sleepreview.domain.events import Kind
from sleepreview.domain.progress import Progress
from sleepreview.gui.analyser import AnalysisState
from sleepreview.gui.breathing.indices_pane import IndicesPane
from sleepreview.gui.host import Host, Level, Night, Pane
from sleepreview.gui.night_detector import NightDetector
from sleepreview.workspace.night_indices import HYPOPNEA_RULES, LAYER, NightEvents, events_of

if TYPE_CHECKING:
    from sleepreview.analysis.breathing import Breathing

# Before the arousal detector, which would keep this quick job waiting.
ORDER = 39

_PAUSE_MS = 250
_BETWEEN_STEPS_MS = 10
_FINISHED = object()
_NONE_DETECTED = "Breathing events and leg movements were not detected."
_PLURALS = {
    Kind.APNEA: "apneas",
    Kind.HYPOPNEA: "hypopneas",
    Kind.DESATURATION: "desaturations",
    Kind.LEG_MOVEMENT: "leg movements",
}


def install(host: Host) -> None:
    feature = _Breathing(host)
    add = feature.add_action

    add("detect", "Detect breathing events and leg movements", feature.ask, "detectors")
    add("cancel", "Cancel", feature.cancel, "detectors", enabled=feature.running)
    for verb, decide in (("accept", feature.accept), ("reject", feature.reject)):
        for kind, plural in _PLURALS.items():
            text, any_open = (
                f"{verb.title()} all proposed {plural}",
                partial(feature.any_open, kind),
            )
            add(f"{verb}.{kind}", text, partial(decide, kind), verb, edits=True, enabled=any_open)
    for rule, title in HYPOPNEA_RULES.items():
        choose, chosen = partial(feature.choose_rule, rule), partial(feature.has_rule, rule)
        add(f"rule.{rule}", f"Hypopnea: {title}", choose, "rule", edits=True, checked=chosen)
    always = {"checked": feature.automatic, "needs_night": False}
    add("automatic", "Detect in every night", feature.toggle, "choice", **always)
    host.add_pane(Pane("indices", "Indices", partial(IndicesPane, host), group="why"))
    host.on_night(feature.follow)
    host.analyser.changed.connect(feature.after_staging)


class _Breathing(NightDetector):
    name = "breathing"
    layer = LAYER
    submenu = "Breathing and legs"
    # It needs no EEG, so it also runs on a night that could not be staged.
    starts_after = (AnalysisState.DONE, AnalysisState.FAILED)

    def __init__(self, host: Host) -> None:
        super().__init__(host)
        # A held key does not wait for the night's events to be coupled again.
        self._pause = QTimer(host.window, singleShot=True)
        self._pause.timeout.connect(self._update_further)
        self._steps: Iterator[None] | None = None

    @property
    def _events(self) -> NightEvents:
        return events_of(self._host.workspace)

    def any_open(self, kind: str) -> bool:
        return self._host.night is not None and bool(self._events.open_ids(kind))

    def has_rule(self, rule: str) -> bool:
        return self._host.night is not None and self._events.rule == rule

    def follow(self, night: Night) -> None:
        workspace = night.workspace
        for signal in (
            workspace.scorings.changed,
            workspace.events.changed,
            workspace.analysis_changed,
            workspace.values.changed,
            workspace.concealed_changed,
            workspace.layers.opinions.changed,
        ):
            night.subscribe(signal, self._update_soon)
        night.subscribe(workspace.recording_changed, self._stop)
        night.subscribe(workspace.recording_changed, self._update_soon)
        night.on_close(self._stop)
        night.on_close(self._stop_updating)
        self._update_soon()

    def choose_rule(self, rule: str) -> None:
        self._events.choose_rule(rule)

    def accept(self, kind: str) -> None:
        self._events.update()
        ids = self._events.open_ids(kind)
        if self._host.workspace.events.accept(*ids):
            self._host.say(f"Accepted {_PLURALS[Kind(kind)]}: {len(ids)}.")

    def reject(self, kind: str) -> None:
        self._events.update()
        ids = self._events.open_ids(kind)
        if self._host.workspace.events.delete(*ids):
            self._host.say(f"Rejected {_PLURALS[Kind(kind)]}: {len(ids)}.")

    def _update_soon(self, *_: object) -> None:
        self._steps = None
        self._pause.start(_PAUSE_MS)

    def _update_further(self) -> None:
        steps = self._steps = self._steps or self._events.updating()
        if next(steps, _FINISHED) is _FINISHED:
            self._steps = None
        elif self._steps is steps:
            self._pause.start(_BETWEEN_STEPS_MS)

    def _stop_updating(self) -> None:
        self._steps = None
        self._pause.stop()

    def _start(self, *, asked: bool) -> None:
        host = self._host
        recording, choice = host.workspace.recording, host.analyser.choice

        def detect(progress: Progress) -> "Breathing":
            from sleepreview.analysis.breathing import detect_breathing

            return detect_breathing(
                recording, span=choice.span, use_cache=choice.use_cache, progress=progress
            )

        self._stop()
        self._started_for = [choice.span]
        done = partial(self._done, asked)
        host.jobs.start("Detecting breathing events", detect, done, failed=self._failed, key=LAYER)

    def _done(self, asked: bool, found: "Breathing") -> None:
        self._events.offer(found, update=asked)
        self._steps = None
        self._pause.start(0)
        if not asked or self._host.workspace.concealed:
            return
        if not found.searched:
            self._tell(" ".join(dict.fromkeys(found.failures.values())))
            return
        counts = []
        for kind, plural in _PLURALS.items():
            count = len(self._events.open_ids(kind))
            possible = count or kind not in found.failures
            counts.append(f"{plural} {count if possible else 'could not be looked for'}")
        self._host.say(f"Proposed: {', '.join(counts)}.")
        if found.failures:
            self._tell(" ".join(dict.fromkeys(found.failures.values())), "Not all were looked for.")

    def _failed(self, error: SleepreviewError) -> None:
        self._tell(str(error))

    def _tell(self, cause: str, what: str = _NONE_DETECTED) -> None:
        buttons = {"Channels…": partial(self._host.actions.trigger, "channels.edit")}
        self._host.banner(LAYER, f"{what} {cause}", Level.INFO, buttons)
