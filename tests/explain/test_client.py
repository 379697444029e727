import json
import logging
import socket
import threading

import pytest

from sleepreview.domain.errors import Cancelled, Unavailable
from sleepreview.domain.progress import Progress
from sleepreview.explain.client import stream_reply
from sleepreview.explain.connection_test import TEST_MESSAGE, try_server
from sleepreview.explain.server import Server
from tests.llm_server import DONE, DROP, STALL, chunk, event, reply, serving

MESSAGES = [{"role": "user", "content": "Why?"}]


def ask(llm, key="", progress=None, **settings):
    """The reply as far as it came, and the problem."""
    pieces = []
    try:
        stream_reply(Server(llm.url, "small", **settings), key, MESSAGES, pieces.append, progress)
    except Unavailable as error:
        return "".join(pieces), str(error)
    return "".join(pieces), ""


@pytest.mark.parametrize(
    "script",
    [
        reply("75 ", "µV"),
        [event({"choices": []}), *reply("75 µV")[:-1], event({"choices": [], "usage": {}}), DONE],
        [event({"choices": None}), b": waiting\n\n", chunk(reasoning="Hm"), *reply("75 µV")],
        [chunk("75 µV"), DONE],
        [chunk("75 µV"), chunk(finish="stop")],
        [bytes([byte]) for byte in b"".join(reply("75 µV")).replace(b"\\u00b5", "µ".encode())],
    ],
    ids=["normal", "empty choices", "idle chunks", "no reason", "no DONE", "byte by byte"],
)
def test_a_whole_stream_is_the_reply(llm, script):
    llm.script = script
    assert ask(llm) == ("75 µV", "")
    [body] = llm.bodies
    assert (body["model"], body["messages"], body["stream"]) == ("small", MESSAGES, True)
    assert body["max_tokens"] == Server("", "").reply_tokens


def test_a_server_that_does_not_stream(llm):
    llm.headers = {"Content-Type": "application/json"}
    llm.script = [json.dumps({"choices": [{"message": {"content": "All at once"}}]}).encode()]
    assert ask(llm) == ("All at once", "")


@pytest.mark.parametrize(
    ("script", "kept", "words"),
    [
        ([event({"choices": []}), DONE], "", "empty reply"),
        ([], "", "empty reply"),
        ([chunk("It is")], "It is", "broke off"),
        ([chunk("It is"), DROP], "It is", "broke off"),
        ([chunk("It is"), b'data: {"choices": [\n\n'], "It is", "could not be read"),
        ([b"data: \xff\xfe\n\n"], "", "could not be read"),
        ([event([1, 2])], "", "could not be read"),
        ([event({"choices": [{"delta": {"content": 7}}]})], "", "could not be read"),
        ([chunk("It is"), event({"error": {"message": "out of memory"}})], "It is", "of memory"),
        ([chunk("It is"), chunk(finish="length"), DONE], "It is", "length limit"),
        ([chunk("a" * 30_000)] * 3, "a" * 40_000, "did not stop"),
    ],
    ids=lambda value: value[:20] if isinstance(value, str) else "",
)
def test_a_bad_stream_is_named_and_its_start_kept(llm, script, kept, words):
    llm.script = script
    text, problem = ask(llm)
    assert text == kept
    assert words in problem


@pytest.mark.parametrize(
    ("status", "words"),
    [(400, "refused"), (401, "key"), (404, "model"), (429, "busy"), (500, "error of its own")],
)
def test_a_refusal_is_plain_and_not_retried(llm, status, words):
    llm.refuse(status, "not with sk-secret")
    _, problem = ask(llm, "sk-secret")
    assert words in problem and str(status) in problem
    assert "sk-secret" not in problem and "{" not in problem
    assert len(llm.bodies) == 1


def test_a_web_page_is_not_a_reply(llm):
    llm.headers, llm.script = {"Content-Type": "text/html"}, [b"<h1>Sign in</h1>"]
    assert "OpenAI API" in ask(llm)[1]


def test_a_server_that_is_not_running():
    with socket.socket() as reserved:
        reserved.bind(("127.0.0.1", 0))
        server = Server(f"http://127.0.0.1:{reserved.getsockname()[1]}/v1", "small")
        with pytest.raises(Unavailable, match="could not be reached"):
            stream_reply(server, "", MESSAGES, print)


@pytest.mark.parametrize("status", [STALL, 200], ids=["before the headers", "in the body"])
def test_a_stall_times_out(llm, status):
    llm.status, llm.script = status, [b": waiting\n\n", STALL]
    assert "sent nothing for 0.3 s" in ask(llm, timeout_s=0.3)[1]


@pytest.mark.parametrize("status", [STALL, 200], ids=["before the headers", "in the body"])
def test_stopping_hangs_up_on_a_silent_server(llm, status):
    llm.status, llm.script, progress = status, [chunk("It"), STALL], Progress()
    stopper = threading.Thread(target=lambda: (llm.stalled.wait(60), progress.cancel()))
    stopper.start()
    with pytest.raises(Cancelled):
        ask(llm, progress=progress)
    stopper.join()
    assert llm.hung_up.wait(60)


def test_nothing_in_the_environment_reaches_or_diverts_a_request(llm, monkeypatch):
    with serving() as other:
        for name in ("API_KEY", "ADMIN_KEY", "ORG_ID", "PROJECT_ID"):
            monkeypatch.setenv(f"OPENAI_{name}", "secret")
        monkeypatch.setenv("OPENAI_CUSTOM_HEADERS", "X-Team: secret\nAuthorization: secret")
        for name in ("OPENAI_BASE_URL", "http_proxy", "all_proxy"):
            monkeypatch.setenv(name, other.url)
        monkeypatch.setenv("no_proxy", "")
        assert ask(llm) == ("Hello", "")
        assert not other.heard_headers
    assert "secret" not in str(llm.heard_headers[0])
    assert "Authorization" not in llm.heard_headers[0]


def test_a_redirect_is_not_followed(llm):
    with serving() as other:
        llm.status, llm.headers, llm.script = 307, {"Location": f"{other.url}/chat/completions"}, []
        assert "not followed" in ask(llm, "sk-secret")[1]
        assert not other.heard_headers


def test_the_key_is_sent_and_never_logged(llm, caplog):
    for logger in ("", "openai"):
        caplog.set_level(logging.DEBUG, logger)
    ask(llm, "sk-secret")
    assert llm.heard_headers[0]["Authorization"] == "Bearer sk-secret"
    assert caplog.text and "sk-secret" not in caplog.text


def test_trying_a_server(llm):
    assert try_server(Server(llm.url, ""), "", Progress()).models == ("large", "small")
    assert try_server(Server(llm.url, "small"), "", Progress()).works
    assert llm.bodies[0]["messages"] == [{"role": "user", "content": TEST_MESSAGE}]
    llm.refuse(404)
    outcome = try_server(Server(llm.url, "tiny"), "", Progress())
    assert not outcome.works and "404" in outcome.text
