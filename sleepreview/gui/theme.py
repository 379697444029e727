"""The window's colours, as `#rrggbb`.

Stages, and the event kinds that share a channel, take their hues from Okabe and Ito's palette
for colour-blind readers, darkened for the light theme and lightened for the dark one.
"""

import zlib
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache

from sleepreview.domain.events import Kind
from sleepreview.domain.stage import Stage

THEME_SETTING = "theme"
THEME_CHOICES = ("system", "light", "dark")

_STAGE_HUES = {
    Stage.W: "orange",
    Stage.N1: "sky",
    Stage.N2: "blue",
    Stage.N3: "indigo",
    Stage.R: "vermilion",
    Stage.NREM: "blue",
    Stage.SLEEP: "green",
    Stage.UNSCORED: "grey",
}
_KIND_HUES: dict[str, str] = {
    Kind.ALPHA: "orange",
    Kind.LAMF: "sky",
    Kind.SPINDLE: "green",
    Kind.K_COMPLEX: "purple",
    Kind.SLOW_WAVE: "blue",
    Kind.VERTEX_WAVE: "indigo",
    Kind.SAWTOOTH: "olive",
    Kind.REM: "vermilion",
    Kind.SLOW_EYE_MOVEMENT: "sky",
    Kind.BLINK: "orange",
    Kind.LOW_CHIN_TONE: "indigo",
    Kind.MOVEMENT: "olive",
    Kind.ARTEFACT: "grey",
    Kind.AROUSAL: "vermilion",
    Kind.APNEA: "purple",
    Kind.HYPOPNEA: "sky",
    Kind.RERA: "orange",
    Kind.DESATURATION: "blue",
    Kind.LEG_MOVEMENT: "green",
}
_SPARE_HUES = ("olive", "purple", "green", "indigo", "sky")


@dataclass(frozen=True)
class Theme:
    """`base` lies behind plots and lists, `window` behind the rest. `trace` draws signals."""

    dark: bool
    window: str
    base: str
    text: str
    muted: str
    border: str
    grid: str
    trace: str
    accent: str
    selection: str
    good: str
    warning: str
    bad: str
    hues: Mapping[str, str]

    def stage(self, stage: Stage) -> str:
        return self.hues[_STAGE_HUES[stage]]

    def kind(self, kind: str) -> str:
        """A kind from another program gets a colour too, and always the same one."""
        spare = _SPARE_HUES[zlib.crc32(kind.encode(errors="replace")) % len(_SPARE_HUES)]
        return self.hues[_KIND_HUES.get(kind, spare)]

    def on(self, colour: str) -> str:
        """Black or white, whichever reads better on `colour`."""
        return max("#000000", "#ffffff", key=lambda ink: contrast(ink, colour))

    def tint(self, colour: str, share: float = 0.14) -> str:
        """A wash of `colour` over `base`, on which `text` stays legible."""
        pairs = zip(_channels(colour), _channels(self.base), strict=True)
        return "#" + "".join(f"{round(a * share + b * (1 - share)):02x}" for a, b in pairs)


@cache
def contrast(first: str, second: str) -> float:
    """The contrast ratio of WCAG 2: text needs 4.5, and marks need 3."""
    darker, lighter = sorted(_luminance(colour) for colour in (first, second))
    return (lighter + 0.05) / (darker + 0.05)


def _luminance(colour: str) -> float:
    shares = (value / 255 for value in _channels(colour))
    red, green, blue = (s / 12.92 if s <= 0.04045 else ((s + 0.055) / 1.055) ** 2.4 for s in shares)
    return 0.2126 * red + 0.7152 * green + 0.0722 * blue


def _channels(colour: str) -> bytes:
    return bytes.fromhex(colour.removeprefix("#"))


LIGHT = Theme(
    dark=False,
    window="#f2f4f7",
    base="#ffffff",
    text="#1b2330",
    muted="#5a6575",
    border="#d0d6df",
    grid="#e6eaef",
    trace="#1b2330",
    accent="#1463c4",
    selection="#dbe9fb",
    good="#0a7550",
    warning="#935c00",
    bad="#bf3217",
    hues={
        "orange": "#c48400",
        "sky": "#3a9ad3",
        "blue": "#0067b0",
        "indigo": "#332288",
        "vermilion": "#c4420a",
        "green": "#009268",
        "purple": "#b8538f",
        "olive": "#83801c",
        "grey": "#868f9c",
    },
)

DARK = Theme(
    dark=True,
    window="#1e232b",
    base="#14181e",
    text="#e3e8ef",
    muted="#9aa5b4",
    border="#363e4a",
    grid="#262c35",
    trace="#d5dce6",
    accent="#67aaf9",
    selection="#223c5c",
    good="#4cc99b",
    warning="#ebb44c",
    bad="#ff8a70",
    hues={
        "orange": "#f0bb45",
        "sky": "#9bdcfa",
        "blue": "#48a3ec",
        "indigo": "#8470e6",
        "vermilion": "#f2703c",
        "green": "#2fc296",
        "purple": "#e08fbd",
        "olive": "#c4c05a",
        "grey": "#7b8594",
    },
)
