"""What goes into the bundle: the project's dependencies, and nothing else that is installed."""

import re
import sys
import tomllib
from collections.abc import Container, Iterable
from importlib import metadata
from pathlib import Path

from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

PROJECT = Path(__file__).resolve().parents[1]

# readline is under the GPL. The rest is named by libraries, on paths that we never take.
UNUSED_MODULES = (
    "readline",
    "tkinter",
    "PySide6.QtNetwork",
    "torch.utils.tensorboard",
)
_UNUSED_FILES = re.compile(
    r"""torch/(test|include|share)/
    | torch/bin/(?!torch_shm_manager)
    | torch/lib/(lib)?(\w+_test|backend_with_compiler|aoti_custom_ops)\.
    | mne/(data/(icos|helmets|fsaverage)|report/js_and_css|icons)
    | yasa/classifiers/.*\+demo
    | sleepecg/(classifiers|data)/
    | sklearn/datasets/(data|images|tests)/
    | matplotlib/mpl-data/sample_data/
    | PySide6/(Qt/)?translations/
    # A font under the GPL, which no report uses.
    | reportlab/fonts/DarkGarden
    # A system's graphics and input drivers need its own copies of these.
    | lib(stdc\+\+|gcc_s)\.so
    """,
    re.VERBOSE,
)


def project_requirements() -> list[str]:
    settings = tomllib.loads((PROJECT / "pyproject.toml").read_text("utf-8"))
    return list(settings["project"]["dependencies"])


def distributions(requirements: Iterable[str]) -> dict[str, metadata.Distribution]:
    """These and all that they need on this system, by canonical name."""
    found: dict[str, metadata.Distribution] = {}
    seen = set()
    waiting = [(text, "") for text in requirements]
    while waiting:
        text, asked_extra = waiting.pop()
        needed = Requirement(text)
        if needed.marker and not needed.marker.evaluate({"extra": asked_extra}):
            continue
        name = canonicalize_name(needed.name)
        for extra in ("", *needed.extras):
            if (name, extra) not in seen:
                seen.add((name, extra))
                found[name] = metadata.distribution(name)
                waiting += [(text, extra) for text in found[name].requires or ()]
    return dict(sorted(found.items()))


def foreign_modules(wanted: Iterable[str]) -> list[str]:
    """Installed top-level modules that none of the wanted distributions supplies."""
    ours = {"sleepreview", *wanted}
    return sorted(
        module
        for module, suppliers in metadata.packages_distributions().items()
        if ours.isdisjoint(map(canonicalize_name, suppliers))
        and module not in sys.stdlib_module_names
    )


def modules_in(package: Path) -> list[str]:
    """For packages that import by name, which PyInstaller cannot follow. Imports nothing."""
    names = (path.relative_to(package.parent).with_suffix("") for path in package.rglob("*.py"))
    return sorted(
        ".".join(name.parts).removesuffix(".__init__")
        for name in names
        if "tests" not in name.parts and name.name not in ("__main__", "conftest")
    )


def is_unused(place_in_bundle: str, wanted: Container[str]) -> bool:
    place = place_in_bundle.replace("\\", "/")
    if described := re.match(r"([^/-]+)-[^/]+\.dist-info/", place):
        # direct_url.json records the folder that a package was installed from.
        return canonicalize_name(described[1]) not in wanted or place.endswith("/direct_url.json")
    return bool(_UNUSED_FILES.match(place))
