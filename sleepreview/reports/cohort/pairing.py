"""Finding the nights in a folder, and which scoring belongs to which recording."""

import os
import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from sleepreview.domain.body import WatchFile
from sleepreview.domain.errors import InputError
from sleepreview.formats.edf_header import read_header
from sleepreview.formats.recording_formats import RECORDING_SUFFIXES
from sleepreview.formats.sample_file import SampleFile
from sleepreview.formats.scoring import READABLE_SUFFIXES
from sleepreview.formats.watch_night import watch_files_in

RESULTS_MARK = ".sleepreview-cohort.jsonl"
"""A folder that holds this file holds results, and no nights."""

_SCORING_WORD = re.compile(
    r"(sleep)?(scor(ing|ed?|es)|stag(es?|ing)|hyp(no(gram)?)?)|nsrr|profusion|events|annot(ations?)?"
)
_RECORDING_WORDS = frozenset({"psg", "eeg", "raw", "recording", "signals", "edf"})
_SLEEP_EDF = re.compile(r"(?i)(S[CT]\d{4}[A-Z])\w-(PSG|Hypnogram)")
_NOT_SCORINGS = frozenset({"readme", "license", "licence", "changes", "participants", "clinical"})
_NOT_SCORINGS |= {"channels", "electrodes", "coordsystem", "scans", "sessions", "sha256sums"}

_Key = tuple[str, ...]


@dataclass(frozen=True)
class NightFiles:
    """`scorings` may be its scorings, the likeliest first. A night may lack a `recording`."""

    id: str
    recording: Path | None
    scorings: tuple[Path, ...] = ()
    watch: tuple[WatchFile, ...] = ()

    @property
    def paths(self) -> list[Path]:
        return [*filter(None, [self.recording]), *self.scorings, *(f.path for f in self.watch)]


def find_nights(folder: Path, ignored: Sequence[Path] = ()) -> tuple[list[NightFiles], list[str]]:
    """The nights and warnings. In a folder without any recording, each scoring is a night."""
    folder, warnings = folder.absolute(), list[str]()
    skipped = {path.resolve() for path in ignored}
    recordings, scorings, watches = [], [], {}
    for place, files in _walk(folder, warnings):
        own, watch = [file for file in files if _is_recording(file)], watch_files_in(place)
        if watch and len(own) <= 1:
            own = own or [watch[0].path]
            watches[own[0]] = watch if own[0] != watch[0].path else ()
        taken = {*own, *(file.path for file in watch)}
        recordings += own
        scorings += [
            f for f in files if f not in taken and _may_be_scoring(f) and f.resolve() not in skipped
        ]
    if not recordings:
        return _with_ids([NightFiles("", None, (file,)) for file in scorings], folder), warnings
    keys = {r: () if watches.get(r) == () else _key(r) for r in recordings}
    paired, unpaired = _pair(keys, scorings)
    if strays := [file.name for file in unpaired if says_scoring(file)]:
        names = ", ".join(strays[:5]) + " and more" * (len(strays) > 5)
        warnings.append(f"No one recording was found for {len(strays)} of the scorings: {names}.")
    nights = [NightFiles("", r, tuple(paired[r]), watches.get(r, ())) for r in recordings]
    return _with_ids(nights, folder), warnings


def says_scoring(path: Path) -> bool:
    return any(map(_SCORING_WORD.fullmatch, _words(path.name)))


def name_key(name: str) -> _Key:
    """A night's name without the words that only say which of its files this is."""
    if sleep_edf := _SLEEP_EDF.fullmatch(name):
        return (sleep_edf[1].casefold(),)
    words = _words(name)
    return tuple(w for w in words if w not in _RECORDING_WORDS and not _SCORING_WORD.fullmatch(w))


def _key(path: Path) -> _Key:
    return name_key(_stem(path))


def _words(name: str) -> list[str]:
    return re.findall(r"[^\W_]+", name.casefold())


def _stem(path: Path) -> str:
    return Path(path.stem).stem if path.suffix.lower() == ".gz" else path.stem


