"""Tries an LLM server with a message that says nothing of any night."""

from typing import NamedTuple

from sleepreview.domain.errors import Unavailable
from sleepreview.domain.progress import Progress
from sleepreview.explain.keys import key_for
from sleepreview.explain.server import Server

TEST_MESSAGE = "Reply with the word OK."


class Outcome(NamedTuple):
    works: bool
    text: str
    models: tuple[str, ...] = ()


class _Answered(Exception):
    """The first word is proof enough."""


def try_server(server: Server, key: str, progress: Progress) -> Outcome:
    """With no `key`, the one that is stored for the server. With no model, it only lists them."""
    from sleepreview.explain.client import model_names, stream_reply

    key = key or key_for(server.url)
    if not server.model:
        models = tuple(model_names(server, key, progress))
        found = "Choose one of its models, and test again." if models else "It lists no model."
        return Outcome(bool(models), f"The server answers. {found}", models)
    try:
        stream_reply(server, key, [{"role": "user", "content": TEST_MESSAGE}], _heard, progress)
    except _Answered:
        pass
    except Unavailable as error:
        return Outcome(False, str(error))
    return Outcome(True, f"It works: {server.model} answered.")


def _heard(_piece: str) -> None:
    raise _Answered
