import re
from dataclasses import replace

import pytest
from PySide6.QtCore import QUrl
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from sleepreview.analysis.pipeline import analyse
from sleepreview.domain.events import Kind
from sleepreview.domain.stage import Stage
from sleepreview.explain import client
from sleepreview.explain.server import Server
from sleepreview.gui.chat.stored_server import store_server, stored_server
from tests.llm_server import DROP, STALL, chunk, isolate, reply, serving

DEEP = 13


@pytest.fixture(autouse=True)
def memory_keyring(monkeypatch):
    return isolate(monkeypatch)


@pytest.fixture
def llm(empty_window):
    with serving() as server:
        store_server(empty_window.host.settings, Server(server.url, "small"))
        yield server
        empty_window.host.jobs.shut_down()


@pytest.fixture
def pane(host, monkeypatch):
    """On an epoch of N3, and without the long jobs that follow an analysis."""
    monkeypatch.setattr(host.jobs, "_cores_taken", lambda: True)
    host.workspace.set_analysis(analyse(host.workspace.recording, use_cache=False))
    host.workspace.cursor.go_to(DEEP)
    return host.show_pane("chat")


@pytest.fixture
def shown(pane, qtbot):
    """The transcript, once the question is answered."""

    def shown():
        qtbot.waitUntil(lambda: pane.asker.pending is None, timeout=120_000)
        pane.refresh()
        return pane.transcript.toPlainText()

    return shown


@pytest.fixture
def ask(pane, press):
    def ask(question):
        press("/")
        pane.field.clear()
        QTest.keyClicks(pane.field, question)
        press("Return")

    return ask


def click(pane, text):
    [link, *_] = re.findall(rf'href="([^"]+)">(?:<span[^>]*>)?{text}', pane.transcript.toHtml())
    pane.transcript.anchorClicked.emit(QUrl(link))


def test_it_works_with_nothing_set_up(host, pane, ask, shown, dialog):
    before = host.workspace.hypnogram
    for name, words in {"why": "14 is N3", "change": "would be", "before": "Epoch 13"}.items():
        pane.buttons[name].click()
        assert words in shown()
    ask("why not W")
    assert "rules for W" in shown() and shown().count("Built-in answer") == 4
    ask("is the patient well")
    assert "needs an LLM" in shown()
    assert host.workspace.hypnogram == before and not host.workspace.history.can_undo
    click(pane, "Set up")
    dialog().reject()


def choose(button, *entries):
    button.click()
    menu = opened = QApplication.activePopupWidget()
    for entry in entries:
        [action] = [action for action in menu.actions() if action.text() == entry]
        menu = action.menu()
    opened.close()
    action.trigger()


def test_the_menus(host, pane, shown, dialog, qtbot):
    host.workspace.edit.score(Stage.N2, advance=False)
    host.workspace.scorings.sign_off()
    choose(pane.buttons["why not"], "Why not R?")
    assert "rules for R" in shown()
    choose(pane.buttons["terms"], "A wave", "spindle")
    assert "11–16 Hz" in shown()
    assert host.workspace.scorings.active.signature.intact
    choose(pane.more, "Show what is sent…")
    qtbot.waitUntil(lambda: not host.jobs.find("chat.preview"), timeout=120_000)
    assert "Final stage: N3" in dialog().text.toPlainText() and not dialog().send.isVisible()
    dialog().reject()
    choose(pane.more, "Clear this conversation")
    assert "Built-in" not in shown()


def test_a_conversation_belongs_to_its_epoch_and_its_trace(host, pane, shown, night_files):
    workspace = host.workspace
    pane.buttons["why"].click()
    assert "has changed" not in shown()
    workspace.cursor.step(1)
    assert "Built-in" not in shown()
    workspace.cursor.step(-1)
    waves = workspace.events.all.overlapping(DEEP * 30, DEEP * 30 + 30).of_kind(Kind.SLOW_WAVE)
    workspace.events.delete(*(wave.id for wave in waves))
    assert "The trace has changed since" in shown()
    workspace.history.undo()
    assert "has changed" not in shown()
    workspace.conceal(lambda *_: None)
    assert shown() == "The chat is hidden during practice." and not pane.field.isEnabled()
    workspace.reveal()
    host.close_night()
    host.open_night(night_files[0], epoch=DEEP + 1)
    reopened = host.show_pane("chat")
    reopened.refresh()
    assert "Epoch 14 is N3" in reopened.transcript.toPlainText()


