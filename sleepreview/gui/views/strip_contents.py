"""Which rows the night strip has just now."""

from collections.abc import Collection, Iterator

from sleepreview.domain.events import Events
from sleepreview.gui.analyser import METHOD_TITLES
from sleepreview.gui.views import strip_rows as rows
from sleepreview.gui.views.night_scene import is_proposal
from sleepreview.gui.views.strip_rows import Lanes, StripRow
from sleepreview.signals.spectrogram import Spectrogram
from sleepreview.workspace.overview import split_by_kind
from sleepreview.workspace.workspace import Workspace

PARTS = {
    "spectrogram": "Spectrogram",
    "method": "The method's hypnogram",
    "density": "The method's probabilities",
    "scorings": "Other scorings",
    "opinions": "Other models' opinions",
    "tracks": "Probability tracks",
    "events": "Events",
}

_MOST_OTHER_SCORINGS = 4
_SPECTROGRAM = (1.3, 3.0)
_OWN = (2.8, 4.2)
_METHOD = (1.9, 2.8)
_THIN = (0.55, 1.0)
_STAGES_THIN = (0.8, 1.3)


class StripContents:
    """`spectrogram` is the picture, or the reason why there is none yet."""

    def __init__(self, workspace: Workspace) -> None:
        self.spectrogram: Spectrogram | str = ""
        self.no_analysis = ""
        self._workspace = workspace
        self._laned: tuple[Events | None, str, Lanes] = None, "", ()

    def rows(self, hidden: Collection[str] = ()) -> list[StripRow]:
        if self._workspace.concealed:
            return [rows.NoticeRow("", _OWN, "The night is hidden during practice.")]
        return [row for part, row in self._all_rows() if part not in hidden]

    def _all_rows(self) -> Iterator[tuple[str, StripRow]]:
        workspace, picture = self._workspace, self.spectrogram
        scoring, analysis, layers = workspace.scorings.active, workspace.analysis, workspace.layers
        if isinstance(picture, Spectrogram):
            yield "spectrogram", rows.SpectrogramRow(picture.channel, _SPECTROGRAM, picture)
        else:
            yield "spectrogram", rows.NoticeRow("", _SPECTROGRAM, picture)
        own, proposal = scoring.hypnogram, is_proposal(scoring)
        touched = scoring.by_person if proposal else ()
        yield "own", rows.HypnogramRow(scoring.name, _OWN, own, proposal, touched)
        if analysis is None:
            yield "method", rows.NoticeRow("", _METHOD, self.no_analysis)
        else:
            title, staged = METHOD_TITLES[analysis.method], analysis.staging.hypnogram
            yield (
                "method",
                rows.HypnogramRow(title, _METHOD, staged, True, (), own.differences(staged)),
            )
            if opinion := analysis.staging.opinion:
                yield "density", rows.DensityRow("Probabilities", _STAGES_THIN, opinion)
        others = workspace.scorings.others
        for other in others[-_MOST_OTHER_SCORINGS:]:
            theirs = other.hypnogram
            look = is_proposal(other), (), own.differences(theirs)
            yield "scorings", rows.HypnogramRow(other.name, _STAGES_THIN, theirs, *look)
        if (more := len(others) - _MOST_OTHER_SCORINGS) > 0:
            yield "scorings", rows.NoticeRow("", (1, 1), f"and {more} more in the Scoring menu")
        for opinion in layers.opinions.values():
            yield "opinions", rows.OpinionRow(opinion.name, _STAGES_THIN, opinion)
        for track in layers.tracks.values():
            yield "tracks", rows.TrackRow(track.title, _THIN, track)
        lanes = self._event_lanes()
        lines = max(0.6, 0.2 * len(lanes)), max(1.0, 0.33 * len(lanes))
        yield "events", rows.EventsRow("Events", lines, lanes)
        flags = tuple(flag for markers in layers.markers.values() for flag in markers)
        marks = flags, scoring.unsure, tuple(scoring.comments), workspace.restaged
        yield "marks", rows.MarksRow("Flags, marks", _THIN, *marks)

    def _event_lanes(self) -> Lanes:
        """The clinical events, and the kind that the jump keys go to."""
        events = self._workspace.events.all
        sought = self._workspace.jumps.current.id.removeprefix("event:")
        if events is not self._laned[0] or sought != self._laned[1]:
            self._laned = events, sought, _lanes(events, sought)
        return self._laned[2]


def _lanes(events: Events, sought: str) -> Lanes:
    lanes: list[tuple[str, ...]] = list(rows.EVENT_LANES)
    if not any(sought in lane for lane in lanes):
        lanes.append((sought,))
    by_kind = split_by_kind(events, {kind for lane in lanes for kind in lane})
    found = (tuple((k, by_kind[k]) for k in lane if k in by_kind) for lane in lanes)
    return tuple(filter(None, found))
