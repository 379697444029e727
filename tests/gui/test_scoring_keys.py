from sleepreview.domain.stage import Stage


def test_a_key_scores_and_moves_on(workspace, press):
    press("2")
    assert (workspace.hypnogram[0], workspace.cursor.index) == (Stage.N2, 1)
