from sleepreview.analysis import demo


def test_the_demo_is_made_in_the_background_and_keeps_its_edits(
    empty_window, wait_for_jobs, press, monkeypatch
):
    monkeypatch.setattr(demo, "NIGHT_S", 600)
    host = empty_window.host
    host.actions.trigger("file.demo")
    assert host.night is None
    wait_for_jobs()
    assert "simulated" in empty_window.windowTitle()
    assert "simulated" in host.workspace.scorings.active.name
    press("3")
    host.close_night()
    next(entry for entry in host.start_entries if "demo" in entry.title).run()
    wait_for_jobs()
    assert host.workspace.hypnogram[0] == "N3"
