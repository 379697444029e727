"""API keys. Each belongs to one server, and lives in the system keyring or the environment."""

import os
from contextlib import suppress
from typing import TYPE_CHECKING

from sleepreview.domain.errors import InputError
from sleepreview.explain.server import OPENAI_URL, base_url

if TYPE_CHECKING:
    from keyring.backend import KeyringBackend

_SERVICE = "sleepreview"
# keyring ranks the backends that keep passwords in a file below this.
_SYSTEM_PRIORITY = 1
_until_exit: dict[str, str] = {}


def key_for(url: str) -> str:
    """Empty if none was set for this server. It may wait for the keyring to be unlocked."""
    return checked_key(_until_exit.get(url) or _from_environment(url) or _from_keyring(url))


def keep_key(url: str, key: str) -> bool:
    """Whether a keyring took it. If none did, it lasts until the program ends."""
    _until_exit[url] = key
    # Each system's backend has errors of its own.
    with suppress(Exception):
        if keyring := _system_keyring():
            keyring.set_password(_SERVICE, url, key)
            return True
    return False


def forget_key(url: str) -> None:
    _until_exit.pop(url, None)
    with suppress(Exception):
        if keyring := _system_keyring():
            keyring.delete_password(_SERVICE, url)


def checked_key(key: str) -> str:
    key = key.strip()
    if not (key.isascii() and key.isprintable()):
        raise InputError("The key", "holds a character that no key has", "Copy it again.")
    return key


def _from_environment(url: str) -> str:
    """`OPENAI_API_KEY` was set for `OPENAI_BASE_URL`, or without that for OpenAI."""
    with suppress(InputError):
        if base_url(os.environ.get("OPENAI_BASE_URL") or OPENAI_URL) == url:
            return os.environ.get("OPENAI_API_KEY", "")
    return ""


def _from_keyring(url: str) -> str:
    with suppress(Exception):
        if keyring := _system_keyring():
            return keyring.get_password(_SERVICE, url) or ""
    return ""


def _system_keyring() -> "KeyringBackend | None":
    import keyring

    chosen = keyring.get_keyring()
    backends = getattr(chosen, "backends", [chosen])
    return next((one for one in backends if one.priority >= _SYSTEM_PRIORITY), None)
