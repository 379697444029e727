"""A channel's role and scale as people read and type them."""

import math
import re

import numpy as np

from sleepreview.domain.errors import InputError
from sleepreview.domain.recording import MICROVOLTS, Channel, ScaleOrigin
from sleepreview.domain.role import Role
from sleepreview.domain.span import Span
from sleepreview.formats.channel_scales import microvolts_in
from sleepreview.formats.numbers import parse_number

_ROLE_TITLES = {
    Role.EOG_LEFT: "EOG, left",
    Role.EOG_RIGHT: "EOG, right",
    Role.EOG: "EOG, either side",
    Role.EEG_FRONTAL: "EEG, frontal",
    Role.EEG_CENTRAL: "EEG, central",
    Role.EEG_OCCIPITAL: "EEG, occipital",
    Role.EEG: "EEG, other",
    Role.CHIN: "Chin EMG",
    Role.ECG: "ECG",
    Role.LEG: "Leg EMG",
    Role.SPO2: "SpO2",
    Role.OTHER: "Not used",
}
_SCALE_SOURCES = {
    ScaleOrigin.HEADER: "from the file",
    ScaleOrigin.USER: "automatic",
    ScaleOrigin.ESTIMATED: "⚠ estimated",
}


def role_title(role: Role) -> str:
    return _ROLE_TITLES.get(role, role.replace("_", " ").capitalize())


def scale_source(channel: Channel) -> str:
    """Where the scale comes from while none is typed."""
    return _SCALE_SOURCES[channel.scale_origin]


def peak_to_peak_text(channel: Channel, span: Span) -> str:
    """A wrong scale shows in this at a glance."""
    samples = channel.read(*span)
    samples = samples[np.isfinite(samples)]
    if not len(samples):
        return "–"
    size = float(np.ptp(samples))
    unit = "µV" if channel.unit == MICROVOLTS else channel.unit
    return f"{size:{'.0f' if size >= 100 else '.3g'}} {unit}".strip()


def parse_scale(label: str, text: str) -> float:
    """Microvolts in one unit of the file, typed as a number or as that unit, such as `mV`."""
    if re.fullmatch(r"\s*[+-]?[1-9]\d{0,2},\d{3}\s*", text):
        raise InputError(label, f"{text} can be read in two ways", "Write it without the comma.")
    scale = microvolts_in(text) or parse_number(text)
    if math.isnan(scale) or scale == 0:
        remedy = (
            "Give the microvolts in one unit of the file, such as 62.5, or the unit: V, mV, µV."
        )
        raise InputError(label, f"{text} is not a scale", remedy)
    return scale
