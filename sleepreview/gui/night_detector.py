"""What the features share that run a detector after the staging, or on request."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Collection
from functools import partial
from typing import Any

from sleepreview.domain.span import Span
from sleepreview.gui.actions import Action, Menu
from sleepreview.gui.analyser import AnalysisState
from sleepreview.gui.host import Host


class NightDetector(ABC):
    """`name` prefixes its actions and its setting, and `layer` keys its job and its banner."""

    name: str
    layer: str
    submenu: str
    starts_after: Collection[AnalysisState]

    def __init__(self, host: Host) -> None:
        self._host = host
        self._started_for: list[Span | None] = []

    def add_action(
        self, name: str, text: str, run: Callable[[], object], section: str, **more: Any
    ) -> None:
        action = partial(Action, f"{self.name}.{name}", Menu.ANALYSIS, text, run, repeats=False)
        self._host.add_action(action(section=section, submenu=self.submenu, **more))

    def automatic(self) -> bool:
        return bool(self._host.settings.get(f"{self.name}.automatic", True))

    def toggle(self) -> None:
        self._host.settings.set(f"{self.name}.automatic", not self.automatic())
        self.after_staging()

    def after_staging(self) -> None:
        """Once for a night and its span, and not again for each staging method."""
        host = self._host
        over = host.night is not None and host.analyser.state in self.starts_after
        new = host.analyser.choice.span not in self._started_for
        if over and new and host.analyser.automatic and self.automatic():
            self._start(asked=False)

    def ask(self) -> None:
        self._start(asked=True)

    def running(self) -> bool:
        return self._host.jobs.find(self.layer) is not None

    def cancel(self) -> None:
        self._host.jobs.cancel(self.layer)

    def _stop(self) -> None:
        self.cancel()
        self._started_for = []
        self._host.clear_banner(self.layer)

    @abstractmethod
    def _start(self, *, asked: bool) -> None:
        """Start the job, and put its span in `_started_for`."""
