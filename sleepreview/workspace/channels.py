"""The user's corrections to channel roles and scales, and the recording as they make it."""

from collections.abc import Callable, Mapping

from sleepreview.domain.errors import InputError
from sleepreview.domain.recording import Recording
from sleepreview.domain.role import Role
from sleepreview.review.log import Log
from sleepreview.review.scorings import CHANNELS
from sleepreview.workspace.access import Access

Reopen = Callable[[Mapping[str, Role], Mapping[str, float]], Recording]


class Channels:
    """`roles` and `scales` given at opening lie over the stored ones, until `set` stores both."""

    def __init__(
        self,
        recording: Recording,
        reopen: Reopen,
        log: Log,
        access: Access,
        roles: Mapping[str, Role],
        scales: Mapping[str, float],
    ) -> None:
        self.recording = recording
        self._reopen = reopen
        self._log = log
        self._access = access
        self._given = self._applied = (dict(roles), dict(scales))
        self.catch_up()

    @property
    def roles(self) -> dict[str, Role]:
        stored = self._log.get(CHANNELS, "roles") or {}
        return {label: Role(role) for label, role in stored.items()} | self._given[0]

    @property
    def scales(self) -> dict[str, float]:
        """Microvolts for each unit in the file."""
        return dict(self._log.get(CHANNELS, "scales") or {}) | self._given[1]

    def set(
        self, *, roles: Mapping[str, Role] | None = None, scales: Mapping[str, float] | None = None
    ) -> bool:
        """Replace either map. Raises `InputError`, and changes nothing, if it cannot be used."""
        if not self._access.allows_edit():
            return False
        wanted = (
            self.roles if roles is None else dict(roles),
            self.scales if scales is None else dict(scales),
        )
        if wanted != self._applied:
            self.recording, self._applied = self._reopen(*wanted), wanted
        self._given = ({}, {})
        with self._log.step("Changed channel roles or scales"):
            self._log.put(CHANNELS, "roles", wanted[0] or None)
            self._log.put(CHANNELS, "scales", wanted[1] or None)
        return True

    def catch_up(self) -> None:
        """Read the recording again if the stored corrections have changed, as by an undo."""
        wanted = (self.roles, self.scales)
        if wanted != self._applied:
            self._applied = wanted
            try:
                self.recording = self._reopen(*wanted)
            except InputError as error:
                self._access.refused.emit(f"The channels could not be changed. {error}")
