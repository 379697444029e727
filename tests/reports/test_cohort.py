import shutil
from collections import Counter

import pytest

from benchmarks.cohort import write_table
from sleepreview.domain.errors import Cancelled
from sleepreview.domain.progress import Progress
from sleepreview.domain.stage import Stage
from sleepreview.reports.cohort import night_result
from sleepreview.reports.cohort import run as cohort_run
from sleepreview.reports.cohort.pairing import RESULTS_MARK
from sleepreview.reports.cohort.run import CohortRequest, night_folder, run_cohort
from sleepreview.workspace.opening import open_workspace
from tests.reports.pdfs import rows_of, text_of


@pytest.fixture
def table(tmp_path, monkeypatch):
    """Six simulated nights, which are worked on two at a time."""
    monkeypatch.setattr(cohort_run, "_TABLE_NIGHTS_AT_ONCE", 2)
    write_table(path := tmp_path / "epochs.csv", 6, epochs=400)
    return path


@pytest.fixture
def out(tmp_path):
    return tmp_path / "results"


@pytest.fixture
def cohort(run, out):
    def cohort(*arguments, exit_code=0):
        result = run("cohort", "--jobs", 1, "--out", out, *arguments)
        assert result.exit_code == exit_code, result.output
        return result

    return cohort


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.glob("*.csv")}


def test_a_table_gives_what_check_gives_and_its_summaries(cohort, run, table, out, tmp_path):
    clinical = tmp_path / "clinical.csv"
    rows = (f"00{n};{'=Ж' if n <= 2 else 'm'};Roe{n % 2};{50 + n},5" for n in range(1, 7))
    clinical.write_text("\n".join(["ID;sex;last name;age", *rows]), encoding="utf-8")
    cohort(table, "--clinical", clinical)
    run("check", table, "--out", tmp_path / "check", "--no-queue")
    assert contents(tmp_path / "check").items() <= contents(out).items()
    verdicts = rows_of(out / "conditions.csv")
    met = Counter(row["id"] for row in verdicts if row["verdict"] == "met")
    assert {row["id"]: int(row["met"]) for row in rows_of(out / "nights.csv")} == met
    by_condition = Counter(row["condition"] for row in verdicts if row["verdict"] == "met")
    for row in rows_of(out / "by-condition.csv")[:19]:
        assert int(row["met"]) == by_condition[row["name"]]
    groups = {r["group"]: r for r in rows_of(out / "by-group.csv") if r["name"] == "All"}
    assert int(groups["'=Ж"]["met"]) == met["1"] + met["2"]
    assert sum(int(row["nights"]) for row in groups.values() if row["column"] == "age") == 6
    patterns = Counter(
        tuple(r["verdict"] for r in verdicts if (r["id"], r["signal"]) == (night, "Activity"))
        for night in met
    )
    sizes = [int(r["nights"]) for r in rows_of(out / "clusters.csv") if r["signal"] == "Activity"]
    assert sizes == sorted(patterns.values(), reverse=True)
    text = text_of(out / "cohort.pdf")
    assert "sex =Ж 2" in text and "Roe" not in text
    assert {p.name for p in out.glob("*.png")} == {"heatmap.png", "conditions.png", "clusters.png"}


def test_an_interrupted_run_goes_on_to_the_same_results(cohort, table, out, tmp_path, no_figures):
    progress = Progress(lambda _, label: label.startswith("2 of") and progress.cancel())
    with pytest.raises(Cancelled):
        run_cohort(CohortRequest(table, out, jobs=1), progress)
    assert not contents(out)
    journal = out / RESULTS_MARK
    journal.write_bytes(journal.read_bytes()[:-40])
    assert "earlier run: 3" in cohort(table).stdout
    run_cohort(CohortRequest(table, tmp_path / "whole", jobs=1), Progress())
    assert contents(out) == contents(tmp_path / "whole")
    table.write_text(table.read_text("utf-8").replace("\n6,W,", "\n6,R,"), "utf-8")
    assert "earlier run: 5" in cohort(table).stdout
    assert "earlier run" not in cohort(table, "--with-wake").stdout
    journal.write_text('{"version": 2}\n')
    assert "newer version" in cohort(table, exit_code=2).stderr
    assert journal.read_text("utf-8") == '{"version": 2}\n'


