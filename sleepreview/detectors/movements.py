"""What hides the EEG: body movements, and faults of the signal itself."""

import numpy as np

from sleepreview.detectors.background import Background
from sleepreview.detectors.leads import Lead
from sleepreview.detectors.marks import STEPS_PER_S, Marks
from sleepreview.detectors.settings import MovementSettings
from sleepreview.domain.events import Kind
from sleepreview.signals.quality import Fault
from sleepreview.signals.runs import find_runs, run_means, widened


def detect_movements(background: Background, settings: MovementSettings) -> Marks:
    """Heavy muscle activity together with large swings, or with the amplifier at its limit."""
    muscle = background.fast / background.sleep_fast
    swing_uv = np.sqrt(8 * background.band(0.5, 8))
    heavy = (muscle >= settings.muscle_factor) & background.good
    clipped = (background.lead.faults == Fault.CLIPPED).repeat(STEPS_PER_S)
    moving = heavy & (swing_uv >= settings.swing_uv)
    moving |= clipped & widened(heavy, 3 * STEPS_PER_S, 3 * STEPS_PER_S)
    runs = find_runs(moving, bridge=3 * STEPS_PER_S, shortest=2 * STEPS_PER_S)
    amplitude_uv = run_means(swing_uv, *runs)
    return Marks.of_steps(Kind.MOVEMENT, background.lead, runs, amplitude_uv=amplitude_uv)


def detect_artefacts(lead: Lead) -> list[Marks]:
    """The faults of the lead's first channel, whether or not a backup took over."""
    first = Lead(lead.samples, lead.faults, lead.faults, lead.channels, lead.chosen * 0)
    found = []
    for fault in set(Fault) - {Fault.NONE}:
        starts, stops = find_runs(lead.first_faults == fault, bridge=1)
        found.append(Marks(Kind.ARTEFACT, first, starts * 1.0, stops * 1.0, {}, fault.name.lower()))
    return sorted(found, key=lambda marks: marks.subtypes)
