"""Asks an LLM server through `openai`. Importing this takes a second, so do it off the GUI thread.

The asynchronous client is used because only it can be stopped while the server is silent.
"""

import asyncio
import ssl
from collections.abc import AsyncIterator, Awaitable, Callable, Sequence
from contextlib import suppress
from typing import Any, TypeVar

import httpx2
import openai

from sleepreview.domain.errors import Unavailable
from sleepreview.domain.progress import Progress
from sleepreview.explain.prompt import Message
from sleepreview.explain.server import OPENAI_URL, Server

T = TypeVar("T")

_CONNECT_S = 10
_POLL_S = 0.05
_LONGEST_REPLY = 40_000
_MOST_BYTES = 20_000_000
_LONGEST_QUOTE = 240
_END_OF_STREAM = b"[DONE]"
_SENT_HEADERS = ("host", "accept", "content-type", "content-length", "user-agent")
_NOT_UNDERSTOOD = "sent a reply that could not be read. Check that the address is its OpenAI API."
_BROKE_OFF = "broke off before the reply was complete. Ask again."
_STATUS_WORDS = {
    401: "did not accept the key, or needs one",
    403: "does not allow this key, or this model",
    404: "does not know this model or this address. The address usually ends in /v1",
    413: "found the prompt too long. Lower the context size",
    429: "is busy, or the key's quota is used up. Wait, and ask again",
}
_ENDINGS = {
    "length": "stopped at the length limit, so the reply is incomplete. Raise the context size.",
    "content_filter": "withheld the rest of the reply.",
}


def stream_reply(
    server: Server,
    key: str,
    messages: Sequence[Message],
    heard: Callable[[str], object],
    progress: Progress | None = None,
) -> None:
    """Give each piece of the reply to `heard`. Raises `Unavailable` unless it arrives whole."""
    call = _Call(server, key, progress or Progress())
    call.run(lambda client: call.reply(client, messages, heard))


def model_names(server: Server, key: str, progress: Progress | None = None) -> list[str]:
    async def names(client: openai.AsyncOpenAI) -> list[str]:
        return sorted(str(model.id) for model in (await client.models.list()).data)

    return _Call(server, key, progress or Progress()).run(names)


class _Watched(httpx2.AsyncByteStream):
    """The SDK ends a stream alike whether the server finished it or went away."""

    def __init__(self, stream: Any) -> None:
        self._stream, self.tail = stream, b""

    async def __aiter__(self) -> AsyncIterator[bytes]:
        size = 0
        async for chunk in self._stream:
            self.tail = (self.tail + chunk)[-64:]
            if (size := size + len(chunk)) > _MOST_BYTES:
                raise ValueError("too long for a reply")
            yield chunk

    async def aclose(self) -> None:
        await self._stream.aclose()


