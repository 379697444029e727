"""One open night, and everything that must end with it."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import ExitStack
from typing import Any, Protocol

from sleepreview.domain.events import kind_name
from sleepreview.workspace.signal import Signal
from sleepreview.workspace.workspace import Workspace


class Connectable(Protocol):
    """A signal of the workspace, or of Qt."""

    def connect(self, callback: Any, /) -> object: ...
    def disconnect(self, callback: Any, /) -> object: ...


class Night:
    def __init__(self, workspace: Workspace) -> None:
        self.workspace = workspace
        self._warnings: tuple[str, ...] = ()
        self.warnings_changed: Signal[[]] = Signal()
        self._endings = ExitStack()

    def subscribe(self, signal: Connectable, callback: Callable[..., object]) -> None:
        """Hear `signal` until the night closes."""
        signal.connect(callback)
        self._endings.callback(signal.disconnect, callback)

    def on_close(self, callback: Callable[[], object]) -> None:
        """Run `callback` as the night closes, while its workspace is still open."""
        self._endings.callback(callback)

    def warn(self, warnings: Iterable[str]) -> None:
        """Add warnings about a scoring to those that the status bar counts and lists."""
        self._warnings = tuple(dict.fromkeys((*self._warnings, *warnings)))
        self.warnings_changed.emit()

    def all_warnings(self) -> dict[str, tuple[str, ...]]:
        """By what they are about, each said once."""
        recording, analysis = self.workspace.recording, self.workspace.analysis
        found: tuple[str, ...] = ()
        if analysis is not None:
            failures = _by_cause(analysis.failures)
            found = (*failures, *(w for w in analysis.warnings if w not in recording.warnings))
        groups = {"Recording": recording.warnings, "Scoring": self._warnings, "Analysis": found}
        return {subject: warnings for subject, warnings in groups.items() if warnings}

    def end_subscriptions(self) -> None:
        self._endings.close()


def _by_cause(failures: Mapping[str, str]) -> Iterator[str]:
    for cause in dict.fromkeys(failures.values()):
        steps = ", ".join(kind_name(step) for step, why in failures.items() if why == cause)
        yield f"{cause} Left out: {steps}."