def test_a_folder_lists_what_fails_and_follows_a_review(cohort, simulated_files, out, no_figures):
    recording, scoring = simulated_files
    folder = recording.parent
    (folder / "Jane Roe.edf").write_bytes(recording.read_bytes()[:100])
    shutil.copy(recording, folder / "odd.edf")
    (folder / "odd-scoring.csv").write_bytes(b"%PDF")
    assert "Jane Roe failed" in cohort(folder, "--no-detect").stderr
    assert [row["id"] for row in rows_of(out / "failures.csv")] == ["Jane Roe", "odd"]
    assert [row["stages_from"] for row in rows_of(out / "nights.csv")] == ["", "", "file"]
    text = text_of(out / "cohort.pdf")
    assert "2 failed" in text and "SIMULATED" in text and "Roe" not in text
    assert "earlier run: 1" in cohort(folder, "--no-detect", "--identifiers").stdout
    assert "Jane Roe" in text_of(out / "cohort.pdf")
    workspace = open_workspace(recording, [scoring]).workspace
    workspace.edit.set_stages({0: Stage.N3})
    workspace.close()
    (folder / "odd-scoring.csv").unlink()
    assert "lack of a scoring: 1 of" in cohort(folder, "--no-detect", "--to", 300).stderr
    assert [row["stages_from"] for row in rows_of(out / "nights.csv")] == ["", "rules", "review"]
    assert rows_of(out / "nights" / "simulated" / "hypnogram.csv")[0]["stage"] == "N3"


def test_a_night_is_done_again_when_its_review_changes(cohort, simulated_files, out, no_figures):
    folder = simulated_files[0].parent
    cohort(folder, "--no-detect")
    workspace = open_workspace(simulated_files[0], simulated_files[1:]).workspace
    workspace.edit.set_stages({0: Stage.R})
    workspace.close()
    assert "earlier run" not in cohort(folder, "--no-detect").stdout


def test_an_unexpected_error_costs_one_night(cohort, table, out, monkeypatch, no_figures):
    check = night_result.check_epochs
    monkeypatch.setattr(
        night_result, "check_epochs", lambda n, *a, **k: 1 / 0 if n.id == "3" else check(n, *a, **k)
    )
    assert "Nights: 5, and 1 failed" in cohort(table).stdout
    monkeypatch.setattr(night_result, "check_epochs", check)
    assert "Nights: 6." in cohort(table).stdout
    assert rows_of(out / "failures.csv") == []


@pytest.mark.parametrize(
    ("clinical", "options", "cause"),
    [
        ("sex,age\nf,3", (), "has no column 'id'"),
        ("id,age\n1,3\n1,4", (), "line 3: the id '1' has a row already"),
        ("id,age\nx,3", (), "no row for any of the nights"),
        ("id,age\n1,3", ("--outcome", "ess"), "has no column 'ess'"),
        ("id,sex\n1,f", ("--outcome", "sex"), "is not numbers"),
        ("id,age\n1,3", ("--adjust", "age"), "has no outcome"),
        ("id,age\n1,3", ("--from", "30"), "has no recordings"),
    ],
)
def test_bad_input_is_refused_before_anything_is_written(
    cohort, table, out, clinical, options, cause
):
    (path := table.with_name("clinical.csv")).write_text(clinical, "utf-8")
    assert cause in cohort(table, "--clinical", path, *options, exit_code=2).stderr
    assert not out.exists()


def test_someone_elses_files_are_not_replaced(cohort, table, out):
    out.mkdir()
    (out / "nights.csv").write_text("mine")
    assert "would be replaced" in cohort(table, exit_code=2).stderr
    assert (out / "nights.csv").read_text("utf-8") == "mine"


def test_an_id_cannot_lead_out_of_the_results(out):
    folders = [night_folder(out, name) for name in ("../x", "..", "a/b", "a_b", "/", "x" * 300)]
    assert {folder.resolve().parent for folder in folders} == {out.resolve() / "nights"}
    assert len(set(folders)) == len(folders)


def test_local_processes_give_the_same_results(cohort, table, out, tmp_path, no_figures):
    cohort(table, "--jobs", 2)
    run_cohort(CohortRequest(table, tmp_path / "here", jobs=1), Progress())
    assert contents(out) == contents(tmp_path / "here")


# Dask leaves sockets and coroutines for the garbage collector.
@pytest.mark.filterwarnings("ignore::ResourceWarning", "ignore::DeprecationWarning")
def test_a_dask_cluster_gives_the_same_results(cohort, table, out, tmp_path, no_figures):
    distributed = pytest.importorskip("distributed")
    with distributed.LocalCluster(
        host="127.0.0.1",
        protocol="tcp",
        n_workers=1,
        threads_per_worker=1,
        dashboard_address=None,
        scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
        local_directory=tmp_path / "dask",
    ) as cluster:
        cohort(table, "--scheduler", cluster.scheduler_address)
        assert cluster.scheduler.n_tasks == 3
    run_cohort(CohortRequest(table, tmp_path / "here", jobs=1), Progress())
    assert contents(out) == contents(tmp_path / "here")
