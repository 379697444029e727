"""The nights that are done, a line each, so that an interrupted run goes on where it stopped."""

import hashlib
import json
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import replace
from pathlib import Path

from sleepreview.domain.errors import InputError, OutputError
from sleepreview.formats.atomic import replacing
from sleepreview.formats.epoch_table import EpochNight
from sleepreview.reports.cohort.night_result import Night, NightResult, stamp
from sleepreview.reports.cohort.pairing import RESULTS_MARK
from sleepreview.reports.findings import Choices
from sleepreview.version import __version__

_FORMAT_VERSION = 1


def night_keys(nights: Iterable[Night], choices: Choices) -> dict[str, str]:
    """By id. A key changes with the program, its settings, and a night's values or file names."""
    settings = hashlib.sha256(f"{__version__}{replace(choices, use_cache=True)!r}".encode())
    keys = {}
    for night in nights:
        digest = settings.copy()
        if isinstance(night, EpochNight):
            digest.update(ascii((night.id, " ".join(night.hypnogram), [*night.signals])).encode())
            for values in night.signals.values():
                digest.update(values.tobytes())
        else:
            digest.update(ascii(night).encode())
        keys[night.id] = digest.hexdigest()
    return keys


class Journal:
    """A night that failed is not in it, so it is tried again."""

    def __init__(self, folder: Path, keys: Mapping[str, str]) -> None:
        self._path, self._keys = folder / RESULTS_MARK, keys

    def start(self, *, resume: bool) -> dict[str, NightResult]:
        """The results that still hold, by id. All else is dropped, a half-written line too."""
        done, lines = {}, [json.dumps({"version": _FORMAT_VERSION}).encode() + b"\n"]
        for line in self._stored_lines():
            with suppress(ValueError, TypeError, AttributeError):
                key, fields = json.loads(line)
                result = NightResult(**fields)
                if resume and line.endswith(b"\n") and self._holds(key, result):
                    done[result.id] = result
                    lines.append(line)
        with replacing(self._path) as temporary, temporary.open("wb") as file:
            file.writelines(lines)
        return done

    def add(self, results: Iterable[NightResult]) -> None:
        lines = (json.dumps([self._keys[r.id], vars(r)]) + "\n" for r in results if not r.error)
        with self._reported("written"), self._path.open("ab") as file:
            file.write("".join(lines).encode())

    def _holds(self, key: str, result: NightResult) -> bool:
        unchanged = (stamp(Path(path)) == then for path, then in result.stamps.items())
        return key == self._keys.get(result.id) and all(unchanged)

    def _stored_lines(self) -> Iterator[bytes]:
        with self._reported("read"), suppress(FileNotFoundError), self._path.open("rb") as file:
            with suppress(ValueError, TypeError, KeyError):
                if json.loads(file.readline())["version"] > _FORMAT_VERSION:
                    remedy = "Update sleepreview, or choose another folder for the results."
                    raise InputError(self._path.parent, "holds a newer version's results", remedy)
            yield from file

    @contextmanager
    def _reported(self, verb: str) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            cause = f"could not be {verb} ({error.strerror})"
            raise OutputError(self._path.parent, cause, "Choose another folder.") from error