class _Call:
    def __init__(self, server: Server, key: str, progress: Progress) -> None:
        self._server, self._key, self._progress = server, key, progress
        self._body = _Watched(None)
        self._alive = asyncio.Event()

    def run(self, work: Callable[[openai.AsyncOpenAI], Awaitable[T]]) -> T:
        self._progress.check()
        try:
            return asyncio.run(self._supervise(work))
        except (openai.OpenAIError, httpx2.HTTPError, httpx2.InvalidURL, OSError) as error:
            raise self._failure(self._cause(error)) from None
        except (ValueError, TypeError, AttributeError, LookupError, RecursionError):
            # The SDK hands on broken JSON, and JSON of any other shape, unchecked.
            raise self._failure(_NOT_UNDERSTOOD) from None

    async def reply(
        self,
        client: openai.AsyncOpenAI,
        messages: Sequence[Message],
        heard: Callable[[str], object],
    ) -> None:
        ending, length = None, 0
        request: Any = {"model": self._server.model, "messages": messages, **self._limits()}
        async with await client.chat.completions.create(**request, stream=True) as stream:
            async for piece, reason in self._pieces(stream):
                ending = reason or ending
                if piece:
                    # JSON can spell half of a character, which no file could store.
                    heard(piece[: _LONGEST_REPLY - length].encode(errors="replace").decode())
                    length += len(piece)
                if length >= _LONGEST_REPLY:
                    raise self._failure("did not stop writing, so the reply was cut short.")
        if ending in _ENDINGS:
            raise self._failure(_ENDINGS[ending])
        if not length:
            raise self._failure("sent an empty reply. Ask again, or try another model.")
        if not ending and not self._body.tail.rstrip().endswith(_END_OF_STREAM):
            raise self._failure(_BROKE_OFF)

    async def _pieces(self, stream: Any) -> AsyncIterator[tuple[str | None, str | None]]:
        """The text and, at the last, why it ended."""
        content_type = stream.response.headers.get("content-type", "")
        if "html" in content_type:
            raise self._failure(_NOT_UNDERSTOOD)
        if content_type.startswith("application/json"):
            # Some gateways ignore the request to stream.
            await stream.response.aread()
            for choice in stream.response.json()["choices"][:1]:
                yield choice["message"]["content"], choice.get("finish_reason") or "stop"
            return
        async for chunk in stream:
            # Usage figures and content filters come in chunks without a choice.
            for choice in (chunk.choices or [])[:1]:
                delta = choice.delta.model_dump(warnings=False) if choice.delta else {}
                if any(delta.get(part) for part in ("content", "reasoning", "reasoning_content")):
                    self._alive.set()
                yield delta.get("content"), choice.finish_reason

    def _limits(self) -> dict[str, float]:
        if self._server.url == OPENAI_URL:
            # Its reasoning models refuse both settings, and it reports an overflow itself.
            return {}
        return {"max_tokens": self._server.reply_tokens, "temperature": 0.2}

    async def _supervise(self, work: Callable[[openai.AsyncOpenAI], Awaitable[T]]) -> T:
        """A server may keep a connection busy and say nothing, so the wait is timed here."""
        async with self._client() as client:
            task, waited_s = asyncio.ensure_future(work(client)), 0.0
            try:
                while not (await asyncio.wait([task], timeout=_POLL_S))[0]:
                    self._progress.check()
                    waited_s = 0.0 if self._alive.is_set() else waited_s + _POLL_S
                    self._alive.clear()
                    if waited_s >= self._server.timeout_s:
                        raise self._failure(
                            f"sent nothing for {self._server.timeout_s:g} s. It may still be "
                            "loading the model: ask again, or allow it more time."
                        )
                return task.result()
            finally:
                task.cancel()
                with suppress(Exception, asyncio.CancelledError):
                    await task

    def _client(self) -> openai.AsyncOpenAI:
        # Neither a redirect nor a proxy may take a local prompt, or any key, to another server.
        http = httpx2.AsyncClient(
            follow_redirects=False,
            trust_env=not self._server.is_loopback,
            event_hooks={"request": [self._set_headers], "response": [self._watch]},
        )
        return openai.AsyncOpenAI(
            base_url=self._server.url,
            api_key="unused",
            timeout=httpx2.Timeout(None, connect=_CONNECT_S),
            max_retries=0,
            http_client=http,
        )

    async def _set_headers(self, request: httpx2.Request) -> None:
        """The SDK adds what the environment holds for OpenAI. It never sees, or logs, the key."""
        for name in set(request.headers).difference(_SENT_HEADERS):
            del request.headers[name]
        if self._key:
            request.headers["Authorization"] = f"Bearer {self._key}"

    async def _watch(self, response: httpx2.Response) -> None:
        response.stream = self._body = _Watched(response.stream)

    def _cause(self, error: Exception) -> str:
        if isinstance(error, openai.APIStatusError):
            return f"{_status_words(error.status_code)} ({error.status_code}).{self._quote(error)}"
        if isinstance(error, openai.APIError) and not isinstance(error, openai.APIConnectionError):
            return f"reported an error.{self._quote(error)}"
        if self._body.tail:
            return _BROKE_OFF
        if _caused_by(error, ssl.SSLCertVerificationError):
            return "has a certificate that this computer does not trust."
        return "could not be reached. Check that it is running, and its address."

    def _quote(self, error: openai.APIError) -> str:
        body = error.body
        said = (body.get("message") or body.get("detail")) if isinstance(body, dict) else body
        # The answer to a bad key tends to repeat part of it.
        if not isinstance(said, str) or "<" in said[:1] or getattr(error, "status_code", 0) == 401:
            return ""
        said = " ".join((said.replace(self._key, "…") if self._key else said).split())
        said = "".join(filter(str.isprintable, said[:_LONGEST_QUOTE]))
        return f" It said: {said}" if said else ""

    def _failure(self, cause: str) -> Unavailable:
        return Unavailable(f"The server at {self._server.host} {cause}")


def _status_words(status: int) -> str:
    if 300 <= status < 400:
        return "points to another address, which was not followed. Set that address itself"
    other = "had an error of its own. Ask again later" if status >= 500 else "refused the request"
    return _STATUS_WORDS.get(status, other)


def _caused_by(error: BaseException | None, kind: type[BaseException]) -> bool:
    while error is not None and not isinstance(error, kind):
        error = error.__cause__ or error.__context__
    return error is not None
