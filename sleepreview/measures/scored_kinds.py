"""Which kinds of event a scoring really scored. No file says so, and absent is not zero."""

from sleepreview.domain.events import Events, Kind
from sleepreview.domain.stage import EPOCH_S
from sleepreview.measures.coupling import AROUSAL_AT_END_S, DISTURBANCES, pairs

GROUPS: dict[str, tuple[Kind, ...]] = {
    "breathing events": DISTURBANCES,
    "desaturations": (Kind.DESATURATION,),
    "arousals": (Kind.AROUSAL,),
    "leg movements": (Kind.LEG_MOVEMENT,),
}
"""Kinds that are scored in one pass, and so are taken from one source."""

_MANY = 20
_CHANCE_SHARE = 0.05


def unscored_kinds(events: Events) -> dict[str, str]:
    """Each kind that indices count and that these events do not cover, with the reason."""
    present = events.kinds
    reasons: dict[str, str] = {}
    if not present & {Kind.APNEA, Kind.HYPOPNEA}:
        # Whoever marks one of the two has looked for the other.
        reasons[Kind.APNEA] = reasons[Kind.HYPOPNEA] = "No apneas or hypopneas were scored."
    for kind, name in (
        (Kind.RERA, "RERAs"),
        (Kind.DESATURATION, "desaturations"),
        (Kind.LEG_MOVEMENT, "leg movements"),
        (Kind.AROUSAL, "arousals"),
    ):
        if kind not in present:
            reasons[kind] = f"No {name} were scored."
    if Kind.AROUSAL in present and _arousals_are_partial(events):
        marked = len(events.of_kind(Kind.AROUSAL))
        reasons[Kind.AROUSAL] = (
            f"Arousals were scored only in part: {marked} marked, "
            "and hardly any of those that end breathing events."
        )
    return reasons


def scored_groups(events: Events) -> list[str]:
    unscored = unscored_kinds(events)
    return [group for group, kinds in GROUPS.items() if kinds[0] not in unscored]


def marked_by_epoch(events: Events) -> bool:
    """Whether these only say which epochs hold an event, and not when it was."""
    on_grid = (events.onset_s % EPOCH_S == 0) & (events.duration_s == EPOCH_S)
    return len(events) >= _MANY and bool(on_grid.all())


def _arousals_are_partial(events: Events) -> bool:
    """A RERA ends in an arousal by definition, and so do many apneas and hypopneas."""
    arousals, reras = events.of_kind(Kind.AROUSAL), events.of_kind(Kind.RERA)
    if 2 * len(arousals) < len(reras):
        return True
    if any(arousal.subtype in ("", "respiratory") for arousal in arousals):
        return False
    breathing = events.of_kind(*DISTURBANCES)
    if not reras and len(breathing) < _MANY:
        return False
    coupled = pairs(breathing, breathing.end_s, arousals, arousals.onset_s, AROUSAL_AT_END_S)
    return len(coupled) < _CHANCE_SHARE * len(breathing)
