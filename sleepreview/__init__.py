"""A second reader for sleep studies.

The names in `__all__` are the Python API. The modules below this one may change.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from sleepreview.version import __version__

if TYPE_CHECKING:
    from sleepreview.analysis.demo import write_demo
    from sleepreview.analysis.pipeline import analyse
    from sleepreview.analysis.result_files import write_results
    from sleepreview.domain.errors import InputError, SleepreviewError, Unavailable
    from sleepreview.domain.events import Event
    from sleepreview.domain.span import Span
    from sleepreview.domain.stage import Stage
    from sleepreview.explain.trace_text import trace_text
    from sleepreview.formats.recording import open_recording
    from sleepreview.formats.scoring import read_scoring, write_scoring
    from sleepreview.measures.agreement import agreement
    from sleepreview.rules.profile import load_profile

__all__ = [
    "Event",
    "InputError",
    "SleepreviewError",
    "Span",
    "Stage",
    "Unavailable",
    "__version__",
    "agreement",
    "analyse",
    "load_profile",
    "open_recording",
    "read_scoring",
    "trace_text",
    "write_demo",
    "write_results",
    "write_scoring",
]

# Imported at first use, so that the window and each command load only what they need.
_NAMES_BY_MODULE = {
    "analysis.demo": ("write_demo",),
    "analysis.pipeline": ("analyse",),
    "analysis.result_files": ("write_results",),
    "domain.errors": ("InputError", "SleepreviewError", "Unavailable"),
    "domain.events": ("Event",),
    "domain.span": ("Span",),
    "domain.stage": ("Stage",),
    "explain.trace_text": ("trace_text",),
    "formats.recording": ("open_recording",),
    "formats.scoring": ("read_scoring", "write_scoring"),
    "measures.agreement": ("agreement",),
    "rules.profile": ("load_profile",),
}


def __getattr__(name: str) -> object:
    for module, names in _NAMES_BY_MODULE.items():
        if name in names:
            return getattr(import_module(f"{__name__}.{module}"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
