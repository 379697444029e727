import pytest

from sleepreview.explain import client
from tests.llm_server import STALL, chunk, isolate, reply, serving


@pytest.fixture
def llm(monkeypatch):
    isolate(monkeypatch)
    with serving() as server:
        yield server


@pytest.fixture
def ask(run, simulated_files):
    def ask(question, *more):
        return run(
            "explain", simulated_files[0], "--epoch", 3, "--to", 150, "--ask", question, *more
        )

    return ask


def test_built_in_answers_need_nothing(ask):
    assert ask("why not N3?").stdout.startswith("Built-in answer\nEpoch 3 is ")
    other = ask("Is the patient depressed?")
    assert other.exit_code == 0
    assert "needs an LLM" in other.stdout and "--llm-url" in other.stdout


def test_an_llms_reply_is_checked(ask, llm):
    llm.script = reply("Alpha fills ", "123%.")
    result = ask("Tell me", "--llm-url", llm.url, "--llm-model", "small")
    assert result.exit_code == 0
    assert "Alpha fills 123% [unsupported: this number is not in the trace]." in result.stdout
    sent = llm.bodies[0]["messages"][0]["content"]
    assert sent in ask("Tell me", "--show-prompt").stdout
    assert "simulated" not in sent


def test_a_failure_keeps_the_question_and_leaves_stdout_empty(ask, llm):
    llm.script = [chunk("Alpha"), STALL]
    result = ask("Tell me", "--llm-url", llm.url, "--llm-model", "small", "--llm-timeout", 1)
    assert (result.exit_code, result.stdout) == (2, "")
    assert "sent nothing for 1 s" in result.stderr and "Your question was: Tell me" in result.stderr


def test_nothing_goes_to_another_machine_unasked(ask, llm, monkeypatch):
    sent = []
    monkeypatch.setattr(client, "stream_reply", lambda *args: (sent.append(args), args[3]("Yes")))
    remote = ("--llm-url", "https://llm.invalid/v1", "--llm-model", "small")
    refused = ask("Tell me", *remote)
    assert (refused.exit_code, sent) == (2, [])
    assert ask("Tell me", *remote, "--llm-send").exit_code == 0
    assert all(message["content"] in refused.stderr for message in sent[0][2])


@pytest.mark.parametrize(
    "arguments",
    [("why", "--llm-model", "small"), ("why", "--llm-url", "", "--llm-model", "m"), (" ",)],
)
def test_half_given_options_are_refused(ask, arguments):
    result = ask(*arguments)
    assert result.exit_code == 2 and "Give " in result.stderr
