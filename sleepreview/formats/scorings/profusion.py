"""Compumedics Profusion XML: a numbered stage for each epoch, and a list of events."""

import math
from xml.etree.ElementTree import Element

from sleepreview.domain.errors import InputError
from sleepreview.domain.stage import EPOCH_S, Stage
from sleepreview.formats.scorings.event_names import DROP, NADIR
from sleepreview.formats.scorings.raw import SIX_STAGE_CODES, Entry, RawScoring, Source
from sleepreview.formats.scorings.safe_xml import measured, number_in, text_in

ROOT = "CMPStudyConfig"

_CODES = SIX_STAGE_CODES | {"9": Stage.UNSCORED}


def read(root: Element, source: Source) -> RawScoring:
    path = source.path
    epoch_s = number_in(root, "EpochLength", path)
    epoch_s = EPOCH_S if math.isnan(epoch_s) else epoch_s
    if epoch_s <= 0:
        raise InputError(path, f"gives an epoch length of {epoch_s:g} s", "Export it again.")
    stages = [
        Entry((element.text or "").strip(), index * epoch_s, epoch_s, index + 1)
        for index, element in enumerate(root.iter("SleepStage"))
    ]
    events = [
        Entry(
            text_in(element, "Name"),
            number_in(element, "Start", path),
            number_in(element, "Duration", path),
            number,
            text_in(element, "Input"),
            properties=measured(
                {
                    DROP: abs(number_in(element, "Desaturation", path)),
                    NADIR: number_in(element, "LowestSpO2", path),
                }
            ),
        )
        for number, element in enumerate(root.iter("ScoredEvent"), 1)
    ]
    return RawScoring(path, "Profusion XML", stages, events, codes=_CODES, place_name="entry")
