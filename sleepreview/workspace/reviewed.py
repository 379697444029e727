"""The stages that a person stands behind, which are the only ones fit to learn from."""

from sleepreview.domain.hypnogram import Hypnogram
from sleepreview.domain.stage import Stage
from sleepreview.review.scorings import ScoringKind, ScoringState


def reviewed_stages(scoring: ScoringState) -> Hypnogram:
    """Unscored where the stage is marked unsure, or is a proposal that no one has confirmed."""
    proposed = ScoringKind.PROPOSED in (scoring.kind, scoring.base_kind)
    signed = scoring.signature is not None and scoring.signature.intact
    doubtful = set(scoring.unsure)
    if proposed and not signed:
        doubtful |= set(range(len(scoring.hypnogram))) - scoring.by_person
    return scoring.hypnogram.with_stages(dict.fromkeys(doubtful, Stage.UNSCORED))
