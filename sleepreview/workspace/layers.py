"""What analyses lay over the night for the views to draw. None of it is stored."""

from collections.abc import ItemsView, ValuesView
from dataclasses import dataclass
from typing import Generic, TypeVar

from sleepreview.domain.arrays import Floats
from sleepreview.domain.opinion import Opinion
from sleepreview.workspace.access import Access
from sleepreview.workspace.signal import Signal

T = TypeVar("T")


@dataclass(frozen=True, eq=False)
class Track:
    """A probability from the recording's start, NaN where its model is silent."""

    title: str
    values: Floats
    rate_hz: float = 1.0


@dataclass(frozen=True, slots=True)
class Marker:
    """A remark on one epoch. `severity` is 0 to 1."""

    index: int
    text: str
    severity: float = 1.0
    id: str = ""


class Named(Generic[T]):
    """Values by name, which read as none during practice."""

    def __init__(self, access: Access) -> None:
        self.changed: Signal[[]] = Signal()
        self._access = access
        self._values: dict[str, T] = {}

    def __len__(self) -> int:
        return len(self._visible)

    def set(self, name: str, value: T) -> None:
        self._values[name] = value
        self.changed.emit()

    def remove(self, name: str) -> None:
        if self._values.pop(name, None) is not None:
            self.changed.emit()

    def get(self, name: str) -> T | None:
        return self._visible.get(name)

    def items(self) -> ItemsView[str, T]:
        return self._visible.items()

    def values(self) -> ValuesView[T]:
        return self._visible.values()

    @property
    def _visible(self) -> dict[str, T]:
        return {} if self._access.hidden else self._values


class Layers:
    """`links` are pairs of event ids: a cause and its effect."""

    def __init__(self, access: Access) -> None:
        self.opinions: Named[Opinion] = Named(access)
        self.tracks: Named[Track] = Named(access)
        self.markers: Named[tuple[Marker, ...]] = Named(access)
        self.links: Named[tuple[tuple[str, str], ...]] = Named(access)

    @property
    def signals(self) -> list[Signal[[]]]:
        return [named.changed for named in (self.opinions, self.tracks, self.markers, self.links)]

    def markers_at(self, index: int) -> list[Marker]:
        """The gravest first."""
        found = [m for markers in self.markers.values() for m in markers if m.index == index]
        return sorted(found, key=lambda marker: -marker.severity)
