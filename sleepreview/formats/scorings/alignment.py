"""Where a scoring lies in its recording, by the clock."""

from datetime import datetime, time

from sleepreview.domain.errors import InputError
from sleepreview.domain.recording import Recording
from sleepreview.domain.stage import EPOCH_S
from sleepreview.formats.clock import DAY_S, NO_DATE
from sleepreview.formats.scorings.raw import RawScoring

_TOGETHER = "so the two are taken to start together"


def find_offset(raw: RawScoring, recording: Recording) -> tuple[float, list[str]]:
    """The time in the recording of the scoring's 0 s, and what the user should know of it."""
    if raw.start is None:
        return 0.0, []
    start = recording.start and recording.start.replace(tzinfo=None)
    if start is None:
        return 0.0, [f"The recording has no start time, {_TOGETHER}."]
    length_s = max((entry.end_s for entry in (*raw.stages, *raw.events)), default=0.0)

    def overlap_s(offset_s: float) -> float:
        return min(offset_s + length_s, recording.duration_s) - max(offset_s, 0.0)

    by_date = [(own - start).total_seconds() for own in (raw.start, raw.other_start) if own]
    offset_s = max(by_date, key=overlap_s)
    dated = NO_DATE not in (raw.start.date(), start.date())
    if overlap_s(offset_s) > 0 and (dated or abs(offset_s) < DAY_S / 6):
        return offset_s, _moved(offset_s, raw.start, start)
    if start == datetime.combine(NO_DATE, time()):
        return 0.0, [f"The recording's start time was blanked, {_TOGETHER}."]
    later_s = offset_s % DAY_S
    offset_s = max(sorted((later_s, later_s - DAY_S), key=abs), key=overlap_s)
    clocks = f"starts at {raw.start:%H:%M:%S} and the recording at {start:%H:%M:%S}"
    if overlap_s(offset_s) > 0:
        doubt = (
            f"It is dated {raw.start:%Y-%m-%d} and the recording {start:%Y-%m-%d}, so only the "
            "time of day was used. Check that they are the same night."
        )
        return offset_s, [doubt] * dated + _moved(offset_s, raw.start, start)
    if abs(length_s - recording.duration_s) <= EPOCH_S:
        return 0.0, [f"It {clocks}, but they are equally long, {_TOGETHER}."]
    raise InputError(
        raw.path,
        f"it {clocks}, and they do not overlap",
        "Check that they are the same night. If a clock is wrong, set the offset when importing, "
        "or with `sleepreview convert --recording R --offset SECONDS`.",
    )


def _moved(offset_s: float, own: datetime, start: datetime) -> list[str]:
    if abs(offset_s) < 1:
        return []
    side = "after" if offset_s > 0 else "before"
    return [
        f"Aligned by the clock: it starts at {own:%H:%M:%S}, {abs(offset_s):.0f} s {side} the "
        f"recording ({start:%H:%M:%S})."
    ]
