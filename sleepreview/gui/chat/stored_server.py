"""The LLM server in the user's settings, and the servers that the user has agreed to write to."""

from sleepreview.domain.errors import InputError
from sleepreview.explain.server import CONTEXT_TOKENS, TIMEOUT_S, Server, base_url
from sleepreview.gui.settings import Settings

_SERVER = "chat.server"
_AGREED = "chat.agreed"


def stored_server(settings: Settings) -> Server | None:
    match {"context_tokens": CONTEXT_TOKENS, "timeout_s": TIMEOUT_S} | settings.get(_SERVER, {}):
        case {
            "url": str(url),
            "model": str(model),
            "context_tokens": int(context_tokens),
            "timeout_s": int() | float() as timeout_s,
        }:
            try:
                return Server(base_url(url), model, context_tokens, timeout_s)
            except InputError:
                return None
    return None


def store_server(settings: Settings, server: Server | None) -> None:
    """With no server, every agreement is withdrawn too."""
    settings.set(_SERVER, vars(server) if server else {})
    if server is None:
        settings.set(_AGREED, [])


def may_send(settings: Settings, server: Server) -> bool:
    return server.is_local or server.url in settings.get(_AGREED, list[str]())


def agree(settings: Settings, server: Server) -> None:
    settings.set(_AGREED, [*settings.get(_AGREED, list[str]()), server.url])
