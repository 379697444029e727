"""Third-party notices, from the metadata of what is installed.

python packaging/notices.py FILE
"""

import re
import shutil
import subprocess
import sys
import sysconfig
from collections.abc import Iterable, Iterator, Mapping
from importlib import metadata
from pathlib import Path

import contents

NAME = "THIRD-PARTY-NOTICES.txt"

_TEXTS = Path(__file__).with_name("licences")
_LICENCE_FILE = re.compile(r"(?i)(licen[cs]e|copying|notice|copyright)(?!.*\.(pyi?|pyc|json)$)")
_LONGEST_LICENCE_NAME = 120
_PREFACE = """\
sleepreview is free software under the licence below. It comes with the work of others, each
under its own terms. Its programs start with PyInstaller's loader, whose licence lets it be
passed on inside any program."""
_YASA = """\
YASA's stager comes with weights by Raphael Vallat and Matthew Walker (eLife 2021), who trained
them on recordings of the National Sleep Research Resource."""


def notices(
    distributions: Mapping[str, metadata.Distribution], binaries: Iterable[Path] = ()
) -> str:
    """`binaries` are the bundle's libraries, of which some come from the system."""
    cards = sorted((contents.PROJECT / "resources" / "models").glob("*.md"))
    qt = _read(_TEXTS / "qt.txt").format(version=distributions["pyside6-essentials"].version)
    summary = (f"{d.name} {d.version}: {licence_name(d)}" for d in distributions.values())
    sections = [
        ("sleepreview", _PREFACE, _read(contents.PROJECT / "LICENSE")),
        ("The Python packages in brief", "\n".join(summary)),
        ("The trained models, and the data that they learned from", _YASA, *map(_read, cards)),
        ("Qt", qt, _read(_TEXTS / "LGPL-3.0.txt"), _read(_TEXTS / "GPL-3.0.txt")),
        (f"Python {sys.version.split()[0]}", _python_licence()),
        *((f"{d.name} {d.version}", *_about(d)) for d in distributions.values()),
        *_system_libraries(binaries),
    ]
    rule = "=" * 100
    return "".join(
        f"{rule}\n{title}\n{rule}\n\n" + "".join(f"{part}\n\n" for part in parts)
        for title, *parts in sections
    )


def licence_name(distribution: metadata.Distribution) -> str:
    """Packages state it in one of three fields, and some put the whole text in one of them."""
    fields = distribution.metadata
    stated = [*fields.get_all("License-Expression", []), *fields.get_all("License", [])]
    classified = [
        line.rpartition(" :: ")[2]
        for line in fields.get_all("Classifier", [])
        if line.startswith("License ::")
    ]
    short = (name for name in stated if "\n" not in name and len(name) < _LONGEST_LICENCE_NAME)
    return next(short, "") or ", ".join(classified) or "see its text"


def licence_files(distribution: metadata.Distribution) -> list[metadata.PackagePath]:
    return [
        file
        for file in distribution.files or ()
        if _LICENCE_FILE.match(file.name)
        or (file.parts[0].endswith(".dist-info") and file.parts[1] == "licenses")
    ]


def _about(distribution: metadata.Distribution) -> Iterator[str]:
    fields = distribution.metadata
    keys = ("Author", "Author-email", "Home-page", "Project-URL")
    facts = (f"{key}: {value}" for key in keys for value in fields.get_all(key, []))
    yield "\n".join([f"Licence: {licence_name(distribution)}", *facts])
    texts = {_read(Path(file.locate())): file for file in licence_files(distribution)}
    yield from (f"--- {file}\n\n{text}" for text, file in texts.items())
    if not texts:
        yield from fields.get_all("License", [])


def _python_licence() -> str:
    places = [
        Path(sysconfig.get_path("stdlib"), "LICENSE.txt"),
        Path(sys.base_prefix, "LICENSE.txt"),
    ]
    return next(
        (_read(place) for place in places if place.is_file()),
        "Under the Python Software Foundation License: https://docs.python.org/3/license.html",
    )


def _system_libraries(binaries: Iterable[Path]) -> Iterator[tuple[str, ...]]:
    """On Debian and Ubuntu with each package's terms; elsewhere by name alone."""
    python = [Path(prefix).resolve() for prefix in (sys.prefix, sys.base_prefix)]
    packages: dict[str, list[str]] = {}
    for library in sorted({path.resolve() for path in binaries}):
        if not any(library.is_relative_to(place) for place in python if place != Path("/usr")):
            packages.setdefault(_debian_package(library), []).append(library.name)
    common: set[str] = set()
    for package, names in sorted(packages.items()):
        terms = Path("/usr/share/doc", package, "copyright")
        text = _read(terms) if terms.is_file() else "See its maker's terms."
        common.update(re.findall(r"/usr/share/common-licenses/[\w.-]*\w", text))
        yield f"From the system: {package or 'other libraries'}", ", ".join(names), text
    yield from ((name, _read(Path(name))) for name in sorted(common) if Path(name).is_file())


def _debian_package(library: Path) -> str:
    if not shutil.which("dpkg-query"):
        return ""
    # The package may know it under /lib or under /usr/lib.
    query = ["dpkg-query", "--search", f"*/{library.parent.name}/{library.name}"]
    return subprocess.run(query, capture_output=True, text=True).stdout.partition(":")[0]


def _read(path: Path) -> str:
    return path.read_text("utf-8", "replace").strip("\n")


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    wanted = contents.distributions(contents.project_requirements())
    Path(sys.argv[1]).write_text(notices(wanted), "utf-8")
