from sleepreview.domain.stage import Stage
from sleepreview.workspace.opening import open_workspace


def test_a_night_that_is_not_kept_shows_its_review_and_changes_no_file(
    simulated_files, tmp_path, home
):
    recording, scoring = simulated_files
    other = tmp_path / "other.csv"
    other.write_text("stage\n" + "R\n" * 60)

    def stages_shown(*scorings, **options):
        workspace = open_workspace(recording, scorings, **options).workspace
        stages = workspace.scorings.active.hypnogram.stages
        workspace.close()
        return stages

    def files():
        paths = (*recording.parent.iterdir(), *home.rglob("*"))
        return {path: path.read_bytes() for path in paths if path.is_file()}

    reviewed, before = stages_shown(scoring), files()
    assert set(stages_shown(other, keep=False, epoch=9)) == {Stage.R}
    assert stages_shown(keep=False) == reviewed
    assert files() == before
