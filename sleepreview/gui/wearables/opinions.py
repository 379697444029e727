"""Keeps the open night's opinions without EEG up to date, in the background."""

from functools import partial
from typing import TYPE_CHECKING

from sleepreview.domain.body import BodySignals
from sleepreview.domain.errors import SleepreviewError
from sleepreview.domain.progress import Progress
from sleepreview.gui.host import Host, Level, Night
from sleepreview.gui.views.night_strip import NightStrip
from sleepreview.workspace import attachments
from sleepreview.workspace.reviewed import reviewed_stages
from sleepreview.workspace.signal import Signal

if TYPE_CHECKING:
    from sleepreview.analysis.night_opinions import NightOpinions
    from sleepreview.analysis.wearable_training import Trained

TITLES = {
    "trees": "Heart and wrist",
    "sleepic": "SleePic",
    "own": "My own SleePic",
    "images": "Image classifier",
}
LAYER_PREFIX = "wearable/"

_SETTING = "wearables.hidden"
# These two are too often wrong to take room from the hypnograms unasked.
_HIDDEN_AT_FIRST = ["images", "sleepic"]
_JOB, _FIT, _TROUBLE = "wearables", "wearables.fit", "wearables.files"


class Opinions:
    """`body` is None until the night's signals have been read, and `changed` fires then."""

    def __init__(self, host: Host) -> None:
        self.body: BodySignals | None = None
        self.changed: Signal[[]] = Signal()
        self._host = host
        self._wanted = False
        host.on_night(self._follow)

    def is_shown(self, method: str) -> bool:
        return method not in self._hidden

    def toggle(self, method: str) -> None:
        self._host.settings.set(_SETTING, sorted(self._hidden ^ {method}))
        self.refresh(asked=method if self.is_shown(method) else "")

    def ensure(self) -> None:
        """Read the night's signals, unless that is done or under way."""
        if self.body is None and self._host.jobs.find(_JOB) is None:
            self.refresh()

    def refresh(self, asked: str = "") -> None:
        """If the method that was `asked` for has no opinion, the user is told why."""
        workspace, self._wanted = self._host.workspace, True
        recording, files = workspace.recording, attachments.attached_files(workspace)
        methods = [method for method in TITLES if self.is_shown(method)]
        use_cache = self._host.analyser.choice.use_cache

        def work(progress: Progress) -> "tuple[BodySignals, NightOpinions]":
            from sleepreview.analysis.body_signals import body_signals
            from sleepreview.analysis.night_opinions import night_opinions

            body = body_signals(
                recording, files, use_cache=use_cache, progress=progress.part(0, 0.6)
            )
            return body, night_opinions(recording, body, methods, progress.part(0.6, 1))

        self._host.jobs.start(
            "Opinions without EEG", work, lambda result: self._show(*result, asked), key=_JOB
        )

    def fit_own(self) -> None:
        workspace = self._host.workspace
        recording, reviewed = workspace.recording, reviewed_stages(workspace.scorings.active)

        def work(progress: Progress) -> "Trained":
            from sleepreview.analysis.body_signals import body_signals
            from sleepreview.analysis.own_sleepic import fit_own_sleepic

            body = body_signals(recording, progress=progress.part(0, 0.4))
            return fit_own_sleepic(recording, body, reviewed, progress.part(0.4, 1))

        self._host.jobs.start(
            "Fitting SleePic", work, self._fitted, failed=self._not_fitted, key=_FIT
        )

    def forget_own(self) -> None:
        from sleepreview.analysis.own_sleepic import forget_own_sleepic

        if self._host.confirm("Forget all that SleePic has learned from your nights?", "Forget"):
            forget_own_sleepic()
            self._host.clear_banner(_FIT)
            self.refresh()

    @property
    def _hidden(self) -> set[str]:
        stored = self._host.settings.get(_SETTING, _HIDDEN_AT_FIRST)
        return {method for method in TITLES if method in stored}

    def _follow(self, night: Night) -> None:
        def values_changed(namespace: str) -> None:
            if namespace == attachments.NAMESPACE:
                self.refresh()

        def recording_changed() -> None:
            if self._wanted:
                self.refresh()

        self.body, self._wanted = None, False
        night.subscribe(night.workspace.values.changed, values_changed)
        night.subscribe(night.workspace.recording_changed, recording_changed)
        if self._host.analyser.automatic:
            self.refresh()

    def _show(self, body: BodySignals, found: "NightOpinions", asked: str) -> None:
        host, self.body = self._host, body
        layer = host.workspace.layers.opinions
        for method in TITLES:
            layer.remove(LAYER_PREFIX + method)
        for method, opinion in found.opinions.items():
            layer.set(LAYER_PREFIX + method, opinion)
        if asked in found.opinions and isinstance(strip := host.window.top.widget, NightStrip):
            strip.show_all_rows()
        if asked in found.silent:
            host.say(f"{TITLES[asked]} has no opinion. {found.silent[asked]}")
        self._report(body)
        self.changed.emit()

    def _report(self, body: BodySignals) -> None:
        host = self._host
        host.clear_banner(_TROUBLE)
        attached = {file.sensor for file in attachments.attached_files(host.workspace)}
        if lost := [why for sensor, why in body.failures.items() if sensor in attached]:
            mend = {"Watch files…": partial(host.actions.trigger, "wearables.attach")}
            host.banner(_TROUBLE, f"An attached file is not used. {lost[0]}", buttons=mend)

    def _fitted(self, trained: "Trained") -> None:
        nights = "this night" if trained.nights == 1 else f"{trained.nights} of your nights"
        text = f"SleePic is fitted to {nights}. "
        if measured := trained.figures.get(2):
            unseen = "stretches" if trained.nights == 1 else "nights"
            text += f"On {unseen} left out of the fit, its balanced accuracy is "
            text += f"{measured.pooled:.0%} over {measured.epochs:,} epochs; guessing gives 50%."
        else:
            text += "Its accuracy cannot be measured until more wake and sleep are reviewed."
        self._host.banner(_FIT, text, Level.INFO)
        self._host.settings.set(_SETTING, sorted(self._hidden - {"own"}))
        self.refresh()

    def _not_fitted(self, error: SleepreviewError) -> None:
        self._host.banner(_FIT, f"SleePic was not fitted. {error}")
