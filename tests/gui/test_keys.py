from collections import Counter

from PySide6.QtTest import QTest
from PySide6.QtWidgets import QMenu

from sleepreview.domain.stage import Stage
from tests.gui.keys_page import PAGE, page_text


def test_the_page_of_keys_is_true(empty_window):
    expected = page_text(empty_window.host.actions)
    assert PAGE.read_text("utf-8") == expected, "run: python -m tests.gui.keys_page"


def test_every_action_is_in_a_menu_and_no_two_share_a_key(empty_window):
    actions = empty_window.host.actions
    in_menus = {item for menu in empty_window.findChildren(QMenu) for item in menu.actions()}
    assert [a.id for a in actions if actions.item(a.id) not in in_menus] == []
    assert [a.id for a in actions if len(a.keys) != len(a.default_keys)] == []
    counts = Counter(key for action in actions for key in action.default_keys)
    assert [key for key, count in counts.items() if count > 1] == []


def test_a_key_is_rebound_without_the_mouse_and_remembered(host, make_window, press, dialog):
    host.actions.trigger("help.rebind")
    keys = dialog()
    QTest.keyClicks(keys.search, "score n3")
    press("Return", "Return", "Q")
    assert "unsure" in keys.hint.text()
    assert host.actions.keys("score.N3") == ("3",)
    keys.accept()
    QTest.keyClicks(host.window, "3q")
    assert host.workspace.hypnogram.stages[:2] == (Stage.N3, Stage.W)
    later = make_window().host.actions
    assert (later.keys("score.N3"), later.keys("score.unsure")) == (("Q",), ())


def test_the_first_keys_can_be_had_again(empty_window, dialog):
    actions = empty_window.host.actions
    actions.rebind({"score.W": ("K",), "score.N1": ()})
    actions.trigger("help.rebind")
    keys = dialog()
    keys.restore_defaults()
    keys.accept()
    assert actions.keys("score.W") == ("W", "0")
    assert empty_window.settings.get("keys", {"unset": 1}) == {}


def test_the_help_pages_show_the_users_own_keys(empty_window, dialog):
    actions = empty_window.host.actions
    actions.rebind({"score.unsure": ("Ctrl+<",)})
    for page in ("help.keys", "help.guide"):
        actions.trigger(page)
        shown = dialog()
        assert actions.key_text("score.unsure") in shown.text.toPlainText()
        shown.reject()
    actions.trigger("help.about")
    assert "Not a medical device" in dialog().text.toPlainText()
