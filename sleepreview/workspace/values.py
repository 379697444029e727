"""A place in the review's log for whatever else a feature has to keep."""

from collections.abc import Iterator, Mapping
from copy import deepcopy

from sleepreview.review.entry import Entry, Json
from sleepreview.review.log import Log
from sleepreview.review.scorings import FEATURE_PREFIX
from sleepreview.review.storage import SaveState
from sleepreview.workspace.access import Access
from sleepreview.workspace.signal import Signal


class Values:
    """JSON by namespace and key. A feature versions its own values. `changed` names a namespace."""

    def __init__(self, log: Log, access: Access) -> None:
        self.changed: Signal[[str]] = Signal()
        self._log = log
        self._access = access

    def get(self, namespace: str, key: str, default: Json = None) -> Json:
        """A copy, which the caller may change and `put` back."""
        value = self._log.get(FEATURE_PREFIX + namespace, key)
        return default if value is None else deepcopy(value)

    def all(self, namespace: str) -> Mapping[str, Json]:
        """Not copied: do not change the values."""
        return dict(self._log.all(FEATURE_PREFIX + namespace))

    def put(
        self,
        namespace: str,
        key: str,
        value: Json,
        *,
        text: str,
        undoable: bool = True,
        index: int | None = None,
    ) -> bool:
        """Store a value, or remove it with `None`. `text` is its line in the history.

        Returns whether it was stored. One that is not undoable is taken during practice too, and
        by a read-only review until the night is closed.
        """
        if not undoable:
            self._log.note(text, {(FEATURE_PREFIX + namespace, key): value})
            return self._log.storage.state is not SaveState.READ_ONLY
        if not self._access.allows_edit():
            return False
        with self._log.step(text, index=index):
            self._log.put(FEATURE_PREFIX + namespace, key, value)
        return True


def namespaces_in(entry: Entry) -> Iterator[str]:
    for namespace in dict.fromkeys(change.namespace for change in entry.changes):
        if namespace.startswith(FEATURE_PREFIX):
            yield namespace.removeprefix(FEATURE_PREFIX)
