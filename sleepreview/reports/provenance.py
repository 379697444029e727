"""How a report was made, in words."""

import platform
from contextlib import suppress
from importlib import metadata

from sleepreview.checks.conditions import Conditions, load_conditions
from sleepreview.version import __version__

_METHODS = {
    "rules": "the AASM rules",
    "combined": "the AASM rules and YASA",
    "yasa": "YASA",
    "published": "the published rules",
}


def method_text(method: str) -> str:
    return _METHODS[method]


def versions_text(*packages: str) -> str:
    versions = [f"sleepreview {__version__}", f"Python {platform.python_version()}"]
    for package in ("numpy", "scipy", "yasa", "torch", *packages):
        # A frozen bundle may not hold its packages' metadata.
        with suppress(metadata.PackageNotFoundError):
            versions.append(f"{package} {metadata.version(package)}")
    return ", ".join(versions)


def conditions_text(conditions: Conditions) -> str:
    hrv, shipped = conditions.hrv, load_conditions()
    whose = "the lab's own"
    if conditions.model_copy(update={"hrv": shipped.hrv}) == shipped:
        whose = "as shipped, after Verona-Almeida et al. (2025)"
    return (
        f"{len(conditions.conditions)}, {whose}. A trend needs {conditions.trend_share:.0%} of "
        f"its bouts. From heartbeats, LF and HF are over {hrv.window_s:g} s, by {hrv.engine}."
    )
