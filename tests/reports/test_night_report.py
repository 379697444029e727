from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest
from pypdf import PdfReader

from sleepreview.analysis import deep_arousals
from sleepreview.domain.events import Event, Events, Kind
from sleepreview.domain.hypnogram import Hypnogram
from sleepreview.domain.opinion import Opinion
from sleepreview.domain.progress import Progress
from sleepreview.domain.recording import Channel, Recording
from sleepreview.domain.role import Role
from sleepreview.domain.scoring import Scoring
from sleepreview.domain.stage import Stage
from sleepreview.formats.scoring import read_scoring, write_scoring
from sleepreview.measures.index_names import BIOMARKERS
from sleepreview.reports.findings import Choices
from sleepreview.reports.night import changes
from sleepreview.reports.night.content import report_from_files
from sleepreview.reports.night.oxygen import night_saturation, oxygen_text
from sleepreview.workspace.night_indices import events_of
from sleepreview.workspace.workspace import Workspace
from tests.reports.pdfs import pages_of, text_of


@pytest.fixture
def report(run, tmp_path):
    def report(*arguments):
        result = run("report", *arguments, "--out", tmp_path / "report.pdf", "--no-detect")
        assert result.exit_code == 0, result.output
        return tmp_path / "report.pdf"

    return report


@pytest.fixture
def reviewed(simulated_files):
    """A night named for its patient, which Ольга corrected and signed off."""
    recording, scoring = (p.rename(p.with_stem("Jane Roe")) for p in simulated_files)
    content = recording.read_bytes()
    recording.write_bytes(content[:8] + b"MRN4711 F 02-MAY-1951 Jane_Roe".ljust(80) + content[88:])
    workspace = Workspace.open(recording, user="Ольга")
    workspace.scorings.add_imported(read_scoring(scoring, recording=workspace.recording))
    workspace.edit.set_stages({0: Stage.N3, 1: Stage.N3})
    workspace.edit.comment("Mrs Roe <b>coughed", 4)
    workspace.events.add("Jane calls", 65, 3, "")
    workspace.scorings.sign_off()
    yield workspace
    workspace.close()


def test_a_report_has_every_part(report, simulated_files, simulated_night):
    recording, scoring = simulated_files[0], simulated_files[1].with_suffix(".tsv")
    write_scoring(simulated_night.truth, scoring, to="bids")
    path = report(recording, "--scoring", scoring)
    text, asleep = text_of(path), simulated_night.truth.hypnogram.mask(Stage.SLEEP).sum()
    assert f"Total sleep time {asleep / 2:.1f} min" in text
    for part in ("From a scoring file", "The spectrogram is of", "[HR] Awake > NREM", "Open flags"):
        assert part in text
    assert all(index.short in text for index in BIOMARKERS.values())
    assert "SpO₂ in sleep: mean 9" in text
    assert "Not signed off" in text and "Versions sleepreview" in text
    assert all("SIMULATED" in page for page in pages_of(path))
    assert len(PdfReader(path).pages[0].images) == 1


def test_without_a_scoring_or_a_review_the_rules_stage_it(report, simulated_files, no_figures):
    text = text_of(report(simulated_files[0], "--from", 300, "--to", 600))
    assert "Staged automatically by the AASM rules; not reviewed" in text
    assert "Time in bed 5.0 min" in text
    assert sorted(simulated_files[0].parent.iterdir()) == sorted(simulated_files)


def test_the_review_is_used_and_identifiers_are_left_out(report, reviewed, no_figures):
    path = report(reviewed.recording.path)
    text = text_of(path)
    assert "From the recording's review: an imported scoring, with 2 of 60 epochs" in text
    assert "W → N3 Ольга" in text and "Signed off by Ольга." in text
    everything = text + str(PdfReader(path).metadata)
    today = f"{reviewed.scorings.active.signature.at:%Y-%m-%d}"
    for identifier in ("Jane", "Roe", "MRN4711", "1951", "coughed", today, str(path.parent)):
        assert identifier not in everything
    named = text_of(report(reviewed.recording.path, "--identifiers"))
    for identifier in ("Jane Roe.edf", "MRN4711", "Mrs Roe <b>coughed", today):
        assert identifier in named


