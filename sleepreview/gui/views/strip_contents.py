"""Which rows the night strip has just now."""

from collections.abc import Collection, Iterator

from sleepreview.domain.events import Events
from sleepreview.gui.analyser import METHOD_TITLES
from sleepreview.gui.views import strip_rows as rows
from sleepreview.gui.views.night_scene import is_proposal
from sleepreview.gui.views.strip_rows import Lanes, StripRow
from sleepreview.signals.spectrogram import Spectrogram
from sleepreview.workspace.workspace import Workspace

PARTS = {
    "spectrogram": "Spectrogram",
    "method": "The method's hypnogram",
    "scorings": "Other scorings",
    "density": "The method's probabilities",
    "opinions": "Other models' opinions",
    "tracks": "Probability tracks",
    "events": "Events",
}
HIDDEN_AT_FIRST = ["tracks"]
"""They are under the page already."""

_MOST_OTHER_SCORINGS = 4
_SPECTROGRAM = (1.4, 2.6)
_HYPNOGRAM = (3.6, 4.4)
_LINE = (0.9, 1.1)
_STAGES_THIN = (0.9, 1.3)


class StripContents:
    """`spectrogram` is the picture, or the reason why there is none yet."""

    def __init__(self, workspace: Workspace) -> None:
        self.spectrogram: Spectrogram | str = ""
        self.analysing = False
        self._workspace = workspace
        self._laned: tuple[Events | None, str, Lanes] = None, "", ()

    def rows(self, hidden: Collection[str] = ()) -> list[StripRow]:
        if self._workspace.concealed:
            return [rows.NoticeRow("", _HYPNOGRAM, "The night is hidden during practice.")]
        return [row for part, row in self._all_rows() if part not in hidden]

    def _all_rows(self) -> Iterator[tuple[str, StripRow]]:
        """By falling importance, since a low strip leaves out the last ones."""
        yield from self._main_rows()
        yield from self._other_scorings()
        analysis, layers = self._workspace.analysis, self._workspace.layers
        if analysis and (opinion := analysis.staging.opinion):
            yield "density", rows.DensityRow("Probabilities", _STAGES_THIN, opinion)
        for name, opinion in layers.opinions.items():
            # A model's track says the same, second by second.
            if layers.tracks.get(name) is None:
                yield "opinions", rows.OpinionRow(opinion.name, _STAGES_THIN, opinion)
        for track in layers.tracks.values():
            yield "tracks", rows.TrackRow(track.title, _LINE, track)

    def _main_rows(self) -> Iterator[tuple[str, StripRow]]:
        workspace, picture = self._workspace, self.spectrogram
        scoring, analysis = workspace.scorings.active, workspace.analysis
        if isinstance(picture, Spectrogram):
            yield "spectrogram", rows.SpectrogramRow(picture.channel, _SPECTROGRAM, picture)
        else:
            yield "spectrogram", rows.NoticeRow("", _SPECTROGRAM, picture)
        own, proposal = scoring.hypnogram, is_proposal(scoring)
        touched = scoring.by_person if proposal else ()
        yield "own", rows.HypnogramRow(scoring.name, _HYPNOGRAM, own, proposal, touched)
        if analysis:
            title, staged = METHOD_TITLES[analysis.method], analysis.staging.hypnogram
            differences = own.differences(staged)
            yield "method", rows.HypnogramRow(title, _HYPNOGRAM, staged, True, (), differences)
        elif self.analysing:
            yield "method", rows.NoticeRow("", _HYPNOGRAM, "Analysing…")
        else:
            yield "method", rows.NoticeRow("", _LINE, "Not analysed")
        flags = tuple(flag for markers in workspace.layers.markers.values() for flag in markers)
        marks = flags, scoring.unsure, tuple(scoring.comments), workspace.restaged
        yield "marks", rows.MarksRow("Flags, marks", (1.2, 1.4), *marks)
        lanes = self._event_lanes()
        yield "events", rows.EventsRow("Events", (1.0, max(1.0, 0.33 * len(lanes))), lanes)

    def _other_scorings(self) -> Iterator[tuple[str, StripRow]]:
        own, others = self._workspace.hypnogram, self._workspace.scorings.others
        for other in others[-_MOST_OTHER_SCORINGS:]:
            look = is_proposal(other), (), own.differences(other.hypnogram)
            yield "scorings", rows.HypnogramRow(other.name, _STAGES_THIN, other.hypnogram, *look)
        if (more := len(others) - _MOST_OTHER_SCORINGS) > 0:
            yield "scorings", rows.NoticeRow("", _LINE, f"and {more} more in the Scoring menu")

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
    found = (tuple((k, events.of_kind(k)) for k in lane if k in events.kinds) for lane in lanes)
    return tuple(filter(None, found))
