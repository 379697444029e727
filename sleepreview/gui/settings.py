"""What the window remembers for a user. Needs no Qt."""

import copy
import json
from contextlib import suppress
from pathlib import Path
from typing import Any, TypeVar

from sleepreview.domain.errors import OutputError
from sleepreview.formats.atomic import write_text
from sleepreview.paths import config_dir

FORMAT_VERSION = 1

T = TypeVar("T")


class Settings:
    """JSON values under dotted keys, written on every change.

    Settings are a convenience, so no trouble with their file stops the window: `problem` says
    what went wrong, and the values last until the window closes. With `stored` false the file
    is neither read nor written.
    """

    def __init__(self, path: Path | None = None, *, stored: bool = True) -> None:
        self.path = path or config_dir() / "settings.json"
        self.problem = ""
        self._may_write = stored
        self._values = self._read() if stored else {}
        self._unwritten: dict[str, Any] = {}

    def get(self, key: str, default: T) -> T:
        """The stored value, if it has the type of `default`."""
        value = self._values.get(key)
        if type(default) is float and type(value) is int:
            value = float(value)
        return copy.deepcopy(value) if type(value) is type(default) else default

    def set(self, key: str, value: object) -> None:
        value = json.loads(json.dumps(value))
        if key in self._values and self._values[key] == value:
            return
        self._values[key] = self._unwritten[key] = value
        # Read again, so that what another window has stored since is kept.
        values = self._read() | self._unwritten if self._may_write else {}
        if not self._may_write:
            return
        try:
            stored = {"version": FORMAT_VERSION, "values": values}
            write_text(self.path, json.dumps(stored, indent=1, sort_keys=True))
        except OutputError as error:
            self.problem = f"Settings will not be remembered. {error}"
        else:
            self._unwritten.clear()

    def _read(self) -> dict[str, Any]:
        try:
            stored = json.loads(self.path.read_bytes())
        except (FileNotFoundError, NotADirectoryError):
            return {}
        except OSError as error:
            return self._leave_alone(f"could not be read ({error.strerror})")
        except ValueError:
            return self._set_aside()
        match stored:
            case {"version": int(version)} if version > FORMAT_VERSION:
                return self._leave_alone("comes from a newer version of sleepreview")
            case {"version": int(), "values": dict(values)}:
                return values
        return self._set_aside()

    def _leave_alone(self, cause: str) -> dict[str, Any]:
        self._may_write = False
        self.problem = f"{self.path} {cause}. It is left as it is, and the defaults are in use."
        return {}

    def _set_aside(self) -> dict[str, Any]:
        kept = self.path.with_suffix(".damaged.json")
        with suppress(OSError):
            self.path.replace(kept)
        self.problem = f"The settings were damaged, so the defaults are in use. They are in {kept}."
        return {}