def test_a_reply_is_linked_checked_and_harmless(host, pane, llm, ask, shown):
    workspace = host.workspace
    trace, before = workspace.analysis.staging.traces[DEEP], workspace.hypnogram
    wave = trace.steps[-1].events[0]
    llm.script = reply(f"**{trace.rule}** rests on {wave}. ", "It is R. <img src='a.png'>")
    ask("Tell me")
    text = shown()
    assert "small, an LLM" in text and "“R”: the trace has N3" in text
    assert "<img src='a.png'>" in text and "<img" not in pane.transcript.toHtml()
    click(pane, wave)
    assert workspace.events.highlighted == {wave}
    click(pane, trace.rule)
    assert trace.rule in host.pane_widget("why").view.chosen[0]
    assert workspace.events.highlighted == set(trace.steps[-1].events)
    assert workspace.hypnogram == before


def test_a_reply_streams_while_the_window_works_and_can_be_stopped(host, pane, llm, ask, qtbot):
    llm.script = [chunk("So far"), STALL]
    ask("Tell me")
    qtbot.waitUntil(lambda: "So far" in pane.transcript.toPlainText(), timeout=120_000)
    host.workspace.edit.score(Stage.N2)
    assert pane.send.text() == "Stop"
    pane.send.click()
    assert llm.hung_up.wait(60)
    [turn] = pane.asker.conversations.turns(DEEP)
    assert (turn.answer, turn.problem) == ("So far", "Stopped.")
    assert not pane.asker.conversations.turns(DEEP + 1)


def test_a_failure_keeps_the_question(pane, llm, ask, shown):
    llm.script = [DROP]
    ask("Tell me")
    assert "Ask again" in shown() and pane.field.text() == "Tell me"
    llm.script = reply("Gladly")
    click(pane, "Ask again")
    assert "Gladly" in shown() and shown().count("Tell me") == 1 and not pane.field.text()


def test_closing_the_night_keeps_a_question_in_flight(host, pane, llm, ask, qtbot, night_files):
    llm.script = [STALL]
    ask("Tell me")
    qtbot.waitUntil(llm.stalled.is_set, timeout=120_000)
    host.close_night()
    assert llm.hung_up.wait(60)
    host.open_night(night_files[0])
    assert host.show_pane("chat").asker.conversations.turns(DEEP)[0].question == "Tell me"


def test_another_machine_gets_only_what_was_shown(
    host, pane, ask, shown, dialog, qtbot, press, monkeypatch
):
    sent = []
    monkeypatch.setattr(client, "stream_reply", lambda *args: (sent.append(args), args[3]("Yes")))
    server = Server("https://llm.invalid/v1", "small")

    def consent():
        ask("Tell me")
        qtbot.waitUntil(lambda: pane.asker._consent is not None, timeout=120_000)
        return dialog()

    store_server(host.settings, server)
    consent()
    press("Return")
    assert "Nothing was sent" in shown() and not sent and pane.field.text() == "Tell me"
    asked = consent()
    text = asked.text.toPlainText()
    asked.send.click()
    assert "Yes" in shown()
    assert text == "\n\n".join(f"[{one['role']}]\n{one['content']}" for one in sent[0][2])
    ask("And then")
    assert shown().count("Yes") == 2
    store_server(host.settings, replace(server, url="https://other.invalid/v1"))
    consent().reject()
    assert len(sent) == 2


def test_setting_up_a_server(empty_window, llm, dialog, wait_for_jobs, memory_keyring, home):
    host = empty_window.host
    store_server(host.settings, None)
    host.actions.trigger("chat.settings")
    form = dialog()
    form.save.click()
    assert "http://" in form.outcome.text()
    form.url.setText(llm.url.removesuffix("/v1"))
    form.key.setText("sk-secret")
    assert not llm.heard_headers
    for expected in ("Choose one of its models", "It works"):
        form.test.click()
        wait_for_jobs()
        assert expected in form.outcome.text()
        form.model.setCurrentIndex(1)
    form.save.click()
    wait_for_jobs()
    assert stored_server(host.settings) == Server(llm.url, "small")
    assert llm.heard_headers[-1]["Authorization"] == "Bearer sk-secret"
    assert memory_keyring.passwords == {llm.url: "sk-secret"}
    assert not any(b"sk-secret" in file.read_bytes() for file in home.rglob("*") if file.is_file())
    host.actions.trigger("chat.settings")
    dialog().remove.click()
    wait_for_jobs()
    assert stored_server(host.settings) is None and not memory_keyring.passwords