def test_an_edit_after_the_sign_off_voids_it(report, reviewed, no_figures):
    reviewed.edit.set_stages({9: Stage.UNSCORED})
    assert "No longer valid. Signed off by Ольга" in text_of(report(reviewed.recording.path))


def test_changes_are_net_and_keep_their_author_through_a_copy(reviewed):
    reviewed.close()
    second = Workspace.open(reviewed.recording.path, user="Ben")
    second.scorings.copy("Second look")
    second.edit.set_stages({1: Stage.R})
    second.events.add(Kind.AROUSAL, 100, 5, "")
    second.edit.set_stages({2: Stage.R})
    second.history.undo()
    made = changes.changes_in(second.scorings.active, second.history.entries)
    second.close()
    assert [(change.epochs, change.text, change.entry.who) for change in made] == [
        ("1", "W → N3", "Ольга"),
        ("2", "W → R", "Ben"),
        ("3", "Added: event of another kind, 3.0 s", "Ольга"),
        ("4", "Added: arousal, 5.0 s", "Ben"),
    ]


def test_open_proposals_count_beside_those_that_a_person_settled(simulated_files, monkeypatch):
    found = Events(Event(Kind.AROUSAL, 600 + 60 * n, 5) for n in range(6))
    heard = Opinion("deep", (Stage.W, Stage.SLEEP), np.full((60, 2), 0.5))
    deep = SimpleNamespace(events=found, opinion=heard)
    monkeypatch.setattr(deep_arousals, "detect_deep_arousals", lambda *_, **__: deep)
    workspace = Workspace.open(simulated_files[0])
    workspace.edit.set_stages(dict.fromkeys(range(60), Stage.N2))
    workspace.events.set_proposals("arousals", found)
    first, second, *_ = (event.id for event in workspace.events.proposals("arousals"))
    workspace.events.accept(first)
    workspace.events.delete(second)
    events_of(workspace).choose_rule("4")
    workspace.close()
    findings = report_from_files(simulated_files[0], None, Choices(), Progress()).findings
    assert findings.indices.indices.values["arousal_index"] == 10
    assert (findings.indices.sources["arousals"], findings.hypopnea_rule) == ("detected", "4")


def test_oxygen_counts_sleep_only_and_no_dropout():
    values = np.r_[[80] * 28, 83, 86, [89] * 30, 92, [95] * 24, [0] * 20, [95] * 45]
    channel = Channel.of("SpO2", values, rate_hz=1, role=Role.SPO2, unit="%")
    saturation = night_saturation(Recording(Path("a.edf"), 150, (channel,)), Progress())
    text = oxygen_text(saturation, Scoring("", Hypnogram.of(["W", "N2", "N2", "N2", "N2"])))
    assert "lowest 89%, under 90% for 0.5 min" in text


def test_a_report_never_replaces_anything_but_a_pdf(run, simulated_files):
    recording, scoring = simulated_files
    before = recording.read_bytes(), scoring.read_bytes()
    assert "is also an input" in run("report", recording, "--out", recording).stderr
    result = run("report", recording, "--out", scoring)
    assert result.exit_code == 2 and "is not a PDF" in result.stderr
    assert (recording.read_bytes(), scoring.read_bytes()) == before


def test_a_real_day_long_recording_warns_of_its_time_in_bed(report, real_data):
    nights = real_data / "nights"
    text = text_of(
        report(nights / "SC4001E0-PSG.edf", "--scoring", nights / "SC4001EC-Hypnogram.edf")
    )
    assert "Total sleep time 326.5 min" in text and "mean little until the lights" in text
    assert not any(word in text for word in ("SC4001", "1989", "SIMULATED"))