def _walk(folder: Path, warnings: list[str]) -> Iterator[tuple[Path, list[Path]]]:
    def unreadable(error: OSError) -> None:
        warnings.append(f"{error.filename} was passed over: {error.strerror}.")

    seen = set()
    for name, inner, files in os.walk(folder, onerror=unreadable, followlinks=True):
        place = Path(name)
        if RESULTS_MARK in files or place.resolve() in seen:
            inner.clear()
            continue
        seen.add(place.resolve())
        inner[:] = sorted(each for each in inner if not each.startswith("."))
        yield place, [place / file for file in sorted(files) if not file.startswith((".", "~$"))]


def _is_recording(path: Path) -> bool:
    """A damaged one is a night too, so that it is listed as failed."""
    suffix = path.suffix.lower()
    if not path.name.lower().endswith(RECORDING_SUFFIXES):
        return False
    if suffix == ".eeg":
        return not any(path.with_suffix(header).exists() for header in (".vhdr", ".VHDR"))
    if suffix not in (".edf", ".bdf"):
        return True
    try:
        return not all(signal.holds_annotations for signal in read_header(SampleFile(path)).signals)
    except InputError:
        return not says_scoring(path)


def _may_be_scoring(path: Path) -> bool:
    words = _words(path.stem)
    is_sidecar = path.suffix.lower() == ".json" and words[-1:] in (["eeg"], ["events"], ["psg"])
    is_other = is_sidecar or not _NOT_SCORINGS.isdisjoint(words[-1:])
    return path.suffix.lower() in READABLE_SUFFIXES and not is_other


def _pair(
    keys: dict[Path, _Key], scorings: list[Path]
) -> tuple[dict[Path, list[Path]], list[Path]]:
    by_key, by_folder = defaultdict(list), defaultdict(list)
    for recording, key in keys.items():
        by_key[key].append(recording)
        by_folder[recording.parent].append(recording)
    paired, strays = defaultdict(list), []
    # A name that adds nothing to the recording's comes first, and then one that says what it is.
    for scoring in sorted(scorings, key=lambda file: (len(_key(file)), not says_scoring(file))):
        key, beside = _key(scoring), by_folder[scoring.parent]
        found = next((by_key[start] for start in _starts(key) if start in by_key), [])
        if not found and len(beside) == 1 and says_scoring(scoring) and not _has_digit(key):
            found = beside
        if len(nearest := _nearest(scoring, found)) == 1:
            paired[nearest[0]].append(scoring)
        else:
            strays.append(scoring)
    return paired, strays


def _starts(key: _Key) -> Iterator[_Key]:
    """Longest first. `night-2` is another night than `night`, but `night-scorer2` is not."""
    for length in range(len(key), 0, -1):
        if length == len(key) or not re.match(r"\d|(night|visit|ses|run|v|n)\d*$", key[length]):
            yield key[:length]


def _has_digit(key: _Key) -> bool:
    return any(character.isdigit() for word in key for character in word)


def _nearest(scoring: Path, recordings: list[Path]) -> list[Path]:
    """Those whose folders have most in common with the scoring's."""
    folders = set(scoring.parent.parts)
    if beside := [recording for recording in recordings if recording.parent == scoring.parent]:
        return beside
    shared = {recording: len(folders & set(recording.parent.parts)) for recording in recordings}
    return [recording for recording, count in shared.items() if count == max(shared.values())]


def _with_ids(nights: list[NightFiles], folder: Path) -> list[NightFiles]:
    """The shortest name that tells each night from the others."""
    names = [_names(night.paths[0], folder) for night in nights]
    counts = Counter(name.casefold() for each in names for name in {*each})
    ids = (next((n for n in each if counts[n.casefold()] == 1), each[-1]) for each in names)
    return [replace(night, id=name) for night, name in zip(nights, ids, strict=True)]


def _names(path: Path, folder: Path) -> list[str]:
    relative = path.relative_to(folder)
    place = relative.parent.as_posix() if relative.parent.name else folder.name
    is_named = _key(path) and path not in (file.path for file in watch_files_in(path.parent))
    names = [_stem(path)] if is_named else []
    names += [place] if relative.parent.name or not is_named else []
    names += [(relative.parent / _stem(path)).as_posix(), relative.as_posix()]
    # The stray bytes of a file's name cannot be written to a table.
    return [os.fsencode(name).decode(errors="backslashreplace") for name in names]
