"""The shipped montages, the user's own, and the one last used with each set of channels."""

import hashlib
import re
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from sleepreview.domain.errors import InputError, OutputError
from sleepreview.domain.montage import Montage, Pane
from sleepreview.domain.recording import Recording
from sleepreview.formats.montage_file import read_montage, write_montage
from sleepreview.paths import config_dir, resource
from sleepreview.workspace.montage_fit import AUTOMATIC, default_montage, fit_montage


class Listed(NamedTuple):
    montage: Montage
    path: Path
    shipped: bool


class Listing(NamedTuple):
    montages: list[Listed]
    unreadable: list[InputError]


def montage_folder() -> Path:
    return config_dir() / "montages"


def list_montages() -> Listing:
    """By name. One of the user's hides a shipped one of the same name."""
    by_name, unreadable = {}, []
    for folder, shipped in ((resource("montages"), True), (montage_folder(), False)):
        for path in sorted(folder.glob("[!.]*.toml")):
            try:
                montage = read_montage(path)
            except InputError as error:
                unreadable.append(error)
            else:
                by_name[montage.name.casefold()] = Listed(montage, path, shipped)
    return Listing([by_name[name] for name in sorted(by_name)], unreadable)


def find_montage(name: str) -> Listed | None:
    listed = list_montages().montages
    return next((m for m in listed if m.montage.name.casefold() == name.casefold()), None)


def save_montage(montage: Montage) -> Path:
    """Replaces the user's montage of this name, if there is one."""
    if montage.name.strip().casefold() in ("", AUTOMATIC.casefold()):
        raise InputError("The montage", "needs a name of its own", "Type another name.")
    old = find_montage(montage.name)
    # The digest keeps apart names that differ only in what a file name cannot hold.
    stem = re.sub(r"\W+", "-", montage.name.casefold())[:40].strip("-")
    path = montage_folder() / f"{stem}-{_digest(montage.name.casefold())[:6]}.toml"
    path = old.path if old and not old.shipped else path
    _refuse_if_unreadable(path)
    write_montage(montage, path)
    return path


def delete_montage(listed: Listed) -> None:
    try:
        listed.path.unlink(missing_ok=True)
    except OSError as error:
        raise OutputError(listed.path, f"could not be deleted ({error.strerror})") from error


def remember_montage(montage: Montage, recording: Recording) -> None:
    """For the next file with these channels. A setting that cannot be kept is no reason to stop."""
    path = _last_used_path(recording)
    with suppress(InputError, OSError):
        _refuse_if_unreadable(path)
        if montage == default_montage(recording):
            path.unlink(missing_ok=True)
        else:
            write_montage(montage, path)


def opening_montage(recording: Recording, preferred: str = "") -> Montage:
    """The one last used with these channels; else the preferred, if it fits; else the default."""
    if (path := _last_used_path(recording)).exists():
        with suppress(InputError):
            if (last := fit_montage(read_montage(path), recording).montage).rows:
                return last
    if preferred and (listed := find_montage(preferred)):
        fit = fit_montage(listed.montage, recording)
        if not any(r.pane is Pane.MAIN and r.label in fit.missing for r in listed.montage.rows):
            return fit.montage if fit.montage.rows else default_montage(recording)
    return default_montage(recording)


def _refuse_if_unreadable(path: Path) -> None:
    """A newer version's file, or one that is half edited by hand, is never written over."""
    if path.exists():
        read_montage(path)


def _last_used_path(recording: Recording) -> Path:
    channels = sorted((c.label, c.role.value, c.unit, c.rate_hz) for c in recording.channels)
    return montage_folder() / "last-used" / f"{_digest(repr(channels))[:16]}.toml"


def _digest(text: str) -> str:
    return hashlib.sha256(text.encode("utf-8", "replace")).hexdigest()
