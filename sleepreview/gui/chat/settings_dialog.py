"""Sets the LLM server, its model and its key, and tests the connection."""

from collections.abc import Callable
from contextlib import suppress
from functools import partial

from PySide6.QtWidgets import (
    QComboBox,
    QDialog,
    QDialogButtonBox,
    QFormLayout,
    QHBoxLayout,
    QLineEdit,
    QPushButton,
    QSpinBox,
)

from sleepreview.domain.errors import InputError
from sleepreview.explain import server as llm
from sleepreview.explain.connection_test import TEST_MESSAGE, Outcome, try_server
from sleepreview.explain.keys import checked_key, forget_key, keep_key
from sleepreview.gui.chat.stored_server import store_server, stored_server
from sleepreview.gui.host import Host
from sleepreview.gui.jobs import Lane
from sleepreview.gui.widgets import plain_label, set_role, small_button

_USUAL_ADDRESSES = {
    "Ollama": "http://localhost:11434/v1",
    "llama.cpp": "http://localhost:8080/v1",
    "vLLM": "http://localhost:8000/v1",
    "OpenAI": llm.OPENAI_URL,
}
_TEST_JOB = "chat.test"
_Role = QDialogButtonBox.ButtonRole


class SettingsDialog(QDialog):
    def __init__(self, host: Host) -> None:
        super().__init__(host.window)
        self._host, self._stored = host, stored_server(host.settings)
        server = self._stored or llm.Server("", "")
        self.setWindowTitle("LLM for the chat")
        self.url = QLineEdit(server.url, placeholderText="http://…/v1")
        self.model = QComboBox(editable=True)
        self.model.setCurrentText(server.model)
        self.key = QLineEdit(echoMode=QLineEdit.EchoMode.Password)
        self.key.setPlaceholderText("Leave empty to keep the stored key, or if none is needed")
        self.context = _number(llm.CONTEXT_TOKENS_RANGE, server.context_tokens, " tokens", 1024)
        self.context.setToolTip("As the server is set up. Many drop what does not fit, silently.")
        self.timeout = _number(llm.TIMEOUT_RANGE_S, round(server.timeout_s), " s", 10)
        self.place, self.outcome = plain_label(wrap=True), plain_label(wrap=True)
        self.test = QPushButton("Test connection", autoDefault=False)
        self.buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Cancel)
        self.save = self.buttons.addButton("Save", _Role.AcceptRole)
        self.remove = self.buttons.addButton("Use no LLM", _Role.ResetRole)
        self.remove.setToolTip("Forget this server and its key.")
        self.remove.setEnabled(self._stored is not None)
        self._lay_out()
        self.save.setDefault(True)
        self.buttons.accepted.connect(self._save)
        self.buttons.rejected.connect(self.reject)
        self.remove.clicked.connect(self._remove)
        self.test.clicked.connect(self._test)
        self.url.textChanged.connect(self._edited)
        self.model.editTextChanged.connect(self._edited)
        self.finished.connect(self._stop_test)
        self._edited()

    def _lay_out(self) -> None:
        usual = QHBoxLayout()
        usual.setSpacing(4)
        for name, url in _USUAL_ADDRESSES.items():
            usual.addWidget(small_button(name, partial(self._use, url), role="chip"))
        usual.addStretch(1)
        test = QHBoxLayout()
        test.setSpacing(8)
        test.addWidget(self.test)
        test.addWidget(plain_label(f"Sends only “{TEST_MESSAGE}”", role="muted"), 1)
        form = QFormLayout(self)
        form.setVerticalSpacing(8)
        about = (
            "An LLM answers typed questions from the epoch's trace. It gets no signals, names, "
            "dates or file names, and cannot change a score."
        )
        form.addRow(plain_label(about, wrap=True))
        form.addRow("", usual)
        form.addRow("Address", self.url)
        form.addRow("", self.place)
        form.addRow("Model", self.model)
        form.addRow("Key", self.key)
        form.addRow("Context size", self.context)
        form.addRow("Wait for up to", self.timeout)
        form.addRow("", test)
        form.addRow(self.outcome)
        form.addRow(self.buttons)
        for label, lines in ((self.place, 2), (self.outcome, 4)):
            label.setMinimumHeight(lines * self.fontMetrics().height())
        self.setMinimumWidth(540)
        self.url.setFocus()

    def _use(self, url: str) -> None:
        """A key that was typed for another server must not follow to this one."""
        self.key.clear()
        self.url.setText(url)

    def _server(self) -> llm.Server:
        url, model = llm.base_url(self.url.text()), self.model.currentText().strip()
        return llm.Server(url, model, self.context.value(), self.timeout.value())

    def _edited(self) -> None:
        self._stop_test()
        self.outcome.clear()
        text, role = "", "muted"
        with suppress(InputError):
            text, role = _whereabouts(self._server())
        self.place.setText(text)
        set_role(self.place, role)

    def _test(self) -> None:
        try:
            work = partial(try_server, self._server(), checked_key(self.key.text()))
        except InputError as error:
            self._tell(str(error), "bad")
            return
        self._host.jobs.start(
            "",
            work,
            self._tested,
            failed=lambda error: self._tested(Outcome(False, str(error))),
            key=_TEST_JOB,
            lane=Lane.NOW,
            for_night=False,
        )
        self._tell("Testing…", "muted")

    def _tested(self, outcome: Outcome) -> None:
        if outcome.models:
            typed = self.model.currentText()
            self.model.clear()
            self.model.addItems(outcome.models)
            self.model.setCurrentText(typed)
        self._tell(outcome.text, "good" if outcome.works else "bad")

    def _stop_test(self) -> None:
        self._host.jobs.cancel(_TEST_JOB)

    def _save(self) -> None:
        try:
            server, key = self._server(), checked_key(self.key.text())
        except InputError as error:
            self._tell(str(error), "bad")
            return
        if not server.model:
            self._tell("Name a model. “Test connection” lists those that the server has.", "bad")
            return
        if key:
            self._with_keyring(partial(keep_key, server.url, key))
        store_server(self._host.settings, server)
        self.accept()

    def _remove(self) -> None:
        if self._stored:
            self._with_keyring(partial(forget_key, self._stored.url))
        store_server(self._host.settings, None)
        self.accept()

    def _with_keyring(self, work: Callable[[], bool | None]) -> None:
        """It may wait for the user to unlock it."""
        host = self._host

        def done(kept: bool | None) -> None:
            if kept is False:
                host.show_error(
                    "This computer has no keyring that could take the key, so it will be "
                    "forgotten when sleepreview closes. Keys are never written to a file."
                )

        host.jobs.start("", lambda _: work(), done, lane=Lane.NOW, for_night=False)

    def _tell(self, text: str, role: str) -> None:
        self.outcome.setText(text)
        set_role(self.outcome, role)


def _whereabouts(server: llm.Server) -> tuple[str, str]:
    if server.is_local:
        return "On this computer.", "good"
    if server.is_encrypted or server.is_loopback:
        return "Not on this computer. You will see the first message before it is sent.", "muted"
    return (
        "Not on this computer, and not encrypted: the network can read questions and key.",
        "warning",
    )


def _number(limits: tuple[int, int], value: int, unit: str, step: int) -> QSpinBox:
    box = QSpinBox(minimum=limits[0], maximum=limits[1], suffix=unit, singleStep=step)
    box.setValue(min(value, limits[1]))
    return box
