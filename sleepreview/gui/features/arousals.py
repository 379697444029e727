"""The deep arousal detector: running it, its proposals, and the choice of its weights."""

from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtWidgets import QFileDialog

from sleepreview.domain.errors import InputError, SleepreviewError
from sleepreview.domain.progress import Progress
from sleepreview.gui.analyser import AnalysisState
from sleepreview.gui.host import Host, Level, Night
from sleepreview.gui.night_detector import NightDetector
from sleepreview.workspace.arousal_proposals import LAYER, offer, unscored_proposals, withdraw

if TYPE_CHECKING:
    from sleepreview.analysis.deep_arousals import DeepArousals

ORDER = 40

_WEIGHTS = "arousals.weights"


def install(host: Host) -> None:
    feature = _Arousals(host)
    add = feature.add_action

    def any_open() -> bool:
        return host.night is not None and bool(host.workspace.events.proposals(LAYER))

    add("detect", "Detect arousals", feature.ask, "detectors")
    add("cancel", "Cancel", feature.cancel, "detectors", enabled=feature.running)
    add("accept", "Accept all proposals", feature.accept, "all", edits=True, enabled=any_open)
    add("reject", "Reject all proposals", feature.reject, "all", edits=True, enabled=any_open)
    choice = partial(add, section="choice", needs_night=False)
    choice("automatic", "Detect in every night", feature.toggle, checked=feature.automatic)
    shipped = partial(feature.use, None)
    choice("shipped", "Shipped weights", shipped, checked=lambda: not feature.weights)
    choice("weights", "Weights from a file…", feature.choose, checked=lambda: bool(feature.weights))
    host.on_night(feature.follow)
    host.analyser.changed.connect(feature.after_staging)


class _Arousals(NightDetector):
    name = "arousals"
    layer = LAYER
    submenu = "Arousals"
    starts_after = (AnalysisState.DONE,)

    @property
    def weights(self) -> Path | None:
        name = self._host.settings.get(_WEIGHTS, "")
        return Path(name) if name else None

    def follow(self, night: Night) -> None:
        night.subscribe(night.workspace.recording_changed, self._forget)
        night.on_close(self._stop)

    def accept(self) -> None:
        workspace = self._host.workspace
        ids = unscored_proposals(workspace)
        doubles = len(workspace.events.proposals(LAYER)) - len(ids)
        workspace.events.accept(*ids)
        if doubles:
            self._host.say(f"Proposals on arousals that are already scored stay open: {doubles}.")

    def reject(self) -> None:
        events = self._host.workspace.events
        events.delete(*(event.id for event in events.proposals(LAYER)))

    def choose(self) -> None:
        kinds = "Weights (*.safetensors);;All files (*)"
        folder = str(self.weights or "")
        name, _ = QFileDialog.getOpenFileName(self._host.window, "Choose weights", folder, kinds)
        if name:
            self._host.jobs.start(
                "Reading the weights",
                partial(_check, Path(name)),
                lambda _: self.use(Path(name)),
                for_night=False,
            )

    def use(self, weights: Path | None) -> None:
        self._host.settings.set(_WEIGHTS, str(weights or ""))
        if self._host.night is not None:
            self.ask()

    def _forget(self) -> None:
        self._stop()
        withdraw(self._host.workspace)

    def _start(self, *, asked: bool) -> None:
        host = self._host
        recording, choice, weights = host.workspace.recording, host.analyser.choice, self.weights

        def detect(progress: Progress) -> "DeepArousals":
            from sleepreview.analysis.deep_arousals import detect_deep_arousals

            return detect_deep_arousals(
                recording,
                weights=weights,
                span=choice.span,
                use_cache=choice.use_cache,
                progress=progress,
            )

        self._forget()
        self._started_for = [choice.span]
        done = partial(self._done, asked)
        host.jobs.start("Detecting arousals", detect, done, failed=self._failed, key=LAYER)

    def _done(self, asked: bool, found: "DeepArousals") -> None:
        offer(self._host.workspace, found)
        if asked and not self._host.workspace.concealed:
            count, channels = len(found.events), ", ".join(found.channels)
            self._host.say(f"Arousals proposed: {count}, from {channels}.")

    def _failed(self, error: SleepreviewError) -> None:
        text, action = "Channels…", "channels.edit"
        if isinstance(error, InputError) and error.source == str(self.weights):
            text, action = "Use the shipped weights", "arousals.shipped"
        buttons = {text: partial(self._host.actions.trigger, action)}
        self._host.banner(LAYER, f"Arousals were not detected. {error}", Level.INFO, buttons)


def _check(weights: Path, _progress: Progress) -> None:
    """A bad file is refused while the present choice still stands."""
    from sleepreview.analysis.deep_arousals import check_weights

    check_weights(weights)
