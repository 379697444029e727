"""Addresses and keys. Nothing here opens a connection."""

import pytest

from sleepreview.domain.errors import InputError
from sleepreview.explain import keys
from sleepreview.explain.server import OPENAI_URL, Server, base_url

WARD = "https://llm.example.org/v1"


@pytest.mark.parametrize(
    "typed",
    [" HTTPS://LLM.example.org:443/v1/ ", "https://llm.example.org", f"{WARD}/chat/completions"],
)
def test_one_spelling_for_a_server(typed):
    assert base_url(typed) == WARD


@pytest.mark.parametrize(
    "typed",
    [
        "",
        "localhost:11434",
        "ftp://localhost",
        "http://localhost:port",
        "http://[::1",
        "http://local host",
        "http://me:secret@localhost/v1",
        "http://localhost/v1?key=secret",
    ],
)
def test_a_bad_address_is_refused_without_repeating_it(typed):
    with pytest.raises(InputError) as refusal:
        base_url(typed)
    assert "secret" not in str(refusal.value)


@pytest.mark.parametrize(
    ("host", "local"),
    [
        ("localhost:11434", True),
        ("127.0.0.1", True),
        ("[::1]:8080", True),
        ("192.0.2.7", False),
        ("localhost.example.org", False),
        ("127.0.0.1.example.org", False),
    ],
)
def test_only_this_machine_is_local(host, local):
    assert Server(base_url(f"http://{host}"), "small").is_local is local


def test_a_key_belongs_to_its_server(memory_keyring):
    assert keys.keep_key(WARD, "ward-key")
    assert memory_keyring.passwords == {WARD: "ward-key"}
    keys._until_exit.clear()
    assert keys.key_for(WARD) == "ward-key"
    for other in (OPENAI_URL, WARD.replace("https", "http"), WARD.replace(".org", ".org:8443")):
        assert keys.key_for(other) == ""
    keys.forget_key(WARD)
    assert keys.key_for(WARD) == ""


def test_the_environments_key_belongs_to_the_environments_server(monkeypatch):
    monkeypatch.setenv("OPENAI_API_KEY", "sk-1\n")
    assert (keys.key_for(OPENAI_URL), keys.key_for(WARD)) == ("sk-1", "")
    monkeypatch.setenv("OPENAI_BASE_URL", f"{WARD}/")
    assert (keys.key_for(OPENAI_URL), keys.key_for(WARD)) == ("", "sk-1")


def test_a_keyring_that_writes_files_is_not_used(memory_keyring):
    memory_keyring.priority = 0.5
    assert not keys.keep_key(WARD, "ward-key")
    assert not memory_keyring.passwords
    assert keys.key_for(WARD) == "ward-key"


def test_a_key_that_no_header_could_carry():
    with pytest.raises(InputError, match="character"):
        keys.checked_key("sk-“1”")
